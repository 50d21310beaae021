"""The strength of an edge: the share of its effect's remaining variance that the cause explains."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from nogam.model.design import Design
from nogam.model.local_scores import LocalScores, nodes_of
from nogam.model.table import CanonicalTable
from nogam.numerics import Array

Edge = tuple[int, int]


def parent_gains(
    local_scores: LocalScores, node: int, parents: int, of: int = -1
) -> dict[int, float]:
    """The nats a row that each parent among `of` adds to all the others."""
    whole, rows = (
        local_scores.log_bayes_factor(node, parents),
        local_scores.family_rows(node, parents),
    )
    return {
        parent: (whole - local_scores.log_bayes_factor(node, parents ^ 1 << parent, parents))
        / max(rows.freedom, 1)
        for parent in nodes_of(parents & of)
    }


def edge_strengths(values: Array, edges: Iterable[Edge]) -> dict[Edge, float]:
    """The strengths of another method's edges, among columns of numbers."""
    names = [str(column) for column in range(values.shape[1])]
    table = CanonicalTable(values, names, ["number"] * len(names), Design(), seed=0)
    local_scores, node = table.local_scores(len(values)), np.argsort(table.nodes).tolist()
    parents: dict[int, int] = defaultdict(int)
    for cause, effect in edges:
        parents[effect] |= 1 << node[cause]
    return {
        (int(table.nodes[parent]), effect): share_explained(gain)
        for effect, causes in parents.items()
        for parent, gain in parent_gains(local_scores, node[effect], causes).items()
    }


def share_explained(gain: float) -> float:
    """A gain in nats a row as a share of variance: exact for Gaussian noise, and never below 0."""
    return float(-np.expm1(-2 * gain)) if gain > 0 else 0.0
