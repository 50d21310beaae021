"""Bayesian ridge regression, with its shrinkage chosen by marginal likelihood."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from nogam.numerics import Array

_LINEAR_RIDGE = 0.3
_LOG_RIDGES = np.log(10) * np.array([-4.5, -3.0, -1.5, 0.0, 1.5])
_RIDGES = np.exp(_LOG_RIDGES)[:, None, None]


@dataclass(frozen=True, eq=False)
class Ridge:
    """A regression at one shrinkage, ready for any target.

    Attributes:
        factor: the lower Cholesky factor of the posterior precision.
        complexity: half the log determinant of posterior over prior precision.
    """

    features: Array
    factor: Array
    complexity: float

    def fit(self, target: Array) -> tuple[Array, float]:
        """The fitted values, and the nats that the fit costs beyond its residuals' likelihood."""
        moment = self.features @ target
        weights, _ = lapack.dpotrs(self.factor, moment, lower=True)
        fitted = weights @ self.features
        squares = np.dot(target - fitted, target - fitted)
        penalised = max(target @ target - weights @ moment, squares)
        return fitted, self.complexity + 0.5 * len(target) * float(np.log(penalised / squares))

    def explained(self, targets: Array) -> Array:
        """The sum of squares that it explains of each row of `targets`."""
        whitened, _ = lapack.dtrtrs(self.factor, self.features @ targets.T, lower=True)
        return (whitened**2).sum(axis=0)


class RidgePath:
    """The fits of `targets` (rows) on centred `features` (rows) at every shrinkage.

    The first `linear` features have a fixed, broad prior. The rest have the precision `prior`
    times the shrinkage, relative to the noise. `costs` holds each target's least negative log
    marginal likelihood, up to a constant.
    """

    def __init__(self, features: Array, linear: int, prior: Array, targets: Array) -> None:
        size, rows = features.shape
        self._features, self._linear, self._prior = features, linear, prior
        self._gram = features @ features.T
        self._gram[range(linear), range(linear)] += _LINEAR_RIDGE
        self._prior_volume = 0.5 * linear * np.log(_LINEAR_RIDGE)
        if len(prior):
            self._prior_volume += np.log(np.linalg.cholesky(prior).diagonal()).sum()
        ridges = _RIDGES if len(prior) else _RIDGES[:1]

        # With the targets' moments as extra rows, one factorisation also gives what it explains.
        blocks = np.zeros((len(ridges), size + len(targets), size + len(targets)))
        blocks[:, :size, :size] = self._gram
        blocks[:, linear:size, linear:size] += ridges * prior
        blocks[:, size:, :size] = targets @ features.T
        blocks[:, size:, size:] = 1e3 * rows * np.eye(len(targets))
        factors = np.linalg.cholesky(blocks)
        left = (targets**2).sum(axis=1) - (factors[:, size:, :size] ** 2).sum(axis=2)
        volumes = np.log(factors.diagonal(axis1=1, axis2=2)[:, :size]).sum(axis=1)
        volumes -= self._prior_volume + 0.5 * len(prior) * _LOG_RIDGES[: len(ridges)]
        curves = 0.5 * rows * np.log(np.maximum(left, 1e-9) / rows) + volumes[:, None]
        self.costs, self._best = zip(*map(_lowest, curves.T.tolist()), strict=True)

    def best(self, target: int) -> Ridge:
        """The regression at the shrinkage that suits the target of that position."""
        log_ridge = self._best[target]
        precision = self._gram.copy()
        precision[self._linear :, self._linear :] += np.exp(log_ridge) * self._prior
        factor = np.linalg.cholesky(precision)
        prior_volume = self._prior_volume + 0.5 * len(self._prior) * log_ridge
        return Ridge(self._features, factor, float(np.log(factor.diagonal()).sum() - prior_volume))


def _lowest(curve: list[float]) -> tuple[float, float]:
    """The least cost and its log shrinkage, from a parabola through the best three."""
    at = curve.index(min(curve))
    if at in (0, len(curve) - 1):
        return curve[at], _LOG_RIDGES[at]
    before, least, after = curve[at - 1 : at + 2]
    shift = 0.5 * (before - after) / (before - 2 * least + after)
    step = _LOG_RIDGES[1] - _LOG_RIDGES[0]
    return least - 0.25 * (before - after) * shift, _LOG_RIDGES[at] + shift * step
