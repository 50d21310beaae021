"""Score tests on a fit's residuals, which pick the further parents that are worth a fit."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from nogam.model.basis import stacked
from nogam.model.likelihoods import Fit, contingency
from nogam.model.likelihoods.contingency import Contingency
from nogam.model.rows import RowSubset
from nogam.model.variables import SHAPES, Variable
from nogam.numerics import Array, Single

# What each further shape must add to a score test. Less sends more chance curves to a full fit.
_NATS_A_SHAPE = 1.3 * np.arange(SHAPES)
# Thresholds, in edge penalties, for a parent that is never tried without, a candidate that every
# search tries, and one that a thorough search tries. They trade fits against missed changes.
_SURE, _PROMISING, _POSSIBLE = 8.0, 1.4, 0.3
# The most pairs that are tried as a pure interaction: fits against missed products.
_PAIRS = 3
# The power of the rows, above 1,000, in the edge penalty. Less finds weaker edges in a long table,
# and more false ones that only mend a misspecified model.
_GROWTH = 0.6


def edge_penalty(rows: int, columns: int) -> float:
    """The nats that an edge must gain beyond its share of the model's complexity.

    More columns give more false leads. With more rows the models' own small errors become
    significant, so it grows faster than the logarithm that chance alone would need.
    """
    return float((np.log(rows) / 3 + np.log(max(columns, 10))) * max(rows / 1000, 1) ** _GROWTH)


class Candidates(NamedTuple):
    """A family's local score, with the changes to its parents that the score tests suggest.

    Attributes:
        promising, possible: bit masks of strong and of weak additions, the likeliest first.
        union: all the promising additions in one mask.
        weak: the present parents that are worth trying without, the weakest first.
        likelihood, gain: the name and the log Bayes factor of the family's fit.
    """

    promising: tuple[int, ...] = ()
    possible: tuple[int, ...] = ()
    union: int = 0
    weak: tuple[int, ...] = ()
    likelihood: str = ""
    gain: float = 0.0


class ScoreTests:
    """Score tests of every column against a fit. Each gives a rough gain in nats."""

    def __init__(self, columns: Sequence[Variable], rows: RowSubset) -> None:
        count = len(columns)
        shapes: np.ndarray = stacked([each.terms.shapes for each in columns], rows.count)[1:]
        lines = np.array([column.terms.main[0] for column in columns])
        if rows.has_fixed_effects:
            shapes, lines = (rows.within(each.astype(float)) for each in (shapes, lines))
        self._discrete = {at: each for at, each in enumerate(columns) if contingency.applies(each)}
        self._penalty = edge_penalty(rows.count, count)
        self._shapes = _unit(shapes)
        by_column = self._shapes.reshape(count, SHAPES, -1)
        self._lines = np.concatenate([_unit(lines), by_column[:, 0]])
        self._smooth = np.concatenate([by_column[:, 0], by_column[:, 1]])
        self._smooth_squared = self._smooth**2

    def candidates(self, fit: Fit, rows: RowSubset, node: int, parents: list[int]) -> Candidates:
        """What to try adding to the `parents` of `node`, given their `fit` on `rows`."""
        count = len(self._lines) // 2
        score_residuals = fit.score_residuals()
        padded = rows.padded(_unit(score_residuals) * math.sqrt(len(rows.chosen)))
        idle = 1.0 * (len(score_residuals) - 1)

        # A column that the parents predict well has little left to add, so that little counts more.
        model = fit if isinstance(fit, Contingency) else fit.regression
        assert model is not None
        left = np.maximum(model.unexplained(rows.take(self._lines)), 1e-3)
        straight = 0.5 * ((padded @ self._lines.T) ** 2).sum(axis=0) / left - idle
        straight = straight.reshape(2, -1).max(axis=0)
        shapes = 0.5 * ((padded @ self._shapes.T) ** 2).sum(axis=0).reshape(count, SHAPES)
        curved = ((shapes - idle).cumsum(axis=1) - _NATS_A_SHAPE).max(axis=1)
        gains = np.maximum(straight, curved)
        taken = [node, *parents]
        if parents:
            shared = self._products(padded[0], [*parents, *(count + p for p in parents)])
            gains = np.maximum(gains, curved + np.maximum(shared - 2, 0).reshape(-1, count).sum(0))
        if isinstance(fit, Contingency):  # counting is exact, and as cheap as a test
            for at, column in self._discrete.items():
                if at not in taken and rows.take(column.present).all():
                    gains[at] = max(gains[at], fit.gain_with(column, rows.take(column.bins[0])))
        gains /= self._penalty
        gains[taken] = -np.inf

        ranked = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > _POSSIBLE)].tolist()
        promising = [1 << at for at in ranked if gains[at] > _PROMISING]
        possible = tuple(1 << at for at in ranked[len(promising) :])
        if len(parents) < 2:  # pairs that act only as a product
            pairs = np.triu(self._products(padded[0], slice(count), slice(count)), k=1)
            pairs[taken], pairs[:, taken] = 0, 0
            first, second = np.nonzero(pairs > 6 + 2 * np.log(count))
            strongest = np.argsort(-pairs[first, second], kind="stable")[:_PAIRS]
            promising += [1 << int(first[at]) | 1 << int(second[at]) for at in strongest]
        union = 0
        for addition in promising:
            union |= addition
        if isinstance(model, Contingency):
            losses = model.losses()
        else:
            losses = [each / (2 * fit.unit**2) for each in model.wald_statistics(len(parents))]
        by_loss = sorted(zip(losses, parents, strict=True))
        weak = tuple(parent for loss, parent in by_loss if loss <= _SURE * self._penalty)
        return Candidates(tuple(promising), possible, union, weak, fit.name)

    def _products(
        self, residuals: Single, first: list[int] | slice, second: slice = slice(None)
    ) -> Single:
        """The test of each product of two smooth shapes, against its own variance."""
        weighted = self._smooth[first] * residuals
        variances = weighted**2 @ self._smooth_squared[second].T + 1e-12
        return 0.5 * (weighted @ self._smooth[second].T) ** 2 / variances


def closeness(columns: Sequence[Variable], rows: RowSubset) -> Array:
    """The marginal association of each two columns, (nodes, nodes), in nats beyond chance.

    It is a score test on their three smoothest shapes.
    """
    count = len(columns)
    shapes = np.zeros((count, 3, rows.count))
    for each, column in zip(shapes, columns, strict=True):
        each[: len(column.terms.shapes)] = column.terms.shapes[:3]
    flat = rows.within(shapes.reshape(3 * count, -1))
    squares = ((flat @ flat.T) ** 2).reshape(count, 3, count, 3).sum(axis=(1, 3))
    nats = 0.5 * squares / rows.count - 12 - np.log(count)
    np.fill_diagonal(nats, -np.inf)
    return nats


def _unit(functions: np.ndarray) -> Single:
    lengths = np.sqrt(np.einsum("ij,ij->i", functions, functions))[:, None]
    return (functions / np.maximum(lengths, 1e-3)).astype(np.float32)
