"""The one regression: a target on the features of its parents. Every likelihood starts from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import lapack

from nogam.model.basis import Basis, basis_of, interacting_pairs, stacked
from nogam.model.rows import RowSubset
from nogam.model.variables import Terms, Variable
from nogam.numerics import Array, Single
from nogam.numerics.canonical import Positions
from nogam.numerics.ridge import Posterior, PriorGrid, ard_ridge, posterior_root

# Huber's threshold in mean absolute residuals. Less resists outliers better, and loses efficiency.
_CLIP = 5.0


@dataclass(frozen=True, eq=False)
class Regression:
    """A Bayesian ridge regression on a basis.

    Attributes:
        features: (active, rows), the active features on the rows fitted, within-transformed.
        unweighted: whether every row counts alike, as in ordinary least squares.
    """

    basis: Basis
    features: Array
    posterior: Posterior
    unweighted: bool

    @property
    def priors(self) -> PriorGrid:
        """The priors of the active features."""
        return self.basis.priors.only(self.posterior.active)

    def weighted(self, target: Array, precision: Array, freedom: float) -> Regression:
        """The refit to `target`, (rows,), by least squares with the weights `precision` squared."""
        shares = precision**2 / (precision @ precision)
        design = self.features - (self.features @ shares)[:, None]
        design *= precision
        target = (target - target @ shares) * precision
        moments, start = (design @ target)[None], self.posterior.variances
        posterior = ard_ridge(
            design @ design.T, moments, float(target @ target), freedom, self.priors, start
        )
        active = self.posterior.active.copy()
        active[active] = posterior.active
        features = self.features[posterior.active]
        return Regression(self.basis, features, replace(posterior, active=active), False)

    def wald_statistics(self, count: int) -> list[float]:
        """Each of `count` parents' Wald statistic, times the noise's variance."""
        owners, posterior = self.basis.owners[self.posterior.active], self.posterior
        roots = posterior.root.reshape(-1, len(owners), len(owners))
        statistics = [0.0] * count
        for root, weights in zip(roots, posterior.weights, strict=False):
            covariance = root.T @ root
            for parent in range(count):
                own = (owners >> parent & 1).nonzero()[0]
                if len(own):
                    solved = lapack.dposv(covariance[own][:, own], weights[own])[1]
                    statistics[parent] += float(weights[own] @ solved)
        return statistics

    def unexplained(self, targets: Single) -> Array:
        """The share, (targets,), that these features would leave of `targets`, (targets, rows)."""
        root = self.posterior.root
        if not self.unweighted:
            root, _ = posterior_root(self.features @ self.features.T, self.posterior.variances)
        whitened = root @ (self.features.astype(np.float32) @ targets.T)
        return 1 - (whitened**2).sum(axis=0) / (np.einsum("ij,ij->i", targets, targets) + 1e-9)

    def features_at(self, terms: Sequence[Terms], rows: int) -> Array:
        """The active features, (active, rows), at other values of the parents.

        They are not within-transformed, and the extra ones are 0.
        """
        extra = np.zeros((self.basis.extra, rows))
        products = self.basis.interactions(stacked(terms, rows))
        return np.vstack([extra, *(each.main for each in terms), products])[self.posterior.active]


class Parents:
    """Some columns as the causes of another, on some rows."""

    def __init__(self, columns: Sequence[Variable], rows: RowSubset) -> None:
        self.columns, self.rows = columns, rows
        self._sizes = tuple((len(c.terms.main), len(c.terms.shapes), c.nominal) for c in columns)

    @cached_property
    def shapes(self) -> Single:
        """The parents' shapes on these rows, as `stacked` lays them out."""
        terms = [column.terms for column in self.columns]
        return self.rows.take(stacked(terms, len(self.rows.chosen)))

    def patterns(self) -> tuple[Positions, Positions]:
        """The covariate patterns: one row that has each, (patterns,), and each row's, (rows,).

        Rows of one pattern have equal features. With fixed effects no two rows do.
        """
        count = self.rows.count
        if self.rows.has_fixed_effects:
            return np.arange(count), np.arange(count)
        first, pattern = np.zeros(1, dtype=np.intp), np.zeros(count, dtype=np.intp)
        for column in self.columns:
            finer = pattern * column.distinct + self.rows.take(column.levels)
            _, first, pattern = np.unique(finer, return_index=True, return_inverse=True)
        return first, pattern

    @cached_property
    def _main(self) -> tuple[Array, Array]:
        # The row of zeros keeps a model without parents from being a special case.
        parts = [np.zeros((1, self.rows.count)), *map(self.rows.main_terms, self.columns)]
        features = np.concatenate(parts)
        return features, features @ features.T

    def regress(self, targets: Array, extra: Array | None = None) -> Regression:
        """Regress the centred `targets`, (targets, rows), with the interactions that they show.

        `extra` features, (count, rows), are always in the model.
        """
        features, gram = self._main
        if extra is not None:
            features = np.vstack([extra, features[1:]])
            gram = features @ features.T
        count = 1 if extra is None else len(extra)
        basis, moments = basis_of(self._sizes, count), targets @ features.T
        if len(self.columns) > 1:
            root, _ = posterior_root(gram, 10 * basis.start)
            residuals = targets[:4] - moments[:4] @ root.T @ root @ features
            if pairs := interacting_pairs(self._sizes, self.shapes, winsorised(residuals)):
                basis = basis_of(self._sizes, count, pairs)
                products = self.rows.within(basis.interactions(self.shapes))
                across = features @ products.T
                gram = np.block([[gram, across], [across.T, products @ products.T]])
                moments = np.hstack([moments, targets @ products.T])
                features = np.concatenate([features, products])
        squares = float(np.vdot(targets, targets))
        posterior = ard_ridge(gram, moments, squares, self.rows.freedom, basis.priors, basis.start)
        return Regression(basis, features[posterior.active], posterior, True)


def winsorised(residuals: Array) -> Array:
    """The residuals with the far-out ones drawn in, or the same array if there are none."""
    sizes = np.abs(residuals)
    limit = _CLIP * sizes.sum() / sizes.size
    if sizes.max() <= 1.5 * limit:
        return residuals
    limit = _CLIP * np.minimum(sizes, limit).mean()
    bounded = residuals.clip(-limit, limit)
    return bounded - bounded.mean()
