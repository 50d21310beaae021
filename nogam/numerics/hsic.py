"""The Hilbert-Schmidt test of independence, with a gamma null (Gretton et al. 2008)."""

import numpy as np
from scipy.spatial.distance import cdist, pdist
from scipy.special import log_ndtr

from nogam.numerics import Array
from nogam.numerics.kernels import rbf_from_distances

# Rows that give the median distance: its precision against a cost that is quadratic in them.
_WIDTH_ROWS = 200


def centred_kernel(points: Array) -> Array:
    """The doubly centred Gaussian kernel, (rows, rows), of `points`, (rows, columns).

    Its width is the median distance.
    """
    sample = pdist(points[:: -(-len(points) // _WIDTH_ROWS)], "sqeuclidean")
    apart = sample[sample > 0]
    width = np.median(apart) if len(apart) else 1.0
    kernel = rbf_from_distances(cdist(points, points, "sqeuclidean"), float(1 / width))
    means = kernel.mean(axis=0)
    kernel -= means
    kernel -= (means - means.mean())[:, None]
    return kernel


def log_p_value(first: Array, second: Array) -> float:
    """The logarithm of the p-value for independence, given two centred kernels."""
    rows = len(first)
    statistic = max(np.vdot(first, second) / rows, 0.0)
    mean = np.trace(first) * np.trace(second) / rows**2
    variance = 2 * np.vdot(first, first) * np.vdot(second, second) / rows**4
    if variance == 0:  # a constant is independent of anything
        return 0.0
    # Wilson and Hilferty's form of the gamma tail still ranks p-values that underflow.
    spread = variance / (9 * mean**2)
    return float(log_ndtr((1 - spread - np.cbrt(statistic / mean)) / np.sqrt(spread)))
