"""Bayesian ridge regression, with its shrinkage chosen by marginal likelihood."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import lapack

from nogam.numerics import Array, Single
from nogam.numerics.factorise import tridiagonalise, whiten

_LINEAR_RIDGE = 0.3
_RIDGES = np.logspace(-5, 2, 29)
CHUNK_ROWS = 4096


@dataclass(frozen=True, eq=False)
class Ridge:
    """A regression at one shrinkage, ready for any target.

    Attributes:
        factor: the lower Cholesky factor of the posterior precision.
        complexity: half the log determinant of posterior over prior precision.
    """

    features: Array | Single
    factor: Array
    complexity: float

    def fit(self, target: Array) -> tuple[Array, float]:
        """The fitted values, and the nats that the fit costs beyond its residuals' likelihood."""
        moment = _moments(self.features, target)
        weights, _ = lapack.dpotrs(self.factor, moment, lower=True)
        fitted = np.concatenate([weights @ chunk for _, chunk in _chunks(self.features)])
        squares = np.dot(target - fitted, target - fitted)
        penalised = max(target @ target - weights @ moment, squares)
        return fitted, self.complexity + 0.5 * len(target) * float(np.log(penalised / squares))

    def weights(self, target: Array) -> Array:
        """The weight of each feature."""
        return lapack.dpotrs(self.factor, _moments(self.features, target), lower=True)[0]

    def explained(self, targets: Array) -> Array:
        """The sum of squares that it explains of each row of `targets`."""
        whitened, _ = lapack.dtrtrs(self.factor, _moments(self.features, targets), lower=True)
        return (whitened**2).sum(axis=0)


class RidgePath:
    """The fits of `targets` (rows) on centred `features` (rows) at every shrinkage.

    The first `linear` features have a fixed, broad prior. The rest have the precision `prior`
    times the shrinkage, relative to the noise. `costs` holds each target's least negative log
    marginal likelihood, up to a constant.
    """

    def __init__(self, features: Array | Single, linear: int, prior: Array, targets: Array) -> None:
        size, rows = features.shape
        self._features, self._linear, self._prior = features, linear, prior
        self._gram = np.zeros((size, size))
        for _, chunk in _chunks(features):
            self._gram += chunk @ chunk.T
        self._gram[range(linear), range(linear)] += _LINEAR_RIDGE
        moments = _moments(features, targets)

        # Take out the linear features, which leaves a plain ridge problem in the rest.
        root = np.linalg.cholesky(self._gram[:linear, :linear])
        shared = np.linalg.solve(root, np.hstack([self._gram[:linear, linear:], moments[:linear]]))
        overlap, taken = shared[:, : size - linear], shared[:, size - linear :]
        left = ((targets**2).sum(axis=1) - (taken**2).sum(axis=0))[None]
        self._prior_volume = 0.5 * linear * np.log(_LINEAR_RIDGE)
        volumes = np.log(root.diagonal()).sum(keepdims=True) - self._prior_volume
        if size > linear:
            prior_root: Any = np.linalg.cholesky(prior)
            self._prior_volume += np.log(prior_root.diagonal()).sum()
            gram = self._gram[linear:, linear:] - overlap.T @ overlap
            explained, more = _sweep(gram, moments[linear:] - overlap.T @ taken, prior_root)
            left, volumes = left - explained, volumes + more
        curves = 0.5 * rows * np.log(np.maximum(left, 1e-9) / rows) + volumes[:, None]
        self.costs, self._best = curves.min(axis=0), _RIDGES[curves.argmin(axis=0)]

    def best(self, target: int) -> Ridge:
        """The regression at the shrinkage that suits the target of that position."""
        ridge = self._best[target]
        precision = self._gram.copy()
        precision[self._linear :, self._linear :] += ridge * self._prior
        factor: Any = np.linalg.cholesky(precision)
        prior_volume = self._prior_volume + 0.5 * len(self._prior) * np.log(ridge)
        return Ridge(self._features, factor, float(np.log(factor.diagonal()).sum() - prior_volume))


def _chunks(features: Array | Single) -> Iterator[tuple[slice, Array]]:
    """A long table's features may be kept in single precision, but sums need double."""
    for start in range(0, features.shape[1], CHUNK_ROWS):
        rows = slice(start, start + CHUNK_ROWS)
        yield rows, np.asarray(features[:, rows], dtype=float)


def _moments(features: Array | Single, targets: Array) -> Array:
    return np.sum([chunk @ targets[..., rows].T for rows, chunk in _chunks(features)], axis=0)


def _sweep(gram: Array, moments: Array, prior_root: Array) -> tuple[Array, Array]:
    """At each shrinkage, the squares explained of each target, and the fit's complexity.

    One reduction to tridiagonal form costs a third of an eigendecomposition, and then each
    shrinkage is solved in linear time.
    """
    size, count = len(gram), len(_RIDGES)
    reflectors = np.asfortranarray(gram.T)
    whiten(reflectors, prior_root)
    rotated, _ = lapack.dtrtrs(prior_root, moments, lower=True)
    diagonal, beside, scales = tridiagonalise(reflectors)
    rotated[1:], *_ = lapack.dormqr("L", "T", reflectors[1:, :-1], scales, rotated[1:], size)
    # The systems of all shrinkages, laid end to end, make one tridiagonal system.
    right = np.tile(rotated, (count, 1))
    links = np.tile(beside, count)[:-1]
    pivots, _, solved, _ = lapack.dptsv((diagonal + _RIDGES[:, None]).ravel(), links, right)
    explained = (solved * right).reshape(count, size, -1).sum(axis=1)
    return explained, 0.5 * np.log(pivots.reshape(count, size) / _RIDGES[:, None]).sum(axis=1)
