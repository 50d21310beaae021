"""What the fitted model answers, in the table's own units."""

from __future__ import annotations

from dataclasses import dataclass, field

import pandas as pd

from nogam.numerics import Array

Z_95 = 1.96


@dataclass(frozen=True, eq=False)
class Curve:
    """The mean of `effect` as `cause` varies, while its `others` parents stay as observed.

    Attributes:
        x, mean, low, high: the curve and its pointwise 95% band.
        labels: the names of the values of `x`, if the cause is a category.
        logged: those of the two that were analysed as logarithms. For the effect, that makes
            the mean a geometric one.
        data_x, data_y: up to 1,000 observed rows.
        adjusted_y: `data_y` less the part that the other parents explain.
    """

    cause: str
    effect: str
    others: tuple[str, ...]
    labels: tuple[str, ...]
    logged: tuple[str, ...]
    notes: tuple[str, ...]
    x: Array = field(repr=False)
    mean: Array = field(repr=False)
    low: Array = field(repr=False)
    high: Array = field(repr=False)
    data_x: Array = field(repr=False)
    data_y: Array = field(repr=False)
    adjusted_y: Array = field(repr=False)

    def table(self) -> pd.DataFrame:
        """The cause's `value`, and the effect's `mean` with the band's `low` and `high`."""
        columns = {"mean": self.mean, "low": self.low, "high": self.high}
        return pd.DataFrame({"value": list(self.labels) or self.x, **columns})


@dataclass(frozen=True, eq=False)
class WhatIf:
    """The descendants of `variable`, a column each, `before` and `after` it is set to `value`.

    Attributes:
        errors: the standard error of each descendant's mean shift, given the graph.
        cautions: reasons to doubt this answer in particular.
        notes: rows sampled or set aside.
    """

    variable: str
    value: float | str
    cautions: tuple[str, ...]
    notes: tuple[str, ...]
    before: pd.DataFrame = field(repr=False)
    after: pd.DataFrame = field(repr=False)
    errors: pd.Series = field(repr=False)

    def table(self) -> pd.DataFrame:
        """A row a descendant: its mean and standard deviation, and the shift's 95% interval."""
        shift = (self.after - self.before).mean()
        columns = {
            "mean_before": self.before.mean(),
            "mean_after": self.after.mean(),
            "shift": shift,
            "shift_low": shift - Z_95 * self.errors,
            "shift_high": shift + Z_95 * self.errors,
            "sd_before": self.before.std(),
            "sd_after": self.after.std(),
        }
        return pd.DataFrame(columns).rename_axis("variable").reset_index()
