"""Rows that are the totals of other rows, as a state's is among its counties'."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from nogam.numerics import Array, Mask
from nogam.numerics.canonical import Positions
from nogam.tables.limits import MIN_ROWS
from nogam.tables.preparing.columns.contents import FEW_VALUES, Column
from nogam.tables.preparing.derived.relations import rounding, some_rows

# Nats against a sum by chance, beyond the logarithm of the number of rows. Several totals bear
# each other out. Lower finds the totals of smaller numbers, and leaves out more real rows.
_ALONE, _AMONG_OTHERS = 10, 5
# Totals are sought in tables of up to so many rows, and in so many columns. More takes longer.
_MOST_ROWS, _MOST_COLUMNS, _MOST_KEYS = 100_000, 20, 3
_NAMING = ("categorical", "identifier", "text", "date")  # a total has to say what it is one of
_TOTAL = r"(?i)\b(?:(?:sub-?)?totals?|overall|gesamt|insgesamt)\b|^all\b"


def summed_rows(columns: list[Column], count: int) -> Mask:
    """Each row that is the sum of the rows next to it, or of the others that share a label."""
    found = np.zeros(count, dtype=bool)
    amounts = sorted(filter(_is_amount, columns), key=lambda column: -column.report.distinct)
    named = any(column.report.kind in _NAMING for column in columns)
    if not amounts or not named or not MIN_ROWS <= count <= _MOST_ROWS:
        return found
    values = np.nan_to_num([column.values for column in amounts[:_MOST_COLUMNS]]).T
    steps = np.array([2 * np.median(rounding(some_rows(x[x > 0]))) for x in values.T])
    steps = np.maximum(steps, 1e-13 * values.sum(axis=0))
    surprise = np.array(
        [_surprise(x[x > 0], step) for x, step in zip(values.T, steps, strict=True)]
    )
    usual = np.array([x[x > 0].mean() for x in values.T])
    groups = [c.values for c in columns if c.labels is not None and c.report.can_group]
    for _ in range(2):  # the second round finds a total of totals
        rest = np.flatnonzero(~found)
        evidence = np.zeros(len(rest))
        part, labels = values[rest], [np.zeros(len(rest)), *(x[rest] for x in groups[:_MOST_KEYS])]
        for rows, sums in _candidates(part, steps, labels):
            agrees = (np.abs(sums - part[rows]) < steps / 2) & (sums > 0)
            agrees[agrees.sum(axis=1) < min(2, len(steps) - 1)] = False
            # A sum of k values scatters by the root of k, and so meets a value the more rarely.
            nats = surprise + np.log(np.maximum(sums / usual, 1)) / 2
            evidence[rows] = np.maximum(evidence[rows], (agrees * nats).sum(axis=1) - np.log(count))
        several = (evidence > _AMONG_OTHERS).sum() >= max(3, count / 500)
        new = evidence > (_AMONG_OTHERS if several else _ALONE)
        if not new.any() or found.sum() + new.sum() > count / 3:  # many sums are a recurrence
            break
        found[rest[new]] = True
    return found


def labelled_totals(columns: list[Column], kept: Mask) -> list[str]:
    """The labels, such as "Ohio total", of a few `kept` rows that far exceed the others."""
    amounts = [column.values for column in columns if _is_amount(column)][:_MOST_COLUMNS]
    for column in columns:
        if column.labels is None or not amounts or len(column.labels) > _MOST_ROWS:
            continue
        worded = np.flatnonzero(column.labels.str.contains(_TOTAL))
        rows = np.isin(column.values, worded) & kept
        if not 0 < rows.sum() < kept.sum() / 3:
            continue
        for values in map(np.nan_to_num, amounts):
            if np.median(values[rows]) > 1.5 * np.quantile(values[kept & ~rows], 0.9) > 0:
                return list(column.labels[np.unique(column.values[rows]).astype(int)])
    return []


def _surprise(values: Array, step: float) -> float:
    """The nats against a sum's meeting one of these values by chance. Round values often do."""
    counts = np.unique(values, return_counts=True)[1]
    ties = (counts * (counts - 1.0)).sum() / len(values) ** 2
    return float(-np.log(min(max(step / np.median(values), ties), 1)))


def _is_amount(column: Column) -> bool:
    report = column.report
    plain = report.kind == "continuous" and column.labels is None and not report.logged
    in_range = report.low is not None and report.low >= 0 and (report.high or 0) < 1e30
    return plain and in_range and report.distinct > FEW_VALUES


def _candidates(
    values: Array, steps: Array, groups: list[Array]
) -> Iterator[tuple[Positions, Array]]:
    """Rows that are a sum in one column, and the like sums in all, of shape (rows, columns)."""
    for key in range(min(values.shape[1], _MOST_KEYS)):
        yield _sums_below(values, key, steps[key])
        rows, sums = _sums_below(values[::-1], key, steps[key])
        yield len(values) - 1 - rows, sums
    for labels in groups:
        by_label = pd.DataFrame(values).groupby(labels, dropna=False)
        others = by_label.transform("sum").to_numpy() - values
        is_sum = (np.abs(others - values) < steps / 2) & (values > 0)
        # Of two equal rows, each is the sum of the other.
        rows = np.flatnonzero(is_sum.any(axis=1) & (by_label.transform("size") > 2))
        yield rows, others[rows]


def _sums_below(values: Array, key: int, step: float) -> tuple[Positions, Array]:
    """The rows whose `key` column is the sum of two or more rows right below, and those sums."""
    running, own = np.cumsum(values, axis=0), values[:, key]
    ends = np.searchsorted(running[:, key], running[:, key] + own - step / 2)
    ends = np.minimum(ends, len(own) - 1)
    sums = running[ends] - running
    parts = np.cumsum(own > 0)
    rows = np.flatnonzero((np.abs(sums[:, key] - own) < step / 2) & (parts[ends] - parts >= 2))
    return rows, sums[rows]
