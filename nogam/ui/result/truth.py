"""A result against a true graph: the upload of one, and the scores."""

from __future__ import annotations

import networkx as nx
import streamlit as st

from nogam.errors import InputError
from nogam.evaluation.metrics import Comparison
from nogam.formats import read_graph
from nogam.ui.jobs.background import finished
from nogam.ui.widgets.page import refuse, show_notes
from nogam.ui.widgets.state import Inputs, widget_key
from nogam.wording import counted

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


def truth_upload(slot: str) -> None:
    """Let the visitor score the result against a graph of their own."""
    key = widget_key(f"{slot}-table", "truth")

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


def truth_metrics(graph: nx.DiGraph, truth: nx.DiGraph, comparison: Comparison) -> None:
    """How far `graph` is from `truth`, beside the empty graph's distance."""
    with st.container(border=True):
        st.markdown(
            f"**Against the true graph.** Drawing no arrows would get {len(truth.edges)} wrong."
        )
        with st.container(horizontal=True):
            for field, (label, meaning) in _METRICS.items():
                value = getattr(comparison, field)
                shown = f"{value:.2f}" if isinstance(value, float) else value
                st.metric(label, shown, help=meaning, width=150)
        show_notes(truth.graph.get("notes", []))
        if unseen := sum(not set(edge) <= set(graph) for edge in truth.edges):
            st.caption(
                f"Among the missed: {counted(unseen, 'edge')} of columns that were left out."
            )
