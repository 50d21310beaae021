"""A layered drawing of a graph, causes above effects, in pixels with y running down.

The layers and their order come from `layers`, and the places within them from `places`. An edge
has a slot of its own in each layer that it crosses and bends only between layers, which keeps it
out of every node.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, pairwise

import networkx as nx
import numpy as np
from scipy.optimize import isotonic_regression

from nogam.figures.bands import HEAD, Band, Tiers, bands_round, precedence, tier_numbers
from nogam.figures.layers import Layers, arrange_layers, assign_levels, wrap_levels
from nogam.figures.places import NODE_GAP, horizontal_places
from nogam.figures.text import name_lines, text_width
from nogam.numerics import Array
from nogam.wording import short_names

Point = tuple[float, float]
Edge = tuple[str, str]
Lagged = Mapping[str, tuple[str, int]]  # as in Design.lagged

FONT_SIZE = 14.0
LINE_HEIGHT = 18.0
ARROW_LENGTH = 9.0
SHORT_NAME = "short_name"  # the attribute of a node whose box is to hold less than its name

_MARGIN = 10.0
_PORT_GAP = 13.0
_LAYER_GAP = 36.0
_LOOP_ROOM = 46.0
_LEAST_ROW_WIDTH = 450.0  # a phone holds this at the least scale; narrower rows are more rows
_ROW_SHAPE = 1.6  # a large graph's rows, as a multiple of the side of a square of its boxes
_LEAST_BAND_WIDTH, _BAND_NUMBER_ROOM = 360.0, 9.0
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
        bands: from the earliest tier to the latest.
    """

    width: float
    height: float
    boxes: dict[str, Box]
    routes: dict[Edge, list[Point]]
    lagged: Lagged = field(default_factory=dict)
    bands: tuple[Band, ...] = ()

    def shows(self, tiers: Tiers) -> bool:
        """Whether the bands are those of `tiers`."""
        return self.bands == bands_round(_extents(self.boxes), tiers)

    @property
    def guests(self) -> set[str]:
        """The boxes that stand in a band though they are in no tier."""
        return {
            name
            for band in self.bands
            for name, box in self.boxes.items()
            if band.top < box.y < band.bottom and name not in band.members
        }


def variable_of(name: str, lagged: Lagged) -> str:
    """The variable whose past the column `name` holds, or else `name` itself."""
    return lagged[name][0] if name in lagged else name


def layered_layout(
    graph: nx.DiGraph,
    also: Iterable[Edge] = (),
    lagged: Lagged | None = None,
    *,
    tiers: Tiers = (),
    above: Iterable[Edge] = (),
) -> Layout:
    """Lay out `graph` and the edges in `also`.

    An edge that would close a cycle, or that goes against the tiers, runs upwards.

    Args:
        lagged: columns that share their variable's box. Each of their edges keeps its own route.
        tiers: groups of names, earliest first. If two or more have boxes, each gets a band.
        above: (upper, lower) pairs of boxes that stand so without an edge, where the rest allows.

    >>> layout = layered_layout(nx.DiGraph([("rain", "mud")]))
    >>> layout.boxes["rain"].y < layout.boxes["mud"].y
    True
    """
    lagged = dict(lagged or {})
    edges = sorted(dict.fromkeys([*graph.edges, *also]), key=lambda edge: edge[0] in lagged)
    downward = nx.DiGraph()
    for name in [*graph, *(end for edge in edges for end in edge)]:
        downward.add_node(variable_of(name, lagged), loops=[])
    tier_of = tier_numbers(downward, tiers)
    order = precedence(tier_of)
    order.add_nodes_from(downward)

    def join(upper: str, lower: str) -> tuple[dict[Edge, bool], bool]:
        """Fix which of two boxes is higher. Gives the edges between them, and if `lower` is."""
        upward = nx.has_path(order, lower, upper)
        pair = (lower, upper) if upward else (upper, lower)
        order.add_edge(*pair)
        downward.add_edge(*pair)
        return downward.edges[pair].setdefault("upward", {}), upward

    for edge in edges:
        cause, effect = (variable_of(end, lagged) for end in edge)
        if cause == effect:
            downward.nodes[cause]["loops"].append(edge)
        else:
            between, upward = join(cause, effect)
            between[edge] = upward
    for upper, lower in above:
        join(upper, lower)

    groups = sorted(nx.weakly_connected_components(downward), key=len, reverse=True)
    if tier_of:  # the parts that reach into a band share their layers
        banded = set().union(*(group for group in groups if not group.isdisjoint(tier_of)))
        groups = [banded, *(group for group in groups if group.isdisjoint(tier_of))]
    gap = _LAYER_GAP * (1.7 if lagged else 1)  # room for the lags' labels
    texts = short_names(map(str, downward)) | nx.get_node_attributes(graph, SHORT_NAME)
    lines = name_lines({name: texts[str(name)] for name in downward})
    parts = [
        _lay_out(downward, {name: lines[name] for name in downward if name in group}, tier_of, gap)
        for group in groups
    ]
    layout = _pack(parts, banded=bool(tier_of))
    return replace(layout, lagged=lagged, bands=bands_round(_extents(layout.boxes), tiers))


