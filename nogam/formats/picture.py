"""The graph as SVG and PNG, drawn from the same layout as in the app."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence
from typing import Any

import networkx as nx
import numpy as np

from nogam.evaluation.metrics import Comparison
from nogam.figures import style
from nogam.figures.graph import UNDECIDED_DASH, VERDICTS, edge_verdicts
from nogam.figures.layout import (
    ARROW_LENGTH,
    FONT_SIZE,
    LINE_HEIGHT,
    Box,
    Point,
    arrowhead,
    layered_layout,
    line_width,
)

_INK, _EDGE, _FILL = "#1F2733", "#566070", "#E9F3FA"
_FONT = "'Source Sans Pro', 'Source Sans 3', 'Segoe UI', Helvetica, Arial, sans-serif"
_KEY_WIDTH = 170.0
_BLEED = 8  # at each side, for a badge on the outermost edge
_MOST_PIXELS = 30e6


def escaped(text: object) -> str:
    """Text that stays text in HTML and XML, which have no way to write most control codes."""
    return html.escape(re.sub("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", " ", str(text)))


def graph_svg(graph: nx.DiGraph, comparison: Comparison | None = None) -> str:
    """The picture on white, with a key if edges differ in kind. The names stay editable text."""
    return _draw(graph, comparison)[0]


def graph_png(graph: nx.DiGraph, comparison: Comparison | None = None) -> bytes:
    """The same at three pixels to one, or fewer for a very large graph."""
    from font_source_sans_pro import font_files_ttf
    from resvg_py import svg_to_bytes

    svg, area = _draw(graph, comparison)
    zoom = min(3.0, (_MOST_PIXELS / area) ** 0.5)
    return bytes(svg_to_bytes(svg, zoom=zoom, font_files=[font_files_ttf["SourceSansPro"]]))


def _draw(graph: nx.DiGraph, comparison: Comparison | None) -> tuple[str, float]:
    layout = layered_layout(graph, comparison.missed if comparison else ())
    verdicts = edge_verdicts(comparison)
    shapes, labels = [], []
    spots: list[Point] = []
    # Short edges go first, since they have least room for a badge.
    for edge, route in sorted(
        layout.routes.items(), key=lambda each: each[1][-1][1] - each[1][0][1]
    ):
        facts = graph.get_edge_data(*edge, default={})
        colour, dash = VERDICTS[verdicts[edge]] if edge in verdicts else (_EDGE, "solid")
        title = f"<title>{escaped(edge[0])} → {escaped(edge[1])}</title>"
        shapes.append(f"<g>{title}{_arrow(route, colour, dash, facts)}</g>")
        if "frequency" in facts:
            spots.append(_free_spot(route, spots))
            labels.append(_badge(spots[-1], f"{facts['frequency']:.0%}"))
    shapes += [*labels, *(_node(name, box) for name, box in layout.boxes.items())]

    key = [(f"{kind} edge", *pen) for kind, pen in VERDICTS.items() if kind in verdicts.values()]
    if any(undecided for *_, undecided in graph.edges(data="undecided")):
        key.append(("direction undecided", _EDGE, UNDECIDED_DASH))
    width = max(layout.width, _KEY_WIDTH if key or labels else 1.0)
    across = max(1, int(width // _KEY_WIDTH))
    height = layout.height
    for at, (text, colour, dash) in enumerate(key):
        x, y = 12 + at % across * _KEY_WIDTH, layout.height + 10 + at // across * LINE_HEIGHT
        shapes.append(_line([(x, y), (x + 23, y)], colour, 2, dash))
        head = [(x + 32, y), (x + 23, y - 4), (x + 23, y + 4)]
        shapes.append(_head(head, colour, hollow=dash == UNDECIDED_DASH))
        shapes.append(_text(x + 38, y, text, 12, anchor="start"))
        height = y + 14
    if labels:
        shapes.append(_text(12, height + 6, "%: share of resamples", 12, anchor="start"))
        height += 20
    width += 2 * _BLEED
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}" '
        f'viewBox="{-_BLEED} 0 {width:.0f} {height:.0f}" font-family="{_FONT}" role="img" '
        'aria-label="Causal graph, with causes above their effects">'
    )
    background = f'<rect x="{-_BLEED}" width="100%" height="100%" fill="white"/>'
    return "\n".join([svg, background, *shapes, "</svg>\n"]), width * max(height, 1)


def _points(points: Sequence[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _line(points: Sequence[Point], colour: str, width: float, dash: str) -> str:
    dashes = "" if dash == "solid" else f' stroke-dasharray="{dash.replace("px", "")}"'
    return (
        f'<polyline points="{_points(points)}" fill="none" stroke="{colour}" '
        f'stroke-width="{width:.1f}" stroke-linejoin="round"{dashes}/>'
    )


def _arrow(route: list[Point], colour: str, dash: str, facts: dict[str, Any]) -> str:
    width, undecided = line_width(facts.get("strength")), facts.get("undecided")
    head = arrowhead(route, width)
    shaft = [*route[:-1], (head[0][0], head[1][1])]
    dash = UNDECIDED_DASH if undecided and dash == "solid" else dash
    return _line(shaft, colour, width, dash) + _head(head, colour, bool(undecided))


def _head(points: Sequence[Point], colour: str, hollow: bool) -> str:
    paint = f'fill="white" stroke="{colour}" stroke-width="1.3"' if hollow else f'fill="{colour}"'
    return f'<polygon points="{_points(points)}" {paint}/>'


def _text(
    x: float, y: float, text: str, size: float, colour: str = _INK, anchor: str = "middle"
) -> str:
    return (
        f'<text x="{x:.1f}" y="{y + 0.34 * size:.1f}" font-size="{size:g}" fill="{colour}" '
        f'text-anchor="{anchor}">{escaped(text)}</text>'
    )


def _free_spot(route: list[Point], taken: list[Point]) -> Point:
    """The place on an edge, clear of both its ends, where a badge covers least of the others."""
    x, y = np.array(route).T
    heights = np.arange(y[0] + 8, max(y[-1] - ARROW_LENGTH - 6, y[0] + 9), 2)
    places = np.column_stack([np.interp(heights, y, x), heights])
    apart = np.abs(places[:, None] - np.reshape(taken, (1, -1, 2)))
    covered = np.maximum([30, 15] - apart, 0).prod(axis=2).sum(axis=1)
    best = places[np.lexsort((np.abs(heights - heights.mean()), covered))[0]]
    return float(best[0]), float(best[1])


def _badge(at: Point, text: str) -> str:
    x, y = at
    box = f'<rect x="{x - 14:.1f}" y="{y - 7:.1f}" width="28" height="14" rx="4" fill="{_EDGE}"/>'
    return box + _text(x, y, text, 10, "white")


def _node(name: str, box: Box) -> str:
    top = box.y - LINE_HEIGHT * (len(box.lines) - 1) / 2
    lines = [_text(box.x, top + LINE_HEIGHT * at, t, FONT_SIZE) for at, t in enumerate(box.lines)]
    return (
        f'<g><title>{escaped(name)}</title><rect x="{box.x - box.width / 2:.1f}" '
        f'y="{box.y - box.height / 2:.1f}" width="{box.width:.1f}" height="{box.height:.1f}" '
        f'rx="7" fill="{_FILL}" stroke="{style.BLUE}" stroke-width="1.3"/>{"".join(lines)}</g>'
    )
