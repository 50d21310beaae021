"""Covariate patterns: rows whose parents have equal values, and so equal features.

A regression needs each pattern once, with its number of rows. Labels and ratings make far fewer
patterns than rows, and the fit is the same.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from nogam.model.rows import RowSubset
from nogam.model.variables import Variable
from nogam.numerics import Array
from nogam.numerics.canonical import Positions
from nogam.numerics.ranks import tally

# Patterns over rows, beyond which grouping the rows takes more time than it saves.
_MOST_SHARE = 0.7


class Patterns:
    """Each row as a pattern of its own.

    Attributes:
        count: the number of patterns.
        of_row: (rows,), each row's pattern.
        sizes: (patterns,), each pattern's number of rows.
    """

    def __init__(self, rows: RowSubset) -> None:
        self.rows, self.count = rows, rows.count
        self.of_row: Positions = np.arange(rows.count)
        self.sizes: Array = np.ones(rows.count)

    def take(self, values: np.ndarray) -> np.ndarray:
        """`values`, (..., table's rows), at each pattern."""
        return self.rows.take(values)

    def expand(self, values: np.ndarray) -> np.ndarray:
        """`values`, (..., patterns), at each row."""
        return values

    def sums(self, values: Array) -> Array:
        """The totals of `values`, (..., rows), in each pattern."""
        return values

    def within(self, values: Array) -> Array:
        """The rows' within transformation of `values`, (..., patterns)."""
        return self.rows.within(values)

    def main_terms(self, column: Variable) -> Array:
        """The column's main terms, (terms, patterns), within-transformed."""
        return self.rows.main_terms(column)

    def rooted(self, values: Array) -> Array:
        """`values`, (..., patterns), scaled so that their inner products are those of the rows."""
        return values


class _Grouped(Patterns):
    """Rows that share patterns."""

    def __init__(self, rows: RowSubset, of_row: Positions, sizes: Positions) -> None:
        self.rows, self.count = rows, len(sizes)
        self.of_row, self.sizes = of_row, sizes.astype(float)
        self._example = np.empty(self.count, dtype=np.intp)
        self._example[of_row] = np.flatnonzero(rows.chosen)

    def take(self, values: np.ndarray) -> np.ndarray:
        return values.take(self._example, axis=-1)

    def expand(self, values: np.ndarray) -> np.ndarray:
        return values.take(self.of_row, axis=-1)

    def sums(self, values: Array) -> Array:
        if values.ndim > 1:
            return np.array([self.sums(each) for each in values])
        return np.asarray(np.bincount(self.of_row, values), dtype=float)

    def within(self, values: Array) -> Array:
        return values - (values @ self.sizes / self.rows.count)[..., None]

    def main_terms(self, column: Variable) -> Array:
        return self.within(self.take(column.terms.main).astype(float))

    def rooted(self, values: Array) -> Array:
        return values * np.sqrt(self.sizes)


def patterns_of(columns: Sequence[Variable], rows: RowSubset) -> Patterns:
    """The patterns of `columns` in `rows`. With fixed effects, no two rows have equal features."""
    most = _MOST_SHARE * rows.count
    if rows.has_fixed_effects or any(column.distinct > most for column in columns):
        return Patterns(rows)
    code, bound = np.zeros(rows.count, dtype=np.intp), 1
    for column in columns:
        if bound * column.distinct > np.iinfo(np.intp).max:
            code, bound = tally(code, bound)[1], rows.count
        code, bound = code * column.distinct + rows.take(column.levels), bound * column.distinct
    _, of_row, sizes = tally(code, bound)
    return _Grouped(rows, of_row, sizes) if len(sizes) <= most else Patterns(rows)
