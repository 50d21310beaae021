"""Scores and residuals in the span of a few landmarks (Nystrom), at a cost linear in rows."""

import numpy as np
from scipy.linalg import lapack

from nogam.numerics import Array, Single
from nogam.numerics.kernels import landmark_kernel

# The most landmarks for a residual and for the score: detail against time, quadratic in them.
_LANDMARKS = 64
_SCORE_LANDMARKS = 150
# Ridges on the kernels' weights: more gives a smoother, more biased estimate.
_SCORE_RIDGE = 5e-4
_RESIDUAL_RIDGE = 0.05
# Centres of the radial functions of a standardised residual. More follow a rougher score, and more
# noise.
_BUMPS = np.linspace(-2.5, 2.5, 6, dtype=np.float32)[:, None]


def matched_score(points: Single) -> Array:
    """The gradient of the log density at `points`, by score matching (Hyvarinen 2005).

    Both are (variables, rows). Each coordinate is linear plus a sum of kernels on the leading
    points.
    """
    size, rows = points.shape
    count = min(_SCORE_LANDMARKS, 20 * size, rows // 4)
    width = size / 2  # squared
    scaled = points / width**0.5
    kernel = landmark_kernel(scaled, scaled[:, :count]).astype(float)
    slopes = (points[:, :count] * kernel.mean(axis=1) - points @ kernel.T / rows) / width
    features = np.vstack([points, kernel])
    features -= features.mean(axis=1, keepdims=True)
    gram = features @ features.T / rows + 1e-6 * np.eye(size + count)
    gram[size:, size:] += _SCORE_RIDGE * (kernel[:, :count] + 1e-4 * np.eye(count))
    # Minimising E[s^2 + 2 ds/dx] over the weights needs only each feature's mean slope.
    return -np.linalg.solve(gram, np.hstack([np.eye(size), slopes]).T).T @ features


def residual_given_rest(points: Single, variable: int) -> Array:
    """The leave-one-out residuals, (rows,), of one of `points`, (variables, rows), on the rest."""
    others = np.delete(points, variable, axis=0)
    size, rows = others.shape
    if not size:
        return points[variable].astype(float)
    count = min(_LANDMARKS, 16 * size, rows // 4)
    scaled = others / size**0.5
    kernel = landmark_kernel(scaled, scaled[:, :count])
    prior = 1e-3 * np.eye(size + count)
    prior[size:, size:] += _RESIDUAL_RIDGE * kernel[:, :count]
    return _leave_one_out(np.vstack([others, kernel]), prior, points[variable])[0]


def score_from_residual(residual: Array, score: Array) -> tuple[Array, Array]:
    """The leave-one-out errors and the fit of a smooth curve from `residual` to `score`."""
    scaled = (residual / max(residual.std(), 1e-12)).astype(np.float32)
    features = np.vstack([scaled, np.exp(-0.5 * np.minimum((scaled - _BUMPS) ** 2, 60))])
    return _leave_one_out(features, 0.1 * np.eye(len(features)), score)


def _leave_one_out(features: Single, prior: Array, target: Array | Single) -> tuple[Array, Array]:
    centred = (features - features.mean(axis=1, keepdims=True)).astype(float)
    root, _ = lapack.dtrtri(np.linalg.cholesky(centred @ centred.T + prior), lower=True)
    whitened = root.astype(np.float32) @ centred.astype(np.float32)
    fitted = ((whitened @ target.astype(np.float32)) @ whitened).astype(float)
    leverage = np.einsum("ij,ij->j", whitened, whitened)
    return (target - fitted) / np.maximum(1 - leverage, 0.05), fitted
