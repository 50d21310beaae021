"""A run's outcome: its progress while it lasts, then the result and all that can be asked of it."""

from __future__ import annotations

from pathlib import Path

import networkx as nx
import streamlit as st

from nogam.datasets import EXAMPLES
from nogam.figures import views
from nogam.figures.layout import Edge
from nogam.formats import Analysis
from nogam.result import Result
from nogam.sentences.summary import summarise
from nogam.ui.jobs.background import Job, finished, running
from nogam.ui.result.checks import checks_panel
from nogam.ui.result.correcting import correction_line, questions_panel
from nogam.ui.result.drivers import drivers_panel, question_of
from nogam.ui.result.graph import Viewpoint, picture_panel, view_of, viewpoint
from nogam.ui.result.links import link_card, link_table
from nogam.ui.result.replay import replay_panel
from nogam.ui.result.stability import stability_panel
from nogam.ui.result.store import (
    Question,
    await_job,
    drivers_of,
    gather,
    job_key,
    known,
    start_checks,
)
from nogam.ui.result.takeaway import download_button, takeaway_panel
from nogam.ui.result.truth import truth_metrics, truth_upload
from nogam.ui.result.what_if import what_if_panel
from nogam.ui.visit import kept, remembered
from nogam.ui.widgets.charts import graph_and_aside
from nogam.ui.widgets.corrections import previous_result
from nogam.ui.widgets.method import METHOD_LABELS
from nogam.ui.widgets.page import for_page, show_notes
from nogam.ui.widgets.running import watch_run
from nogam.ui.widgets.state import Inputs, renew
from nogam.ui.widgets.text import markdown_text
from nogam.wording import counted, joined

_STYLE = Path(__file__).with_name("style.css")
_GRAPH_ROOM = 590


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
            if finished(slot) is not job:  # a quick correction has ended meanwhile
                st.rerun()


def _show_result(job: Job, slot: str, current: Inputs | None, own_table: bool) -> None:
    result: Result = job.value
    inputs: Inputs = job.stamp
    source, selection = inputs.source, inputs.selection
    # The view outlives a correction, but not a change of the table, its columns or its outcome.
    table = source.identity, list(result.data), result.outcome, result.categories
    if kept().get(f"{slot}-table") != table:
        kept()[f"{slot}-table"], kept()[f"viewpoint:{slot}"] = table, Viewpoint()
        renew(f"{slot}-table")
    evidence = gather(result, slot, inputs.evidence)
    question = question_of(result, slot, inputs.drivers)
    analysis = Analysis(
        table=selection.table.data,
        result=result,
        choices=selection.choices,
        source=source.name,
        options=source.overrides,
        truth=source.truth,
        example=source.example,
        evidence=evidence,
        what_if=known(result).what_if,
        drivers=drivers_of(result, slot, question, wait=inputs.corrects) if question else None,
    )
    st.html(_STYLE)
    _heading(job)
    with st.container(gap="xsmall", key=f"{slot}-summary"):
        changes = current.changed_since(inputs) if current else ["the inputs"]
        if changes and not _overtaken(result, slot):
            st.warning(
                f"**This result is stale:** you have changed {joined(changes)} since it was "
                "found. Run again for a new one.",
                icon=":material/history:",
            )
        _summary(analysis, slot)

    above = current.selection.report.notes if current and own_table else []
    panels = {
        "Graph": lambda: _first_screen(analysis, slot, question, above, own_table),
        "What if": lambda: what_if_panel(result, slot, analysis.drivers),
        "Checks": lambda: checks_panel(result, slot),
        "Stability": lambda: stability_panel(result, slot),
        "Replay": lambda: replay_panel(result, slot),
        "Take away": lambda: takeaway_panel(analysis, slot),
    }
    tabs = st.tabs(list(panels), key=remembered(f"{slot}-tab"), on_change="rerun")
    for tab, panel in zip(tabs, panels.values(), strict=True):
        if tab.open:
            with tab:
                panel()


