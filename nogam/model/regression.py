"""The one regression: a target on the features of its parents. Every likelihood starts from it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np
from scipy.linalg import lapack

from nogam.model.basis import Basis, InteractionTest, basis_of, stacked
from nogam.model.patterns import Patterns, patterns_of
from nogam.model.rows import RowSubset
from nogam.model.variables import Terms, Variable
from nogam.numerics import Array, Mask, Single
from nogam.numerics.ridge import Posterior, PriorGrid, ard_ridge, posterior_root

# Huber's threshold in mean absolute residuals. Less resists outliers better, and loses efficiency.
_CLIP = 5.0


@dataclass(frozen=True, eq=False)
class Regression:
    """A Bayesian ridge regression on a basis.

    Attributes:
        features: (active, patterns), the active features, within-transformed.
        gram: (active, active), their inner products over the rows.
    """

    basis: Basis
    patterns: Patterns
    features: Array
    gram: Array
    posterior: Posterior

    @property
    def priors(self) -> PriorGrid:
        """The priors of the active features."""
        return self.basis.priors.only(self.posterior.active)

    def moments(self, values: Array) -> Array:
        """The inner products, (..., active), of `values`, (..., rows), with the features."""
        return self.patterns.sums(values) @ self.features.T

    def fitted(self, weights: Array) -> Array:
        """The linear predictor, (..., rows), at `weights`, (..., active)."""
        return self.patterns.expand(weights @ self.features)

    def refitted(self, posterior: Posterior) -> Regression:
        """The same with another posterior, whose `active` selects among the present features."""
        stay, active = posterior.active, self.posterior.active.copy()
        active[active] = stay
        return replace(
            self,
            features=self.features if stay.all() else self.features[stay],
            gram=self.gram[stay][:, stay],
            posterior=replace(posterior, active=active),
        )

    def weighted(self, target: Array, precision: Array, freedom: float) -> Regression:
        """The refit to `target`, (rows,), by least squares with the weights `precision` squared."""
        weights = precision**2
        totals = self.patterns.sums(weights)
        target = target - target @ weights / totals.sum()
        design = self.features - (self.features @ totals / totals.sum())[:, None]
        design *= np.sqrt(totals)
        moments, squares = self.moments(target * weights)[None], float(target**2 @ weights)
        start = self.posterior.variances
        return self.refitted(
            ard_ridge(design @ design.T, moments, squares, freedom, self.priors, start)
        )

    def wald_statistics(self, count: int) -> list[float]:
        """Each of `count` parents' Wald statistic, times the noise's variance."""
        owners, posterior = self.basis.owners[self.posterior.active], self.posterior
        roots = posterior.root.reshape(-1, len(owners), len(owners))
        statistics = [0.0] * count
        owned = [(owners >> parent & 1).nonzero()[0] for parent in range(count)]
        for root, weights in zip(roots, posterior.weights, strict=False):
            covariance = root.T @ root
            for parent, own in enumerate(owned):
                if len(own):
                    solved = lapack.dposv(covariance.take(own, 0).take(own, 1), weights[own])[1]
                    statistics[parent] += float(weights[own] @ solved)
        return statistics

    def unexplained(self, targets: Single) -> Array:
        """The share, (targets,), that these features would leave of `targets`, (targets, rows)."""
        root, _ = posterior_root(self.gram, self.posterior.variances)
        whitened = root @ (self.patterns.expand(self.features.astype(np.float32)) @ targets.T)
        return 1 - (whitened**2).sum(axis=0) / (np.einsum("ij,ij->i", targets, targets) + 1e-9)

    def features_at(self, terms: Sequence[Terms], rows: int, among: Mask | None = None) -> Array:
        """The active features, (active, rows), at other values of the parents.

        They are not within-transformed, and the extra ones are 0. `among` selects some of them.
        """
        wanted = np.flatnonzero(self.posterior.active)[slice(None) if among is None else among]
        main = [*np.zeros((self.basis.extra, rows)), *(row for each in terms for row in each.main)]
        features = np.empty((len(wanted), rows))
        for feature, at in zip(features, wanted.tolist(), strict=True):
            if at < len(main):
                feature[:] = main[at]
            else:
                factors = (
                    terms[p].shapes[shape] for p, shape in self.basis.factors(at - len(main))
                )
                feature[:] = reduce(np.multiply, factors)
        return features


class Parents:
    """Some columns as the causes of another, on some rows."""

    def __init__(self, columns: Sequence[Variable], rows: RowSubset) -> None:
        self.columns, self.rows = columns, rows
        self._sizes = tuple((len(c.terms.main), len(c.terms.shapes), c.nominal) for c in columns)

    @cached_property
    def patterns(self) -> Patterns:
        """The parents' covariate patterns on these rows."""
        return patterns_of(self.columns, self.rows)

    @cached_property
    def shapes(self) -> Single:
        """The parents' shapes at each pattern, as `stacked` lays them out."""
        shapes = [self.patterns.take(column.terms.shapes) for column in self.columns]
        return stacked(shapes, self.patterns.count)

    @cached_property
    def _main(self) -> tuple[Array, Array]:
        # The row of zeros keeps a model without parents from being a special case.
        parts = [np.zeros((1, self.patterns.count)), *map(self.patterns.main_terms, self.columns)]
        features = np.concatenate(parts)
        rooted = self.patterns.rooted(features)
        return features, rooted @ rooted.T

    @cached_property
    def _interaction_test(self) -> InteractionTest:
        return InteractionTest(self._sizes, self.shapes, self.patterns.sizes)

    def regress(self, targets: Array, extra: Array | None = None) -> Regression:
        """Regress the centred `targets`, (targets, rows), with the interactions that they show.

        `extra` features, (count, rows), are always in the model. They need fixed effects.
        """
        patterns, (features, gram) = self.patterns, self._main
        if extra is not None:
            features = np.vstack([extra, features[1:]])
            gram = features @ features.T
        count, sums = 1 if extra is None else len(extra), patterns.sums(targets)
        basis, moments = basis_of(self._sizes, count), sums @ features.T
        products = np.empty((0, patterns.count))
        if len(self.columns) > 1:
            root, _ = posterior_root(gram, 10 * basis.start)
            residuals = targets[:4] - patterns.expand(moments[:4] @ root.T @ root @ features)
            residuals = winsorised(residuals)
            residuals /= np.sqrt(np.mean(residuals**2) + 1e-300)
            if pairs := self._interaction_test.pairs(patterns.sums(residuals)):
                basis = basis_of(self._sizes, count, pairs)
                products = patterns.within(basis.interactions(self.shapes).astype(float))
                rooted = patterns.rooted(products)
                gram = _bordered(gram, patterns.rooted(features) @ rooted.T, rooted @ rooted.T)
                moments = np.hstack([moments, sums @ products.T])
        squares = float(np.vdot(targets, targets))
        posterior = ard_ridge(gram, moments, squares, self.rows.freedom, basis.priors, basis.start)
        active, main = posterior.active, len(features)
        features = np.concatenate([features[active[:main]], products[active[main:]]])
        return Regression(basis, patterns, features, gram[active][:, active], posterior)


def _bordered(first: Array, across: Array, second: Array) -> Array:
    """The Gram matrix of two sets of features, from each one's and their products `across`."""
    count = len(first)
    gram = np.empty((count + len(second),) * 2)
    gram[:count, :count], gram[count:, count:] = first, second
    gram[:count, count:], gram[count:, :count] = across, across.T
    return gram


def winsorised(residuals: Array) -> Array:
    """The residuals with the far-out ones drawn in, or the same array if there are none."""
    sizes = np.abs(residuals)
    limit = _CLIP * sizes.sum() / sizes.size
    if sizes.max() <= 1.5 * limit:
        return residuals
    limit = _CLIP * np.minimum(sizes, limit).mean()
    bounded = residuals.clip(-limit, limit)
    return bounded - bounded.mean()
