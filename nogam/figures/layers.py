"""Put an acyclic graph into layers with few crossings, by Sugiyama's method.

Vertices are numbers: first the nodes, then a slot for each layer that a long edge crosses.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

import networkx as nx
import numpy as np
from fast_sugiyama import from_edges
from scipy.optimize import linprog
from scipy.sparse import coo_array

Layers = list[list[int]]
Links = list[tuple[int, int]]

_LINKS_TRIED = 1000  # more gives fewer crossings, and takes longer


def assign_levels(edges: Links, nodes: int, tier_of: Mapping[int, int]) -> list[int]:
    """Each node's level from the top, such that the edges run down and are shortest in sum.

    Every node of a tier stands above every node of a later one. The linear programme's matrix is
    totally unimodular, so its solution is whole (Gansner et al. 1993, section 2).
    """
    if not edges and not tier_of:
        return [0] * nodes
    # A further unknown for each tier is the last level that it may take.
    floor = {tier: nodes + index for index, tier in enumerate(sorted(set(tier_of.values())))}
    ceiling = {later: floor[earlier] for earlier, later in pairwise(floor)}
    gaps = [(upper, lower, 1) for upper, lower in edges]
    gaps += [(node, floor[tier], 0) for node, tier in tier_of.items()]
    gaps += [(ceiling[tier], node, 1) for node, tier in tier_of.items() if tier in ceiling]
    upper, lower, least = np.array(gaps).T
    rows, unknowns = np.arange(len(gaps)), nodes + len(floor)
    differences = coo_array(
        (np.repeat([1, -1], len(gaps)), (np.r_[rows, rows], np.r_[upper, lower])),
        shape=(len(gaps), unknowns),
    )
    cost = np.zeros(unknowns)
    np.add.at(cost, lower[: len(edges)], 1)
    np.add.at(cost, upper[: len(edges)], -1)
    cost[nodes:] = 1 / (len(floor) + 1)  # of equally short edges, those with the fewest levels
    levels = linprog(cost, differences, -least, method="highs-ds").x[:nodes].round()
    return [int(level) for level in np.unique(levels, return_inverse=True)[1]]


def wrap_levels(levels: list[int], edges: Links, widths: Sequence[float], room: float) -> list[int]:
    """Split each level whose nodes are wider than `room` into rows of about equal width."""
    downward = Counter(upper for upper, _ in edges)
    downward.subtract(lower for _, lower in edges)
    wrapped, top = list(levels), 0
    for level in sorted(set(levels)):
        members = [node for node, each in enumerate(levels) if each == level]
        members.sort(key=lambda node: downward[node])  # which lengthens the fewest edges
        sizes = np.array([widths[node] for node in members])
        shares = (sizes.cumsum() - sizes / 2) / sizes.sum()
        rows = np.unique(shares * math.ceil(sizes.sum() / room) // 1, return_inverse=True)[1]
        for node, row in zip(members, rows, strict=True):
            wrapped[node] = top + int(row)
        top += int(rows.max()) + 1
    return wrapped


def arrange_layers(edges: Links, levels: list[int]) -> tuple[Layers, Links]:
    """The vertices of each layer from left to right, and the links between adjacent layers."""
    level_of = list(levels)
    pieces = nx.DiGraph()
    pieces.add_nodes_from(range(len(levels)))
    for upper, lower in edges:
        crossed = range(levels[upper] + 1, levels[lower])
        nx.add_path(pieces, [upper, *range(len(level_of), len(level_of) + len(crossed)), lower])
        level_of += crossed
    layers: Layers = [[] for _ in range(max(levels) + 1)]
    for part in sorted(nx.weakly_connected_components(pieces), key=len, reverse=True):
        vertices = sorted(part)
        for vertex in _left_to_right(vertices, list(pieces.edges(vertices)), level_of):
            layers[level_of[vertex]].append(vertex)
    return layers, sorted(pieces.edges)


def _left_to_right(vertices: list[int], links: Links, level_of: list[int]) -> list[int]:
    """The order of one connected part, whose every link joins adjacent layers."""
    if not links:
        return vertices
    # The heuristic's answer depends on how the vertices are numbered, so a few numberings compete.
    rng = np.random.default_rng(0)
    tries = min(max(_LINKS_TRIED // len(links), 1), 12)
    numberings = [vertices, *(rng.permutation(vertices).tolist() for _ in range(tries - 1))]
    orders = (_sugiyama(numbering, links) for numbering in numberings)
    return min(orders, key=lambda order: _crossings(order, links, level_of))


def _sugiyama(vertices: list[int], links: Links) -> list[int]:
    alias = {vertex: index for index, vertex in enumerate(vertices)}
    positions = from_edges(sorted((alias[upper], alias[lower]) for upper, lower in links))[0][0]
    return [vertices[int(index)] for index, _ in sorted(positions, key=lambda each: each[1][0])]


def _crossings(order: list[int], links: Links, level_of: list[int]) -> int:
    place = {vertex: index for index, vertex in enumerate(order)}
    level, upper, lower = np.array([(level_of[a], place[a], place[b]) for a, b in links]).T
    gaps = [(upper[level == each], lower[level == each]) for each in np.unique(level)]
    return sum(int(((a[:, None] < a) & (b[:, None] > b)).sum()) for a, b in gaps)
