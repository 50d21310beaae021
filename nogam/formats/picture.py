"""The graph as SVG and PNG, drawn from the same layout as in the app."""

from __future__ import annotations

import html
import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import networkx as nx

from nogam.evaluation.metrics import Comparison
from nogam.figures import drawing, style
from nogam.figures.bands import Band, Tiers
from nogam.figures.drawing import LABEL_FONT_SIZE, LABEL_HEIGHT, Label, Pen
from nogam.figures.layout import FONT_SIZE, LINE_HEIGHT, Box, Lagged, Point, layered_layout
from nogam.figures.views import pathless

SAMPLE_WIDTH = 34

_INK, _EDGE, _FILL, _OUTCOME_FILL = "#1F2733", "#566070", "#E9F3FA", "#A7CEE8"
_BAND_FILL = "#F3F4F6"
_FONT = "'Source Sans Pro', 'Source Sans 3', 'Segoe UI', Helvetica, Arial, sans-serif"
_SVG = '<svg xmlns="http://www.w3.org/2000/svg"'
_KEY_WIDTH = 185.0
_MOST_PIXELS = 30e6


def escaped(text: object) -> str:
    """Text that stays text in HTML and XML, which have no way to write most control codes."""
    return html.escape(re.sub("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", " ", str(text)))


def graph_svg(
    graph: nx.DiGraph,
    comparison: Comparison | None = None,
    *,
    lagged: Lagged | None = None,
    outcome: str | None = None,
    tiers: Tiers = (),
    drivers: Collection[str] = (),
) -> str:
    """The picture on white, with a key to its marks. The names stay editable text.

    The `lagged` columns share their variable's box, and the `outcome` stands out. The `tiers`
    show as bands. The outcome's `drivers` stand above it even if no path leads from them to it.
    """
    return _draw(graph, comparison, lagged or {}, outcome, tiers, drivers)[0]


def graph_png(
    graph: nx.DiGraph,
    comparison: Comparison | None = None,
    *,
    lagged: Lagged | None = None,
    outcome: str | None = None,
    tiers: Tiers = (),
    drivers: Collection[str] = (),
) -> bytes:
    """The same at three pixels to one, or fewer for a very large graph."""
    from font_source_sans_pro import font_files_ttf
    from resvg_py import svg_to_bytes

    svg, area = _draw(graph, comparison, lagged or {}, outcome, tiers, drivers)
    zoom = min(3.0, (_MOST_PIXELS / area) ** 0.5)
    return bytes(svg_to_bytes(svg, zoom=zoom, font_files=[font_files_ttf["SourceSansPro"]]))


def pen_svg(pen: Pen) -> str:
    """A short stroke of `pen` as a picture of its own, for the app's legend."""
    return f'{_SVG} viewBox="0 0 {SAMPLE_WIDTH} 12">{_sample(pen, 0, 6)}</svg>'


