"""The causal graph as a Plotly figure, drawn to the pixel from its layered layout."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
import plotly.graph_objects as go

from nogam.evaluation.metrics import Comparison
from nogam.figures import style
from nogam.figures.layout import (
    FONT_SIZE,
    Box,
    Edge,
    Layout,
    Point,
    arrowhead,
    layered_layout,
    line_width,
)
from nogam.figures.text import plotly_text

Pick = str | Edge
Trace = dict[str, Any]

# Colour and dash, so that the kinds differ without colour too.
VERDICTS = {
    "right": (style.BLUE, "solid"),
    "reversed": (style.VERMILION, "9px,3px,2px,3px"),
    "extra": (style.ORANGE, "12px,3px"),
    "missed": (style.GREY, "2px,4px"),
}
UNDECIDED_DASH = "5px,4px"
CAUSES, EFFECTS, CHOSEN = style.ORANGE, style.GREEN, style.BLUE

_FADED = 0.18
_MOST_TARGETS = 3000
_LABEL_SIZE = (28, 14)


@dataclass(frozen=True)
class _Pen:
    colour: str
    opacity: float
    width: float
    dash: str
    hollow: bool


def edge_verdicts(comparison: Comparison | None) -> dict[Edge, str]:
    """Each found or missed edge's key in VERDICTS."""
    if comparison is None:
        return {}
    return {edge: kind for kind in VERDICTS for edge in getattr(comparison, kind)}


def graph_figure(
    graph: nx.DiGraph,
    *,
    comparison: Comparison | None = None,
    selected: Pick | None = None,
    layout: Layout | None = None,
    scale: float = 1.0,
) -> go.Figure:
    """Draw `graph`, with its own width and height in pixels, times `scale`.

    An edge's `strength` sets its width, its `frequency` is written on it, and an `undecided`
    one is dashed with a hollow head. `comparison` tells right, reversed, extra and missed edges
    apart. `selected` is a node, whose causes and effects stand out, or an edge. `picked` reads
    a click.
    """
    verdicts = edge_verdicts(comparison)
    layout = layout or layered_layout(graph, comparison.missed if comparison else ())
    node_colours, edge_colours = _highlights(graph, selected)
    facts = {edge: graph.get_edge_data(*edge, default={}) for edge in [*graph.edges, *verdicts]}
    by_pen = defaultdict(list)
    for edge in facts:
        colour, dash = VERDICTS[verdicts[edge]] if edge in verdicts else (style.GREY, "solid")
        undecided = bool(facts[edge].get("undecided"))
        pen = _Pen(
            colour if verdicts else edge_colours.get(edge, colour),
            1.0 if not node_colours or edge in edge_colours else _FADED,
            round(2 * line_width(facts[edge].get("strength"))) / 2,
            UNDECIDED_DASH if undecided and dash == "solid" else dash,
            undecided,
        )
        by_pen[pen].append(layout.routes[edge])

    traces = []
    for pen in sorted(by_pen, key=lambda pen: pen.opacity):
        traces += _edge_traces(pen, by_pen[pen], scale)
    traces += _node_traces(layout, node_colours, scale)
    traces.append(_targets(graph, layout, facts, verdicts, scale))
    frequencies = {
        edge: fact["frequency"]
        for edge, fact in facts.items()
        if "frequency" in fact and (not node_colours or edge in edge_colours)
    }
    axis = {"visible": False, "fixedrange": True}
    frame = {
        "width": max(round(layout.width * scale), 10),
        "height": max(round(layout.height * scale), 10),
        "margin": {"l": 0, "r": 0, "t": 0, "b": 0},
        "xaxis": {**axis, "range": [0, layout.width]},
        "yaxis": {**axis, "range": [layout.height, 0]},
        "paper_bgcolor": style.CLEAR,
        "plot_bgcolor": style.CLEAR,
        "showlegend": False,
        "dragmode": False,
        "hovermode": "closest",
        "hoverdistance": 10,
        "annotations": _frequency_labels(frequencies, layout, scale),
    }
    return go.Figure(traces, frame)