def _heading(job: Job) -> None:
    result: Result = job.value
    variables = len(result.order) - len(result.design.lagged)
    example = EXAMPLES.get(job.stamp.source.example)
    facts = [
        markdown_text(example.title if example else job.stamp.source.name),
        METHOD_LABELS.get(result.method) or markdown_text(result.method),
        counted(len(result.data), "row"),
        f"{job.seconds:.1f} s" if job.seconds else "from a saved analysis",
    ]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        links = counted(len(result.graph.edges), "link")
        st.header(f"{links} among {variables} variables", anchor=False, width="content")
        st.caption(" · ".join(facts), width="content")


def _summary(analysis: Analysis, slot: str) -> None:
    """The finding in words, then how far it can be believed, or the progress of the checks."""
    result, checks = analysis.result, analysis.evidence.checks
    st.markdown(markdown_text(" ".join(summarise(result, checks, analysis.drivers))))
    if checks is None:
        if await_job(job_key(slot, "checks")):
            st.button("Check the links", on_click=start_checks, args=(result, slot))
        return
    lines = [f":material/fact_check: {for_page(checks.summary)}"]
    for limit, remedy in checks.limits:
        lines.append(f":material/error: {for_page(limit)} **{for_page(remedy)}**")
    st.caption("  \n".join(lines))


def _first_screen(
    analysis: Analysis, slot: str, question: Question | None, said: list[str], own_table: bool
) -> None:
    """The drivers beside the graph. A link that is picked takes their place with its card."""
    result, checks, graph = analysis.result, analysis.evidence.checks, analysis.graph
    outcome, lagged = question[0] if question else None, result.design.lagged
    changes, comparison = _changes(result, graph, slot), analysis.comparison
    if checks is None:
        nx.set_edge_attributes(graph, True, "undecided")  # nothing is to be believed unchecked
    view = view_of(graph, slot, lagged, outcome, comparison, list(changes or ()))
    picture, aside, room = graph_and_aside(view.layout, _GRAPH_ROOM, aside_first=True)
    beside = room == _GRAPH_ROOM
    with picture.container(key=f"{slot}-picture", gap="xsmall"):
        with st.container(key=f"{slot}-above"):
            correction_line(result, slot, checks, changes)
        picture_panel(view, slot, room, outcome, lags=bool(lagged), truth=comparison is not None)
    edge = viewpoint(slot).selected
    edge = edge if isinstance(edge, tuple) and graph.has_edge(*edge) else None
    card = aside.container() if beside else st.container()
    if edge is None or not beside:
        with aside:
            drivers_panel(analysis, slot, question)
    with aside if beside and edge is None else st.container():
        questions_panel(result, checks, slot)
        if analysis.truth is not None and comparison is not None:
            truth_metrics(graph, analysis.truth, comparison)
        listed = beside and edge is None and question is None and comparison is None
        if listed:
            link_table(view, slot)
    if not listed:
        with st.expander("The links as a table", question is None, type="compact"):
            link_table(view, slot)
    noted = checks.notes if checks else ()
    show_notes([note for note in dict.fromkeys([*result.notes, *noted]) if note not in said])
    if own_table:
        truth_upload(slot)
    download_button(analysis, "csv", f"{slot}-graph", "Download the edges")
    with card:  # last, since it waits for its curve
        link_card(result, slot, edge)


def _overtaken(result: Result, slot: str) -> bool:
    """Whether a newer result is on its way, or has just come."""
    return running(slot) or (job := finished(slot)) is None or job.value is not result


def _changes(result: Result, graph: nx.DiGraph, slot: str) -> dict[Edge, str] | None:
    """How `graph` differs from the result before it, if there was one over the same columns."""
    before = previous_result(slot)
    if _overtaken(result, slot) or before is None or set(before.graph) != set(graph):
        return None
    return views.changes(known(before).evidence.mark(before).graph, graph)
