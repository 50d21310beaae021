"""The run step: choose the method, start the job, and watch the leaves being chosen."""

from __future__ import annotations

import html
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import streamlit as st

from nogam.errors import InputError
from nogam.figures.replay import error_bars
from nogam.knowledge import Knowledge
from nogam.progress import Step
from nogam.sentences.replay import leaf_choice
from nogam.ui import visit
from nogam.ui.jobs import background
from nogam.ui.jobs.tasks import find_graph, published_view
from nogam.ui.widgets.charts import show_chart
from nogam.ui.widgets.method import choose_method, chosen_settings, show_options
from nogam.ui.widgets.page import refuse, scroll_to, show_notes
from nogam.ui.widgets.state import Inputs, Selection, Source
from nogam.ui.widgets.text import markdown_text

if TYPE_CHECKING:
    from streamlit.delta_generator import DeltaGenerator

_MOST_CHIPS = 30


def run_step(
    slot: str,
    source: Source,
    selection: Selection | None,
    knowledge: Knowledge | None,
    go: bool = False,
) -> Inputs | None:
    """Offer a run, which `go` starts too. Returns the inputs, or None if a step is at fault."""
    button, about = st.columns([1, 3], gap="medium", vertical_alignment="center")
    cautions = st.container()
    with st.expander("Method and settings", type="compact"):
        choose_method(slot)
        show_options(slot)
    inputs = None
    with cautions:
        if selection is not None and knowledge is not None:
            inputs = vetted(Inputs(source, selection, knowledge or None, chosen_settings(slot)))
    pressed = run_button(button, slot, disabled=inputs is None)
    if inputs is None:
        about.caption("First settle what is marked above.")
    elif pressed or go:
        start_run(slot, inputs)
    if pressed or go or visit.has_just_returned():
        with button:
            scroll_to(f"{slot}-outcome")
    return inputs


def run_button(place: DeltaGenerator, slot: str, disabled: bool = False) -> bool:
    """Whether the button that starts `slot`'s run was pressed."""
    return place.button(
        "Find the graph",
        type="primary",
        icon=":material/play_arrow:",
        width="stretch",
        key=f"{slot}-run",
        disabled=disabled,
    )


def start_run(slot: str, inputs: Inputs) -> None:
    """Look for the graph in a worker, in place of any run that `slot` has going."""
    shown = background.finished(slot)
    same = shown is not None and shown.stamp.source.identity == inputs.source.identity
    background.start(
        slot,
        find_graph,
        inputs.selection.table.data,
        inputs.selection.choices,
        knowledge=inputs.knowledge,
        stamp=replace(inputs, previous=shown.value if shown and same else None),
        **inputs.settings,
    )


def invitation(place: DeltaGenerator, source: Source) -> bool:
    """While an example is chosen, a button that runs it from the top of the page."""
    return source.example is not None and place.button(
        "Try it on the example", type="primary", icon=":material/play_arrow:"
    )


def watch_run(slot: str) -> background.Job | None:
    """Show the run in progress, if any, and return the latest one that finished."""
    job = background.pending(slot)
    if job is not None and job.stamp.corrects:  # the graph must stay where it is
        return background.watch(slot)
    return background.watch(slot, lambda reports: show_latest_leaf(slot, reports))


def vetted(inputs: Inputs) -> Inputs | None:
    """Say before the run what the published method leaves out, refuses or cautions against."""
    try:
        if inputs.selection.report.problem is not None:
            return None
        if inputs.settings["method"] == "paper":
            notes, cautions = inputs.selection.ask(published_view)
            show_notes(notes)
            for caution in cautions:
                st.warning(markdown_text(caution), icon=":material/straighten:")
    except InputError as error:
        refuse(error)
        return None
    return inputs


def show_latest_leaf(slot: str, reports: list[Any]) -> None:
    """While a run lasts, the bars of the leaf that it has just chosen."""
    with st.container(key="unseen-chart"):  # the browser loads Plotly while the search runs
        st.plotly_chart({"data": [{"type": "scatter"}]}, key=f"{slot}-unseen")
    steps = [report.step for report in reports if report.step is not None]
    if steps and len(steps[-1].mse) <= 2 and reports[-1].step is None:  # the leaves are done
        _show_order(steps)
        st.caption("The run goes on if you reload, or look at another page of the app.")
    elif steps:
        st.markdown(markdown_text(leaf_choice(steps[-1])))
        _show_order(steps)
        show_chart(
            error_bars(steps[-1], len(steps[0].mse)), f"{slot}-live", "Each variable's error"
        )


def _show_order(steps: Sequence[Step]) -> None:
    """The order after `steps`, which fills from its end."""
    left = [name for name in steps[-1].mse if name != steps[-1].leaf]
    latest = steps[: -_MOST_CHIPS - 1 : -1]
    chips = [(left[0], "") if len(left) == 1 else (f"{len(left)} still to place", "open")]
    chips += [(step.leaf, "new" if step is steps[-1] else "") for step in latest]
    if len(steps) > len(latest):
        chips.append((f"{len(steps) - len(latest)} more", "open"))
    spans = " ".join(f'<span class="{kind}">{html.escape(text)}</span>' for text, kind in chips)
    st.html(f'<div class="order">Order so far, causes first: {spans}</div>')
