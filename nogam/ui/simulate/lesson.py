"""The Simulate page's runs, and the replay of them that is the lesson."""

from __future__ import annotations

from dataclasses import replace

import streamlit as st

from nogam.simulation import Simulation
from nogam.ui.jobs import background
from nogam.ui.jobs.queue import Job
from nogam.ui.result.replay import replay_panel
from nogam.ui.simulate.steps import BESIDE, SLOT
from nogam.ui.visit import kept
from nogam.ui.widgets.method import chosen_settings
from nogam.ui.widgets.page import show_notes
from nogam.ui.widgets.running import run_button, show_latest_leaf, start_run, vetted
from nogam.ui.widgets.state import Inputs, Selection, Source
from nogam.wording import joined

_PEER = f"{SLOT}-score"
# A world up to this size runs unasked. More would spare clicks, and let links load the server.
_MOST_VARIABLES, _MOST_ROWS = 12, 2000


def run_world(simulation: Simulation, source: Source, selection: Selection) -> Inputs | None:
    """Keep the runs up with the settings: a small world's at once, a large one's on a click.

    Returns the inputs, or None if the method refuses them.
    """
    inputs = vetted(Inputs(source, selection, None, chosen_settings(SLOT)))
    if inputs is None:
        return None
    small = len(simulation.graph) <= _MOST_VARIABLES and len(simulation.data) <= _MOST_ROWS
    if small and not _has_run(SLOT, inputs):
        start_run(SLOT, inputs)
    stopped = any(_has_stopped(key) for key in _keys())
    if (stopped or not small) and run_button(st.container(width=220), SLOT):
        start_run(SLOT, inputs)
        background.cancel(_PEER, quietly=True)
    peer = replace(inputs, settings={"method": "score", "seed": inputs.settings["seed"]})
    if not BESIDE.is_on(SLOT):
        background.cancel(_PEER, quietly=True)
    elif _has_run(SLOT, inputs) and not _has_run(_PEER, peer):
        start_run(_PEER, peer)
    background.watch(SLOT, None if small else lambda reports: show_latest_leaf(SLOT, reports))
    if not background.running(SLOT):
        background.watch(_PEER)
    return inputs


def lesson_panel(inputs: Inputs | None) -> None:
    """The latest run's replay against its true graph, with SCORE's on the same table if asked."""
    job, peer = _runs_to_show()
    if job is None:
        if not background.running(SLOT):
            st.caption("The leaves appear here once the graph has been found.")
        return
    with st.container():
        changes = inputs.changed_since(job.stamp) if inputs else ["the settings"]
        if changes and not _is_busy():
            st.warning(f"This replay is of an earlier run: you have changed {joined(changes)}.")
    replay_panel(job.value, SLOT, job.stamp.source.truth, beside=peer.value if peer else None)
    if peer is not None:
        st.caption(
            "SCORE's assumption holds only with **Normal** noise. But either method can slip with "
            "any noise, so try a few seeds. The assumption bears on the leaves alone: pruning "
            "makes its own mistakes."
        )
        show_notes([f"SCORE: {note}" for note in peer.value.notes if note not in job.value.notes])


def _runs_to_show() -> tuple[Job | None, Job | None]:
    """NoGAM's run and SCORE's on the same table. A pair stays until both new runs have ended."""
    job, peer = background.finished(SLOT), background.finished(_PEER)
    if not BESIDE.is_on(SLOT) or job is None:
        peer = None
    elif peer is not None and peer.stamp.source.identity != job.stamp.source.identity:
        earlier = kept().get(f"{SLOT}-pair")
        job, peer = earlier if earlier and _is_busy() else (job, None)
    kept()[f"{SLOT}-pair"] = job, peer
    return job, peer


def _is_busy() -> bool:
    return any(background.running(key) for key in _keys())


def _keys() -> tuple[str, ...]:
    return (SLOT, _PEER) if BESIDE.is_on(SLOT) else (SLOT,)


def _has_run(key: str, inputs: Inputs) -> bool:
    """Whether the latest job under `key` was given these inputs, whatever came of it."""
    job = background.pending(key) or background.finished(key)
    return job is not None and not inputs.changed_since(job.stamp)


def _has_stopped(key: str) -> bool:
    return background.pending(key) is not None and not background.running(key)
