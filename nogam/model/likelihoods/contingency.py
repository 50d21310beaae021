"""The contingency table: a free distribution of the column for each combination of its parents.

It applies where all of them are discrete. The Dirichlet-multinomial evidence with the BDeu prior
(Heckerman et al. 1995) is exact, sees every interaction, ignores the order of the levels, and is
the same for Markov equivalent graphs.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from nogam.model.likelihoods import Fit
from nogam.model.likelihoods.multinomial import Categorical, cross_tabulate
from nogam.model.regression import Parents
from nogam.model.variables import BINS, Variable
from nogam.numerics import Array, Single
from nogam.numerics.canonical import Positions

# BDeu's equivalent sample size. More expects flatter tables, and admits more parents.
_PRIOR_ROWS = 1.0


@dataclass(frozen=True, eq=False)
class Contingency(Categorical):
    """A fitted table. A cell is one combination of the parents' levels.

    Attributes:
        counts: (levels, cells), the rows of each level in each cell.
        sizes: each parent's number of levels. Their product is the number of cells.
        cell: (rows,), each row's.
        ordered: whether the levels have an order, and so the column a mean.
    """

    counts: Positions
    sizes: list[int]
    cell: Positions
    ordered: bool
    regression: None = None
    name: str = "contingency"

    def score_residuals(self) -> Array:
        shares = self.counts / np.maximum(self.counts.sum(axis=0), 1)
        if self.ordered:
            return (self.level - (np.arange(len(shares)) @ shares)[self.cell])[None]
        return np.eye(len(shares))[:-1, self.level] - shares[:-1, self.cell]

    def mean(self, centre: Array, shapes: Single) -> Array:
        if self.ordered:
            return self.values @ self.probabilities(centre)
        return super().mean(centre, shapes)

    def unexplained(self, targets: Single) -> Array:
        """The share, (targets,), of `targets`, (targets, rows), that lies within the cells."""
        sizes = self.counts.sum(axis=0)
        sizes = sizes[sizes > 0]
        by_cell = targets.take(np.argsort(self.cell, kind="stable"), axis=1)
        sums = np.add.reduceat(by_cell, np.cumsum(sizes) - sizes, axis=1)
        return 1 - sums**2 @ (1 / sizes) / (np.einsum("ij,ij->i", targets, targets) + 1e-9)

    def losses(self) -> list[float]:
        """The nats that the table would lose without each parent."""
        levels, whole = len(self.counts), log_evidence(self.counts)
        axes = self.counts.reshape(levels, *self.sizes)
        return [
            whole - log_evidence(axes.sum(axis=axis).reshape(levels, -1))
            for axis in range(1, axes.ndim)
        ]

    def gain_with(self, column: Variable, level: Positions) -> float:
        """What one more discrete parent, at `level`, (rows,), would add to the gain."""
        levels, cells = self.counts.shape
        if cells * column.distinct > len(level):
            return -math.inf
        wider = cross_tabulate(
            self.level, levels, self.cell * column.distinct + level, cells * column.distinct
        )
        return log_evidence(wider) - log_evidence(self.counts)


def applies(column: Variable) -> bool:
    """Whether the column can be a side of a table."""
    return column.nominal or (column.discrete and column.distinct <= BINS)


def fit(effect: Variable, parents: Parents, earlier: Sequence[Fit]) -> Contingency | None:
    """Count the table, unless it has more cells than rows or the rows have fixed effects."""
    rows, causes = parents.rows, parents.columns
    if not causes or rows.has_fixed_effects or not all(map(applies, [effect, *causes])):
        return None
    sizes = [cause.distinct for cause in causes]
    if math.prod(sizes) > rows.count or min(sizes) < 2:
        return None
    level, values = rows.take(effect.bins[0]), effect.bins[1]
    cell = cells_of([rows.take(cause.bins[0]) for cause in causes], sizes)
    counts = cross_tabulate(level, effect.distinct, cell, math.prod(sizes))
    return Contingency(
        gain=log_evidence(counts) - log_evidence(counts.sum(axis=1, keepdims=True)),
        centre=np.log(smoothed(counts)).take(cell, axis=1),
        level=level,
        values=values,
        labels=int(values.max()) + 1,
        counts=counts,
        sizes=sizes,
        cell=cell,
        ordered=not effect.nominal,
    )


def log_evidence(counts: Positions) -> float:
    """The BDeu log marginal likelihood of a table, (levels, cells), given its cells' totals."""
    totals = counts.sum(axis=0)
    per_count, per_cell = _PRIOR_ROWS / counts.size, _PRIOR_ROWS / len(totals)
    seen, totals = counts[counts > 0], totals[totals > 0]
    rising = gammaln(seen + per_count).sum() - len(seen) * math.lgamma(per_count)
    return float(rising - gammaln(totals + per_cell).sum() + len(totals) * math.lgamma(per_cell))


def smoothed(counts: Positions) -> Array:
    """The Dirichlet parameters for prediction, (levels, cells): each cell plus one typical row.

    BDeu's own prior would predict all levels alike in an empty cell, however rare some are.
    """
    totals = counts.sum(axis=1, keepdims=True) + 0.5
    return counts + totals / totals.sum()


def cells_of(levels: Sequence[Positions], sizes: Sequence[int]) -> Positions:
    """Each row's cell, (rows,), from each parent's levels, (rows,), and its number of them."""
    cell = np.zeros_like(levels[0])
    for level, size in zip(levels, sizes, strict=True):
        cell = cell * size + level
    return cell
