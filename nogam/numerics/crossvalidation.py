"""Regressions whose errors are held out over five contiguous folds."""

from itertools import pairwise

import numpy as np

from nogam.numerics import Array
from nogam.numerics.factorise import cholesky, invert_triangle
from nogam.numerics.kernels import pivoted_cholesky, rbf_kernel

_FOLDS = 5
# Rows of the kernel that are computed at once: temporary memory against the number of calls.
_BAND = 64
# The low-rank shortcut must agree with the whole kernel, and beyond this rank it saves no time.
_LOW_RANK_TOLERANCE = 1e-11
_LOW_RANK_MOST = 150


def kernel_ridge(inputs: Array, target: Array, alpha: float, gamma: float) -> tuple[Array, Array]:
    """The held-out errors of kernel ridge regression with no intercept, and its fit to all rows.

    `inputs` is (rows, columns). `target` and both answers are (rows,).
    Raises numpy.linalg.LinAlgError if `alpha` is too small to make the kernel invertible.
    """
    if inputs.shape[1] == 1:
        factor = pivoted_cholesky(inputs[:, 0], gamma, _LOW_RANK_TOLERANCE, _LOW_RANK_MOST)
        if factor is not None:
            return _ridge_on_features(factor, target, alpha)
    # The factorisation reads one triangle only, so the other stays 0.
    kernel = np.zeros((len(inputs), len(inputs)))
    for row in range(0, len(inputs), _BAND):
        band = slice(row, row + _BAND)
        kernel[band, row:] = rbf_kernel(inputs[band], inputs[row:], gamma)
        kernel[band, band] = np.triu(kernel[band, band])
    kernel[np.diag_indices_from(kernel)] += alpha
    root = kernel.T
    if not cholesky(root):
        raise np.linalg.LinAlgError("the kernel matrix is singular")
    invert_triangle(root)
    # With A = (K + alpha I)^-1 = root.T @ root, fold F's held-out errors are A_FF^-1 (A y)_F.
    weights = root.T @ (root @ target)
    errors = np.empty(len(target))
    for fold in _folds(len(target)):
        block = root[fold.start :, fold]
        errors[fold] = np.linalg.solve(block.T @ block, weights[fold])
    return errors, target - alpha * weights


def lasso(inputs: Array, target: Array, alpha: float) -> tuple[Array, Array]:
    """The held-out errors of scikit-learn's Lasso, and its fit to all rows."""
    from sklearn.linear_model import Lasso  # slow to import, and only this variant needs it

    model = Lasso(alpha=alpha, max_iter=100_000, precompute=True)
    errors = np.empty(len(target))
    for fold in _folds(len(target)):
        model.fit(np.delete(inputs, fold, axis=0), np.delete(target, fold))
        errors[fold] = target[fold] - model.predict(inputs[fold])
    return errors, model.fit(inputs, target).predict(inputs)


def _ridge_on_features(features: Array, target: Array, alpha: float) -> tuple[Array, Array]:
    gram = features.T @ features + alpha * np.eye(features.shape[1])
    moment = features.T @ target
    errors = np.empty(len(target))
    for fold in _folds(len(target)):
        held = features[fold]
        weights = np.linalg.solve(gram - held.T @ held, moment - held.T @ target[fold])
        errors[fold] = target[fold] - held @ weights
    return errors, features @ np.linalg.solve(gram, moment)


def _folds(rows: int) -> list[slice]:
    size, longer = divmod(rows, _FOLDS)
    starts = [fold * size + min(fold, longer) for fold in range(_FOLDS + 1)]
    return [slice(start, stop) for start, stop in pairwise(starts)]