def picked(point: Mapping[str, Any], layout: Layout) -> Pick | None:
    """The node or edge under a point that Plotly reports as clicked."""
    things: list[Pick] = [*layout.boxes, *layout.routes]
    index = point.get("customdata")
    return things[index] if isinstance(index, int) and 0 <= index < len(things) else None


def _highlights(graph: nx.DiGraph, selected: Pick | None) -> tuple[dict[str, str], dict[Edge, str]]:
    """The colours of what stands out. Both are empty when nothing is selected."""
    if isinstance(selected, tuple):
        return {selected[0]: CAUSES, selected[1]: EFFECTS}, {selected: CHOSEN}
    if selected not in graph or selected is None:
        return {}, {}
    nodes = {selected: CHOSEN}
    edges: dict[Edge, str] = {}
    for kin, colour in (
        (nx.ancestors(graph, selected), CAUSES),
        (nx.descendants(graph, selected), EFFECTS),
    ):
        nodes |= dict.fromkeys(kin, colour)
        edges |= dict.fromkeys(graph.subgraph({selected, *kin}).edges, colour)
    return nodes, edges


def _joined(paths: Sequence[Sequence[Point]], fill: str | None = None, **line: Any) -> Trace:
    """Many paths as one trace, which draws far faster than a trace each."""
    points = [point for path in paths for point in (*path, (np.nan, np.nan))]
    x, y = np.array(points, dtype=np.float32).T
    trace = {"type": "scatter", "mode": "lines", "x": x, "y": y, "hoverinfo": "skip"}
    filling = {"fill": "toself", "fillcolor": fill} if fill else {}
    return {**trace, **filling, "line": {**line, "simplify": False}}


def _edge_traces(pen: _Pen, routes: list[list[Point]], scale: float) -> list[Trace]:
    heads = [arrowhead(route, pen.width) for route in routes]
    shafts = [
        [*route[:-1], (head[0][0], head[1][1])] for route, head in zip(routes, heads, strict=True)
    ]
    colour = style.translucent(pen.colour, pen.opacity)
    return [
        _joined(shafts, color=colour, width=pen.width * scale, dash=pen.dash),
        _joined(
            [[*head, head[0]] for head in heads],
            style.CLEAR if pen.hollow else colour,
            color=colour,
            width=1.3 if pen.hollow else 0,
        ),
    ]


def _outline(box: Box, radius: float = 7.0) -> list[Point]:
    points: list[Point] = []
    for quarter, (right, down) in enumerate([(1, 1), (-1, 1), (-1, -1), (1, -1)]):
        angle = np.linspace(quarter, quarter + 1, 5) * np.pi / 2
        x = box.x + right * (box.width / 2 - radius) + radius * np.cos(angle)
        y = box.y + down * (box.height / 2 - radius) + radius * np.sin(angle)
        points += zip(x.tolist(), y.tolist(), strict=True)
    return [*points, points[0]]


def _node_traces(layout: Layout, colours: dict[str, str], scale: float) -> list[Trace]:
    groups = defaultdict(list)
    for name, box in layout.boxes.items():
        groups[colours.get(name) if colours else style.BLUE].append(box)
    traces = []
    for colour, boxes in groups.items():
        bold = bool(colours) and colour == CHOSEN
        outlines = _joined(
            [_outline(box) for box in boxes],
            style.translucent(colour or style.GREY, 0.4 if bold else 0.14),
            color=colour or style.GREY,
            width=2.6 if bold else 1.3,
        )
        names = {
            "type": "scatter",
            "mode": "text",
            "x": [box.x for box in boxes],
            "y": [box.y for box in boxes],
            "text": ["<br>".join(map(plotly_text, box.lines)) for box in boxes],
            "textfont": {"size": FONT_SIZE * scale},
            "hoverinfo": "skip",
        }
        opacity = 1.0 if colour else 0.45
        traces += [{**outlines, "opacity": opacity}, {**names, "opacity": opacity}]
    return traces


