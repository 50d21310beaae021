"""What was found in each column, and what is done with it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal

from nogam.model.design import Kind
from nogam.tables.preparing.choices import Choices

Content = Literal[
    "continuous", "few values", "binary", "categorical", "constant", "empty",
    "row number", "identifier", "date", "text",
]  # fmt: skip

Limit = tuple[str, str]  # a finding that limits the answer, and its remedy


@dataclass
class ColumnReport:
    """What one column of the table holds, and what is done with it.

    Attributes:
        kind: what it holds.
        used: whether it is analysed.
        reason: why, as a phrase.
        missing: cells without a usable value, applied codes and infinities included.
        distinct: how many different values it holds.
        histogram: counts in equal bins from `low` to `high`, or of each of `labels`.
        labels: the categories, in the order used, or the commonest texts.
        can_use, can_cause_only, can_log, can_group, can_time, can_weight, can_count: the
            choices that are open for it.
        log_suggested: it is positive and skewed, and its logarithm much less so.
        missing_codes: values that look like codes for "missing" and are not applied yet.
        missing_code: the first of them.
        cautions: phrases that follow the column's name, such as "rises with the row".
        used_as: the kind as which the model takes it, or would. None if it cannot.
        can_be: the kinds that may be chosen for it.
        derived_from: the columns that it is computed from.
        original: its name in the table, before any renaming.
        gate: the column that decides where this one does not apply, if any does.
    """

    name: str
    kind: Content
    used: bool = False
    reason: str = ""
    missing: int = 0
    distinct: int = 0
    histogram: tuple[int, ...] = ()
    low: float | None = None
    high: float | None = None
    labels: tuple[str, ...] = ()
    cause_only: bool = False
    logged: bool = False
    can_use: bool = False
    can_cause_only: bool = False
    can_log: bool = False
    log_suggested: bool = False
    missing_code: float | None = None
    cautions: list[str] = field(default_factory=list)
    used_as: Kind | None = None
    can_be: tuple[Kind, ...] = ()
    missing_codes: tuple[float, ...] = ()
    derived_from: tuple[str, ...] = ()
    original: str = ""
    can_group: bool = False
    can_time: bool = False
    can_weight: bool = False
    can_count: bool = False
    gate: str | None = None


@dataclass(frozen=True)
class TableReport:
    """What is done with a table's columns and rows, and which choices seem to be lacking.

    Attributes:
        rows_read: the table's rows. With counts, those that they stand for, or the sample of them.
        problem: why it cannot be analysed as it stands, if it cannot.
        rows_complete: the used rows that have no gap.
        limits: what most limits the answer, the gravest first. Each is among the notes too.
        suggestions: those of the notes that only propose one of the choices below.
        roots: the columns that nothing else is likely to cause, unless they are chosen already.
        group, time, lags: likely choices that are not made yet. With lags and no time, the rows
            follow each other as they stand.
        formulas: columns tied by a formula, where the data cannot say which one was computed.
        weights, counts: the columns that look like sampling weights and like counts of rows,
            unless that choice is made.
        intervened: likewise the column that looks like an experiment's condition -> each of its
            labels -> the columns that the label names, which may be none.
    """

    rows_read: int
    rows_used: int
    columns: list[ColumnReport]
    notes: list[str]
    problem: str | None = None
    rows_complete: int = 0
    limits: tuple[Limit, ...] = ()
    suggestions: tuple[str, ...] = ()
    roots: tuple[str, ...] = ()
    group: str | None = None
    time: str | None = None
    lags: int = 0
    formulas: tuple[tuple[str, ...], ...] = ()
    weights: str | None = None
    counts: str | None = None
    intervened: dict[str, dict[str, list[str]]] = field(default_factory=dict)

    def with_roots(self, choices: Choices) -> Choices:
        """`choices` with the roots as causes only, each keeping the kind that it has."""
        kinds = {
            column.name: column.used_as
            for column in self.columns
            if column.name in self.roots and column.used_as not in (None, "binary", "category")
        }
        return replace(
            choices,
            cause_only=(*choices.cause_only, *self.roots),
            kinds={**{name: kind for name, kind in kinds.items() if kind}, **choices.kinds},
        )
