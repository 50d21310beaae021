"""A run's outcome: its progress while it lasts, then the result and all that can be asked of it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import networkx as nx
import streamlit as st

from nogam.datasets import EXAMPLES
from nogam.figures import views
from nogam.figures.effects import bar_style
from nogam.figures.layout import Edge
from nogam.formats import Analysis
from nogam.result import Result
from nogam.sentences.summary import headline, lead, open_question, summarise
from nogam.ui.jobs import background
from nogam.ui.jobs.background import Job, finished, running
from nogam.ui.result.checks import checks_panel
from nogam.ui.result.correcting import correction_line, leak_buttons, order_panel, questions_panel
from nogam.ui.result.drivers import drivers_panel, open_effect, question_of
from nogam.ui.result.effect import effect_dialog
from nogam.ui.result.graph import Viewpoint, picture_panel, view_of, viewpoint
from nogam.ui.result.links import link_card, link_table
from nogam.ui.result.replay import replay_panel
from nogam.ui.result.stability import stability_panel
from nogam.ui.result.store import (
    Question,
    await_job,
    drivers_of,
    drivers_so_far,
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
from nogam.ui.widgets.page import show_notes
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
        job, coming = watch_run(slot), background.pending(slot)
        if job and coming and coming.active and _table_of(coming) != _table_of(job):
            return  # another table's result would pass for this one's
        if job is not None:
            _show_result(job, slot, current, own_table)
            if finished(slot) is not job:  # a quick correction has ended meanwhile
                st.rerun()


def _table_of(job: Job) -> object:
    return job.stamp.source.identity


def _show_result(job: Job, slot: str, current: Inputs | None, own_table: bool) -> None:
    result: Result = job.value
    inputs: Inputs = job.stamp
    source, selection = inputs.source, inputs.selection
    # The view outlives a correction, but not a change of the table, its columns or its outcome.
    table = source.identity, list(result.data), result.outcome, result.categories
    same_table = kept().get(f"{slot}-table") == table
    if not same_table:
        open_effect(slot, None)
        kept()[f"{slot}-table"], kept()[f"viewpoint:{slot}"] = table, Viewpoint()
        renew(f"{slot}-table")
    evidence = gather(result, slot, inputs.evidence, same_table=same_table)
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
    st.html(f"<style>{bar_style()}</style>")
    with st.container(gap="xsmall", key=f"{slot}-summary"):
        _heading(job, analysis, question)
        changes = current.changed_since(inputs) if current else ["the inputs"]
        coming = background.pending(slot)
        correcting = coming.stamp.corrects if coming and coming.active else _overtaken(result, slot)
        if changes and not correcting:
            st.warning(
                f"**This result is stale:** you have changed {joined(changes)} since it was "
                "found. Run again for a new one.",
                icon=":material/history:",
            )
        if evidence.checks is None and await_job(job_key(slot, "checks")):
            st.button("Check the links", on_click=start_checks, args=(result, slot))

    above = current.selection.report.notes if current and own_table else []
    panels = {
        "Answer": lambda: _first_screen(analysis, slot, question, above, own_table),
        "Watch NoGAM": lambda: replay_panel(result, slot, analysis.truth),
        "What if": lambda: what_if_panel(result, slot, analysis.drivers),
        "Checks": lambda: _checks_tab(analysis, slot),
        "Stability": lambda: stability_panel(result, slot),
        "Take away": lambda: takeaway_panel(analysis, slot),
    }
    if not own_table:  # Simulate shows the lesson itself
        del panels["Watch NoGAM"]
    tabs = st.tabs(list(panels), key=remembered(f"{slot}-tab"), on_change="rerun")
    for tab, panel in zip(tabs, panels.values(), strict=True):
        if tab.open:
            with tab:
                panel()


def _heading(job: Job, analysis: Analysis, question: Question | None) -> None:
    """The answer. No sentence stands here before it is final, so none is replaced while read."""
    result, found, checks = analysis.result, analysis.drivers, analysis.evidence.checks
    if found is not None:
        title, sentences = headline(found), [lead(found)]
    elif question is not None:
        title, sentences = f"Finding what drives {question[0]} …", []
    else:
        variables = len(result.order) - len(result.design.lagged)
        title = f"{counted(len(result.graph.edges), 'link')} among {variables} variables"
        sentences = summarise(result, checks) if checks else []
    example = EXAMPLES.get(job.stamp.source.example)
    facts = [example.title if example else job.stamp.source.name, counted(len(result.data), "row")]
    if result.method != "robust":
        facts.append(METHOD_LABELS.get(result.method, result.method))
    if not job.seconds:
        facts.append("from a saved analysis")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.header(markdown_text(title), anchor=False, width="content")
        st.caption(markdown_text(" · ".join(facts)), width="content")
    st.markdown(markdown_text(" ".join(sentences)) or "&nbsp;")


def _first_screen(
    analysis: Analysis, slot: str, question: Question | None, said: list[str], own_table: bool
) -> None:
    """The drivers beside the graph. A link that is picked takes their place with its card."""
    result, checks, graph = analysis.result, analysis.evidence.checks, analysis.graph
    outcome, lagged = question[0] if question else None, result.design.lagged
    changes, comparison = _changes(result, graph, slot), analysis.comparison
    if checks is None:
        nx.set_edge_attributes(graph, True, "undecided")  # nothing is to be believed unchecked
    emphasis: dict[str, Any] = {"drivers": analysis.clear_drivers, "tiers": analysis.tiers}
    view = view_of(graph, slot, lagged, outcome, comparison, list(changes or ()), **emphasis)
    picture, aside, room = graph_and_aside(view.layout, _GRAPH_ROOM, aside_first=True)
    beside = room == _GRAPH_ROOM
    with picture.container(key=f"{slot}-picture", gap="xsmall"):
        with st.container(key=f"{slot}-above"):
            correction_line(result, slot, changes)
        picture_panel(view, slot, room, outcome, lags=bool(lagged), truth=comparison is not None)
    edge = viewpoint(slot).selected
    edge = edge if isinstance(edge, tuple) and graph.has_edge(*edge) else None
    card = (aside if beside else picture).container()
    if edge is None or not beside:
        with aside.container(gap="xsmall"):
            drivers_panel(result, slot, question, analysis.drivers, drivers_so_far(slot, question))
    with aside if beside and edge is None else st.container():
        _next_step(analysis, slot, question)
        if analysis.truth is not None and comparison is not None:
            truth_metrics(graph, analysis.truth, comparison)
    if own_table:
        order_panel(slot)
    _notes(analysis, said)
    has_room = beside and edge is None and question is None and comparison is None
    with aside if has_room else st.expander("The links as a table", not question, type="compact"):
        link_table(view, slot)
        download_button(analysis, "csv", f"{slot}-graph", "Download the edges")
    if own_table:
        truth_upload(slot)
    with card:  # last, since they wait for their fits
        link_card(result, slot, edge)
    effect_dialog(analysis, slot)


def _checks_tab(analysis: Analysis, slot: str) -> None:
    if (checks := analysis.evidence.checks) is not None:
        st.markdown(f"**{markdown_text(checks.summary)}**")
    checks_panel(analysis.result, slot)


def _next_step(analysis: Analysis, slot: str, question: Question | None) -> None:
    """One question that a click answers: on a leak, on the drivers, or else on the graph."""
    result, checks, found = analysis.result, analysis.evidence.checks, analysis.drivers
    if found is not None and found.leaks:
        leak_buttons(result, slot)
    elif checks is not None and question is None:
        questions_panel(result, replace(checks, questions=checks.questions[:1]), slot)
    elif checks is not None and found is not None and (pair := open_question(found)):
        questions_panel(result, replace(checks, questions=(pair,)), slot)


def _notes(analysis: Analysis, said: list[str]) -> None:
    """What limits the answer, and the notes that do not stand higher up the page."""
    checks, found = analysis.evidence.checks, analysis.drivers
    limits = [" ".join(limit) for limit in checks.limits] if checks else []
    notes = [*analysis.result.notes, *(checks.notes if checks else ())]
    notes = [*(found.notes if found else ()), *limits, *(x for x in notes if x not in said)]
    if notes := list(dict.fromkeys(notes)):
        with st.expander(f"{counted(len(notes), 'note')} on this result", type="compact"):
            show_notes(notes)


def _overtaken(result: Result, slot: str) -> bool:
    """Whether a newer result is on its way, or has just come."""
    return running(slot) or (job := finished(slot)) is None or job.value is not result


def _changes(result: Result, graph: nx.DiGraph, slot: str) -> dict[Edge, str] | None:
    """How `graph` differs from the result before it, if there was one over the same columns."""
    before = previous_result(slot)
    if _overtaken(result, slot) or before is None or set(before.graph) != set(graph):
        return None
    return views.changes(known(before).evidence.mark(before).graph, graph)
