"""A fit's predictor at other values of its parents, and draws of it from the posterior.

Each is called with the parents' values, name -> (n,), and the positions of the rows that they
stand for, (n,). It gives the `centre` and the `shapes` that a `Fit`'s methods take.
"""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy

import numpy as np

from nogam.model.basis import stacked
from nogam.model.likelihoods import Fit
from nogam.model.likelihoods.contingency import cells_of
from nogam.model.variables import Variable
from nogam.numerics import Array, Mask, Single
from nogam.numerics.canonical import Positions


class LinearPredictor:
    """A regression's weighted features, plus each row's own fixed effects."""

    def __init__(self, fit: Fit, parents: Mapping[str, Variable], rows: Mask) -> None:
        assert fit.regression is not None
        self._regression, self._unit, self._parents = fit.regression, fit.unit, parents
        self._weights, self._count = fit.regression.posterior.weights, int(rows.sum())
        observed = {name: each.values[rows] for name, each in parents.items()}
        features, _ = self._features(observed, self._count)
        self._middle = features.mean(axis=1, keepdims=True)
        offsets = fit.centre - self._weights @ features
        self._offsets = np.tile(offsets.mean(axis=1, keepdims=True), len(rows))
        self._offsets[:, rows] = offsets

    def __call__(self, columns: Mapping[str, Array], rows: Positions) -> tuple[Array, Single]:
        features, shapes = self._features(columns, len(rows))
        return self._weights @ features + self._offsets[:, rows], shapes

    def drawn(self, rng: np.random.Generator) -> LinearPredictor:
        """A copy whose weights and intercept are drawn from their Gaussian posterior."""
        draws = rng.normal(size=(len(self._weights), 1, self._weights.shape[1]))
        change = self._unit * (draws @ self._regression.posterior.root)[:, 0]
        level = self._unit * rng.normal(size=(len(change), 1)) / np.sqrt(self._count)
        other = copy(self)
        other._weights = self._weights + change
        other._offsets = self._offsets + level - change @ self._middle
        return other

    def _features(self, columns: Mapping[str, Array], count: int) -> tuple[Array, Single]:
        terms = [
            each.terms_at(np.asarray(columns[name], float)) for name, each in self._parents.items()
        ]
        shapes = stacked([each.shapes for each in terms], count)
        return self._regression.features_at(terms, count), shapes


class TablePredictor:
    """A contingency table's logits, from its Dirichlet `parameters`, (levels, cells).

    A parent's value that was never seen counts as the nearest that was.
    """

    def __init__(self, parents: Mapping[str, Variable], parameters: Array) -> None:
        self._parents, self._parameters = parents, parameters

    def __call__(self, columns: Mapping[str, Array], rows: Positions) -> tuple[Array, Single]:
        levels = [
            each.nearest_level(np.asarray(columns[name], float))
            for name, each in self._parents.items()
        ]
        cell = cells_of(levels, [each.distinct for each in self._parents.values()])
        return np.log(self._parameters[:, cell]), stacked([], len(rows))

    def drawn(self, rng: np.random.Generator) -> TablePredictor:
        """A copy whose cells' probabilities are drawn from their Dirichlet posterior."""
        return TablePredictor(self._parents, rng.gamma(self._parameters) + 1e-300)
