"""Put Plotly figures on the page."""

from __future__ import annotations

import base64
import hashlib
import html
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import networkx as nx
import plotly.graph_objects as go
import streamlit as st

from nogam.evaluation.metrics import Comparison
from nogam.figures import drawing
from nogam.figures.bands import Tiers
from nogam.figures.graph import CAUSES, CHANGED, EFFECTS, Pick, graph_figure, picked
from nogam.figures.layout import FONT_SIZE, SHORT_NAME, Edge, Lagged, Layout, layered_layout
from nogam.formats.picture import SAMPLE_WIDTH, pen_svg
from nogam.wording import counted

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

_QUIET = {"displayModeBar": False, "scrollZoom": False, "doubleClick": False}
_HOLD = Path(__file__).with_name("hold.js").read_text(encoding="utf-8")
_LEAST_SCALE, _MOST_SCALE = 0.75, 1.2
_WINDOW_HEIGHT, _PAGE_WIDTH = 520, 1100


def show_chart(
    figure: go.Figure, key: str, alt: str | None = None, *, place: str = "", **options: Any
) -> None:
    """Show `figure` across the page, with no tool bar. `alt` describes it to screen readers.

    The chart that stood in this `place` before, by default under this `key`, stays in sight until
    the new one is drawn.
    """
    with st.container(key=f"hold-{place or key}", gap=None):
        st.plotly_chart(figure, key=key, config=_QUIET, alt=alt, **options)
        st.html(f"<script>{_HOLD}</script>", unsafe_allow_javascript=True)


def layout_of(
    graph: nx.DiGraph,
    also: Iterable[Edge] = (),
    lagged: Lagged | None = None,
    *,
    tiers: Tiers = (),
    above: Iterable[Edge] = (),
) -> Layout:
    """`layered_layout`, remembered for this visitor."""
    nodes, edges = tuple(graph.nodes(data=SHORT_NAME)), tuple(graph.edges)
    groups = tuple(map(tuple, tiers))
    return _layout(nodes, edges, tuple(also), dict(lagged or {}), groups, tuple(above))


@st.cache_resource(scope="session", max_entries=8, show_spinner=False)
def _layout(
    nodes: tuple[tuple[str, str | None], ...],
    edges: tuple[Edge, ...],
    also: tuple[Edge, ...],
    lagged: Lagged,
    tiers: Tiers,
    above: tuple[Edge, ...],
) -> Layout:
    graph = nx.DiGraph()
    graph.add_nodes_from((name, {SHORT_NAME: text} if text else {}) for name, text in nodes)
    graph.add_edges_from(edges)
    return layered_layout(graph, also, lagged, tiers=tiers, above=above)


def fitting_scale(layout: Layout, room: int) -> float:
    """The scale at which `layout` is at most `room` pixels wide, or as near as stays readable."""
    for_height = max(min(room, _WINDOW_HEIGHT) / layout.height, 0.9)
    return max(min(room / layout.width, for_height, _MOST_SCALE), _LEAST_SCALE)


def graph_and_aside(
    layout: Layout, room: int, *, aside_first: bool = False
) -> tuple[DeltaGenerator, DeltaGenerator, int]:
    """Places for a graph and for what goes beside it, and the room that the graph gets.

    A graph that cannot be read in `room` pixels takes the page's width, and the rest goes below
    it: whoever has just asked for a wider graph must not see it vanish under the rest.
    """
    if layout.width * fitting_scale(layout, room) > room + 1:
        return st.container(), st.container(), _PAGE_WIDTH
    if aside_first:
        aside, picture = st.columns([_PAGE_WIDTH - room, room], gap="medium")
    else:
        picture, aside = st.columns([room, _PAGE_WIDTH - room], gap="medium")
    return picture, aside, room


