"""Algorithm 1 written plainly with scikit-learn: the tests' oracle and the baseline for speed."""

import numpy as np
from scipy.spatial.distance import cdist
from sklearn.base import RegressorMixin
from sklearn.kernel_ridge import KernelRidge
from sklearn.model_selection import cross_val_predict

from nogam.numerics import Array


def plain_order(
    values: Array, regressor: RegressorMixin | None = None
) -> tuple[list[int], list[dict[int, float]]]:
    """The order of the columns, causes first, and each step's MSE by column."""
    regressor = regressor or KernelRidge(kernel="rbf", alpha=0.01, gamma=0.1)
    remaining, steps = list(range(values.shape[1])), []
    order: list[int] = []
    while len(remaining) > 1:
        left = values[:, remaining]
        scores = _stein_score(left)
        mse = {}
        for column, node in enumerate(remaining):
            others, score = np.delete(left, column, axis=1), scores[:, column]
            residual = left[:, column] - cross_val_predict(regressor, others, left[:, column], cv=5)
            predicted = cross_val_predict(regressor, residual[:, None], score, cv=5)
            mse[node] = float(np.mean((score - predicted) ** 2))
        leaf = min(mse, key=mse.__getitem__)
        remaining.remove(leaf)
        order.insert(0, leaf)
        steps.append(mse)
    return remaining + order, steps


def _stein_score(values: Array) -> Array:
    distances = cdist(values, values)
    width = np.median(distances)
    kernel = np.exp(-(distances**2) / (2 * width**2)) / width
    gradient = [-((x[:, None] - x) * kernel).sum(axis=1) / width**2 for x in values.T]
    return np.linalg.solve(kernel + 0.001 * np.eye(len(values)), np.transpose(gradient))
