"""The run step: choose the method, start the job, and watch the leaves being chosen."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from nogam.discovery import discover
from nogam.errors import InputError
from nogam.figures.replay import error_bars
from nogam.knowledge import Knowledge
from nogam.methods.paper import scale_cautions
from nogam.ui.jobs import background
from nogam.ui.result.replay import leaf_sentence, show_order
from nogam.ui.widgets.charts import show_chart
from nogam.ui.widgets.method import advanced_settings, choose_method, chosen_settings
from nogam.ui.widgets.page import refuse, scroll_to
from nogam.ui.widgets.state import Inputs, Selection, Source
from nogam.ui.widgets.text import markdown_text
from nogam.wording import listed


def run_step(
    slot: str,
    source: Source,
    selection: Selection | None,
    knowledge: Knowledge | None,
    go: bool = False,
) -> Inputs | None:
    """Offer a run, which `go` starts too. Returns the inputs, or None if a step is at fault."""
    method, button = st.columns([3, 1], gap="medium")
    with method.container(gap="xsmall"):
        choose_method(slot)
    inputs = None
    if selection is not None and knowledge is not None and selection.report.problem is None:
        inputs = Inputs(source, selection, knowledge or None, chosen_settings(slot))
    with st.container():
        ready = inputs is not None and _vet(inputs)
    advanced_settings(slot)
    pressed = button.button(
        "Find the graph",
        type="primary",
        icon=":material/play_arrow:",
        width="stretch",
        key=f"{slot}-run",
        disabled=not ready,
    )
    if not ready:
        button.caption("First mend what is marked in red.", text_alignment="center")
    if (pressed or go) and ready and inputs is not None:
        table, shown = inputs.selection.prepared, background.finished(slot)
        same = shown is not None and shown.stamp.source.identity == source.identity
        stamp = replace(inputs, previous=shown.value if shown and same else None)
        background.start(
            slot, discover, table, knowledge=inputs.knowledge, stamp=stamp, **inputs.settings
        )
        with button:
            scroll_to(f"{slot}-outcome")
    return inputs


def invitation(place: DeltaGenerator, source: Source) -> bool:
    """While an example is chosen, a button that runs it from the top of the page."""
    return source.example is not None and place.button(
        "Try it on the example", type="primary", icon=":material/play_arrow:"
    )


def watch_run(slot: str) -> background.Job | None:
    """Show the run in progress, if any, and return the latest one that finished."""
    return background.watch(slot, lambda reports: _show_latest_leaf(slot, reports))


def _vet(inputs: Inputs) -> bool:
    """Say before the run what the published method would refuse, or caution against."""
    if inputs.settings["method"] != "paper":
        return True
    try:
        table = inputs.selection.prepared
        if table.categories:
            raise InputError(
                f"The published method cannot use {listed(table.categories)} as a cause only. "
                "Choose Robust, or untick it among the columns."
            )
        for caution in scale_cautions(table.data.to_numpy(), list(table.data.columns)):
            st.warning(markdown_text(caution), icon=":material/straighten:")
    except InputError as error:
        refuse(error)
        return False
    return True


def _show_latest_leaf(slot: str, reports: list[Any]) -> None:
    steps = [report.step for report in reports if report.step is not None]
    if steps:
        st.markdown(leaf_sentence(steps[-1]))
        show_order(steps)
        show_chart(
            error_bars(steps[-1], len(steps[0].mse)), f"{slot}-live", "Each variable's error"
        )
