"""Put Plotly figures on the page."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable

import networkx as nx
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from nogam.evaluation.metrics import Comparison
from nogam.figures import style
from nogam.figures.graph import (
    CAUSES,
    EFFECTS,
    UNDECIDED_DASH,
    VERDICTS,
    Pick,
    graph_figure,
    picked,
)
from nogam.figures.layout import FONT_SIZE, Edge, Layout, layered_layout

_QUIET = {"displayModeBar": False, "scrollZoom": False, "doubleClick": False}
_LEAST_SCALE, _MOST_SCALE = 0.8, 1.25
_WINDOW_HEIGHT, _PAGE_WIDTH = 520, 1100


def show_chart(figure: go.Figure, key: str | None = None, alt: str | None = None) -> None:
    """Show `figure` across the page, with no tool bar. `alt` describes it to screen readers."""
    st.plotly_chart(figure, key=key, config=_QUIET, alt=alt)


def layout_of(graph: nx.DiGraph, also: Iterable[Edge] = ()) -> Layout:
    """`layered_layout`, remembered for this visitor."""
    return _layout(tuple(graph), tuple(graph.edges), tuple(also))


@st.cache_resource(scope="session", max_entries=8, show_spinner=False)
def _layout(nodes: tuple[str, ...], edges: tuple[Edge, ...], also: tuple[Edge, ...]) -> Layout:
    graph = nx.DiGraph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(edges)
    return layered_layout(graph, also)


def fitting_scale(layout: Layout, room: int) -> float:
    """The scale at which `layout` is at most `room` pixels wide, or as near as stays readable."""
    for_height = max(min(room, _WINDOW_HEIGHT) / layout.height, 0.9)
    return max(min(room / layout.width, for_height, _MOST_SCALE), _LEAST_SCALE)


def graph_and_aside(
    layout: Layout, room: int, zoom: float = 1.0
) -> tuple[DeltaGenerator, DeltaGenerator, int]:
    """Places for a graph and for what goes beside it, and the room that the graph gets.

    A graph that cannot be read in `room` pixels takes the page's width, with the rest below.
    """
    if layout.width * fitting_scale(layout, room) * zoom > room + 1:
        return st.container(), st.container(), _PAGE_WIDTH if zoom <= 1 else room
    picture, aside = st.columns([room, _PAGE_WIDTH - room], gap="medium")
    return picture, aside, room


def show_graph(
    graph: nx.DiGraph,
    key: str,
    *,
    comparison: Comparison | None = None,
    room: int = 520,
    zoom: float = 1.0,
    selectable: bool = False,
    layout: Layout | None = None,
) -> None:
    """Show `graph`, shrunk towards `room` pixels. What does not fit scrolls sideways.

    If `selectable`, st.session_state[key] holds the node or edge that was clicked, or None.
    `layout` may be that of a graph with more edges, to keep the nodes still as edges come and go.
    """
    layout = layout or layout_of(graph, comparison.missed if comparison else ())
    selected: Pick | None = st.session_state.get(key) if selectable else None
    scale = fitting_scale(layout, room) * zoom
    figure = graph_figure(
        graph, comparison=comparison, selected=selected, layout=layout, scale=scale
    )
    name = hashlib.sha256(key.encode()).hexdigest()[:8]
    # In a narrow window Plotly squeezes the drawing but not its text. So the text follows the
    # width down to the least that can be read, and below that the drawing scrolls.
    st.html(
        f"""<style>
        .st-key-scroll-{name} {{overflow-x: auto}}
        .st-key-scroll-{name} > * {{
            min-width: {layout.width * min(scale, _LEAST_SCALE * max(zoom, 1) ** 2):.0f}px;
            max-width: {figure.layout.width}px; margin-inline: auto; container-type: inline-size}}
        .st-key-scroll-{name} .textpoint text {{
            font-size: {100 * FONT_SIZE / layout.width:.3f}cqw !important}}
        </style>"""
    )
    alt = f"A graph of {len(graph)} variables and {len(graph.edges)} arrows, causes above effects"
    with st.container(key=f"scroll-{name}"), st.container(key=f"graph-{key}"):
        if not selectable:
            st.plotly_chart(figure, key=f"{key}-chart", config=_QUIET, alt=alt)
            return
        # A new chart after each click holds no selection, so the same spot can be clicked again.
        clicks = st.session_state.setdefault(f"{key}-clicks", 0)
        chart = f"{key}-chart-{clicks}"

        def select() -> None:
            points = st.session_state[chart]["selection"]["points"]
            pick = picked(points[0], layout) if points else None
            st.session_state[key] = None if pick == selected else pick
            st.session_state[f"{key}-clicks"] = clicks + 1

        st.plotly_chart(
            figure, key=chart, config=_QUIET, alt=alt, on_select=select, selection_mode="points"
        )


def show_legend(
    graph: nx.DiGraph, comparison: Comparison | None = None, selected: Pick | None = None
) -> None:
    """Say what the marks on `graph` mean."""
    entries = []
    if comparison is not None:
        for kind, (colour, dash) in VERDICTS.items():
            entries.append((colour, dash, f"{len(getattr(comparison, kind))} {kind}"))
    if any(undecided for *_, undecided in graph.edges(data="undecided")):
        entries.append((style.GREY, UNDECIDED_DASH, "hollow head: direction undecided"))
    items = [
        f"<span><i style='background: {_stripes(c, d)}'></i>{text}</span>" for c, d, text in entries
    ]
    if isinstance(selected, str):
        for colour, text in ((CAUSES, "its causes"), (EFFECTS, "its effects")):
            items.append(f"<span><b style='background: {colour}'></b>{text}</span>")
    if any(frequency is not None for *_, frequency in graph.edges(data="frequency")):
        items.append("<span>%: how often resamples found it</span>")
    st.html(f"<div class='legend'>{' '.join(items)}<span>thicker is stronger</span></div>")


def _stripes(colour: str, dash: str) -> str:
    """A Plotly dash as a CSS background."""
    if dash == "solid":
        return colour
    stops, start = [], 0
    for index, length in enumerate(int(part.removesuffix("px")) for part in dash.split(",")):
        stops.append(f"{'transparent' if index % 2 else colour} {start}px {start + length}px")
        start += length
    return f"repeating-linear-gradient(90deg, {', '.join(stops)})"
