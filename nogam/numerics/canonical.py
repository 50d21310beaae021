"""One way to write a table, whatever its units, its signs and its order of rows and columns."""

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


def canonical_layout(values: Array, seed: int) -> tuple[Positions, Positions, Array]:
    """An order of the rows, an order of the columns, and a sign for each column as given.

    The rows come shuffled by `seed`, so any leading part of them is a random sample.
    """
    bounded = np.tanh(standardise(values))
    # How far a column leans towards the table's outlying rows: an odd function of the column,
    # and a symmetric one of the rest, so it differs even between columns of the same values.
    lean = bounded.T @ np.sqrt(1 + (bounded**2).sum(axis=1))
    signs = np.where(lean < 0, -1.0, 1.0)
    columns = np.argsort(-np.abs(lean), kind="stable")
    rows = np.lexsort((values * signs)[:, columns].T)
    return rows[np.random.default_rng(seed).permutation(len(rows))], columns, signs


def _or_one(scale: Array) -> Array:
    return np.where(scale > 0, scale, 1.0)
