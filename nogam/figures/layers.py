"""Put a connected acyclic graph into layers with few crossings, by Sugiyama's method.

Vertices are numbers: first the nodes, then a slot for each layer that a long edge crosses.
"""

from collections import defaultdict

import numpy as np
from fast_sugiyama import from_edges

Layers = list[list[int]]
Links = list[tuple[int, int]]

_EDGES_TRIED = 500


def arrange_layers(edges: Links, nodes: int) -> tuple[Layers, Links]:
    """The vertices of each layer from left to right, and the links between adjacent layers."""
    if not edges:
        return [[0]], []
    # The heuristic's answer depends on how the nodes are numbered, so a few numberings compete.
    rng = np.random.default_rng(0)
    tries = min(max(_EDGES_TRIED // len(edges), 1), 12)
    numberings = [list(range(nodes)), *(rng.permutation(nodes).tolist() for _ in range(tries - 1))]
    return min((_sugiyama(edges, alias) for alias in numberings), key=_crossings)


def _sugiyama(edges: Links, alias: list[int]) -> tuple[Layers, Links]:
    renumbered = sorted((alias[cause], alias[effect]) for cause, effect in edges)
    positions, _, _, pieces = from_edges(renumbered, dummy_vertices=True)[0]
    slots = sorted(vertex for vertex, _ in positions if int(vertex) >= len(alias))
    number = {vertex: index for index, vertex in enumerate([*alias, *slots])}
    rows = defaultdict(list)
    for vertex, (_, y) in sorted(positions, key=lambda item: (-item[1][1], item[1][0])):
        rows[y].append(number[vertex])
    return list(rows.values()), sorted((number[a], number[b]) for a, b in pieces or ())


def _crossings(drawing: tuple[Layers, Links]) -> int:
    layers, links = drawing
    place = {v: (level, i) for level, layer in enumerate(layers) for i, v in enumerate(layer)}
    level, upper, lower = np.array([(*place[a], place[b][1]) for a, b in links]).T
    gaps = [(upper[level == each], lower[level == each]) for each in range(len(layers))]
    return sum(int(((a[:, None] < a) & (b[:, None] > b)).sum()) for a, b in gaps)
