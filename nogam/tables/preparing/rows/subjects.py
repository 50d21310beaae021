"""Repeated measures: the column that names the subjects, and what is constant within them."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from nogam import hints
from nogam.numerics import Array
from nogam.tables.limits import MAX_CATEGORIES
from nogam.tables.preparing.columns.contents import FEW_VALUES, Column

_LEAST_SUBJECTS = 5  # with fewer, ordinary categories would be offered as the group
# A group is judged on so many rows and other columns: more finds weaker levels, and is slower.
_SAMPLE_ROWS = 20_000
_JUDGES = 30


def likely_group(columns: list[Column]) -> Column | None:
    """The column that names repeated subjects, by its name or by the levels that they keep."""
    able = [
        column
        for column in columns
        if column.report.can_group
        and column.report.distinct >= _LEAST_SUBJECTS
        and not (column.report.cause_only or column.report.derived_from or column.report.can_time)
    ]
    able.sort(key=lambda c: (not hints.names_subject(c.name), -c.report.distinct, c.name))
    for column in able:
        if column.report.kind == "identifier" and hints.names_identifier(column.name):
            return column
    for column in able:
        coded = column.nominal or (column.report.low is None and hints.names_code(column.name))
        # Fewer places are a category, whose own effects can be told.
        if coded and column.report.distinct > (FEW_VALUES if column.nominal else MAX_CATEGORIES):
            return column
    numbers = [c for c in columns if c.report.used and c.report.used_as != "category"]
    numbers = sorted(numbers, key=lambda column: (-column.report.distinct, column.name))[:_JUDGES]
    for column in able:
        if _could_name_subjects(column) and _keeps_levels(column, numbers):
            return column
    return None


def constant_within(values: Array, subjects: Array) -> bool:
    """Whether no subject has two different values."""
    groups = pd.Series(values).groupby(subjects)
    return not (groups.max() > groups.min()).any()


def _could_name_subjects(column: Column) -> bool:
    report = column.report
    if report.distinct < 2 * _LEAST_SUBJECTS or hints.names_root(column.name):
        return False
    if column.labels is None and (column.values[:_SAMPLE_ROWS] % 1 > 0).any():
        return False
    levels, counts = np.unique(column.values[~np.isnan(column.values)], return_counts=True)
    balanced = np.mean(counts == np.median(counts)) >= 0.7
    if column.labels is not None:
        codes = all(re.search(r"\d", label) for label in report.labels)
        many = report.distinct > MAX_CATEGORIES and report.kind != "categorical"
        return report.used_as != "ordered" and bool(balanced or codes or many)
    if counts.mean() < 2:
        return False
    dense = np.ptp(levels) < 1.25 * len(levels) and counts.std() < counts.mean()
    # Long numbers that lie far apart repeat by chance hardly ever.
    sparse = levels[0] >= 1000 and np.ptp(levels) > 5 * len(levels) and np.median(counts) >= 4
    return bool(balanced or dense or sparse)


def _keeps_levels(column: Column, others: list[Column]) -> bool:
    """Whether rows of one value resemble each other, and rows of the next value no more than any.

    The second test tells subjects' numbers from a measurement that acts on the other columns.
    """
    if not (others := [other for other in others if other is not column]):
        return False
    cut = np.nanquantile(column.values, min(1, _SAMPLE_ROWS / len(column.values)))
    rows = np.flatnonzero(column.values <= cut)[: 5 * _SAMPLE_ROWS]
    table = pd.DataFrame({c.name: c.values[rows] for c in others})
    ranks = table.rank(pct=True)
    groups = (ranks - ranks.mean()).groupby(column.values[rows])
    means, sizes = groups.mean(), groups.count()
    levels = (sizes > 0).sum()
    between = (sizes * means**2).sum() / (levels - 1)
    within = (groups.var() * (sizes - 1)).sum() / (sizes.sum() - levels)
    least = np.maximum(1 + 8 * np.sqrt(2 / levels), 1 + 0.2 * sizes.sum() / levels)
    alike = between > least * within
    if column.labels is None:
        steps = (means.diff() ** 2 / (1 / sizes + 1 / sizes.shift())).mean()
        alike &= steps > 0.6 * between
    return bool(alike.sum() >= min(2, len(alike)))
