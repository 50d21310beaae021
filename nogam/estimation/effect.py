"""The record of one effect, in the table's own units. Saved analyses hold these fields."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from nogam.estimation.scenarios import Condition, Value, shown
from nogam.notebook import html_of

Verdict = Literal["raises", "lowers", "unclear", "depends"]


@dataclass(frozen=True)
class Segment:
    """The effect in the rows where `column` is as `segment` says, with its 95% interval."""

    column: str
    segment: str
    effect: float
    low: float
    high: float


@dataclass(frozen=True)
class Alternative:
    """The effect under another order, which turns mostly on whether `column` comes `first`."""

    column: str
    first: bool
    effect: float


@dataclass(frozen=True)
class Overlap:
    """How far the rows at the two settings resemble each other (positivity).

    Attributes:
        unsupported: the share of the rows in question without a counterpart at one setting.
        poor: whether that is enough to doubt the estimate.
        treated_instead: whether the effect on the treated would have enough overlap.
        edges: those of a histogram of the propensity, or of a number's expected value.
        before, after: the shares in its bins, of the rows at or nearer to each setting.
    """

    unsupported: float = 0.0
    poor: bool = False
    treated_instead: bool = False
    edges: tuple[float, ...] = field(default=(), repr=False)
    before: tuple[float, ...] = field(default=(), repr=False)
    after: tuple[float, ...] = field(default=(), repr=False)


@dataclass(frozen=True)
class Sensitivity:
    """How strong a hidden confounder must be to erase an effect (Cinelli and Hazlett 2020).

    Attributes:
        robustness: the robustness value: the share of what is left to explain, of both the cause
            and the outcome, that it would have to explain.
        column, strength: the strongest confounder that was adjusted for, on the same scale.
    """

    robustness: float
    column: str | None = None
    strength: float = 0.0


@dataclass(frozen=True)
class Effect:
    """The change in an outcome's mean when a cause is set to `after` instead of `before`.

    Attributes:
        label: the label whose share is the outcome's mean, if it is yes/no or a category.
        effect, low, high: the estimate and its 95% interval, which covers every `alternative`.
        verdict: "raises", "lowers", "unclear" (the interval holds 0), or "depends" (on an order
            that no one has stated).
        adjust_for: the columns that were held fixed.
        cautions: reasons for doubt, in plain words.
        p: the p-value of no effect, under the order that speaks most for one.
        rows: how many rows the estimate rests on.
        among, where: the rows that it is for.
        alternatives: the readings of the order that give a clearly different effect.
        question: the two columns whose order would settle most, if there are alternatives.
        sensitivity: None if the cause was randomised, or the effect is unclear.
        subgroups: what `segments()` tabulates.
        flags: what else bears on the answer: name of the finding -> the columns that it concerns.
    """

    cause: str
    outcome: str
    label: str | None
    before: Value
    after: Value
    effect: float
    low: float
    high: float
    verdict: Verdict
    adjust_for: tuple[str, ...]
    cautions: tuple[str, ...] = ()
    p: float = 1.0
    rows: int = 0
    among: str = "all"
    where: dict[str, Condition] = field(default_factory=dict)
    alternatives: tuple[Alternative, ...] = ()
    question: tuple[str, str] | None = None
    overlap: Overlap = field(default_factory=Overlap, repr=False)
    sensitivity: Sensitivity | None = field(default=None, repr=False)
    subgroups: tuple[Segment, ...] = field(default=(), repr=False)
    flags: dict[str, tuple[str, ...]] = field(default_factory=dict, repr=False)

    def _repr_html_(self) -> str:
        return html_of(self)

    @property
    def change(self) -> str:
        """`before` and `after` in words."""
        return f"{shown(self.before)} to {shown(self.after)}"

    def segments(self) -> pd.DataFrame:
        """For whom the effect differs: `column`, `segment`, `effect`, `low` and `high`.

        It is empty unless the effect clearly differs. The segments are found on half of the rows,
        and tested and estimated on the other half.
        """
        rows = [tuple(vars(each).values()) for each in self.subgroups]
        return pd.DataFrame(rows, columns=["column", "segment", "effect", "low", "high"])

    def table(self) -> pd.DataFrame:
        """The answer as one row."""
        names = ["cause", "outcome", "before", "after", "effect", "low", "high", "verdict"]
        table = pd.DataFrame([[getattr(self, name) for name in names]], columns=names)
        return table.assign(adjust_for=", ".join(self.adjust_for), among=self.among, rows=self.rows)
