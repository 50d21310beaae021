"""The rows of one fit, and their fixed effects: the subjects' intercepts and trends in time."""

from __future__ import annotations

import numpy as np

from nogam.model.design import Design
from nogam.model.variables import Variable
from nogam.numerics import Array, Mask
from nogam.numerics.canonical import Positions

# Columns times rows whose transformed terms are cached: memory against repeated work.
_MOST_KEPT = 50_000


class RowSubset:
    """A subset of a table's rows, with the within transformation on them.

    Attributes:
        chosen: (table's rows,), which belong to it.
        freedom: their count, less one for each intercept and trend that is taken out.
        has_fixed_effects: whether there are subjects or trends, beyond the one mean.
    """

    def __init__(self, chosen: Mask, design: Design) -> None:
        self.chosen, self.count = chosen, int(chosen.sum())
        self._index: Positions | None = None if chosen.all() else np.flatnonzero(chosen)
        self.has_fixed_effects = design.subjects is not None or design.trends is not None
        self._kept: dict[Variable, Array] = {}
        self._subjects: Positions | None = None
        self._trends: Array | None = None
        self._leverage = np.full(self.count, 1 / max(self.count, 1))
        if design.subjects is not None and self.count:
            from scipy.sparse import csr_array

            _, subjects, sizes = np.unique(
                self.take(design.subjects), return_inverse=True, return_counts=True
            )
            self._subjects, self._leverage = subjects, 1 / sizes[subjects]
            self._averages = csr_array((self._leverage, (subjects, np.arange(self.count))))
        if design.trends is not None and self.count:
            trends = self.within(self.take(design.trends))
            squares, axes = np.linalg.eigh(trends @ trends.T)
            kept = squares > 1e-8 * self.count
            self._trends = (axes[:, kept] / np.sqrt(squares[kept])).T @ trends
            self._leverage = self._leverage + (self._trends**2).sum(axis=0)
        self.freedom = self.count - float(self._leverage.sum())

    def take(self, values: np.ndarray) -> np.ndarray:
        """These rows of `values`, whose last axis runs over all the rows."""
        return values if self._index is None else values.take(self._index, axis=-1)

    def padded(self, values: np.ndarray) -> np.ndarray:
        """`values`, (..., these rows), on all the rows, with 0 at the others."""
        if self._index is None:
            return values
        whole = np.zeros((*values.shape[:-1], len(self.chosen)), dtype=values.dtype)
        whole[..., self._index] = values
        return whole

    def within(self, values: np.ndarray) -> Array:
        """The within transformation of `values`, (..., rows): less the subject's mean and any
        trend.

        Without subjects, it takes out the one mean.
        """
        if self._subjects is None:
            values = values - values.sum(axis=-1, keepdims=True) / self.count
        else:
            values = values - (self._averages @ values.T).T.take(self._subjects, axis=-1)
        return values if self._trends is None else values - values @ self._trends.T @ self._trends

    def main_terms(self, column: Variable) -> Array:
        """The column's main terms, (terms, rows), within-transformed.

        Gaps make too many subsets to cache them in all.
        """
        terms = self._kept.get(column)
        if terms is None:
            terms = self.within(self.take(column.terms.main).astype(float))
            if (self.has_fixed_effects or self._index is None) and len(
                self._kept
            ) * self.count < _MOST_KEPT:
                self._kept[column] = terms
        return terms

    def expected(self, values: Array) -> Array:
        """The leave-one-out prediction of `values`, (..., rows), from the fixed effects alone."""
        centred = values - values.mean(axis=-1, keepdims=True)
        room = 1 - self._leverage
        guess = np.where(room > 1e-6, centred - self.within(centred) / np.maximum(room, 1e-6), 0)
        return guess - guess.mean(axis=-1, keepdims=True)
