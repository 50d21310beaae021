"""What the fitted model answers, in the table's own units."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from nogam.diagnostics.links import Link
from nogam.estimation.effect import Effect, Verdict
from nogam.estimation.scenarios import Scenario, shown
from nogam.notebook import html_of
from nogam.numerics import Array

Z_95 = 1.96


def signed(effect: float, *, share: bool) -> str:
    """An effect in words.

    >>> signed(5.226, share=False), signed(-0.1234, share=True)
    ('+5.23', '-12.3 points')
    """
    size = f"{round(100 * effect, 1) + 0:.1f} points" if share else shown(effect, 3)
    return f"+{size}" if effect > 0 else size


class Band(NamedTuple):
    """A curve and its pointwise 95% band."""

    mean: Array
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class Curve:
    """The mean of `effect` as `cause` varies, while its `others` parents stay as observed.

    Attributes:
        x, mean, low, high: the curve and its pointwise 95% band.
        labels: the names of the values of `x`, if the cause has labels.
        logged: those of the two that were analysed as logarithms. For the effect, that makes
            the mean a geometric one.
        data_x, data_y: up to 1,000 observed rows.
        adjusted_y: `data_y` less the part that the other parents explain.
        label: for a yes/no or categorical effect, the label whose probability the curve is.
            `data_y` is then 1 in the rows that have it, and else 0.
        shares: for a categorical effect, such a curve for every label.
        scale: for an effect that is ordered in words, the words at 0, 1, 2 and so on.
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
    label: str | None = None
    shares: dict[str, Band] = field(default_factory=dict, repr=False)
    scale: tuple[str, ...] = ()

    def table(self) -> pd.DataFrame:
        """The cause's `value`, and the effect's `mean` with the band's `low` and `high`.

        Where the mean is a probability, `label` says of what.
        """
        bands = self.shares or {self.label or "": Band(self.mean, self.low, self.high)}
        value = list(self.labels) or self.x
        parts = [
            pd.DataFrame({"value": value, **band._asdict(), "label": label})
            for label, band in bands.items()
        ]
        table = pd.concat(parts, ignore_index=True)
        return table.drop(columns="label") if self.label is None else table


