"""A fitted family, asked what a column would be under other values of its parents."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from functools import cached_property

import numpy as np

from nogam.model.likelihoods import Fit
from nogam.model.likelihoods.contingency import Contingency, smoothed
from nogam.model.predictors import LinearPredictor, TablePredictor
from nogam.model.variables import Variable
from nogam.numerics import Array, Mask, Single
from nogam.numerics.canonical import Positions


class Fitted:
    """A fitted family as a structural equation, which predicts in the column's own units.

    Predictions are for rows of the table that was fitted, so each has its own subject's fixed
    effect and its own trend. In every call, `columns` maps each parent to its values, (n,), and
    `rows`, (n,), gives the positions of the rows that they stand for: by default all.

    Attributes:
        rows: (table's rows,), which were fitted.
        likelihood: the name of the one with the greatest Bayes factor.
    """

    def __init__(
        self, fit: Fit, effect: Variable, parents: Mapping[str, Variable], rows: Mask
    ) -> None:
        self.fit, self.rows, self.likelihood = fit, rows, fit.name
        self._effect, self._parents = effect, parents
        self._observed = {name: each.values[rows] for name, each in parents.items()}
        self._predictor: LinearPredictor | TablePredictor
        if isinstance(fit, Contingency):
            self._predictor = TablePredictor(parents, smoothed(fit.counts))
        else:
            self._predictor = LinearPredictor(fit, parents, rows)

    @cached_property
    def noise(self) -> Array:
        """The exogenous noise, (table's rows,). A row that was not fitted borrows another's."""
        rng = np.random.default_rng(self._effect.seed)
        own = self.fit.noise(rng)
        noise = rng.choice(own, len(self.rows))
        noise[self.rows] = own
        return noise

    @cached_property
    def residuals(self) -> Array:
        """The column less its mean, or the noise for labels without an order. NaN if not fitted."""
        residuals = np.where(self.rows, self.noise, np.nan)
        if not self._effect.nominal:
            means = self.mean(self._observed, np.flatnonzero(self.rows))
            residuals[self.rows] = self._effect.values[self.rows] - means
        return residuals

    def mean(self, columns: Mapping[str, Array], rows: Positions | None = None) -> Array:
        """The conditional mean, (n,), or a category's probabilities, (n, labels)."""
        return self.fit.mean(*self._centre(columns, rows))

    def moved(self, columns: Mapping[str, Array], rows: Positions | None = None) -> Array:
        """The counterfactual values, (n,): what each row would be with its own noise."""
        rows = np.arange(len(self.rows)) if rows is None else rows
        new = self.fit.value(*self._centre(columns, rows), self.noise[rows])
        old, seen = self._reproduced[rows], self._effect.values[rows]
        # The likelihood sees a value only within its bin or its rounding, so that much is put back.
        return np.where(
            np.isnan(old),
            new,
            np.where(new == old, seen, new if self.fit.discrete else new + seen - old),
        )

    def drawn(self, rng: np.random.Generator) -> Fitted:
        """A copy whose parameters are drawn from their posterior."""
        other = copy(self)
        other.noise, other._reproduced = self.noise, self._reproduced
        other._predictor = self._predictor.drawn(rng)
        return other

    @cached_property
    def _reproduced(self) -> Array:
        values, fitted = np.full(len(self.rows), np.nan), np.flatnonzero(self.rows)
        values[fitted] = self.fit.value(*self._centre(self._observed, fitted), self.noise[fitted])
        return values

    def _centre(self, columns: Mapping[str, Array], rows: Positions | None) -> tuple[Array, Single]:
        return self._predictor(columns, np.arange(len(self.rows)) if rows is None else rows)