def show_graph(
    graph: nx.DiGraph,
    key: str,
    *,
    comparison: Comparison | None = None,
    room: int = 520,
    layout: Layout | None = None,
    lagged: Lagged | None = None,
    selected: Pick | None = None,
    on_pick: Callable[[Pick | None], None] | None = None,
    changed: Collection[Edge] = (),
    outcome: str | None = None,
) -> None:
    """Show `graph`, shrunk towards `room` pixels. What does not fit scrolls sideways.

    `on_pick` gets the node or edge that was clicked, or None if that was the `selected` one.
    `layout` may be that of a graph with more edges, to keep the nodes still as edges come and go.
    """
    layout = layout or layout_of(graph, comparison.missed if comparison else (), lagged)
    scale = fitting_scale(layout, room)
    figure = graph_figure(
        graph,
        comparison=comparison,
        selected=selected,
        layout=layout,
        scale=scale,
        changed=changed,
        outcome=outcome,
    )
    name = hashlib.sha256(key.encode()).hexdigest()[:8]
    # In a narrow window Plotly squeezes the drawing but not its text. So the text follows the
    # width down to the least that can be read, and below that the drawing scrolls.
    st.html(
        f"""<style>
        .st-key-scroll-{name} {{overflow-x: auto; container-type: inline-size}}
        .st-key-scroll-{name} > * {{
            min-width: {layout.width * _LEAST_SCALE:.0f}px;
            max-width: {figure.layout.width}px; margin-inline: auto; container-type: inline-size}}
        .st-key-scroll-{name} .textpoint text {{
            font-size: {100 * FONT_SIZE / layout.width:.3f}cqw !important}}
        @container (width < {layout.width * _LEAST_SCALE - 12:.0f}px) {{
            .st-key-scroll-{name}::before {{
                content: "Scroll sideways for the rest →"; font-size: 0.85rem; opacity: 0.78}}}}
        </style>"""
    )
    variables, links = counted(len(layout.boxes), "variable"), counted(len(graph.edges), "link")
    alt = f"A graph of {variables} and {links}"
    with st.container(key=f"scroll-{name}", gap=None), st.container(key=f"graph-{key}"):
        if on_pick is None:
            show_chart(figure, f"{key}-chart", alt)
            return
        # A new chart after each click holds no selection, so the same spot can be clicked again.
        clicks = st.session_state.setdefault(f"{key}-clicks", 0)
        chart = f"{key}-chart-{clicks}"

        def select() -> None:
            points = st.session_state[chart]["selection"]["points"]
            pick = picked(points[0], layout) if points else None
            on_pick(None if pick == selected else pick)
            st.session_state[f"{key}-clicks"] = clicks + 1

        show_chart(figure, chart, alt, place=key, on_select=select, selection_mode="points")


def show_legend(
    graph: nx.DiGraph,
    comparison: Comparison | None = None,
    selected: Pick | None = None,
    *,
    lagged: Collection[str] = (),
    changed: bool = False,
    brief: bool = False,
) -> None:
    """Say in short what the marks on `graph` mean. A `brief` one leaves most to `show_key`."""
    links = drawing.links_of(graph, comparison)
    if brief:
        entries = drawing.brief_key(links, figures=bool(selected))
    else:
        entries = drawing.key(links, lagged, figures=bool(selected))
    items = [_sample(each.sample) + html.escape(each.name) for each in entries]
    if isinstance(selected, str):
        items += [_swatch(CAUSES) + "its causes", _swatch(EFFECTS) + "its effects"]
    if changed:
        items.append(_swatch(CHANGED) + "changed")
    if not brief:
        items.append("thicker is stronger")
    if items:
        _show_items(items)


def show_key(graph: nx.DiGraph, layout: Layout) -> None:
    """Explain every mark on `graph` in plain words."""
    items = []
    for entry in drawing.key(drawing.links_of(graph), layout.lagged):
        words = html.escape(entry.name.capitalize())
        if entry.meaning:
            words = f"<strong>{words}.</strong> {html.escape(entry.meaning)}"
        items.append(_sample(entry.sample) + words)
    items.append("A thicker link is stronger.")
    items += drawing.band_notes(layout)
    _show_items(items, "flex-direction: column")


def _show_items(items: list[str], look: str = "") -> None:
    spans = " ".join(f"<span>{item}</span>" for item in items)
    st.html(f"<div class='legend' style='{look}'>{spans}</div>")


def _swatch(colour: str) -> str:
    return f"<b style='background: {colour}'></b>"


def _sample(sample: drawing.Pen | drawing.Label) -> str:
    if isinstance(sample, drawing.Label):
        look = (
            f"width: auto; height: auto; padding: 0 4px; color: white; background: {sample.colour}"
        )
        return f"<b style='{look}; line-height: 1.1'>{sample.text}</b>"
    # As a background, since st.html strips SVG elements.
    picture = (
        f"url(data:image/svg+xml;base64,{base64.b64encode(pen_svg(sample).encode()).decode()})"
    )
    return f"<i style='width: {SAMPLE_WIDTH}px; height: 12px; background: {picture}'></i>"
