"""Stein estimates of the score, the gradient of the log density (Li and Turner 2018).

The paper leaves the settings open. These are the ones of the authors' library, dodiscover.
"""

import numpy as np
from scipy.linalg import cho_solve
from scipy.spatial.distance import cdist

from nogam.numerics import Array
from nogam.numerics.factorise import cholesky
from nogam.numerics.kernels import rbf_from_distances

_RIDGE = 0.001


def stein_score(values: Array) -> Array:
    """The Stein estimate of the score at each row of `values`. Both are (rows, columns)."""
    centred, kernel, width = _kernel(values)
    gradient = (kernel @ centred - kernel.sum(axis=1)[:, None] * centred) / width**2
    return _ridge_solve(kernel, gradient)


def stein_hessian_diagonal(values: Array) -> Array:
    """The diagonal of the score's Jacobian, (rows, columns), as in Rolland et al. (2022)."""
    centred, kernel, width = _kernel(values)
    mass, first, second = kernel.sum(axis=1)[:, None], kernel @ centred, kernel @ centred**2
    gradient = (first - mass * centred) / width**2
    curvature = (second - 2 * centred * first + mass * centred**2) / width**4 - mass / width**2
    score, ratio = np.hsplit(_ridge_solve(kernel, np.hstack([gradient, curvature])), 2)
    return ratio - score**2


def _kernel(values: Array) -> tuple[Array, Array, float]:
    centred = values - values.mean(axis=0)
    squared = cdist(centred, centred, "sqeuclidean")
    distances = np.sqrt(squared)
    width = float(np.median(distances, overwrite_input=True))
    if width == 0:  # most pairs of rows are equal
        width = float(np.median(distances[distances > 0]))
    kernel = rbf_from_distances(squared, 1 / (2 * width**2))
    kernel /= width
    return centred, kernel, width


def _ridge_solve(kernel: Array, right: Array) -> Array:
    # The kernel's entries are 1 / width, so in tiny units a fixed ridge is lost to rounding.
    ridge = max(_RIDGE, 1e-13 * len(kernel) * kernel[0, 0])
    kernel[np.diag_indices_from(kernel)] += ridge
    if not cholesky(kernel.T):
        raise np.linalg.LinAlgError("the Stein kernel is singular")
    return cho_solve((kernel.T, True), right, check_finite=False)
