"""Put Plotly figures on the page."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable

import networkx as nx
import plotly.graph_objects as go
import streamlit as st

from nogam.evaluation.metrics import Comparison
from nogam.figures.graph import Pick, graph_figure, picked
from nogam.figures.layout import Edge, Layout, layered_layout

_QUIET = {"displayModeBar": False, "scrollZoom": False, "doubleClick": False}
_LEAST_SCALE = 0.72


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
    """The scale at which `layout` is `room` pixels wide, or as near as stays readable."""
    return min(max(min(room / layout.width, 900 / layout.height), _LEAST_SCALE), 1.1)


def show_graph(
    graph: nx.DiGraph,
    key: str,
    *,
    comparison: Comparison | None = None,
    room: int = 520,
    zoom: float = 1.0,
    selectable: bool = False,
) -> None:
    """Show `graph`, shrunk towards `room` pixels. What does not fit scrolls sideways.

    If `selectable`, st.session_state[key] holds the node or edge that was clicked, or None.
    """
    layout = layout_of(graph, comparison.missed if comparison else ())
    selected: Pick | None = st.session_state.get(key) if selectable else None
    scale = fitting_scale(layout, room) * zoom
    figure = graph_figure(
        graph, comparison=comparison, selected=selected, layout=layout, scale=scale
    )
    width, name = figure.layout.width, hashlib.sha256(key.encode()).hexdigest()[:8]
    # Streamlit would squeeze a wide chart, but not its text, so the chart gets a canvas to scroll.
    st.html(
        f"<style>.st-key-scroll-{name} {{overflow-x: auto}} .st-key-scroll-{name} > * "
        f"{{min-width: {width}px; max-width: {width}px; margin-inline: auto}}</style>"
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
