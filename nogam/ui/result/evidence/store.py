"""A visitor's evidence about the result in one slot. It is dropped when that result changes."""

from __future__ import annotations

from dataclasses import dataclass

import streamlit as st

from nogam.evidence import Checks, Effects, Evidence, check, effects
from nogam.result import Result
from nogam.ui.jobs import background
from nogam.ui.widgets.state import renew, widget_key


@dataclass(eq=False)
class _Held:
    """The result that the jobs belong to, and its fitted model with the checks that marked it."""

    result: Result
    model: Effects | None = None
    marked_by: Checks | None = None
    what_if: tuple[str, float | str] | None = None


def gather(result: Result, slot: str, saved: Evidence | None = None) -> Evidence:
    """What is known so far. A new result takes what was `saved`, or starts its checks."""
    held: _Held | None = st.session_state.get(f"evidence:{slot}")
    if held is None or held.result is not result:
        st.session_state[f"evidence:{slot}"] = _Held(result)
        renew(f"{slot}-evidence")
        saved = saved or Evidence()
        for part, value in (("checks", saved.checks), ("stability", saved.stability)):
            background.forget(job_key(slot, part))
            if value is not None:
                background.keep(job_key(slot, part), value)
        if saved.checks is None:
            start_checks(result, slot)
    jobs = [background.finished(job_key(slot, part)) for part in ("checks", "stability")]
    return Evidence(*(job.value if job else None for job in jobs))


def start_checks(result: Result, slot: str) -> None:
    background.start(job_key(slot, "checks"), check, result)


def fitted_model(result: Result, slot: str) -> Effects:
    """The result's effects, which keep their fits from one rerun to the next."""
    evidence = gather(result, slot)
    held: _Held = st.session_state[f"evidence:{slot}"]
    if held.model is None or held.marked_by is not evidence.checks:
        held.model, held.marked_by = effects(evidence.mark(result)), evidence.checks
    return held.model


def keep_what_if(slot: str, variable: str, value: float | str) -> None:
    st.session_state[f"evidence:{slot}"].what_if = variable, value


def last_what_if(slot: str) -> tuple[str, float | str] | None:
    """The variable and value last asked about, for the report. Call `gather` first."""
    return st.session_state[f"evidence:{slot}"].what_if


def job_key(slot: str, part: str) -> str:
    return f"{slot}-{part}"


def control_key(slot: str, name: str) -> str:
    """The key of a widget that returns to its default with each new result."""
    return widget_key(f"{slot}-evidence", name)
