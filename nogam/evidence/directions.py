"""How much worse the graph fits with one edge turned round.

The fit is the total entropy of the held-out residuals, the criterion of the paper's Section 3.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import networkx as nx
import numpy as np
from ges.utils import dag_to_cpdag
from scipy import ndimage

from nogam.evidence.gaussian_process import fit_process
from nogam.evidence.sample import Sample
from nogam.model.constraints import Constraints
from nogam.numerics import Array

Edge = tuple[str, str]
Family = tuple[str, frozenset[str]]  # a variable and its parents

_GRID = 512


@dataclass(frozen=True, eq=False)
class Rival:
    """A graph with the same links, by the families that it `drops` and `adds`."""

    drops: tuple[Family, ...]
    adds: tuple[Family, ...]

    def margin(self, surprise: Mapping[Family, Array]) -> tuple[float, float]:
        """How much worse it fits, in nats a row, and the standard error (Vuong 1989)."""
        gaps = np.sum([surprise[family] for family in self.adds], axis=0)
        gaps -= np.sum([surprise[family] for family in self.drops], axis=0)
        return float(gaps.mean()), float(gaps.std() / np.sqrt(len(gaps)))


def rivals(graph: nx.DiGraph, order: list[str], known: Constraints) -> dict[Edge, list[Rival]]:
    """For each edge, the nearest acyclic graphs that turn it round and that the knowledge allows.

    One turns the edge itself. But alone that can make a new collider and fit badly, even where
    turning the edges upstream as well would fit equally, so the other is the nearest Markov
    equivalent graph. `known` is over the positions in `order`.
    """
    position = {name: index for index, name in enumerate(order)}
    pattern = dag_to_cpdag(nx.to_numpy_array(graph, order, weight=None))
    loose = nx.Graph((order[i], order[j]) for i, j in np.argwhere(pattern * pattern.T))
    before = [(order[i], order[j]) for i, j in np.argwhere(known.before)]

    def allowed(turned: set[Edge]) -> bool:
        if not all(known.allowed[position[b], position[a]] for a, b in turned):
            return False
        edges = [edge[::-1] if edge in turned else edge for edge in graph.edges] if before else []
        return nx.is_directed_acyclic_graph(nx.DiGraph(edges + before))

    found = {}
    for cause, effect in graph.edges:
        # A longer path from cause to effect must be turned too, at one of its ends.
        below, above = nx.descendants(graph, cause), nx.ancestors(graph, effect)
        last = {(p, effect) for p in graph.pred[effect] if p == cause or p in below}
        first = {(cause, c) for c in graph.succ[cause] if c == effect or c in above}
        choices = [turned for turned in sorted((last, first), key=len) if allowed(turned)][:1]
        if loose.has_edge(cause, effect):
            turned = _equivalent_turn(graph, loose, (cause, effect), position)
            if turned not in choices and allowed(turned):
                choices.append(turned)
        found[cause, effect] = [_rival(graph, turned) for turned in choices]
    return found


def surprise_of(sample: Sample, target: Array, parents: Iterable[str]) -> Array:
    """Minus the log density of each row of `target`, given its parents and the other rows."""
    fit = fit_process(*sample.inputs(sample.ordered(parents)), target, fine=False)
    return np.log(fit.doubt) - _log_density(fit.residuals / fit.doubt)


def _equivalent_turn(
    graph: nx.DiGraph, loose: nx.Graph, edge: Edge, position: Mapping[str, int]
) -> set[Edge]:
    """The edges to turn with `edge`, so that no collider is made or lost.

    The edges that can turn form chordal components, and a maximum cardinality search from any
    start orients one without a collider (Tarjan and Yannakakis 1984).
    """
    waiting = set(nx.node_connected_component(loose, edge[0])) - set(edge)
    visited = {edge[1]: 0, edge[0]: 1}
    while waiting:
        node = max(waiting, key=lambda n: (sum(m in visited for m in loose[n]), -position[n]))
        visited[node] = len(visited)
        waiting.remove(node)
    return {(a, b) for a, b in graph.subgraph(visited).edges if visited[a] > visited[b]}


def _rival(graph: nx.DiGraph, turned: set[Edge]) -> Rival:
    drops, adds = [], []
    for node in (node for node in graph if any(node in edge for edge in turned)):
        parents = frozenset(graph.pred[node])
        lost, won = {a for a, b in turned if b == node}, {b for a, b in turned if a == node}
        drops.append((node, parents))
        adds.append((node, parents - lost | won))
    return Rival(tuple(drops), tuple(adds))


def _log_density(x: Array) -> Array:
    """A kernel estimate at each value from the others, on a scale that draws long tails in."""
    centred = x - np.median(x)
    scale = 2 * float(np.quantile(np.abs(centred), 0.68)) or float(np.abs(centred).max()) or 1.0
    warped = np.arcsinh(centred / scale)
    bandwidth = 0.7 * max(float(warped.std()), 0.1) * len(x) ** -0.2
    grid, step = np.linspace(warped.min() - 1, warped.max() + 1, _GRID, retstep=True)
    cell, share = np.divmod((warped - grid[0]) / step, 1)
    cell = cell.astype(int)
    counts = np.bincount(cell, 1 - share, _GRID) + np.bincount(cell + 1, share, _GRID)
    smooth = ndimage.gaussian_filter1d(counts, bandwidth / step, mode="constant") / step
    others = np.maximum(np.interp(warped, grid, smooth) - 1 / (bandwidth * np.sqrt(2 * np.pi)), 0)
    # Each row's own weight goes to a wide density, so a lone value is unlikely, not impossible.
    density = (others + np.exp(-2 * np.abs(warped))) / len(x)
    return np.log(density) - np.log(np.hypot(centred, scale))
