"""A result against a true graph: the upload of one, and the scores."""

from __future__ import annotations

import networkx as nx
import streamlit as st

from nogam.errors import InputError
from nogam.evaluation.metrics import Comparison, compare
from nogam.formats import read_graph
from nogam.ui.jobs import background
from nogam.ui.widgets.page import refuse, show_notes
from nogam.ui.widgets.state import Inputs
from nogam.ui.widgets.uploads import take_upload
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
    key = f"{slot}-truth"

    def load(name: str, content: bytes) -> None:
        job = background.finished(slot)
        assert job is not None
        inputs: Inputs = job.stamp
        try:
            columns = [column.name for column in inputs.selection.report.columns]
            names = list(dict.fromkeys([*job.value.graph, *columns]))
            truth = background.call(read_graph, content, names)
            truth.add_nodes_from(names)
            compare(job.value, truth)  # refuses a cycle here, and not on every later run
        except InputError as error:
            st.session_state[f"{key}-error"] = error
        else:
            inputs.source.truth = truth
            st.session_state.pop(f"{key}-error", None)

    with st.expander("Compare with a known graph", type="compact", key="truth-upload"):
        forms = "an adjacency matrix, GML, GraphML, DOT, DAGitty or Tetrad"
        take_upload(f"A CSV of source and target, {forms}", key, load)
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
                st.metric(label, shown, help=meaning, width=145)
        show_notes(truth.graph.get("notes", []))
        if unseen := sum(not set(edge) <= set(graph) for edge in truth.edges):
            st.caption(
                f"Among the missed: {counted(unseen, 'edge')} of columns that were left out."
            )
