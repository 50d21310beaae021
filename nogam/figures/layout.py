"""A layered drawing of a graph, causes above effects, in pixels with y running down.

The layers and their order come from `layers`, which takes every node to be a point. The
places are set here from the real widths. An edge has a slot of its own in each layer that it
crosses and bends only between layers, which keeps it out of every node.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, pairwise

import networkx as nx
import numpy as np
from scipy.optimize import isotonic_regression

from nogam.figures.layers import Layers, Links, arrange_layers
from nogam.figures.text import text_width, wrap_name
from nogam.numerics import Array

Point = tuple[float, float]
Edge = tuple[str, str]
Lagged = Mapping[str, tuple[str, int]]  # as in Design.lagged

FONT_SIZE = 14.0
LINE_HEIGHT = 18.0
ARROW_LENGTH = 9.0

_MARGIN = 10.0
_NODE_GAP = 20.0
_EDGE_GAP = 13.0
_PORT_GAP = 13.0
_LAYER_GAP = 36.0
_LOOP_ROOM = 46.0
_LEAST_ROW_WIDTH = 400.0
_LEAST_TALL_WIDTH = 440.0
_CURVE_POINTS = 13


@dataclass(frozen=True)
class Box:
    """A node: its centre, its size, and its name broken into lines."""

    x: float
    y: float
    width: float
    height: float
    lines: tuple[str, ...]


@dataclass(frozen=True)
class Layout:
    """Where everything goes.

    Attributes:
        routes: a polyline from the cause's rim to the effect's rim. Its first and last pieces
            are square to the rim and at least ARROW_LENGTH long, for an arrowhead.
        lagged: the columns that are drawn as another's box: its name, and the steps back.
    """

    width: float
    height: float
    boxes: dict[str, Box]
    routes: dict[Edge, list[Point]]
    lagged: Lagged = field(default_factory=dict)


def variable_of(name: str, lagged: Lagged) -> str:
    """The variable whose past the column `name` holds, or else `name` itself."""
    return lagged[name][0] if name in lagged else name


def layered_layout(
    graph: nx.DiGraph, also: Iterable[Edge] = (), lagged: Lagged | None = None
) -> Layout:
    """Lay out `graph` and the edges in `also`. One that would close a cycle runs upwards.

    A `lagged` column shares its variable's box, and each of its edges keeps a route of its own.

    >>> layout = layered_layout(nx.DiGraph([("rain", "mud")]))
    >>> layout.boxes["rain"].y < layout.boxes["mud"].y
    True
    """
    lagged = dict(lagged or {})
    edges = sorted(dict.fromkeys([*graph.edges, *also]), key=lambda edge: edge[0] in lagged)
    downward = nx.DiGraph()
    for name in [*graph, *(end for edge in edges for end in edge)]:
        downward.add_node(variable_of(name, lagged), loops=[])
    for edge in edges:
        upper, lower = (variable_of(end, lagged) for end in edge)
        if upper == lower:
            downward.nodes[upper]["loops"].append(edge)
            continue
        upward = nx.has_path(downward, lower, upper)
        pair = (lower, upper) if upward else (upper, lower)
        downward.add_edge(*pair)
        downward.edges[pair].setdefault("upward", {})[edge] = upward

    groups = sorted(nx.weakly_connected_components(downward), key=len, reverse=True)
    gap = _LAYER_GAP * (1.7 if lagged else 1)  # room for the lags' labels
    layout = _pack([_lay_out(downward, [n for n in downward if n in g], gap) for g in groups])
    return replace(layout, lagged=lagged)


def arrowhead(route: Sequence[Point], line_width: float) -> tuple[Point, Point, Point]:
    """The head of `route`: its tip on the rim, then the two ends of its base."""
    (x, y), length = route[-1], math.dist(route[-1], route[-2])
    across, down = ((near - far) / length for near, far in zip(route[-1], route[-2], strict=True))
    base_x, base_y = x - ARROW_LENGTH * across, y - ARROW_LENGTH * down
    half = 3.2 + 0.55 * line_width
    return (
        (x, y),
        (base_x - half * down, base_y + half * across),
        (base_x + half * down, base_y - half * across),
    )


def line_width(strength: float | None) -> float:
    """The width in pixels of an edge whose strength is from 0 to 1, or unknown."""
    return 1.8 if strength is None else 1.1 + 3.6 * min(max(strength, 0.0), 1.0)


def _box(name: str, ports: int) -> Box:
    lines = wrap_name(str(name))
    width = max(FONT_SIZE * max(map(text_width, lines)) + 18, _PORT_GAP * ports + 10, 44)
    return Box(0, 0, width, LINE_HEIGHT * len(lines) + 12, lines)


def _lay_out(graph: nx.DiGraph, names: list[str], gap: float) -> Layout:
    """One connected part. Vertices are numbers: the nodes, then the slots of long edges."""
    layers, chains, upward = _chains(graph, names)
    links = [link for chain in chains.values() for link in pairwise(chain)]
    leaving, entering = (Counter(chain[end] for chain in chains.values()) for end in (0, -1))
    boxes = [_box(name, max(entering[v], leaving[v] * 3 // 4)) for v, name in enumerate(names)]
    loops = [graph.nodes[name]["loops"] for name in names]
    aside = np.zeros(sum(map(len, layers)))
    aside[: len(boxes)] = [_LOOP_ROOM * len(each) for each in loops]
    widths = aside.copy()
    widths[: len(boxes)] += [box.width for box in boxes]
    x = _places(layers, links, widths)
    if len(layers) > 4:  # a tall, narrow part is easier to follow when it is spread out
        x *= np.clip(_LEAST_TALL_WIDTH / (x + widths / 2).max(), 1, 1.6)
        x -= (x - widths / 2).min()
    width = float((x + widths / 2).max())
    x -= aside / 2

    level = {vertex: index for index, layer in enumerate(layers) for vertex in layer}
    reach = np.zeros(len(layers))
    for upper, lower in links:
        reach[level[upper]] = max(reach[level[upper]], abs(x[upper] - x[lower]))
    bands, top = [], 0.0
    for layer, sideways in zip(layers, reach, strict=True):
        height = max((boxes[v].height for v in layer if v < len(boxes)), default=0.0)
        bands.append((top, top + height))
        top += height + min(gap + 0.08 * float(sideways), 110)
    boxes = [replace(box, x=float(x[v]), y=sum(bands[level[v]]) / 2) for v, box in enumerate(boxes)]

    exits = _ports({edge: chain[:2] for edge, chain in chains.items()}, boxes, x)
    entries = _ports({edge: chain[:-3:-1] for edge, chain in chains.items()}, boxes, x)
    routes = {}
    for edge, chain in chains.items():
        first, last = boxes[chain[0]], boxes[chain[-1]]
        stops = [exits[edge], *x[chain[1:-1]], entries[edge]]
        route = [(stops[0], first.y + first.height / 2)]
        for index, (start, end) in enumerate(pairwise(stops), level[chain[0]]):
            above = bands[index][1] + ARROW_LENGTH * (index == level[chain[0]])
            below = bands[index + 1][0] - ARROW_LENGTH * (index + 1 == level[chain[-1]])
            route += _bend((start, above), (end, below))
        route.append((stops[-1], last.y - last.height / 2))
        routes[edge] = route[::-1] if upward[edge] else route
    for box, edges in zip(boxes, loops, strict=True):
        routes |= {edge: _loop(box, index, len(edges)) for index, edge in enumerate(edges)}
    return Layout(width, bands[-1][1], dict(zip(names, boxes, strict=True)), routes)


def _chains(
    graph: nx.DiGraph, names: list[str]
) -> tuple[Layers, dict[Edge, list[int]], dict[Edge, bool]]:
    """The layers, the vertices that each edge passes from the top down, and which run upwards."""
    number = {name: vertex for vertex, name in enumerate(names)}
    pairs = [(number[a], number[b]) for a, b in graph.edges(names)]
    layers, links = arrange_layers(pairs, len(names))
    layer_of = {vertex: layer for layer in layers for vertex in layer}
    fresh = count(len(layer_of))
    onward, chains = dict(links), {}
    upward: dict[Edge, bool] = {}
    for link in links:
        if link[0] >= len(names):
            continue
        chain = list(link)
        while chain[-1] >= len(names):
            chain.append(onward[chain[-1]])
        edges = graph.edges[names[chain[0]], names[chain[-1]]]["upward"]
        upward |= edges
        for index, edge in enumerate(edges):
            chains[edge] = list(chain)
            # A further edge between the same two boxes gets slots beside the first one's.
            for place, slot in enumerate(chain[1:-1] if index else (), 1):
                chains[edge][place] = next(fresh)
                layer_of[slot].insert(layer_of[slot].index(slot) + index, chains[edge][place])
    return layers, chains, upward


def _places(layers: Layers, links: Links, widths: Array) -> Array:
    """Pull each vertex towards its neighbours, keeping each layer's order and gaps.

    With the least offsets taken away, that is an isotonic regression a layer.
    """
    x = np.zeros(len(widths))
    offsets = []
    for layer in layers:
        size = widths[layer]
        room = size + np.where(size > 0, _NODE_GAP, _EDGE_GAP)
        offsets.append(np.cumsum(room) - room / 2)
        x[layer] = offsets[-1] - room.sum() / 2
    if links:
        here, there = np.array([*links, *(link[::-1] for link in links)]).T
        # Long edges pull hardest, so that they run straight.
        pull = np.where((widths[here] == 0) & (widths[there] == 0), 4.0, 1.0)
        total = np.bincount(here, pull)
        sweep = list(zip(layers, offsets, strict=True))
        for layer, offset in (sweep + sweep[::-1]) * 12:
            wish = np.bincount(here, pull * x[there])[layer] / total[layer]
            x[layer] = isotonic_regression(wish - offset, weights=total[layer]).x + offset
    return x - (x - widths / 2).min()


def _ports(ends: Mapping[Edge, list[int]], boxes: list[Box], x: Array) -> dict[Edge, float]:
    """Where each edge meets its node, given as [node, neighbour]: near the neighbour, and apart."""
    at_node = defaultdict(list)
    for edge in sorted(ends, key=lambda edge: x[ends[edge][1]]):
        at_node[ends[edge][0]].append(edge)
    ports: dict[Edge, float] = {}
    for node, edges in at_node.items():
        half = boxes[node].width / 2 - 10
        offset = min(_PORT_GAP, 2 * half / max(len(edges) - 1, 1)) * np.arange(len(edges))
        wish = np.clip(x[[ends[edge][1] for edge in edges]] - x[node], -half / 2, half / 2)
        first = np.clip(isotonic_regression(wish - offset).x, -half, half - offset[-1])
        ports |= dict(zip(edges, (x[node] + first + offset).tolist(), strict=True))
    return ports


def _loop(box: Box, index: int, loops: int) -> list[Point]:
    """An edge from a box's right side back to it, round the `index` loops within it."""
    rim, half = box.x + box.width / 2, 12 * (index + 2) / (loops + 1) - 3 * (loops == 1)
    angle = np.linspace(-np.pi / 2, np.pi / 2, _CURVE_POINTS)
    x = rim + _LOOP_ROOM * (index + 0.64) - half + half * np.cos(angle)
    turn = zip(x.tolist(), (box.y + half * np.sin(angle)).tolist(), strict=True)
    return [(rim, box.y - half), *turn, (rim, box.y + half)]


