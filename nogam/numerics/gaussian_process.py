"""Exact Gaussian processes, for functions of many causes that vary too fast for landmarks."""

import math

import numpy as np
from scipy.linalg import lapack

from nogam.numerics import Array, Single
from nogam.numerics.entropy import noise_cost
from nogam.numerics.factorise import cholesky
from nogam.numerics.kernels import landmark_kernel

_BAND = 128


def process_cost(points: Single, target: Array, noise: float) -> float:
    """The nats needed to predict each row of `target` from the rows before it.

    The kernel has unit width on `points` (columns), and `noise` is the noise's variance over the
    signal's. For Gaussian errors this is the negative log marginal likelihood; measuring their
    entropy instead lets them have any distribution.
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
    return noise_cost(errors.astype(float)) + float(np.log(root.diagonal()).sum(dtype=float))


def neighbour_agreement(points: Single, residuals: Array, others: Single) -> tuple[float, Array]:
    """How much more alike the residuals of nearby points are than chance, as a z-score.

    Also, for each row of `others`, a z-score of how much nearness along it adds to that.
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
