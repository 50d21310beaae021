"""The graph tab: the DAG, its edge table, and how it stands against a true graph."""

from __future__ import annotations

import networkx as nx
import pandas as pd
import streamlit as st

from nogam.errors import InputError
from nogam.evaluation.metrics import Comparison, compare
from nogam.figures import style
from nogam.figures.graph import Pick, edge_verdicts
from nogam.figures.layout import Edge
from nogam.formats import read_graph
from nogam.result import Result
from nogam.ui.jobs.background import finished
from nogam.ui.widgets.charts import (
    fitting_scale,
    graph_and_aside,
    layout_of,
    show_graph,
    show_legend,
)
from nogam.ui.widgets.page import refuse, scroll_to
from nogam.ui.widgets.state import Inputs, widget_key
from nogam.ui.widgets.text import markdown_text
from nogam.wording import counted, joined

_HALF_PAGE = 600
_METRICS = {
    "shd": ("Wrong edges (SHD)", "Reversed, extra and missed edges. 0 is best."),
    "sid": (
        "Wrong effects (SID)",
        "Pairs of variables whose causal effect this graph would estimate wrongly. 0 is best.",
    ),
    "d_top": ("Backwards (D_top)", "True edges that point against the order found. 0 is best."),
    "precision": ("Precision", "The share of the arrows found that are right."),
    "recall": ("Recall", "The share of the true arrows that were found."),
    "f1": ("F1", "Precision and recall in one figure. 1 is best."),
}


def graph_panel(result: Result, inputs: Inputs, slot: str) -> Edge | None:
    """Show `result`'s graph and edges. Returns the edge that is selected, if one is."""
    graph, truth, key = result.graph, inputs.source.truth, widget_key(f"{slot}-result", "pick")
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        selected = _node_menu(graph, key)
        zoom = st.segmented_control(
            "Size",
            (0.6, 1.0, 1.4),
            default=1.0,
            required=True,
            key=f"{slot}-zoom",
            format_func={0.6: "Small", 1.0: "Normal", 1.4: "Large"}.__getitem__,
            label_visibility="collapsed",
            persist_state="session",
        )
        comparison = None
        if truth is not None and st.toggle(
            "Mark against the true graph", True, key=f"{slot}-marks", persist_state="session"
        ):
            comparison = compare(result, truth)
    layout = layout_of(graph, comparison.missed if comparison else ())
    picture, table, room = graph_and_aside(layout, _HALF_PAGE, zoom)
    with picture:
        show_graph(graph, key, comparison=comparison, room=room, zoom=zoom, selectable=True)
        show_legend(graph, comparison, selected)
        st.caption(_selection_sentence(graph, selected))
    with table:
        _edge_table(graph, comparison, selected, layout.height * fitting_scale(layout, room) * zoom)
    edge = selected if isinstance(selected, tuple) and graph.has_edge(*selected) else None
    with picture:
        if edge not in (None, st.session_state.get(f"{key}-before")):
            scroll_to(f"{slot}-curve", "nearest")
    st.session_state[f"{key}-before"] = edge
    return edge


def truth_upload(slot: str) -> None:
    """Let the visitor score the result against a graph of their own."""
    key = widget_key(f"{slot}-result", "truth")

    def load() -> None:
        job = finished(slot)
        assert job is not None
        inputs: Inputs = job.stamp
        upload, source = st.session_state[key], inputs.source
        st.session_state[f"{key}-error"] = None
        source.truth = st.session_state.setdefault(f"{key}-earlier", source.truth)
        try:
            if upload is not None:
                names = [column.name for column in inputs.selection.report.columns]
                truth = read_graph(upload.getvalue(), names)
                truth.add_nodes_from(names)
                source.truth = truth
        except InputError as error:
            st.session_state[f"{key}-error"] = error

    with st.expander("Compare with a graph that you know", type="compact", key="truth-upload"):
        st.file_uploader(
            "A CSV of source and target, an adjacency matrix, GML, GraphML, DOT, DAGitty or Tetrad",
            key=key,
            on_change=load,
        )
        if error := st.session_state.get(f"{key}-error"):
            refuse(error)


def _node_menu(graph: nx.DiGraph, key: str) -> Pick | None:
    """The keyboard's way to select a node. It follows clicks on the graph."""
    selected, menu = st.session_state.get(key), f"{key}-menu"
    st.session_state[menu] = selected if selected in graph else None
    st.selectbox(
        "Highlight a variable",
        list(graph),
        index=None,
        placeholder="Highlight a variable",
        label_visibility="collapsed",
        key=menu,
        on_change=lambda: st.session_state.update({key: st.session_state[menu]}),
        width=260,
    )
    return selected


def _selection_sentence(graph: nx.DiGraph, selected: Pick | None) -> str:
    if isinstance(selected, tuple):
        cause, effect = map(markdown_text, selected)
        fate = "Its curve is below." if graph.has_edge(*selected) else "It is true, but was missed."
        return f"Selected: **{cause}** → **{effect}**. {fate}"
    if selected not in graph:
        return "Click a variable to see its causes and effects, or an arrow to see its curve."
    causes, effects = (
        joined(map(markdown_text, names(selected))) or "none"
        for names in (graph.predecessors, graph.successors)
    )
    return f"**{markdown_text(selected)}**. Direct causes: {causes}. Direct effects: {effects}."


def _edge_table(
    graph: nx.DiGraph, comparison: Comparison | None, selected: Pick | None, room: float
) -> None:
    """The edges, or those of the selected node, in a table about `room` pixels high."""
    verdicts = edge_verdicts(comparison)
    rows = []
    for edge in dict.fromkeys([*graph.edges, *verdicts]):
        facts = graph.get_edge_data(*edge, default={})
        direction = "undecided" if facts.get("undecided") else None
        if not isinstance(selected, str) or selected in edge:
            rows.append(
                (
                    *edge,
                    facts.get("strength"),
                    facts.get("frequency"),
                    direction,
                    verdicts.get(edge),
                )
            )
    if not rows:
        st.info("No arrows were found here.", icon=":material/info:")
        return
    table = pd.DataFrame(
        rows, columns=["Cause", "Effect", "Strength", "Found", "Direction", "Truth"]
    )
    config = st.column_config
    st.dataframe(
        table.sort_values("Strength", ascending=False).dropna(axis=1, how="all"),
        hide_index=True,
        placeholder="",
        height=35 * min(len(rows), max(8, min(int(room) // 35 + 1, 16))) + 38,
        column_config={
            "Strength": config.ProgressColumn(
                min_value=0,
                max_value=1,
                format="%.2f",
                color=style.BLUE,
                width=110,
                help="The share that it explains of what the effect's other causes leave open.",
            ),
            "Found": config.NumberColumn(format="percent", help="How often resamples found it."),
        },
    )


def truth_metrics(result: Result, truth: nx.DiGraph) -> None:
    """How far `result` is from `truth`, beside the empty graph's distance."""
    comparison = compare(result, truth)
    with st.container(border=True):
        st.markdown(
            f"**Against the true graph.** Drawing no arrows would get {len(truth.edges)} wrong."
        )
        with st.container(horizontal=True):
            for field, (label, meaning) in _METRICS.items():
                value = getattr(comparison, field)
                shown = f"{value:.2f}" if isinstance(value, float) else value
                st.metric(label, shown, help=meaning, width=150)
        if unseen := sum(not set(edge) <= set(result.graph) for edge in truth.edges):
            st.caption(
                f"Among the missed: {counted(unseen, 'edge')} of columns that were left out."
            )
