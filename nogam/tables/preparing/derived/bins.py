"""Columns that are coarser copies of another: its ranges, or a flag for one of its labels."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln

from nogam import hints
from nogam.numerics import Array
from nogam.tables.limits import MAX_CATEGORIES
from nogam.tables.preparing.columns.contents import Column
from nogam.tables.preparing.derived.relations import some_rows

_ONE_IN = 10_000  # shuffles of the values would keep the classes apart. Lower finds false bins
_SCREEN_ROWS = 300  # for a first look. Fewer would let more pairs through to the full test


def coarser_copies(columns: list[Column]) -> Iterator[tuple[Column, Column, str]]:
    """Each source with its copy, and what that is. Bins in words take their source's order."""
    few = [column for column in columns if column.report.distinct <= MAX_CATEGORIES]
    numbers = [column for column in columns if column.labels is None]
    values = np.array([some_rows(column.values)[:_SCREEN_ROWS] for column in numbers]).T
    endings = {
        column: tuple(filter(None, map(_letters, column.report.labels)))
        for column in few
        if column.report.distinct > 2
    }
    for column in few:
        for at in _kept_apart(some_rows(column.values)[:_SCREEN_ROWS], values) if numbers else ():
            if numbers[at].report.distinct > column.report.distinct and _is_binned(
                column, numbers[at]
            ):
                yield numbers[at], column, "a binned copy"
        for source, labels in endings.items() if column.report.distinct == 2 else ():
            if _letters(column.name).endswith(labels) and _is_indicator(column, source):
                yield source, column, "a one-hot copy"


def _kept_apart(classes: Array, values: Array) -> list[int]:
    """The columns of `values` in which no row lies inside the range of another class."""
    inside = np.zeros(values.shape[1])
    for level in np.unique(classes[~np.isnan(classes)]):
        own, others = values[classes == level], values[(classes != level) & ~np.isnan(classes)]
        inside += ((others > np.fmin.reduce(own)) & (others < np.fmax.reduce(own))).sum(axis=0)
    return np.flatnonzero(inside == 0).tolist()


def _is_binned(column: Column, source: Column) -> bool:
    """Whether the classes are ranges of the source that touch, as cuts do and clusters do not."""
    both = ~np.isnan(column.values + source.values)
    classes, values = column.values[both], source.values[both]
    if len(values) < 30:
        return False
    present, sizes = np.unique(classes, return_counts=True)
    ranges = np.array(
        [(part.min(), part.max()) for part in (values[classes == c] for c in present)]
    )
    order = np.lexsort(ranges.T[::-1])
    low, high = ranges[order].T
    wide = (high > low) & (sizes[order] >= 5)
    if wide.sum() < 2 or (low[1:] < high[:-1]).any():
        return False
    # A value can lie on both sides of a cut only if it was rounded afterwards.
    shared = np.isin(values, low[1:][low[1:] == high[:-1]]).mean()
    if shared > 0.02 * len(low) or _in_valleys(np.sort(values), sizes[order]):
        return False
    if _apart_by_chance(column, classes, values):
        return False
    unordered = column.report.used_as == "category" and not column.fixed
    if unordered and len(present) == len(labels := column.report.labels):
        column.relabel([labels[at] for at in order], np.argsort(order).astype(float))
        column.report.used_as = "ordered"
    return True


def _apart_by_chance(column: Column, classes: Array, values: Array) -> bool:
    """Whether the source has a few scattered values, as a yearly index has, that prove no cuts."""
    levels, first = np.unique(values, return_index=True)
    if np.ptp(levels) <= 3 * len(levels) * np.diff(levels).min() and not (levels % 1).any():
        return False  # the steps of a scale, such as years of school
    if hints.names_calendar(column.name):
        return True  # an index that only rises is not what the year is computed from
    sizes = np.unique(classes[first], return_counts=True)[1]
    orders = gammaln(len(levels) + 1) - gammaln(sizes + 1).sum() - gammaln(len(sizes) + 1)
    return bool(orders < np.log(_ONE_IN))


def _in_valleys(ordered: Array, sizes: np.ndarray) -> bool:
    """Whether the values are far thinner at most borders than in the classes on both sides."""
    step, ends, valleys = np.diff(np.unique(ordered)).min(), np.cumsum(sizes), []
    spacings = [
        np.ptp(np.percentile(x, [25, 75])) * 2 / len(x) for x in np.split(ordered, ends[:-1])
    ]
    for at, border in enumerate(ends[:-1]):
        reach = min(max(len(ordered) // 50, 5), *sizes[at : at + 2])
        width = ordered[border + reach - 1] - ordered[border - reach] - step
        valleys.append(width > 3 * 2 * reach * max(spacings[at : at + 2]))
    return bool(np.mean(valleys) > 0.5)


def _is_indicator(column: Column, source: Column) -> bool:
    """Whether a yes/no column marks one label of the source, as `is_north` does of `region`."""
    marked, rest = (source.values[column.values == side] for side in (1, 0))
    marked = marked[~np.isnan(marked)]
    return len(marked) >= 5 and np.ptp(marked) == 0 and not (rest == marked[0]).any()


def _letters(text: str) -> str:
    return re.sub(r"\W|_", "", text.casefold())