@dataclass(frozen=True, eq=False)
class WhatIf:
    """The descendants of what is changed, a column each, `before` and `after` the change.

    Attributes:
        variable, value: the first change. `scenario` has them all, and the segment.
        shares: the columns that hold each row's probability of a label, with the variable and
            the label. A yes/no variable has one under its own name, a category one a label.
        errors: the standard error of each descendant's mean shift.
        intervals: its 95% interval, as `low` and `high`, over every order that is still possible.
        weights: the rows' sampling weights.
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
    scenario: Scenario = field(default_factory=Scenario)
    shares: dict[str, tuple[str, str]] = field(default_factory=dict)
    intervals: pd.DataFrame | None = field(default=None, repr=False)
    weights: Array | None = field(default=None, repr=False)

    def _repr_html_(self) -> str:
        return html_of(self)

    @property
    def rows(self) -> int:
        """How many of the fitted rows are in the segment."""
        return len(self.before)

    def table(self) -> pd.DataFrame:
        """A row a descendant: its mean and standard deviation, and the shift's 95% interval."""
        (before, sd_before), (after, sd_after) = map(self._moments, (self.before, self.after))
        shift, intervals = after - before, self.intervals
        columns = {
            "mean_before": before,
            "mean_after": after,
            "shift": shift,
            "shift_low": shift - Z_95 * self.errors if intervals is None else intervals["low"],
            "shift_high": shift + Z_95 * self.errors if intervals is None else intervals["high"],
            "sd_before": sd_before,
            "sd_after": sd_after,
        }
        table = pd.DataFrame(columns).rename_axis("variable").reset_index()
        if self.shares:
            table["label"] = [self.shares.get(name, ("", ""))[1] for name in self.before]
        return table

    def _moments(self, rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
        weights = np.ones(len(rows)) if self.weights is None or rows.empty else self.weights
        shares = weights / (weights.sum() or 1)
        mean = rows.mul(shares, axis=0).sum()
        variance = ((rows - mean) ** 2).mul(shares, axis=0).sum()
        return mean, np.sqrt(variance / max(1 - shares @ shares, 1e-9))


@dataclass(frozen=True)
class Driver:
    """One column's effect on an outcome, with its place in the graph.

    Attributes:
        effect, low, high: the change in the outcome's mean when the driver is set to `after`
            instead of `before`, along all paths, and its 95% interval.
        confidence: the probability that every link of `path` is direct and points this way. It
            has no bearing on the verdict.
        adjust_for: the columns that were held fixed.
        path: the most credible chain from the driver to the outcome, both included. Empty if the
            graph has none.
        least, most: the range of the effect over the readings of an order that is not known.
        caution: which order that range comes from, and other reasons for doubt.
        kind: that of the weakest link of `path`.
        drawn: False if the graph has it as an effect of the outcome, by an open link. Its effect
            is then what it would be as a cause, and the range reaches 0.
        lag: how many steps it lies before the outcome.
        turns: its own curve both rises and falls, so other settings may differ in sign.
        verdict: that of its effect, or "unclear" if chance could give as much in so long a list.
        detail: the whole answer. None in an analysis that was saved before version 3.
    """

    name: str
    before: float | str
    after: float | str
    effect: float
    low: float
    high: float
    confidence: float | None
    adjust_for: tuple[str, ...]
    path: tuple[str, ...]
    direct: bool
    least: float
    most: float
    caution: str
    kind: Link
    drawn: bool = True
    lag: int = 0
    turns: bool = False
    verdict: Verdict = "unclear"
    detail: Effect | None = field(default=None, repr=False)

    @property
    def change(self) -> str:
        """`before` and `after` in words."""
        return f"{shown(self.before)} to {shown(self.after)}"


@dataclass(frozen=True)
class Companion:
    """A column that goes with an outcome, and is not shown to drive it.

    Attributes:
        association: their rank correlation, which has no sign if either is a category.
        reason: why the graph expects them to go together.
    """

    name: str
    association: float
    reason: str


@dataclass(frozen=True)
class Drivers:
    """What drives one outcome. Saved analyses hold these fields.

    Attributes:
        label: the label whose share is the outcome's mean, if it is yes/no or a category.
        mean: that mean in the data.
        drivers: the largest effect first.
        companions: the closest first.
        others: the columns that were tried and are no drivers, with their effects.
        leaks: the columns that all but give the outcome away, and may come after it.
    """

    outcome: str
    label: str | None
    mean: float
    drivers: tuple[Driver, ...]
    companions: tuple[Companion, ...]
    notes: tuple[str, ...]
    others: tuple[Driver, ...] = field(default=(), repr=False)
    leaks: tuple[str, ...] = ()

    def _repr_html_(self) -> str:
        return html_of(self)

    @property
    def measure(self) -> str:
        """What the effects change, in words."""
        if self.label is None:
            return f"mean of {self.outcome}"
        return f"share of rows where {self.outcome} is {self.label}"

    def amount(self, effect: float, *, unit: bool = True) -> str:
        """An effect with its sign. That on a share is in percentage points."""
        text = signed(effect, share=self.label is not None)
        return text if unit else text.removesuffix(" points")

    def table(self) -> pd.DataFrame:
        """A row a driver. `adjust_for` and `path` hold tuples of names."""
        names = ["name", "before", "after", "effect", "low", "high", "confidence", "adjust_for"]
        names += ["path", "direct", "least", "most", "caution", "verdict"]
        rows = [[getattr(driver, name) for name in names] for driver in self.drivers]
        return pd.DataFrame(rows, columns=["driver", *names[1:]]).astype({"confidence": float})

    def text_table(self) -> pd.DataFrame:
        """`table` with those tuples as text, for a CSV file."""
        return self.table().assign(
            adjust_for=[", ".join(each.adjust_for) for each in self.drivers],
            path=[" -> ".join(each.path) for each in self.drivers],
        )

    def driver(self, name: str) -> Driver | None:
        """The row of a column that was tried, whether or not it is a driver."""
        return next((each for each in (*self.drivers, *self.others) if each.name == name), None)

    def companion_table(self) -> pd.DataFrame:
        """A row a companion."""
        rows = [(each.name, each.association, each.reason) for each in self.companions]
        return pd.DataFrame(rows, columns=["companion", "association", "reason"])
