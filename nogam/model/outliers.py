"""Rows that would mislead the robust method: wild values, and copies of other rows."""

import numpy as np

from nogam.numerics import Array, Mask
from nogam.numerics.canonical import Positions, standardise
from nogam.wording import counted

_MOST_DROPPED = 0.1
_LEAST_ROWS = 20
_COLUMNS_NAMED = 5


def tame(
    values: Array, names: list[str], categorical: frozenset[int]
) -> tuple[Array, Positions, list[str]]:
    """The values to work on, the positions of their rows, and notes on what was done."""
    rows, notes = _without_copies(values)
    values = values[rows]
    low, high = _fences(values)
    low[list(categorical)], high[list(categorical)] = -np.inf, np.inf
    wild = (values < low) | (values > high)
    if not wild.any():
        return values, rows, notes
    tame_rows = ~wild.any(axis=1)
    kept, dropped = values[tame_rows], int((~tame_rows).sum())
    where = _describe(wild, values, names)
    if dropped > _MOST_DROPPED * len(values) or (kept.min(axis=0) == kept.max(axis=0)).any():
        notes.append(
            f"Outliers were drawn in towards the rest of their columns for the search: {where}. "
            "Check them for errors or missing-value codes."
        )
        return np.clip(values, low, high), rows, notes
    notes.append(
        f"Left out {counted(dropped, 'row')} with an outlier far beyond the rest of "
        f"its column: {where}. Check for errors or missing-value codes; if the values are real, "
        "consider a logarithm."
    )
    return kept, rows[tame_rows], notes


def _without_copies(values: Array) -> tuple[Positions, list[str]]:
    """One of each row, if rows repeat far more than coarse values would make them by chance."""
    everything = np.arange(len(values))
    ranks = np.array([np.unique(column, return_inverse=True)[1] for column in values.T])
    if ranks.max() == len(values) - 1:
        return everything, []
    _, first = np.unique(ranks, axis=1, return_index=True)
    if len(first) == len(values) or len(first) < _LEAST_ROWS:
        return everything, []
    # Coarse values repeat in most columns far more often than in all. Copies do both alike.
    half = len(ranks) // 2
    by_level = np.argsort(-ranks.max(axis=1), kind="stable")
    distinct = np.unique(ranks[by_level[: max(half, 1)]], axis=1).shape[1]
    if len(first) - distinct > 0.1 * len(first):
        return everything, []
    copies = len(values) - len(first)
    note = (
        f"Left out {counted(copies, 'duplicate row')}, keeping one of each: "
        "a copy is no new evidence, and it would pass for a perfect prediction."
    )
    return np.sort(first), [note]


def _fences(values: Array) -> tuple[Array, Array]:
    """Each column's bounds: about 12 deviations out if it is Gaussian, and more for long tails."""
    ordered = np.sort(values, axis=0)
    low, high = np.full(values.shape[1], -np.inf), np.full(values.shape[1], np.inf)
    # The second pair holds when more than 1% of a column is wild.
    for share, reach in ((0.01, 2), (0.05, 20)):
        trimmed = max(int(share * len(values)), 2)
        least, most = ordered[trimmed], ordered[-1 - trimmed]
        with np.errstate(over="ignore"):
            margin = np.where(most > least, reach * (most - least), np.inf)
            low, high = np.maximum(low, least - margin), np.minimum(high, most + margin)
    return low, high


def _describe(wild: Mask, values: Array, names: list[str]) -> str:
    counts = wild.sum(axis=0)
    columns = sorted(np.flatnonzero(counts), key=lambda column: -counts[column])
    farthest = np.abs(standardise(values)).argmax(axis=0)
    parts = [
        f"{counts[column]:,} in '{names[column]}' (as far as {values[farthest[column], column]:g})"
        for column in columns[:_COLUMNS_NAMED]
    ]
    more = len(columns) - _COLUMNS_NAMED
    return ", ".join(parts) + (f", and some in {more} more of the columns" if more > 0 else "")
