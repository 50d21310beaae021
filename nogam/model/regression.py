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
from nogam.numerics.ridge import Menu, Posterior, posterior_root, tuned_ridge

_CLIP = 5.0  # mean absolute residuals, beyond which one stops pulling on the fit


@dataclass(frozen=True, eq=False)
class Regression:
    """Weights on a basis. `features` holds its active ones on the rows fitted, levelled.

    It is `plain` if every row counts alike, as in least squares.
    """

    basis: Basis
    features: Array
    posterior: Posterior
    plain: bool

    @property
    def menu(self) -> Menu:
        """The priors of the active features."""
        return self.basis.menu.only(self.posterior.active)

    def weighted(self, target: Array, precision: Array, freedom: float) -> Regression:
        """These features fitted again, with each row counted by the square of its `precision`."""
        shares = precision**2 / (precision @ precision)
        design = self.features - (self.features @ shares)[:, None]
        design *= precision
        target = (target - target @ shares) * precision
        moments, start = (design @ target)[None], self.posterior.variances
        posterior = tuned_ridge(
            design @ design.T, moments, float(target @ target), freedom, self.menu, start
        )
        active = self.posterior.active.copy()
        active[active] = posterior.active
        features = self.features[posterior.active]
        return Regression(self.basis, features, replace(posterior, active=active), False)

    def worth(self, count: int) -> list[float]:
        """Wald's guess at the squares that each of `count` parents explains beyond the others."""
        owners, posterior = self.basis.owners[self.posterior.active], self.posterior
        root = posterior.root if posterior.root.ndim == 2 else posterior.root[0]
        covariance, worths = root.T @ root, []
        for parent in range(count):
            own = (owners >> parent & 1).nonzero()[0]
            weights = posterior.weights[0, own]
            solved = lapack.dposv(covariance[own][:, own], weights)[1] if len(own) else weights
            worths.append(float(weights @ solved))
        return worths

    def unexplained(self, targets: Single) -> Array:
        """The share of each target's (row's) sum of squares that these features would leave."""
        root = self.posterior.root
        if not self.plain:
            root, _ = posterior_root(self.features @ self.features.T, self.posterior.variances)
        whitened = root @ (self.features.astype(np.float32) @ targets.T)
        return 1 - (whitened**2).sum(axis=0) / (np.einsum("ij,ij->i", targets, targets) + 1e-9)

    def features_at(self, terms: Sequence[Terms], rows: int) -> Array:
        """The active features at other values of the parents, not levelled. Extras are 0."""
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

    @cached_property
    def _main(self) -> tuple[Array, Array]:
        # The row of zeros keeps a model without parents from being a special case.
        parts = [np.zeros((1, self.rows.count)), *map(self.rows.main_terms, self.columns)]
        features = np.concatenate(parts)
        return features, features @ features.T

    def regress(self, targets: Array, extra: Array | None = None) -> Regression:
        """Fit the centred `targets` (rows), with the interactions that they show signs of.

        `extra` features (rows) are always in the model.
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
            if pairs := interacting_pairs(self._sizes, self.shapes, clipped(residuals)):
                basis = basis_of(self._sizes, count, pairs)
                products = self.rows.within(basis.interactions(self.shapes))
                features = np.concatenate([features, products])
                gram, moments = features @ features.T, targets @ features.T
        squares = float(np.vdot(targets, targets))
        posterior = tuned_ridge(gram, moments, squares, self.rows.freedom, basis.menu, basis.start)
        return Regression(basis, features[posterior.active], posterior, True)


def clipped(residuals: Array) -> Array:
    """`residuals` with the far-out ones drawn in. The same array if there are none."""
    sizes = np.abs(residuals)
    limit = _CLIP * sizes.sum() / sizes.size
    if sizes.max() <= 1.5 * limit:
        return residuals
    limit = _CLIP * np.minimum(sizes, limit).mean()
    drawn_in = residuals.clip(-limit, limit)
    return drawn_in - drawn_in.mean()
