"""Regress one column on others with the best of a linear, an additive and a kernel model."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from nogam.numerics import Array
from nogam.numerics.columns import Column
from nogam.numerics.entropy import entropy
from nogam.numerics.kernels import landmark_kernel
from nogam.numerics.ridge import Ridge, RidgePath

_WIDTHS = (1.0, 2.4)
_CLIP = 4.0  # robust deviations, beyond which a residual stops pulling on the fit


@dataclass(frozen=True, eq=False)
class Regression:
    """A fitted model of one column.

    Attributes:
        cost: rows times the residuals' entropy, plus the model's complexity, in nats.
        residuals: on the scale of the column's target of position `target`.
    """

    cost: float
    residuals: Array
    target: int
    ridge: Ridge | None
    kind: int = -1


def regress(effect: Column, causes: Sequence[Column]) -> Regression:
    """The model of `effect` from `causes` with the least cost."""
    targets = effect.targets
    rows = targets.shape[1]
    paths = [RidgePath(*design, targets) for design in _designs(causes)] if causes else []
    options = []
    for index, (target, log_slope) in enumerate(zip(targets, effect.log_slopes, strict=True)):
        residuals, complexity, ridge, kind = target, 0.0, None, -1
        if paths:
            kind = int(np.argmin([path.costs[index] for path in paths]))
            ridge = paths[kind].best(index)
            residuals, complexity = _fit_resisting_outliers(ridge, target)
        cost = rows * (entropy(residuals) - log_slope) + complexity
        options.append(Regression(cost, residuals, index, ridge, kind))
    return min(options, key=lambda option: option.cost)


def clip_residuals(residuals: Array) -> Array:
    """`residuals` with the far-out ones drawn in. The same array if there are none."""
    limit = _CLIP * 1.25 * np.abs(residuals).mean()
    if np.abs(residuals).max() < 1.5 * limit:
        return residuals
    limit = _CLIP * 1.25 * np.minimum(np.abs(residuals), limit).mean()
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


def _designs(causes: Sequence[Column]) -> Iterator[tuple[Array, int, Array]]:
    """Each model's features, how many of them are linear, and the prior precision of the rest."""
    linear = np.concatenate([cause.linear for cause in causes])
    yield linear, len(linear), np.empty((0, 0))
    additive = np.concatenate([linear, *(cause.curves for cause in causes)])
    if len(additive) > len(linear):
        yield additive, len(linear), np.eye(len(additive) - len(linear))
    if len(causes) == 1:
        return
    position = np.concatenate([cause.position for cause in causes])
    count = _landmarks(len(causes), position.shape[1])
    for width in _WIDTHS:
        features = np.empty((len(linear) + count, position.shape[1]))
        features[: len(linear)] = linear
        kernel = features[len(linear) :]
        kernel[:] = landmark_kernel(position, count, width)
        prior = kernel[:, :count] + 1e-4 * np.eye(count)
        kernel -= kernel.mean(axis=1, keepdims=True)
        yield features, len(linear), prior


def _landmarks(causes: int, rows: int) -> int:
    wanted = min(20 * causes + 10, 100) * min(max(rows / 1000, 1) ** 0.3, 2)
    return min(round(wanted), rows // 2)
