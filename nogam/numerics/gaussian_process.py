"""Exact Gaussian processes, for functions of many causes that vary too fast for landmarks."""

import math

import numpy as np
from scipy.linalg import lapack

from nogam.numerics import Array, Single
from nogam.numerics.entropy import code_length
from nogam.numerics.factorise import cholesky
from nogam.numerics.kernels import landmark_kernel

# Rows of the kernel that are computed at once: temporary memory against the number of calls.
_BAND = 128


def gp_code_length(points: Single, target: Array, noise: float) -> float:
    """The prequential code length of `target`, (rows,), under a Gaussian process, in nats.

    Each row is predicted from those before it. The kernel has unit width on `points`, (inputs,
    rows), and `noise` is the noise's variance over the signal's. For Gaussian errors this is the
    negative log marginal likelihood; measuring their entropy instead lets them have any
    distribution.
    """
    rows = len(target)
    kernel = np.zeros((rows, rows), dtype=np.float32)
    for row in range(0, rows, _BAND):  # one triangle is enough
        band = slice(row, row + _BAND)
        kernel[band, row:] = landmark_kernel(points[:, row:], points[:, band])
    kernel[np.diag_indices(rows)] += noise
    root = kernel.T
    if not cholesky(root):
        return math.inf
    errors, _ = lapack.strtrs(root, target.astype(np.float32), lower=True)
    return code_length(errors.astype(float)) + float(np.log(root.diagonal()).sum(dtype=float))


def residual_autocorrelation(
    points: Single, residuals: Array, others: Single
) -> tuple[float, Array]:
    """A z-score of how alike the residuals of nearby points are, in the manner of Moran's I.

    `points` is (inputs, rows) and `residuals` is (rows,). The second value has, for each of
    `others`, (columns, rows), a z-score of how much nearness along it adds.
    """
    signed = (residuals / max(residuals.std(), 1e-12)).astype(np.float32)
    lifted = np.vstack([np.ones_like(signed), others, others**2]) * signed
    total, variance = np.zeros_like(lifted), 1e-12
    for row in range(0, len(signed), _BAND):
        band = slice(row, row + _BAND)
        kernel = landmark_kernel(points[:, row:], points[:, band])
        kernel[:, :_BAND] = np.triu(kernel[:, :_BAND], k=1)
        total[:, band] = lifted[:, row:] @ kernel.T
        variance += float(signed[band] ** 2 @ kernel**2 @ signed[row:] ** 2)
    mass, first, second = np.split(total * signed, [1, 1 + len(others)])
    # Each pair is weighted by 1 - (a - b)^2 / 2, which has mean 0 and variance 2 by chance.
    nearness = (mass - (others**2 * mass - 2 * others * first + second) / 2).sum(axis=1)
    return float(mass.sum()) / math.sqrt(variance), nearness / math.sqrt(2 * variance)
