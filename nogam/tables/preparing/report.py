"""What was found in each column, and what is done with it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

Kind = Literal[
    "continuous", "few values", "binary", "categorical", "constant", "empty",
    "row number", "identifier", "date", "text",
]  # fmt: skip


@dataclass
class ColumnReport:
    """One column of the table.

    Attributes:
        used: whether it is analysed, as a variable or as a cause only.
        reason: why, as a phrase.
        missing: cells without a usable value, applied codes and infinities included.
        distinct: how many different values it holds.
        histogram: counts in equal bins from `low` to `high`, or of each of `labels`.
        labels: the categories, or the commonest texts.
        can_use, can_cause_only, can_log: the choices that are open for it.
        log_suggested: it is positive and skewed, and its logarithm much less so.
        missing_code: a value that looks like a code for "missing" and is not applied yet.
        cautions: phrases that follow the column's name, such as "has only 5 values".
    """

    name: str
    kind: Kind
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


@dataclass(frozen=True)
class TableReport:
    """The whole table. `problem` says why it cannot be analysed as it stands, if it cannot."""

    rows_read: int
    rows_used: int
    columns: list[ColumnReport]
    notes: list[str]
    problem: str | None = None
