"""Frequency tables, in which each row stands for as many rows as one column says."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from nogam import hints
from nogam.errors import InputError
from nogam.numerics.canonical import Positions
from nogam.tables.limits import MAX_COUNTED_BYTES, MAX_COUNTED_ROWS, MIN_ROWS
from nogam.tables.preparing.columns.contents import Column
from nogam.tables.preparing.rows.weights import checked_amounts
from nogam.wording import counted, number_label, quoted

_EXACT_DRAW = 10**9  # NumPy draws without replacement from fewer. Beyond, it makes no difference


def expanded_rows(column: Column, frame: pd.DataFrame) -> tuple[Positions, list[str]]:
    """Each row's position, repeated as often as the column says, with notes.

    A total that is too large to hold is replaced by a random sample, which is the same every time.
    """
    name, counts = quoted(column.name), checked_amounts(column, "counts")
    if len(broken := counts[counts % 1 > 0]):
        raise InputError(
            f"The counts in {name} must be whole numbers, and one is {number_label(broken[0])}. "
            "If they are sampling weights, give them as such (--weights)."
        )
    gaps, counts = column.report.missing, np.nan_to_num(counts)
    total = counts.sum()
    notes = [f"Left out {counted(gaps, 'row')} with no count in {name}."] if gaps else []
    notes.append(
        f"Each row stands for as many as {name} says, so {counted(len(frame) - gaps, 'row')} "
        f"stand for {total:,.15g}."
    )
    row_bytes = frame.memory_usage(deep=True).sum() / len(frame)
    most = max(min(MAX_COUNTED_ROWS, int(MAX_COUNTED_BYTES / row_bytes)), len(frame), MIN_ROWS)
    repeats: np.ndarray = counts
    if total > most:
        rng = np.random.default_rng(0)
        if total < _EXACT_DRAW:
            repeats = rng.multivariate_hypergeometric(counts.astype(np.int64), most)
        else:
            shares = counts / counts.max()
            repeats = rng.multinomial(most, shares / shares.sum())
        notes.append(
            f"A random sample of {most:,} of them is used, the same every time. Intervals are "
            "those of the sample, and so wider than all rows would give."
        )
    return np.repeat(np.arange(len(frame)), repeats.astype(np.intp)), notes


def mark_row_numbers(columns: list[Column], rows: Positions) -> None:
    """Mark the columns that numbered the rows before `rows` repeated them."""
    for column in columns:
        if column.labels is None and column.report.distinct > 2:
            follows_rows = np.ptp(column.values - rows) == 0 and column.values[0] - rows[0] in (
                0,
                1,
            )
            if follows_rows or hints.names_counter(column.name):
                column.report.kind = "row number"


def likely_counts(columns: list[Column]) -> Column | None:
    """A column with a name such as `n`, where the other columns list each combination once."""
    for column in columns:
        if column.report.can_count and hints.names_counts(column.name):
            others = [each for each in columns if each is not column]
            if _lists_combinations(others, len(column.values)):
                return column
    return None


def _lists_combinations(columns: list[Column], rows: int) -> bool:
    """Whether no two rows agree in the columns whose values repeat, though chance would have it."""
    varying = [c for c in columns if c.report.distinct > 1 and not hints.names_counter(c.name)]
    factors = [column for column in varying if column.report.distinct <= 0.75 * rows]
    if len(factors) < 2 or math.prod(column.report.distinct for column in factors) > rows**2:
        return False
    # A share or a percentage may stand beside the counts. Several measurements may not.
    measured = [c for c in varying if c not in factors and c.report.kind != "row number"]
    cells = pd.DataFrame({column.name: column.values for column in factors})
    return len(measured) <= 1 and not cells.duplicated().any()
