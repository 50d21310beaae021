"""Add edges to a layout whose nodes must stay where they are, as after a correction."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy.ndimage import binary_dilation
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from nogam.figures.layout import ARROW_LENGTH, Box, Edge, Layout, Point, variable_of
from nogam.numerics import Array

_CELL, _MOST_CELLS = 4.0, 100_000
_SPARE = 32.0  # below and to the right of the drawing, for an edge that must go round it
_STUB = ARROW_LENGTH + 2
_SMOOTHINGS = 24


def with_edges(layout: Layout, edges: Iterable[Edge]) -> Layout:
    """`layout` with a route for each of `edges`. A reversed edge runs back along its old route."""
    for edge in edges:
        if edge in layout.routes:
            continue
        old = layout.routes.get((edge[1], edge[0]))
        route = old[::-1] if old else _route(layout, edge)
        right, bottom = np.max(route, axis=0).tolist()
        layout = replace(
            layout,
            width=max(layout.width, right + 8),
            height=max(layout.height, bottom + 8),
            routes={**layout.routes, edge: route},
        )
    return layout


def _route(layout: Layout, edge: Edge) -> list[Point]:
    """The cheapest way over a grid that shuns boxes and other edges, then smoothed."""
    cause, effect = (layout.boxes[variable_of(end, layout.lagged)] for end in edge)
    apart = abs(effect.y - cause.y) > (cause.height + effect.height) / 2
    leaving = -1 if apart and effect.y < cause.y else 1
    taken = [route[end] for route in layout.routes.values() for end in (0, -1)]
    start = _port(cause, leaving, effect.x, taken)
    end = _port(effect, -leaving if apart else 1, cause.x, [*taken, start[0]])

    size = np.array([layout.width, layout.height]) + _SPARE
    cell = max(_CELL, float(size.prod() / _MOST_CELLS) ** 0.5)
    shape = (size // cell).astype(int) + 1
    places = np.moveaxis(np.indices(shape), 0, -1) * cell
    busy = np.zeros(shape, dtype=bool)
    for route in map(np.array, layout.routes.values()):
        passed = np.linspace(route[:-1], route[1:], 12).reshape(-1, 2)
        busy[tuple(np.round(passed / cell).astype(int).T)] = True
    room = _clearance(layout, places)
    cost = 1 + 3 * binary_dilation(busy) + 6 * (room < 12) + 1e4 * (room < 4)
    cost[:2] += 20  # an edge must not graze the canvas's left or top
    cost[:, :2] += 20
    cells = _cheapest(cost, *(np.round(np.array(port[1]) / cell) for port in (start, end)))

    path = np.vstack([start[1], places.reshape(-1, 2)[cells[1:-1]], end[1]])
    for _ in range(_SMOOTHINGS):
        smooth = (path[:-2] + 2 * path[1:-1] + path[2:]) / 4
        path[1:-1] = np.where(_clearance(layout, smooth)[:, None] >= 4, smooth, path[1:-1])
    return [start[0], *((x, y) for x, y in path.tolist()), end[0]]


def _port(box: Box, side: int, towards: float, taken: list[Point]) -> tuple[Point, Point]:
    """A free place on the lower (1) or upper (-1) rim, and the end of a stub from it."""
    y = box.y + side * box.height / 2
    others = np.array([x for x, other_y in taken if abs(other_y - y) < 1])
    places = box.x + np.linspace(-1, 1, 21) * (box.width / 2 - 6)
    free = abs(places[:, None] - others).min(axis=1, initial=11)
    x = float(places[np.lexsort((abs(places - towards), -free))[0]])
    return (x, y), (x, y + side * _STUB)


def _clearance(layout: Layout, points: Array) -> Array:
    """How far each point lies outside the nearest box."""
    room = np.full(points.shape[:-1], np.inf)
    for box in layout.boxes.values():
        across = abs(points[..., 0] - box.x) - box.width / 2
        room = np.minimum(room, np.maximum(across, abs(points[..., 1] - box.y) - box.height / 2))
    return room


def _cheapest(cost: Array, start: Array, end: Array) -> list[int]:
    """The flat positions of the cells on the cheapest path, in steps to the eight neighbours."""
    index = np.arange(cost.size).reshape(cost.shape)
    steps = [
        (index[:-1], index[1:], 1.0),
        (index[:, :-1], index[:, 1:], 1.0),
        (index[:-1, :-1], index[1:, 1:], 2**0.5),
        (index[:-1, 1:], index[1:, :-1], 2**0.5),
    ]
    here = np.concatenate([cells.ravel() for cells, _, _ in steps])
    there = np.concatenate([cells.ravel() for _, cells, _ in steps])
    lengths = np.concatenate([np.full(cells.size, length) for cells, _, length in steps])
    weights = lengths * (cost.flat[here] + cost.flat[there])
    grid = coo_array((weights, (here, there)), shape=(cost.size, cost.size))
    first, last = (int(index[tuple(each.astype(int))]) for each in (start, end))
    _, towards = dijkstra(grid, directed=False, indices=last, return_predecessors=True)
    path = [first]
    while path[-1] != last:
        path.append(int(towards[path[-1]]))
    return path
