"""Conditional mutual information around each edge, as a second opinion with no likelihood.

Each column is a few smooth shapes, and two columns depend on each other by their canonical
correlations. That is the same in both directions, so the shape of a noise cannot mislead it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations

import networkx as nx
import numpy as np

from nogam.model.gaps import imputation_donors
from nogam.model.local_scores import LocalScores
from nogam.numerics import Array

Question = tuple[int, int, Sequence[int]]  # two columns, and those held fixed

# The shapes of each column, and the most columns held fixed. More see more, and need more rows.
_SHAPES, _NEAREST = 3, 5
_DIAGONAL = 1.001  # so that exact copies can be factorised


class PartialAssociations:
    """Gaussian mutual information between the columns' shapes, in nats, less its mean by chance.

    Attributes:
        correlations: those of the columns' smoothest shapes, of shape (nodes, nodes).
    """

    def __init__(self, local_scores: LocalScores, graph: nx.DiGraph) -> None:
        columns, rows = local_scores.columns, local_scores.rows(0)
        shapes = np.zeros((len(columns) + 1, _SHAPES, rows.count))  # the last pads short sets
        for each, column, filled in zip(shapes, columns, imputation_donors(columns), strict=False):
            each[: len(column.terms.shapes)] = column.terms.shapes[:_SHAPES, filled]
        flat = rows.within(shapes.reshape(-1, rows.count))
        lengths = np.linalg.norm(flat, axis=1)
        flat /= np.where(lengths > 1e-3, lengths, np.inf)[:, None]
        self._products, self._graph, self._rows = flat @ flat.T, graph, rows.freedom
        np.fill_diagonal(self._products, _DIAGONAL)
        self._widths = (lengths > 1e-3).reshape(-1, _SHAPES).sum(axis=1)
        self.correlations = self._products[:-_SHAPES:_SHAPES, :-_SHAPES:_SHAPES] / _DIAGONAL

    def least(self, cause: int, effect: int) -> float:
        """The least information between the two, over conditioning sets of their neighbours."""
        around = {n for end in (cause, effect) for n in nx.all_neighbors(self._graph, end)}
        near = self._nearest(around, cause, effect)
        sets = [near, *(each for size in range(3) for each in combinations(near, size))]
        return float(self._dependence([(cause, effect, each) for each in sets]).min())

    def colliders(self, cause: int, effect: int) -> Array:
        """For each unshielded collider at the effect, the information that fixing it creates."""
        causes, questions = self._graph.pred, list[Question]()
        for other in self._apart(causes[effect], cause, effect):
            held = self._nearest({*causes[cause], *causes[other]}, cause, other)
            questions += [(cause, other, [*held, effect]), (cause, other, held)]
        return self._dependence(questions).reshape(-1, 2) @ [1, -1]

    def shared(self, cause: int, effect: int) -> Array:
        """For each other column, the lesser of what each end says of it beyond the other end.

        It is above 0 if the two agree, as two measures of one thing do, and below if they oppose.
        """
        link = self.correlations[cause, effect]
        ends = np.delete(self.correlations[[cause, effect]], [cause, effect], axis=1)
        partial = (ends - link * ends[::-1]) / np.sqrt((1 - ends[::-1] ** 2) * (1 - link**2))
        return 0.5 * self._rows * np.sign(link * partial.prod(axis=0)) * (partial**2).min(axis=0)

    def _apart(self, nodes: Iterable[int], cause: int, effect: int) -> list[int]:
        return self._nearest({*nodes} - {*nx.all_neighbors(self._graph, cause)}, cause, effect)

    def _nearest(self, nodes: set[int], first: int, second: int) -> list[int]:
        nearness = np.abs(self.correlations[[first, second]]).sum(axis=0).round(6)
        return sorted(nodes - {first, second}, key=lambda n: (-nearness[n], n))[:_NEAREST]

    def _dependence(self, questions: Sequence[Question]) -> Array:
        """The Gaussian mutual information of each two, from one batch of Cholesky factors."""
        if not questions:
            return np.empty(0)
        most, padding = max(len(held) for _, _, held in questions), len(self._widths) - 1
        nodes = np.array(
            [[padding] * (most - len(held)) + [*held, a, b] for a, b, held in questions]
        )
        index = (_SHAPES * nodes[:, :, None] + np.arange(_SHAPES)).reshape(len(nodes), -1)
        products = self._products[index[:, :, None], index[:, None]]
        products = np.where((index < _SHAPES * padding)[:, None], products, np.eye(index.shape[1]))
        last = np.linalg.cholesky(products)[:, -_SHAPES:, -2 * _SHAPES :]
        without, within = (
            np.linalg.slogdet(each @ each.transpose(0, 2, 1))[1]
            for each in (last, last[:, :, _SHAPES:])
        )
        return 0.5 * (self._rows * (without - within) - self._widths[nodes[:, -2:]].prod(axis=1))
