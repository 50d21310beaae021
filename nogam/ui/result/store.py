"""What has been worked out about the result in one slot, and the jobs that work it out."""

from __future__ import annotations

import time
from dataclasses import dataclass, field, replace
from typing import Any
from weakref import WeakKeyDictionary

import streamlit as st

from nogam.checking import check
from nogam.diagnostics.marks import Diagnostics
from nogam.estimation.answers import Drivers
from nogam.estimation.scenarios import Scenario
from nogam.result import Result
from nogam.ui.jobs import background
from nogam.ui.result.work import find_drivers
from nogam.ui.visit import kept, remembered
from nogam.ui.widgets.state import renew, widget_key

Question = tuple[str, str | None]  # an outcome, and its label if it is a category

# Most jobs end within this time, and the page is then drawn once and whole.
_SECONDS_OF_PATIENCE = 2.0


@dataclass(eq=False)
class Known:
    """All that is known about one result. It lives as long as that result, so an undo is instant.

    Attributes:
        asked: the outcome whose drivers were last sent for.
        what_if: the scenario last answered, for the report.
    """

    evidence: Diagnostics = field(default_factory=Diagnostics)
    drivers: dict[Question, Drivers] = field(default_factory=dict)
    asked: Question | None = None
    what_if: Scenario | None = None


def known(result: Result) -> Known:
    """What is known about `result` so far."""
    every: WeakKeyDictionary[Result, Known] = kept().setdefault("known", WeakKeyDictionary())
    return every.setdefault(result, Known())


def gather(
    result: Result, slot: str, saved: Diagnostics | None = None, *, same_table: bool = False
) -> Diagnostics:
    """Take in what the jobs have found. A new result takes what was `saved`, or gets checked.

    One of the `same_table` as the result before also takes over its what-if.
    """
    held = known(result)
    if (earlier := kept().get(f"known:{slot}")) is not held:
        if earlier is not None and same_table:
            held.what_if = earlier.what_if
        kept()[f"known:{slot}"] = held
        renew(f"{slot}-evidence")
        for part in ("checks", "stability", "drivers", "curve", "what-if", "effect", "usual"):
            background.forget(job_key(slot, part))
        held.asked = None
        if held.evidence.checks is None:
            held.evidence = saved or held.evidence
        if held.evidence.checks is None:
            start_checks(result, slot)
            _wait_a_little(job_key(slot, "checks"))
    for part in ("checks", "stability"):
        if job := background.finished(job_key(slot, part)):
            held.evidence = replace(held.evidence, **{part: job.value})
    if job := background.finished(job_key(slot, "drivers")):
        held.drivers[job.stamp] = job.value
    return held.evidence


def start_checks(result: Result, slot: str) -> None:
    background.start(job_key(slot, "checks"), check, result)


def drivers_of(result: Result, slot: str, question: Question, *, wait: bool) -> Drivers | None:
    """The answer to `question` if it is in. Otherwise it is sent for, once the checks are."""
    held, checks = known(result), gather(result, slot).checks
    if question not in held.drivers and checks is not None and held.asked != question:
        held.asked, key = question, job_key(slot, "drivers")
        background.start(key, find_drivers, result, checks, *question, stamp=question)
        if wait:
            _wait_a_little(key)
            gather(result, slot)
    return held.drivers.get(question)


def drivers_so_far(slot: str, question: Question | None) -> Drivers | None:
    """What the job that is answering `question` has found by now."""
    key = job_key(slot, "drivers")
    job, found = background.pending(key), background.partial_answer(key)
    return found if job is not None and job.stamp == question else None


def _wait_a_little(key: str) -> None:
    deadline = time.monotonic() + _SECONDS_OF_PATIENCE
    while background.running(key) and time.monotonic() < deadline:
        time.sleep(0.02)


def await_job(key: str, stamp: Question | None = None) -> bool:
    """Show the progress towards an answer that the page lacks. True if the job has given up."""
    stopped = not background.running(key)
    if (done := background.watch(key)) is not None and done.stamp == stamp:
        st.rerun()  # it ended while the page was being drawn
    return stopped


def job_key(slot: str, part: str) -> str:
    return f"{slot}-{part}"


def control(slot: str, name: str, group: str = "table") -> dict[str, Any]:
    """Keywords for a widget whose value outlives a change of tab, and a reload.

    It returns to its default with each new table, or in the group "evidence" with each result.
    """
    return {"key": remembered(widget_key(f"{slot}-{group}", name)), "persist_state": "session"}


def setting(slot: str, name: str, default: object = None) -> Any:
    """The value of a control, for what is drawn above it."""
    return st.session_state.get(control(slot, name)["key"], default)
