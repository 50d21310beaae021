"""The stability tab: rerun the method on resamples, then show what they agree on."""

from __future__ import annotations

import os

import streamlit as st
from joblib import cpu_count

from nogam.diagnostics.stability.frequencies import THRESHOLD, Stability
from nogam.diagnostics.stability.subsampling import RESAMPLES, stability
from nogam.figures.diagnostics import stability_matrix
from nogam.figures.views import MOST_VARIABLES, first_focus, narrowed
from nogam.formats import write_graph, write_table
from nogam.result import Result
from nogam.ui.jobs import background
from nogam.ui.result.store import control, gather, job_key, setting
from nogam.ui.result.tables import show_table
from nogam.ui.widgets.charts import graph_and_aside, layout_of, show_chart, show_graph, show_legend
from nogam.ui.widgets.page import show_notes
from nogam.ui.widgets.text import markdown_text
from nogam.wording import counted, joined

_HALF_PAGE = 550
_MOST_PROCESSES = 4  # for one visitor's job


def stability_panel(result: Result, slot: str) -> None:
    """The button that starts the resamples, their progress, and their answer."""
    key = job_key(slot, "stability")
    st.markdown(
        "Would other rows give the same arrows? Run again on random halves of the rows, and see "
        "how often each comes back."
    )
    if checks := gather(result, slot).checks:
        st.caption(markdown_text(checks.advice))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        resamples = st.number_input(
            "Resamples",
            2,
            1000,
            RESAMPLES,
            10,
            key=f"{key}-count",
            width=150,
            persist_state="session",
        )
        st.button(
            "Resample",
            type="primary",
            icon=":material/shuffle:",
            disabled=background.running(key),
            on_click=_start,
            args=(result, key, resamples),
        )
    background.watch(key)
    found = gather(result, slot).stability
    if found is not None:
        _show_stability(result, found, slot)


def _start(result: Result, key: str, resamples: int) -> None:
    # Whoever serves the app names the cluster: a visitor must not choose where the server connects.
    scheduler = os.environ.get("NOGAM_SCHEDULER") or None
    workers = None if scheduler else min(cpu_count(), _MOST_PROCESSES)
    background.start(key, stability, result, resamples, workers=workers, scheduler=scheduler)


def _show_stability(result: Result, found: Stability, slot: str) -> None:
    show_notes(found.notes)
    percent = st.slider(
        "Keep arrows found in at least",
        5,
        100,
        round(100 * THRESHOLD),
        5,
        format="%d%%",
        width=420,
        **control(slot, "threshold"),
    )
    graph = gather(result, slot).mark_consensus(found.consensus(percent / 100))
    shared = len(graph.edges & result.graph.edges)
    st.markdown(
        f"The consensus has **{counted(len(graph.edges), 'arrow')}**, with {shared} of the "
        f"{len(result.graph.edges)} in the main graph. It rests on "
        f"{found.resamples} resamples of {found.rows:,} rows."
    )
    if left_out := [f"{a} → {b}" for a, b in graph.graph["left_out"]]:
        arrows = markdown_text(joined(left_out))
        st.caption(f"Left out, since they would make a loop or break the given order: {arrows}.")

    lagged, part = result.design.lagged, graph
    if focus := first_focus(graph, lagged, setting(slot, "focus") or result.outcome):
        part = narrowed(graph, focus, lagged)[0]
        st.caption(f"The picture is narrowed to **{markdown_text(focus)}**.")
    picture, detail, room = graph_and_aside(layout_of(part, (), lagged), _HALF_PAGE)
    with picture:
        show_graph(part, f"{slot}-consensus", room=room, lagged=lagged)
        show_legend(part, lagged=lagged)
    with detail:
        _frequencies(found, slot)
    st.caption(
        "A stable arrow can still be wrong: a hidden cause gives the same false one every time."
    )
    with st.container(horizontal=True):
        for label, name, text in (
            ("Download the consensus", "consensus.csv", write_graph(graph, "csv")),
            ("Download every pair", "stability.csv", write_table(found.pair_table())),
        ):
            st.download_button(
                label, text, name, "text/csv", icon=":material/download:", on_click="ignore"
            )


def _frequencies(found: Stability, slot: str) -> None:
    view = len(found.names) <= MOST_VARIABLES and st.segmented_control(
        "Frequencies",
        ("By direction", "Either way", "As a list"),
        default="By direction",
        required=True,
        label_visibility="collapsed",
        **control(slot, "frequencies"),
    )
    if view and view != "As a list":
        figure = stability_matrix(found, linked=view == "Either way")
        show_chart(figure, f"{slot}-matrix", "The percentage of resamples that found each arrow")
        return
    table = found.pair_table().set_axis(
        ["Cause", "Effect", "Linked", "This way", "Reversed"], axis=1
    )
    shares = {name: table[name].map("{:.0%}".format) for name in table.columns[2:]}
    show_table(table.assign(**shares), f"{slot}-pairs-found", "Pairs")
