"""Ranks, and what to do with values that tie."""

from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from nogam.numerics import Array
from nogam.numerics.canonical import Positions

# The share of the rows, on each side of a tie, that shows the density there. Less is more local,
# and noisier.
_WINDOW = 0.05


def unit_ranks(x: np.ndarray) -> Array:
    """Ranks between 0 and 1. Equal values share the middle of theirs."""
    _, level, counts = np.unique(x, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - counts / 2)[level] / len(x)


def tally(codes: Positions, bound: int) -> tuple[Positions, Positions, Positions]:
    """The `codes` that occur, each row's place among them, and their counts.

    This is `np.unique` for whole numbers below `bound`. It counts where that beats sorting.

    >>> [each.tolist() for each in tally(np.array([7, 2, 7]), 10)]
    [[2, 7], [1, 0, 1], [1, 2]]
    """
    if bound > 4 * len(codes):
        return np.unique(codes, return_inverse=True, return_counts=True)
    counts = np.bincount(codes)
    seen = np.flatnonzero(counts)
    return seen, (np.cumsum(counts > 0) - 1)[codes], counts[seen]


def normal_scores(x: Array) -> Array:
    """The Gaussian quantile at the rank of each value of `x`, which has no ties."""
    scores = np.empty(len(x))
    scores[x.argsort()] = _quantiles(len(x))
    return scores


def spread_ties(
    levels: Array, counts: Positions, level: Positions, rng: np.random.Generator
) -> Array:
    """Dequantise a column: scatter equal values over the interval that they were rounded from.

    `levels` and `counts` are (distinct,). `level` gives each row's, and the answer is (rows,).
    People round to halves and fives among finer values. Such a heap is spread until it is as
    dense as its surroundings: left as a spike, it would outweigh every dependence in the table.
    """
    if len(levels) == len(level):
        return levels[level]
    shares = counts / len(level)
    middles = np.cumsum(shares) - shares / 2
    low, high = (
        np.clip(middles + side * (shares / 2 + _WINDOW), middles[0], middles[-1])
        for side in (-1, 1)
    )
    reach = np.interp(high, middles, levels) - np.interp(low, middles, levels)
    widths = shares * reach / (high - low) if len(levels) > 1 else np.ones(1)
    return levels[level] + (widths * (counts > 1))[level] * rng.uniform(-0.5, 0.5, len(level))


@lru_cache(maxsize=256)
def _quantiles(size: int) -> Array:
    return ndtri((np.arange(size) + 0.5) / size)