def _along(route: Sequence[Point], shares: Sequence[float]) -> list[Point]:
    x, y = np.array(route).T
    travelled = np.concatenate([[0], np.hypot(np.diff(x), np.diff(y)).cumsum()])
    at = np.array(shares) * travelled[-1]
    return list(zip(np.interp(at, travelled, x), np.interp(at, travelled, y), strict=True))


def _targets(
    graph: nx.DiGraph,
    layout: Layout,
    facts: Mapping[Edge, Mapping[str, Any]],
    verdicts: Mapping[Edge, str],
    scale: float,
) -> Trace:
    """Unseen markers over the nodes and along the edges: Plotly reports clicks on markers only."""
    rows = []
    for index, (name, box) in enumerate(layout.boxes.items()):
        text = f"<b>{plotly_text(name, 120)}</b>"
        if name in graph:
            text += f"<br>Direct causes: {graph.in_degree(name)}"
            text += f"<br>Direct effects: {graph.out_degree(name)}"
        half = max(box.width - box.height, 0) / 2
        for shift in np.linspace(-half, half, int(box.width // 22) | 1):
            rows.append((box.x + shift, box.y, min(box.height, box.width) * 0.8, index, text))
    most = max(_MOST_TARGETS // max(len(layout.routes), 1), 1)
    for index, (edge, route) in enumerate(layout.routes.items(), len(layout.boxes)):
        if edge not in facts:
            continue
        text = _edge_text(edge, facts[edge], verdicts.get(edge))
        count = min(int(np.hypot(*np.subtract(route[-1], route[0])) // 20), most) | 1
        shares = np.linspace(0, 1, count + 2)[1:-1].tolist()
        rows += [(x, y, 6, index, text) for x, y in _along(route, shares)]
    columns = [list(column) for column in zip(*rows, strict=True)] or [[]] * 5
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "targets",
        "x": np.array(columns[0]),
        "y": np.array(columns[1]),
        "marker": {
            "size": np.array(columns[2]) * scale,
            "color": style.CLEAR,
            "line": {"width": 0},
        },
        "customdata": columns[3],
        "hovertext": columns[4],
        "hoverinfo": "text",
        "hoverlabel": {"bgcolor": "#27303D", "font": {"color": "white"}, "align": "left"},
    }


def _edge_text(edge: Edge, fact: Mapping[str, Any], verdict: str | None) -> str:
    lines = [f"<b>{plotly_text(edge[0], 30)} → {plotly_text(edge[1], 30)}</b>"]
    if "strength" in fact:
        lines.append(f"Strength {fact['strength']:.2f}")
    if "frequency" in fact:
        lines.append(f"Found in {fact['frequency']:.0%} of resamples")
    if fact.get("undecided"):
        lines.append("Direction undecided")
    if verdict:
        lines.append(f"Against the truth: {verdict}")
    return "<br>".join(lines)


def _frequency_labels(
    frequencies: Mapping[Edge, float], layout: Layout, scale: float
) -> list[dict[str, Any]]:
    """A label on each edge, as near its middle as the labels before it allow."""
    look = {"showarrow": False, "bgcolor": "#566070", "borderpad": 0}
    font = {"size": max(9 * scale, 9), "color": "white"}
    labels, taken = [], np.empty((0, 2))
    for edge in sorted(frequencies, key=lambda edge: len(layout.routes[edge])):
        spots = np.array(_along(layout.routes[edge], (0.45, 0.33, 0.57, 0.22, 0.68)))
        # In label sizes, so that 1 or more is clear of the others.
        apart = (abs(spots[:, None] - taken) / _LABEL_SIZE).max(axis=2).min(axis=1, initial=1)
        x, y = spots[apart.argmax()]
        taken = np.vstack([taken, (x, y)])
        labels.append({"x": x, "y": y, "text": f"{frequencies[edge]:.0%}", "font": font, **look})
    return labels