def _extents(boxes: Mapping[str, Box]) -> dict[str, tuple[float, float]]:
    return {name: (box.y - box.height / 2, box.y + box.height / 2) for name, box in boxes.items()}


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


def _box(lines: tuple[str, ...], ports: int) -> Box:
    width = max(FONT_SIZE * max(map(text_width, lines)) + 18, _PORT_GAP * ports + 10, 44)
    return Box(0, 0, width, LINE_HEIGHT * len(lines) + 12, lines)


def _lay_out(
    graph: nx.DiGraph, lines: Mapping[str, tuple[str, ...]], tier_of: Mapping[str, int], gap: float
) -> Layout:
    """The part with the names in `lines`. Vertices are numbers: nodes, then long edges' slots."""
    names = list(lines)
    boxes = []
    for name in names:
        entering = sum(len(edges) for *_, edges in graph.in_edges(name, data="upward"))
        leaving = sum(len(edges) for *_, edges in graph.out_edges(name, data="upward"))
        boxes.append(_box(lines[name], max(entering, leaving * 3 // 4)))
    loops = [graph.nodes[name]["loops"] for name in names]
    sizes = [box.width + _LOOP_ROOM * len(each) for box, each in zip(boxes, loops, strict=True)]
    area = sum((box.width + NODE_GAP) * (box.height + gap) for box in boxes)
    room = max(_LEAST_ROW_WIDTH, _ROW_SHAPE * area**0.5)
    levels = _levels(graph, names, tier_of, sizes, room)
    layers, chains, upward = _chains(graph, names, levels)
    links = [link for chain in chains.values() for link in pairwise(chain)]
    widths, aside = np.zeros((2, sum(map(len, layers))))
    widths[: len(boxes)] = sizes
    aside[: len(boxes)] = [_LOOP_ROOM * len(each) for each in loops]
    x = horizontal_places(layers, chains.values(), widths, room)
    if len(layers) > 4:  # a tall, narrow part is easier to follow when it is spread out
        x *= np.clip(_LEAST_TALL_WIDTH / (x + widths / 2).max(), 1, 1.6)
        x -= (x - widths / 2).min()
    width = float((x + widths / 2).max())
    x -= aside / 2

    level = {vertex: index for index, layer in enumerate(layers) for vertex in layer}
    reach = np.zeros(len(layers))
    for upper, lower in links:
        reach[level[upper]] = max(reach[level[upper]], abs(x[upper] - x[lower]))
    rows, top = [], 0.0
    for layer, sideways in zip(layers, reach, strict=True):
        height = max(boxes[v].height for v in layer if v < len(boxes))
        rows.append((top, top + height))
        top += height + min(gap + 0.08 * float(sideways), 110)
    boxes = [replace(box, x=float(x[v]), y=sum(rows[level[v]]) / 2) for v, box in enumerate(boxes)]

    exits = _ports({edge: chain[:2] for edge, chain in chains.items()}, boxes, x)
    entries = _ports({edge: chain[:-3:-1] for edge, chain in chains.items()}, boxes, x)
    routes = {}
    for edge, chain in chains.items():
        first, last = boxes[chain[0]], boxes[chain[-1]]
        stops = [exits[edge], *x[chain[1:-1]], entries[edge]]
        route = [(stops[0], first.y + first.height / 2)]
        for index, (start, end) in enumerate(pairwise(stops), level[chain[0]]):
            above = rows[index][1] + ARROW_LENGTH * (index == level[chain[0]])
            below = rows[index + 1][0] - ARROW_LENGTH * (index + 1 == level[chain[-1]])
            route += _bend((start, above), (end, below))
        route.append((stops[-1], last.y - last.height / 2))
        routes[edge] = route[::-1] if upward[edge] else route
    for box, edges in zip(boxes, loops, strict=True):
        routes |= {edge: _loop(box, index, len(edges)) for index, edge in enumerate(edges)}
    return Layout(width, rows[-1][1], dict(zip(names, boxes, strict=True)), routes)


def _levels(
    graph: nx.DiGraph, names: list[str], tier_of: Mapping[str, int], sizes: list[float], room: float
) -> list[int]:
    """Each node's layer, such that the nodes of one layer are about `room` wide at most."""
    number = {name: vertex for vertex, name in enumerate(names)}
    pairs = [(number[a], number[b]) for a, b in graph.edges(names)]
    tiers = {number[name]: tier_of[name] for name in names if name in tier_of}
    levels = assign_levels(pairs, len(names), tiers)
    return wrap_levels(levels, pairs, [size + NODE_GAP for size in sizes], room + NODE_GAP)


def _chains(
    graph: nx.DiGraph, names: list[str], levels: list[int]
) -> tuple[Layers, dict[Edge, list[int]], dict[Edge, bool]]:
    """The layers, the vertices that each edge passes from the top down, and which run upwards."""
    number = {name: vertex for vertex, name in enumerate(names)}
    pairs = [(number[a], number[b]) for a, b in graph.edges(names) if graph[a][b]["upward"]]
    layers, links = arrange_layers(pairs, levels)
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


def _pack(parts: list[Layout], *, banded: bool = False) -> Layout:
    """Set the parts side by side in centred rows. Nodes without edges start a row of their own.

    If the first part is `banded`, it has a row to itself and room for the first band's label.
    """
    area = sum((part.width + NODE_GAP) * (part.height + NODE_GAP) for part in parts)
    limit = max(_LEAST_ROW_WIDTH, area**0.5 * 1.2, *(part.width for part in parts), 0)
    rows: list[list[Layout]] = []
    for part in parts:
        alike = rows and bool(rows[-1][-1].routes) == bool(part.routes)
        closed = banded and len(rows) == 1
        if alike and not closed and _row_width([*rows[-1], part]) <= limit:
            rows[-1].append(part)
        else:
            rows.append([part])
    width = max(map(_row_width, rows), default=0.0)
    if banded:
        width = max(width + 2 * _BAND_NUMBER_ROOM, _LEAST_BAND_WIDTH)
    boxes, routes, top = {}, {}, HEAD if banded else _MARGIN
    for row in rows:
        left = _MARGIN + (width - _row_width(row)) / 2
        for part in row:
            for name, box in part.boxes.items():
                boxes[name] = replace(box, x=float(box.x + left), y=box.y + top)
            for edge, route in part.routes.items():
                routes[edge] = [(x + left, y + top) for x, y in route]
            left += part.width + NODE_GAP
        top += max(part.height for part in row) + NODE_GAP
    return Layout(width + 2 * _MARGIN, max(top - NODE_GAP, 0) + _MARGIN, boxes, routes)


def _row_width(row: list[Layout]) -> float:
    return sum(part.width for part in row) + NODE_GAP * (len(row) - 1)
