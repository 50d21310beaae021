"""A visitor's background jobs: start one under a key, watch it, and keep its result."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import streamlit as st

from nogam.errors import InputError
from nogam.ui.jobs.limits import LimitError, duration
from nogam.ui.jobs.queue import Job
from nogam.ui.jobs.server import server
from nogam.ui.jobs.worker import Call, plainly
from nogam.ui.visit import current, kept
from nogam.ui.widgets.text import markdown_text

Value = TypeVar("Value")

_POLL_SECONDS = 0.4
_SECONDS_BEFORE_CLOCK = 15


@dataclass
class _Slot:
    """The latest job under a key, and the latest that gave a result.

    Attributes:
        drawn: the partial answer that the page was last drawn for.
    """

    job: Job | None = None
    done: Job | None = None
    drawn: Any = None


def start(
    key: str, function: Callable[..., Any], /, *args: Any, stamp: Any = None, **kwargs: Any
) -> None:
    """Run `function(*args, progress=callback, **kwargs)` in a worker, in place of `key`'s job.

    The function must be importable, and its arguments, reports and value picklable. A report
    has a `fraction` and a `message`. `stamp` comes back on the job, to tell when it is stale.
    """
    _submit(key, stamp, (function, args, kwargs), quick=False)


def compute(
    key: str, stamp: Any, label: str, function: Callable[..., Value], /, *args: Any, **kwargs: Any
) -> Value:
    """`function(*args, **kwargs)` from a worker, for short work that the page waits for.

    It is computed once for as long as `stamp` stays equal, and `label` is shown meanwhile.

    Raises:
        InputError: the function's own. A LimitError if the work met a limit of the server.
    """
    slot = _slot(key)
    job = slot.job or slot.done
    if job is None or job.stamp != stamp:
        forget(key)
        job = _submit(key, stamp, (plainly, (function, *args), kwargs), quick=True)
    place = st.empty()
    while job.active and not job.ended.wait(_POLL_SECONDS):
        current().seen = time.monotonic()
        # Each drawing also lets Streamlit break off the wait when the visitor does something else.
        place.caption(f":shimmer[{markdown_text(_status(job, label))} …]")
    place.empty()
    _slot(key)  # which files a finished job as done
    value: Value = _value(job, key)
    return value


def call(function: Callable[..., Value], /, *args: Any, **kwargs: Any) -> Value:
    """As `compute`, but it draws and keeps nothing, so it also serves a download's own thread."""
    job = server().queue.submit(plainly, (function, *args), kwargs, quick=True)
    job.ended.wait()
    value: Value = _value(job, None)
    return value


def _value(job: Job, key: str | None) -> Any:
    if job.state == "done":
        return job.value
    if not job.limited:
        raise InputError(job.error)
    error = LimitError(job.error or "The work was cancelled.")
    error.job = key
    raise error


def cancel(key: str, quietly: bool = False) -> None:
    """Stop `key`'s job. An earlier result stays. `watch` says so, unless it is done `quietly`."""
    slot = _slot(key)
    if slot.job is not None:
        server().queue.cancel(slot.job)
    if quietly:
        slot.job = None


def keep(key: str, value: Any, stamp: Any = None, seconds: float = 0.0) -> None:
    """Take `value` as `key`'s result, as if a job had returned it."""
    forget(key)
    _slot(key).done = Job(stamp, "done", value=value, seconds=seconds)


def forget(key: str) -> None:
    """Stop `key`'s job and drop its result."""
    cancel(key)
    kept()[f"job:{key}"] = _Slot()


def running(key: str) -> bool:
    """Whether `key`'s job is waiting or at work."""
    job = _slot(key).job
    return job is not None and job.active


def pending(key: str) -> Job | None:
    """The job under `key` that has given no result, or none yet."""
    return _slot(key).job


def finished(key: str) -> Job | None:
    """The latest job under `key` that gave a result."""
    return _slot(key).done


def partial_answer(key: str) -> Any:
    """The latest `Progress.partial` of `pending(key)`, or None. `watch` redraws for a newer one."""
    slot = _slot(key)
    slot.drawn = slot.job.partial if slot.job is not None else None
    return slot.drawn


def watch(key: str, live: Callable[[list[Any]], None] | None = None) -> Job | None:
    """Show `key`'s progress with a Cancel button, or why it stopped, and return `finished(key)`.

    `live` draws the reports so far under the bar. The page reruns when the job ends, and when it
    has a new partial answer.
    """
    slot = _slot(key)
    job = slot.job
    with st.container():
        if job is None:
            pass
        elif job.state == "failed":
            st.error(markdown_text(job.error), icon=":material/error:")
        elif job.state == "cancelled":
            st.info("The run was cancelled.", icon=":material/cancel:")
        else:
            _show_progress(key, live)
    return slot.done


@st.fragment(run_every=_POLL_SECONDS)
def _show_progress(key: str, live: Callable[[list[Any]], None] | None) -> None:
    job, drawn = _slot(key).job, _slot(key).drawn
    if job is None or not job.active or partial_answer(key) is not drawn:
        st.rerun()
    reports = list(job.reports)
    fraction = min(max(reports[-1].fraction, 0.0), 1.0) if reports else 0.0
    message = _status(job, reports[-1].message if reports else "Starting")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.progress(float(fraction), markdown_text(message))
        st.button("Cancel", key=f"cancel-{key}", on_click=cancel, args=(key,))
    if live is not None:
        live(reports)


def _slot(key: str) -> _Slot:
    slot: _Slot = kept().setdefault(f"job:{key}", _Slot())
    if slot.job is not None and slot.job.state == "done":
        slot.job, slot.done, slot.drawn = None, slot.job, None
    return slot


def _submit(key: str, stamp: Any, call: Call, quick: bool) -> Job:
    cancel(key)
    try:
        job = server().queue.submit(*call, current().wants_jobs, quick)
    except LimitError as error:
        job = Job(state="failed", error=str(error), limited=True)
    job.stamp = stamp
    slot = _slot(key)
    slot.job, slot.drawn = job, None
    return job


def _status(job: Job, doing: str) -> str:
    if place := server().queue.place(job):
        return f"Waiting for a free worker: number {place} in the queue"
    now = time.monotonic()
    if (left := job.seconds_left(now)) is not None:
        return f"{doing} · about {duration(left)} left"
    if now - job.began >= _SECONDS_BEFORE_CLOCK:
        return f"{doing} · {duration(now - job.began)} so far"
    return doing
