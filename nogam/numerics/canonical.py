"""One way to write a table, whatever its units, signs, labels and order of rows and columns."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from nogam.numerics import Array

Positions = NDArray[np.intp]


def standardise(values: Array) -> Array:
    """Each column at mean 0 and variance 1, from any magnitude. A constant one becomes 0."""
    halved = values / 2  # so that no difference overflows
    centred = halved - np.median(halved, axis=0)
    centred /= _or_one(np.abs(centred).max(axis=0))
    centred -= centred.mean(axis=0)
    return centred / _or_one(centred.std(axis=0))


def relabelled(values: Array, nominal: Iterable[int]) -> Array:
    """A copy of `values`, (rows, columns), with each `nominal` column's labels numbered from the
    commonest down.
    """
    nominal = list(nominal)
    if not nominal:
        return values
    codes = np.nan_to_num(values[:, nominal].T + 1).astype(int)  # 0 is a gap
    # Labels of equal counts are told apart by how outlying their rows are.
    norms = _row_norms(values, [at for at in range(values.shape[1]) if at not in nominal])
    norms += sum(np.log(np.bincount(each)[each]) for each in codes)
    values = values.copy()
    for column, each in zip(nominal, codes, strict=True):
        keys = (np.bincount(each, np.sqrt(norms))[1:].round(7), -np.bincount(each)[1:])
        values[:, column] = np.r_[np.nan, np.argsort(np.lexsort(keys))][each]
    return values


def canonical_layout(values: Array, seed: int) -> tuple[Positions, Positions, Array]:
    """An order of the rows, an order of the columns, and a sign for each column as given.

    `values` is (rows, columns).
    The rows come shuffled by `seed`, so any leading part of them is a random sample. NaN is a gap.
    """
    # How far a column leans towards the table's outlying rows: an odd function of the column,
    # and a symmetric one of the rest, so it differs even between columns of the same values.
    norms = _row_norms(values, range(values.shape[1]))
    lean = np.array([_bounded(column) @ norms for column in values.T])
    signs = np.where(lean < 0, -1.0, 1.0)
    columns = np.argsort(-np.abs(lean), kind="stable")
    last = values[:, columns[-1]] * signs[columns[-1]]
    rows = np.argsort(last)
    if not (np.diff(last[rows]) > 0).all():
        rows = np.lexsort([values[:, column] * signs[column] for column in columns])
    return rows[np.random.default_rng(seed).permutation(len(rows))], columns, signs


def _row_norms(values: Array, columns: Iterable[int]) -> Array:
    squares = np.ones(len(values))
    for column in columns:
        squares += _bounded(values[:, column]) ** 2
    return np.sqrt(squares)


def _bounded(column: Array) -> Array:
    present, bounded = ~np.isnan(column), np.zeros(len(column))
    if present.any():
        bounded[present] = np.tanh(standardise(column[present]))
    return bounded


def _or_one(scale: Array) -> Array:
    return np.where(scale > 0, scale, 1.0)
