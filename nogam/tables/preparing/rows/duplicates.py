"""Rows that are copies of other rows."""

import numpy as np
import pandas as pd

from nogam.numerics import Mask
from nogam.tables.limits import MIN_ROWS
from nogam.tables.preparing.columns.contents import Column


def copied_rows(columns: list[Column], count: int) -> Mask:
    """Each row that repeats an earlier one in every column, unless coarse values explain it."""
    none = np.zeros(count, dtype=bool)
    varying = sorted(
        (column for column in columns if column.report.distinct > 1),
        key=lambda column: (-column.report.distinct, column.name),
    )
    if not varying or varying[0].report.distinct == count:
        return none
    key, half, ties_in_half = np.zeros(count, dtype=np.uint64), max(len(varying) // 2, 1), 0
    for done, column in enumerate(varying, start=1):
        cells = np.nan_to_num(column.values, nan=np.inf) + 0.0
        key = key * np.uint64(1_000_003) ^ pd.util.hash_array(cells)
        if done == half and not (ties_in_half := int(pd.Series(key).duplicated().sum())):
            return none
    copies = pd.Series(key).duplicated().to_numpy()
    # Coarse values repeat in half of the columns far more often than in all. Copies do both alike.
    if ties_in_half - copies.sum() > min(0.1 * (count - copies.sum()), copies.sum()):
        return none
    # A row of common values, such as all zeros, is to be expected more than once.
    expected = np.full(copies.sum(), float(count))
    for column in varying:
        cells = np.nan_to_num(column.values, nan=np.inf)
        ordered, own = np.sort(cells), cells[copies]
        expected *= (ordered.searchsorted(own, "right") - ordered.searchsorted(own)) / count
    none[np.flatnonzero(copies)[expected < 0.05]] = True
    near = _near_misses(varying) if none.any() else 0
    if count - none.sum() < MIN_ROWS or none.sum() <= near + 2 * np.sqrt(near):
        return np.zeros(count, dtype=bool)
    return none


def _near_misses(columns: list[Column]) -> int:
    """How many rows differ from another only by one last digit of the first column.

    Chance gives about two such rows for each exact repeat, however the columns depend on each
    other, and copying gives none.
    """
    finest, *others = columns
    levels = np.unique(finest.values[~np.isnan(finest.values)])
    if finest.labels is not None or not others:
        return 0
    with np.errstate(over="ignore", invalid="ignore"):
        rest = pd.DataFrame({column.name: column.values for column in others})
        keys = pd.util.hash_pandas_object(rest, index=False).to_numpy()
        order = np.lexsort((finest.values, keys))
        steps = np.diff(finest.values[order]) / np.diff(levels).min()
    return int(((np.diff(keys[order]) == 0) & (np.abs(steps - 1) < 0.01)).sum())
