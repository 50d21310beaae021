"""The Gaussian kernel, whole and in low rank."""

import numpy as np
from scipy.spatial.distance import cdist

from nogam.numerics import Array, Single

# exp(-60) is lost beside 1, and smaller entries breed subnormal numbers, which are slow.
_LEAST_EXPONENT = -60.0


def rbf_kernel(points: Array, centres: Array, gamma: float) -> Array:
    """exp(-gamma |p - c|^2), with a row a point and a column a centre."""
    return rbf_from_distances(cdist(points, centres, "sqeuclidean"), gamma)


def rbf_from_distances(squared: Array, gamma: float) -> Array:
    """The kernel of `squared` distances, written over them."""
    squared *= -gamma
    np.maximum(squared, _LEAST_EXPONENT, out=squared)
    return np.exp(squared, out=squared)


def landmark_kernel(points: Single, landmarks: Single) -> Single:
    """exp(-|l - p|^2 / 2) in single precision, with a row a landmark and a column a point.

    Both arguments hold a point a column, at about unit scale.
    """
    left = [landmarks, -0.5 * (landmarks**2).sum(axis=0), np.ones_like(landmarks[0])]
    right = [points, np.ones_like(points[0]), -0.5 * (points**2).sum(axis=0)]
    exponent = np.vstack(left).T @ np.vstack(right)
    np.clip(exponent, -20, 0, out=exponent)
    return np.exp(exponent, out=exponent)


def pivoted_cholesky(x: Array, gamma: float, tolerance: float, most: int) -> Array | None:
    """L such that L @ L.T is the kernel of the vector `x`, each entry within `tolerance`.

    None if that takes more than `most` columns.
    """
    factor = np.empty((most, len(x)))
    unexplained = np.ones(len(x))
    for rank in range(most):
        pivot = int(unexplained.argmax())
        if unexplained[pivot] <= tolerance:
            return factor[:rank].T
        column = rbf_from_distances((x - x[pivot]) ** 2, gamma)
        column -= factor[:rank, pivot] @ factor[:rank]
        factor[rank] = column / np.sqrt(unexplained[pivot])
        unexplained -= factor[rank] ** 2
    return None
