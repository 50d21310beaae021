"""Regress one column on others with the best of a linear, an additive and a kernel model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nogam.numerics import Array
from nogam.numerics.columns import Column
from nogam.numerics.entropy import noise_cost
from nogam.numerics.kernels import landmark_kernel
from nogam.numerics.ridge import CHUNK_ROWS, Ridge, RidgePath

_QUICK_WIDTHS, _CAREFUL_WIDTHS = (1.6,), (1.0, 2.4)
_SETTING_COST = 1.0  # nats for each shrinkage or width that is chosen from the data
_CLIP = 5.0  # mean absolute residuals, beyond which one stops pulling on the fit


@dataclass(frozen=True, eq=False)
class Regression:
    """A fitted model of one column.

    Attributes:
        cost: rows times the residuals' entropy, plus the model's complexity, in nats.
        residuals: on the scale of the column's target of position `target`.
        ridge: the regression, unless there are no causes.
    """

    cost: float
    residuals: Array
    target: int
    ridge: Ridge | None


def regress(effect: Column, causes: Sequence[Column], *, careful: bool = True) -> Regression:
    """The model of `effect` from `causes` with the least cost.

    A `careful` fit tries more kernels, one with a width for each cause, at three times the work.
    """
    targets = effect.targets
    models = _models(causes, targets, careful) if causes else []
    options = []
    for index, (target, log_slope) in enumerate(zip(targets, effect.log_slopes, strict=True)):
        residuals, complexity, ridge = target, 0.0, None
        if models:
            path, settings = min(models, key=lambda m: m[0].costs[index] + _SETTING_COST * m[1])
            ridge = path.best(index)
            residuals, complexity = _fit_resisting_outliers(ridge, target)
            complexity += _SETTING_COST * settings
        cost = noise_cost(residuals) - len(target) * log_slope + complexity
        options.append(Regression(float(cost), residuals, index, ridge))
    return min(options, key=lambda option: option.cost)


def clip_residuals(residuals: Array) -> Array:
    """`residuals` with the far-out ones drawn in. The same array if there are none."""
    sizes = np.abs(residuals)
    limit = _CLIP * sizes.mean()
    if sizes.max() <= 1.5 * limit:
        return residuals
    limit = _CLIP * np.minimum(sizes, limit).mean()
    clipped = np.clip(residuals, -limit, limit)
    return clipped - clipped.mean()


def _fit_resisting_outliers(ridge: Ridge, target: Array) -> tuple[Array, float]:
    """Least squares, then steps towards Huber's estimate if some residuals are far out."""
    fitted, complexity = ridge.fit(target)
    for _ in range(2):
        residuals = target - fitted
        clipped = clip_residuals(residuals)
        if clipped is residuals:
            break
        fitted, complexity = ridge.fit(fitted + clipped)
    return target - fitted, complexity


def _models(causes: Sequence[Column], targets: Array, careful: bool) -> list[tuple[RidgePath, int]]:
    """The candidate models, each with the number of its settings that the data choose."""
    linear = np.concatenate([cause.linear for cause in causes])
    curves = np.concatenate([linear, *(cause.curves for cause in causes)])
    models = [(RidgePath(linear, len(linear), np.eye(0), targets), 0)]
    if len(curves) > len(linear):
        models.append(
            (RidgePath(curves, len(linear), np.eye(len(curves) - len(linear)), targets), 1)
        )
    if len(causes) == 1:
        return models

    position = np.concatenate([cause.position for cause in causes])
    count = _landmarks(len(causes), position.shape[1])

    precision = np.float32 if position.shape[1] > CHUNK_ROWS else np.float64

    def kernel_model(scales: Array | float) -> RidgePath:
        points = (position * scales).astype(np.float32)
        features = np.empty((len(linear) + count, position.shape[1]), precision)
        features[: len(linear)], kernel = linear, features[len(linear) :]
        for start in range(0, position.shape[1], CHUNK_ROWS):
            rows = slice(start, start + CHUNK_ROWS)
            kernel[:, rows] = landmark_kernel(points[:, rows], points[:, :count])
        prior = kernel[:, :count] + 1e-4 * np.eye(count)
        kernel -= kernel.mean(axis=1, keepdims=True)
        return RidgePath(features, len(linear), prior, targets)

    fits = {
        width: kernel_model(1 / width) for width in (_CAREFUL_WIDTHS if careful else _QUICK_WIDTHS)
    }
    models += [(path, 2) for path in fits.values()]
    if careful:
        # Stretch each axis by how much the best fit's slope varies along it, and fit again.
        width = min(fits, key=lambda width: fits[width].costs[-1])
        weights = fits[width].best(-1).weights(targets[-1])[len(linear) :].astype(np.float32)
        sample = (position[:, :CHUNK_ROWS] / width).astype(np.float32)
        landmarks = sample[:, :count]
        kernel = landmark_kernel(sample, landmarks)
        slopes = (landmarks * weights) @ kernel - sample * (weights @ kernel)
        stretch = slopes.std(axis=1, keepdims=True) + 1e-12
        stretch /= width * np.sqrt(np.mean(stretch**2))
        models.append((kernel_model(stretch), 2 + len(causes)))
    return models


def _landmarks(causes: int, rows: int) -> int:
    wanted = min(20 * causes + 10, 100) * min(max(rows / 1000, 1) ** 0.3, 2)
    return min(round(wanted), rows // 2)
