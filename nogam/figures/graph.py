"""The causal graph as a Plotly figure, drawn to the pixel from its layered layout."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
import plotly.graph_objects as go

from nogam.diagnostics.links import BASES, NAMES, link_kind
from nogam.evaluation.metrics import Comparison
from nogam.figures import drawing, style
from nogam.figures.bands import Band, Tiers
from nogam.figures.drawing import Marks, Pen
from nogam.figures.layout import (
    FONT_SIZE,
    Box,
    Edge,
    Lagged,
    Layout,
    Point,
    layered_layout,
    variable_of,
)
from nogam.figures.text import plotly_text
from nogam.wording import short_names

Pick = str | Edge
Trace = dict[str, Any]

CAUSES, EFFECTS, CHOSEN = style.ORANGE, style.GREEN, style.BLUE
CHANGED = style.translucent(style.YELLOW, 0.4)

_FADED = 0.18
_MOST_TARGETS = 3000
_KEY_WIDTH = 220


def draw_graph(
    graph: nx.DiGraph,
    *,
    outcome: str | None = None,
    lagged: Lagged | None = None,
    tiers: Tiers = (),
    comparison: Comparison | None = None,
) -> go.Figure:
    """The whole of a marked graph as a figure that stands alone, with a key to its links.

    Args:
        graph: edges from cause to effect, with whatever marks the checks have put on them.
        outcome: the variable that stands out.
        lagged: for each column that holds a variable's past, that variable and the steps back.
        tiers: groups of names, earliest first, which show as bands.
        comparison: with the true graph, to tell right, reversed, extra and missed edges apart.

    >>> figure = draw_graph(nx.DiGraph([("rain", "mud")]), tiers=[["rain"], ["mud"]])
    >>> [band.label.text for band in figure.layout.shapes]
    ['1 · earliest', '2 · latest']
    """
    layout = layered_layout(graph, comparison.missed if comparison else (), lagged, tiers=tiers)
    figure = graph_figure(graph, comparison=comparison, layout=layout, outcome=outcome)
    figure.update_traces(showlegend=False)
    for entry in drawing.key(drawing.links_of(graph, comparison)):
        if isinstance(pen := entry.sample, Pen):
            line = {"color": pen.colour, "dash": pen.dash}
            head = {"symbol": "triangle-right-open" if pen.hollow else "triangle-right", "size": 9}
            look = {"mode": "lines+markers", "line": line, "marker": {**head, "color": pen.colour}}
            figure.add_scatter(x=[None], y=[None], name=entry.name, **look)
    legend = {"x": 1, "y": 1, "itemclick": False, "itemdoubleclick": False}
    return figure.update_layout(
        width=figure.layout.width + _KEY_WIDTH,
        margin_r=_KEY_WIDTH,
        showlegend=True,
        legend=legend,
        paper_bgcolor="white",  # a notebook's dark theme would leave the names dark on dark
    )


def graph_figure(
    graph: nx.DiGraph,
    *,
    comparison: Comparison | None = None,
    selected: Pick | None = None,
    layout: Layout | None = None,
    scale: float = 1.0,
    changed: Collection[Edge] = (),
    outcome: str | None = None,
) -> go.Figure:
    """Draw `graph`, with its own width and height in pixels, times `scale`.

    The edges' marks set their look, as `drawing` says. `comparison` tells right, reversed, extra
    and missed edges apart. `selected` is a node, whose causes and effects stand out, or an edge;
    those show their confidence. The `changed` edges glow, and of one that is gone the glow
    remains. `picked` reads a click.
    """
    layout = layout or layered_layout(graph, comparison.missed if comparison else ())
    links = {e: m for e, m in drawing.links_of(graph, comparison).items() if e in layout.routes}
    node_colours, edge_colours = _highlights(graph, selected, layout)
    in_sight = {e: m for e, m in links.items() if not node_colours or e in edge_colours}
    by_pen = defaultdict(list)
    for edge, marks in links.items():
        pen = drawing.pen_of(marks)
        colour = pen.colour if comparison else edge_colours.get(edge, pen.colour)
        colour = style.translucent(colour, 1.0 if edge in in_sight else _FADED)
        by_pen[edge in in_sight, replace(pen, colour=colour)].append(layout.routes[edge])

    traces = []
    if glowing := [layout.routes[edge] for edge in changed if edge in layout.routes]:
        traces.append({**_joined(glowing, color=CHANGED, width=12 * scale), "name": "changed"})
    for (_, pen), routes in sorted(by_pen.items(), key=lambda each: each[0][0]):
        traces += _edge_traces(pen, routes, scale)
    traces += _node_traces(layout, node_colours, outcome, scale)
    traces.append(_targets(links, layout, scale))
    labels = drawing.labels(in_sight, layout, figures=bool(node_colours))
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
        "hoverdistance": 14,
        "annotations": [_annotation(each, scale) for each in labels],
        "shapes": [_band(band, layout.width, scale) for band in layout.bands],
    }
    return go.Figure(traces, frame)


def picked(point: Mapping[str, Any], layout: Layout) -> Pick | None:
    """The node or edge under a point that Plotly reports as clicked."""
    things: list[Pick] = [*layout.boxes, *layout.routes]
    index = point.get("customdata")
    return things[index] if isinstance(index, int) and 0 <= index < len(things) else None


def _highlights(
    graph: nx.DiGraph, selected: Pick | None, layout: Layout
) -> tuple[dict[str, str], dict[Edge, str]]:
    """The colours of what stands out. Both are empty when nothing is selected."""
    if isinstance(selected, tuple):
        cause, effect = (variable_of(end, layout.lagged) for end in selected)
        return {cause: CAUSES, effect: EFFECTS}, {selected: CHOSEN}
    if selected not in layout.boxes or selected is None:
        return {}, {}
    ends = {edge: tuple(variable_of(end, layout.lagged) for end in edge) for edge in graph.edges}
    drawn = nx.DiGraph(list(ends.values()))
    drawn.add_node(selected)
    nodes: dict[str, str] = {}
    edges: dict[Edge, str] = {}
    for kin, colour in (
        (nx.descendants(drawn, selected), EFFECTS),
        (nx.ancestors(drawn, selected), CAUSES),
    ):
        nodes |= dict.fromkeys(kin, colour)
        edges |= {edge: colour for edge, pair in ends.items() if set(pair) <= {selected, *kin}}
    return {**nodes, selected: CHOSEN}, edges


def _joined(paths: Sequence[Sequence[Point]], fill: str | None = None, **line: Any) -> Trace:
    """Many paths as one trace, which draws far faster than a trace each."""
    points = [point for path in paths for point in (*path, (np.nan, np.nan))]
    x, y = np.array(points, dtype=np.float32).T
    trace = {"type": "scatter", "mode": "lines", "x": x, "y": y, "hoverinfo": "skip"}
    filling = {"fill": "toself", "fillcolor": fill} if fill else {}
    return {**trace, **filling, "line": {**line, "simplify": False}}


def _edge_traces(pen: Pen, routes: list[list[Point]], scale: float) -> list[Trace]:
    shafts, heads = zip(*(drawing.stroke(route, pen) for route in routes), strict=True)
    return [
        _joined(shafts, color=pen.colour, width=pen.width * scale, dash=pen.dash),
        _joined(
            [[*head, head[0]] for ends in heads for head in ends],
            style.CLEAR if pen.hollow else pen.colour,
            color=pen.colour,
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


def _node_traces(
    layout: Layout, colours: dict[str, str], outcome: str | None, scale: float
) -> list[Trace]:
    groups, guests = defaultdict(list), layout.guests
    for name, box in layout.boxes.items():
        colour = colours.get(name) if colours else style.BLUE
        bold = colour == CHOSEN if colours else name == outcome
        groups[colour, bold, name in guests].append(box)
    traces = []
    for (colour, bold, guest), boxes in groups.items():
        outlines = _joined(
            [_outline(box) for box in boxes],
            style.translucent(colour or style.GREY, 0.4 if bold else 0.14),
            color=colour or style.GREY,
            width=2.6 if bold else 1.3,
            dash=drawing.GUEST_DASH if guest else "solid",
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


def _band(band: Band, width: float, scale: float) -> dict[str, Any]:
    font = {"size": max(drawing.BAND_FONT_SIZE * scale, 10), "color": style.GREY}
    return {
        "type": "rect",
        "layer": "below",
        "x0": 0,
        "x1": width,
        "y0": band.top,
        "y1": band.bottom,
        "fillcolor": style.translucent(style.GREY, 0.1),
        "line": {"width": 0},
        "label": {"text": band.label, "textposition": "top left", "padding": 3, "font": font},
    }


def _annotation(label: drawing.Label, scale: float) -> dict[str, Any]:
    font = {"size": max(drawing.LABEL_FONT_SIZE * scale, 9), "color": "white"}
    look = {"showarrow": False, "bgcolor": label.colour, "borderpad": 0, "font": font}
    size = {"width": (label.width - 3) * max(scale, 0.9), "height": 12 * max(scale, 0.9)}
    return {"x": label.x, "y": label.y, "text": label.text, **look, **size}


def _targets(links: Mapping[Edge, Marks], layout: Layout, scale: float) -> Trace:
    """Unseen markers over the nodes and along the edges: Plotly reports clicks on markers only."""
    rows, guests = [], layout.guests
    for index, (name, box) in enumerate(layout.boxes.items()):
        text = f"<b>{plotly_text(name, 120)}</b>"
        if name in guests:
            text += "<br>It has no place in the order that was given"
        half = max(box.width - box.height, 0) / 2
        for shift in np.linspace(-half, half, int(box.width // 22) | 1):
            rows.append((box.x + shift, box.y, min(box.height, box.width) * 0.8, index, text))
    short = short_names(end for edge in links for end in edge)
    most = max(_MOST_TARGETS // max(len(links), 1), 1)
    for index, (edge, route) in enumerate(layout.routes.items(), len(layout.boxes)):
        if edge not in links:
            continue
        text = _edge_text(short[edge[0]], short[edge[1]], links[edge])
        count = min(int(np.ptp(route, axis=0).sum() // 14), most) | 1
        shares = np.linspace(0, 1, count + 2)[1:-1].tolist()
        rows += [(x, y, 6, index, text) for x, y in drawing.along(route, shares)]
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


def _edge_text(cause: str, effect: str, marks: Marks) -> str:
    lines = [f"<b>{plotly_text(cause, 120)} → {plotly_text(effect, 120)}</b>"]
    if "undecided" in marks:
        lines.append(NAMES[link_kind(marks)].capitalize())
    if marks.get("basis") in BASES and link_kind(marks) in ("arrow", "unconfirmed"):
        lines.append(f"Direction from {BASES[marks['basis']]}")
    if "confidence" in marks:
        lines.append(f"Confidence {drawing.percent(marks['confidence'])}")
    if marks.get("sign"):
        lines.append(f"The effect {drawing.SIGNS[marks['sign']]} with the cause")
    if "strength" in marks:
        lines.append(f"Strength {marks['strength']:.2f}")
    if "frequency" in marks:
        lines.append(f"Found in {marks['frequency']:.0%} of resamples")
    if "truth" in marks:
        lines.append(f"Against the truth: {marks['truth']}")
    return "<br>".join(lines)
