"""A layered drawing of a graph, causes above effects, in pixels with y running down.

The layers and their order come from `layers`, which takes every node to be a point. The
places are set here from the real widths. An edge has a slot of its own in each layer that it
crosses and bends only between layers, which keeps it out of every node.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import networkx as nx
import numpy as np
from scipy.optimize import isotonic_regression

from nogam.figures.layers import Layers, Links, arrange_layers
from nogam.figures.text import text_width, wrap_name
from nogam.numerics import Array

Point = tuple[float, float]
Edge = tuple[str, str]

FONT_SIZE = 14.0
LINE_HEIGHT = 18.0
ARROW_LENGTH = 9.0

_MARGIN = 10.0
_NODE_GAP = 20.0
_EDGE_GAP = 9.0
_PORT_GAP = 13.0
_LEAST_ROW_WIDTH = 400.0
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
        routes: a polyline from the cause's rim to the effect's rim. Its last piece is vertical
            and at least ARROW_LENGTH long, for the arrowhead.
    """

    width: float
    height: float
    boxes: dict[str, Box]
    routes: dict[Edge, list[Point]]


def layered_layout(graph: nx.DiGraph, also: Iterable[Edge] = ()) -> Layout:
    """Lay out the acyclic `graph`. Edges in `also` get a route too, upwards if they must.

    >>> layout = layered_layout(nx.DiGraph([("rain", "mud")]))
    >>> layout.boxes["rain"].y < layout.boxes["mud"].y
    True
    """
    downward, upward = nx.DiGraph(), []
    downward.add_nodes_from(graph)
    downward.add_edges_from(graph.edges)
    for cause, effect in also:
        downward.add_nodes_from((cause, effect))
        if nx.has_path(downward, effect, cause):
            upward.append((cause, effect))
            cause, effect = effect, cause
        downward.add_edge(cause, effect)
    downward.add_edges_from((edge[::-1] for edge in upward), upward=True)

    groups = sorted(nx.weakly_connected_components(downward), key=len, reverse=True)
    layout = _pack([_lay_out(downward, [n for n in downward if n in group]) for group in groups])
    for cause, effect in upward:
        route = layout.routes[effect, cause]
        if not graph.has_edge(effect, cause):
            del layout.routes[effect, cause]
        layout.routes[cause, effect] = route[::-1]
    return layout


def arrowhead(route: Sequence[Point], line_width: float) -> tuple[Point, Point, Point]:
    """The head of `route`: its tip on the rim, then the two ends of its base."""
    x, y = route[-1]
    base = y - float(np.copysign(ARROW_LENGTH, y - route[-2][1]))
    half = 3.2 + 0.55 * line_width
    return (x, y), (x - half, base), (x + half, base)


def line_width(strength: float | None) -> float:
    """The width in pixels of an edge whose strength is from 0 to 1, or unknown."""
    return 1.8 if strength is None else 1.1 + 3.6 * min(max(strength, 0.0), 1.0)


def _box(name: str, ports: int) -> Box:
    lines = wrap_name(str(name))
    width = max(FONT_SIZE * max(map(text_width, lines)) + 18, _PORT_GAP * ports + 10, 44)
    return Box(0, 0, width, LINE_HEIGHT * len(lines) + 12, lines)


def _lay_out(graph: nx.DiGraph, names: list[str]) -> Layout:
    """One connected part. Vertices are numbers: the nodes, then the slots of long edges."""
    boxes = [_box(name, max(graph.in_degree(name), graph.out_degree(name) // 2)) for name in names]
    number = {name: vertex for vertex, name in enumerate(names)}
    layers, links = arrange_layers(
        [(number[a], number[b]) for a, b in graph.edges(names)], len(names)
    )
    widths = np.zeros(sum(map(len, layers)))
    widths[: len(boxes)] = [box.width for box in boxes]
    x = _places(layers, links, widths)

    level = {vertex: index for index, layer in enumerate(layers) for vertex in layer}
    reach = np.zeros(len(layers))
    for upper, lower in links:
        reach[level[upper]] = max(reach[level[upper]], abs(x[upper] - x[lower]))
    bands, top = [], 0.0
    for layer, sideways in zip(layers, reach, strict=True):
        height = max((boxes[v].height for v in layer if v < len(boxes)), default=0.0)
        bands.append((top, top + height))
        top += height + min(32 + 0.13 * float(sideways), 130)
    boxes = [replace(box, x=float(x[v]), y=sum(bands[level[v]]) / 2) for v, box in enumerate(boxes)]

    leaving = _ports(links, boxes, x, _PORT_GAP / 2)
    entering = _ports([link[::-1] for link in links], boxes, x, _PORT_GAP)
    onward = dict(links)
    routes = {}
    for link in links:
        if link[0] >= len(boxes):
            continue
        chain = list(link)
        while chain[-1] >= len(boxes):
            chain.append(onward[chain[-1]])
        cause, effect = boxes[chain[0]], boxes[chain[-1]]
        stops = [leaving[link], *x[chain[1:-1]], entering[chain[-1], chain[-2]]]
        edge = names[chain[0]], names[chain[-1]]
        upward = graph.edges[edge].get("upward", False)
        route = [(stops[0], cause.y + cause.height / 2)]
        for index, (start, end) in enumerate(pairwise(stops), level[chain[0]]):
            above = bands[index][1] + ARROW_LENGTH * (upward and index == level[chain[0]])
            below = bands[index + 1][0] - ARROW_LENGTH * (index + 1 == level[chain[-1]])
            route += _bend((start, above), (end, below))
        route.append((stops[-1], effect.y - effect.height / 2))
        routes[edge] = route
    width = float((x + widths / 2).max())
    return Layout(width, bands[-1][1], dict(zip(names, boxes, strict=True)), routes)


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


def _ports(links: Links, boxes: list[Box], x: Array, gap: float) -> dict[tuple[int, int], float]:
    """Where each (node, neighbour) link meets the node: near the neighbour, `gap` apart."""
    neighbours = defaultdict(list)
    for node, other in sorted(links, key=lambda link: x[link[1]]):
        if node < len(boxes):
            neighbours[node].append(other)
    ports = {}
    for node, others in neighbours.items():
        half = boxes[node].width / 2 - 10
        offset = min(gap, 2 * half / max(len(others) - 1, 1)) * np.arange(len(others))
        wish = np.clip(x[others] - x[node], -half / 2, half / 2)
        first = np.clip(isotonic_regression(wish - offset).x, -half, half - offset[-1])
        for other, place in zip(others, x[node] + first + offset, strict=True):
            ports[node, other] = float(place)
    return ports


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