def _draw(
    graph: nx.DiGraph,
    comparison: Comparison | None,
    lagged: Lagged,
    outcome: str | None,
    tiers: Tiers,
    drivers: Collection[str],
) -> tuple[str, float]:
    missed = comparison.missed if comparison else ()
    above = pathless(graph, drivers, outcome, lagged)
    layout = layered_layout(graph, missed, lagged, tiers=tiers, above=above)
    links = drawing.links_of(graph, comparison)
    shapes = [_band(band) for band in layout.bands]
    for edge, marks in links.items():
        title = f"<title>{escaped(edge[0])} → {escaped(edge[1])}</title>"
        if "confidence" in marks:
            title += f"<desc>Confidence {drawing.percent(marks['confidence'])}</desc>"
        shapes.append(f"<g>{title}{_arrow(layout.routes[edge], _inked(drawing.pen_of(marks)))}</g>")
    shapes += map(_badge, drawing.labels(links, layout))
    guests = layout.guests
    shapes += [
        _node(name, box, name == outcome, name in guests) for name, box in layout.boxes.items()
    ]

    key = drawing.key(links, layout.lagged)
    width, height = max(layout.width, _KEY_WIDTH if key else 1.0), layout.height
    across = max(1, int(width // _KEY_WIDTH))
    for at, entry in enumerate(key):
        x, y = 10 + at % across * _KEY_WIDTH, layout.height + 10 + at // across * LINE_HEIGHT
        if isinstance(entry.sample, Pen):
            shapes.append(_sample(_inked(entry.sample), x, y))
        else:
            shapes.append(_badge(replace(entry.sample, x=x + SAMPLE_WIDTH / 2, y=y)))
        shapes.append(_text(x + SAMPLE_WIDTH + 6, y, entry.name, 12, anchor="start"))
        height = y + 14
    for note in drawing.band_notes(layout):
        shapes.append(_text(10, height + 6, note, 12, anchor="start"))
        height += LINE_HEIGHT
    svg = (
        f'{_SVG} width="{width:.0f}" height="{height:.0f}" '
        f'viewBox="0 0 {width:.0f} {height:.0f}" font-family="{_FONT}" role="img" '
        'aria-label="Causal graph, with causes above their effects">'
    )
    background = '<rect width="100%" height="100%" fill="white"/>'
    return "\n".join([svg, background, *shapes, "</svg>\n"]), width * max(height, 1)


def _inked(pen: Pen) -> Pen:
    """On white alone, the grey that must also suit a dark page can be darker."""
    return replace(pen, colour=_EDGE) if pen.colour == style.GREY else pen


def _points(points: Sequence[Point]) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def _sample(pen: Pen, x: float, y: float) -> str:
    return _arrow([(x + 1, y), (x + SAMPLE_WIDTH / 2, y), (x + SAMPLE_WIDTH - 1, y)], pen)


def _dashes(dash: str) -> str:
    return "" if dash == "solid" else f' stroke-dasharray="{dash.replace("px", "")}"'


def _band(band: Band) -> str:
    strip = (
        f'<rect y="{band.top:.1f}" width="100%" height="{band.bottom - band.top:.1f}" '
        f'fill="{_BAND_FILL}"/>'
    )
    return strip + _text(5, band.top + 9, band.label, drawing.BAND_FONT_SIZE, _EDGE, "start")


def _arrow(route: Sequence[Point], pen: Pen) -> str:
    shaft, heads = drawing.stroke(route, pen)
    line = (
        f'<polyline points="{_points(shaft)}" fill="none" stroke="{pen.colour}" '
        f'stroke-width="{pen.width:.1f}" stroke-linejoin="round"{_dashes(pen.dash)}/>'
    )
    paint = f'fill="{pen.colour}"'
    if pen.hollow:
        paint = f'fill="none" stroke="{pen.colour}" stroke-width="1.3"'
    return line + "".join(f'<polygon points="{_points(head)}" {paint}/>' for head in heads)


def _text(
    x: float, y: float, text: str, size: float, colour: str = _INK, anchor: str = "middle"
) -> str:
    return (
        f'<text x="{x:.1f}" y="{y + 0.34 * size:.1f}" font-size="{size:g}" fill="{colour}" '
        f'text-anchor="{anchor}">{escaped(text)}</text>'
    )


def _badge(label: Label) -> str:
    box = (
        f'<rect x="{label.x - label.width / 2:.1f}" y="{label.y - LABEL_HEIGHT / 2:.1f}" '
        f'width="{label.width:.1f}" height="{LABEL_HEIGHT:g}" rx="4" fill="{label.colour}"/>'
    )
    return box + _text(label.x, label.y, label.text, LABEL_FONT_SIZE, "white")


def _node(name: str, box: Box, bold: bool, guest: bool) -> str:
    dashes = _dashes(drawing.GUEST_DASH if guest else "solid")
    top = box.y - LINE_HEIGHT * (len(box.lines) - 1) / 2
    lines = [_text(box.x, top + LINE_HEIGHT * at, t, FONT_SIZE) for at, t in enumerate(box.lines)]
    return (
        f'<g><title>{escaped(name)}</title><rect x="{box.x - box.width / 2:.1f}" '
        f'y="{box.y - box.height / 2:.1f}" width="{box.width:.1f}" height="{box.height:.1f}" '
        f'rx="7" fill="{_OUTCOME_FILL if bold else _FILL}" stroke="{style.BLUE}" '
        f'stroke-width="{2.6 if bold else 1.3}"{dashes}/>{"".join(lines)}</g>'
    )
