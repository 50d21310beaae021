"""A run's outcome: its progress while it lasts, then the result and all that can be asked of it."""

from __future__ import annotations

import streamlit as st

from nogam.datasets import EXAMPLES
from nogam.formats import Analysis
from nogam.result import Result
from nogam.ui.jobs.background import Job, finished, running
from nogam.ui.result import evidence as panels
from nogam.ui.result.graph import graph_panel, truth_metrics, truth_upload
from nogam.ui.result.replay import replay_panel
from nogam.ui.result.takeaway import download_button, takeaway_panel
from nogam.ui.widgets.method import METHOD_LABELS
from nogam.ui.widgets.page import show_notes
from nogam.ui.widgets.running import watch_run
from nogam.ui.widgets.state import Inputs, renew
from nogam.ui.widgets.text import markdown_text
from nogam.wording import counted, joined

_TABS = ("Graph", "Replay", "Checks", "Stability", "What if", "Take away")


def outcome(slot: str, current: Inputs | None, *, own_table: bool = False) -> None:
    """Show `slot`'s run or result. `current` is what a new run would be given.

    With `own_table`, the table's notes stand higher up the page, and its truth can be uploaded.
    """
    with st.container(key=f"{slot}-outcome"):
        shown = running(slot) or finished(slot) is not None
        st.container(key="unseen-tall" if shown else "unseen-short").html("<hr>")  # for style.css
        job = watch_run(slot)
        if job is not None:
            _show_result(job, slot, current, own_table)


def _show_result(job: Job, slot: str, current: Inputs | None, own_table: bool) -> None:
    result: Result = job.value
    inputs: Inputs = job.stamp
    if st.session_state.get(f"{slot}-shown") is not job:
        st.session_state[f"{slot}-shown"] = job
        renew(f"{slot}-result")
    evidence = panels.gather(result, slot, inputs.evidence)
    source, selection = inputs.source, inputs.selection
    analysis = Analysis(
        table=selection.table.data,
        result=result,
        choices=selection.choices,
        source=source.name,
        options=source.overrides,
        truth=source.truth,
        example=source.example,
        evidence=evidence,
        what_if=panels.last_what_if(slot),
    )
    _heading(job)
    with st.container():
        changes = current.changed_since(inputs) if current else ["the inputs"]
        if changes:
            remedy = "A new one is on its way." if running(slot) else "Run again for a new one."
            st.warning(
                f"**This result is stale:** you have changed {joined(changes)} since it was "
                f"found. {remedy}",
                icon=":material/history:",
            )
    with st.container():
        panels.verdict(result, slot)

    graph, replay, checks, stability, what_if, takeaway = st.tabs(
        _TABS, key=f"{slot}-tab", on_change="rerun"
    )
    if graph.open:
        with graph:
            edge = graph_panel(evidence.mark(result), inputs, slot)
            above = current.selection.report.notes if current and own_table else []
            show_notes([note for note in result.notes if note not in above])
            panels.edge_panel(result, slot, edge)
            if source.truth is not None:
                truth_metrics(result, source.truth)
            if own_table:
                truth_upload(slot)
            download_button(analysis, "csv", f"{slot}-graph", "Download the edges")
    for tab, panel in (
        (replay, replay_panel),
        (checks, panels.checks_panel),
        (stability, panels.stability_panel),
        (what_if, panels.what_if_panel),
    ):
        if tab.open:
            with tab:
                panel(result, slot)
    if takeaway.open:
        with takeaway:
            takeaway_panel(analysis, slot)


def _heading(job: Job) -> None:
    result: Result = job.value
    arrows, variables = counted(len(result.graph.edges), "arrow"), len(result.order)
    example = EXAMPLES.get(job.stamp.source.example)
    facts = [
        markdown_text(example.title if example else job.stamp.source.name),
        METHOD_LABELS.get(result.method) or markdown_text(result.method),
        counted(len(result.data), "row"),
        f"{job.seconds:.1f} s" if job.seconds else "from a saved analysis",
    ]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.header(f"{arrows} among {variables} variables", anchor=False, width="content")
        st.caption(" · ".join(facts), width="content")
