"""Differential entropy, with no assumption on the distribution."""

import math
from functools import lru_cache

import numpy as np
from scipy.special import digamma

from nogam.numerics import Array

GAUSSIAN_ENTROPY = 0.5 * float(np.log(2 * np.pi * np.e))  # at variance 1
# Nats charged for a shape that is not Gaussian: 1.5 times the estimate's own deviation at 1,000
# rows. Less lets chance fake a direction, and more overlooks mildly non-Gaussian noise.
_SHAPE_COST = 6.0


def deviation(x: Array) -> float:
    """`x.std()`, in a fraction of its time on short arrays."""
    centred = x - x.sum() / len(x)
    return math.sqrt(centred @ centred / len(x))


def entropy(x: Array) -> float:
    """The entropy of the sample `x` in nats, from the spacings of its sorted values.

    This is Vasicek's (1976) estimator, with a window that narrows towards each end, and the
    correction that makes each spacing unbiased under a locally flat density.

    >>> round(entropy(np.random.default_rng(0).uniform(0, np.e, 10_000)), 1)
    1.0
    """
    ordered = np.sort(x)
    low, high, correction = _windows(len(x))
    spacings = ordered[high] - ordered[low]
    # Ties would give minus infinity, so no spacing counts as less than a hundredth of the usual.
    middle = spacings[len(x) // 10 : len(x) - len(x) // 10]
    floor = max(0.01 * float(middle.sum()) / len(middle), 1e-300)
    return float(np.log(np.maximum(spacings, floor)).sum()) / len(x) + correction


def code_length(x: Array) -> float:
    """The code length of the sample `x`, (rows,), in nats: its size times its entropy.

    On a Gaussian sample that estimate strays by a few nats, enough to fake a direction where
    there is none. So any other shape is charged for, and counts only where it saves more.
    """
    gaussian = math.log(max(deviation(x), 1e-300)) + _gaussian_estimate(len(x))
    return min(len(x) * gaussian, len(x) * entropy(x) + _SHAPE_COST)


@lru_cache(maxsize=8)
def _gaussian_estimate(size: int) -> float:
    """What `entropy` gives on average for a Gaussian sample of variance 1, bias included."""
    rng = np.random.default_rng(0)
    samples = (rng.normal(size=size) for _ in range(max(40_000 // size, 8)))
    return float(np.mean([entropy(sample / sample.std()) for sample in samples]))


@lru_cache(maxsize=8)
def _windows(size: int) -> tuple[np.ndarray, np.ndarray, float]:
    rank = np.arange(size)
    reach = np.clip(np.minimum(rank, size - 1 - rank) // 2, 1, max(round(np.sqrt(size)), 1))
    low, high = np.maximum(rank - reach, 0), np.minimum(rank + reach, size - 1)
    return low, high, float(digamma(size + 1) - digamma(high - low).mean())