def _bend(start: Point, end: Point) -> list[Point]:
    """A cubic Bezier curve that leaves and arrives vertically."""
    t = np.linspace(0, 1, _CURVE_POINTS if abs(end[0] - start[0]) > 1 else 3)
    across = t * t * (3 - 2 * t)
    down = t * (1.5 - 1.5 * t + t * t)
    xs, ys = start[0] + (end[0] - start[0]) * across, start[1] + (end[1] - start[1]) * down
    return list(zip(xs.tolist(), ys.tolist(), strict=True))


def _pack(parts: list[Layout]) -> Layout:
    """Set the parts side by side in centred rows. Nodes without edges start a row of their own."""
    area = sum((part.width + _NODE_GAP) * (part.height + _NODE_GAP) for part in parts)
    limit = max(_LEAST_ROW_WIDTH, area**0.5 * 1.2, *(part.width for part in parts), 0)
    rows: list[list[Layout]] = []
    for part in parts:
        alike = rows and bool(rows[-1][-1].routes) == bool(part.routes)
        if alike and _row_width([*rows[-1], part]) <= limit:
            rows[-1].append(part)
        else:
            rows.append([part])
    width = max(map(_row_width, rows), default=0.0)
    boxes, routes, top = {}, {}, _MARGIN
    for row in rows:
        left = _MARGIN + (width - _row_width(row)) / 2
        for part in row:
            for name, box in part.boxes.items():
                boxes[name] = replace(box, x=float(box.x + left), y=box.y + top)
            for edge, route in part.routes.items():
                routes[edge] = [(x + left, y + top) for x, y in route]
            left += part.width + _NODE_GAP
        top += max(part.height for part in row) + _NODE_GAP
    return Layout(width + 2 * _MARGIN, max(top - _NODE_GAP, 0) + _MARGIN, boxes, routes)


def _row_width(row: list[Layout]) -> float:
    return sum(part.width for part in row) + _NODE_GAP * (len(row) - 1)
