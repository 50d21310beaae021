"""A visitor's background jobs: start one under a key, watch it, and keep its result."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

import streamlit as st
from joblib import cpu_count
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from nogam.errors import InputError
from nogam.ui.jobs.queue import Job, JobQueue
from nogam.ui.jobs.worker import plainly
from nogam.ui.visit import kept
from nogam.ui.widgets.text import markdown_text

Value = TypeVar("Value")

_POLL_SECONDS = 0.4
_MOST_WAITING = 100
# Long enough for a browser to reconnect after a dropped connection.
_GRACE_SECONDS = 10.0

_creating = threading.Lock()


@dataclass
class _Slot:
    """The latest job under a key, and the latest that gave a result."""

    job: Job | None = None
    done: Job | None = None


def server_queue() -> JobQueue:
    """The one queue that all visitors share. The first call starts a worker."""
    with _creating:
        return _create_queue()


@cache
def _create_queue() -> JobQueue:
    asked = os.environ.get("NOGAM_WORKERS", str(min(max(cpu_count(), 2), 4)))
    if not asked.isdecimal() or int(asked) < 1:
        raise InputError(f"NOGAM_WORKERS is {asked!r}. Set it to a whole number of at least 1.")
    return JobQueue(int(asked), _MOST_WAITING, _GRACE_SECONDS)


def start(
    key: str, function: Callable[..., Any], /, *args: Any, stamp: Any = None, **kwargs: Any
) -> None:
    """Run `function(*args, progress=callback, **kwargs)` in a worker, in place of `key`'s job.

    The function must be importable, and its arguments, reports and value picklable. A report
    has a `fraction` and a `message`. `stamp` comes back on the job, to tell when it is stale.
    """
    cancel(key)
    try:
        job = server_queue().submit(function, args, kwargs, _visitor_is_here())
    except InputError as error:
        job = Job(state="failed", error=str(error))
    job.stamp = stamp
    _slot(key).job = job


def compute(
    key: str, stamp: Any, label: str, function: Callable[..., Value], /, *args: Any, **kwargs: Any
) -> Value:
    """`function(*args, **kwargs)` from a worker, for short work that the page waits for.

    It is computed once for as long as `stamp` stays equal, and `label` is shown meanwhile.

    Raises:
        InputError: if the function raised one, met a limit or was cancelled.
    """
    slot = _slot(key)
    job = slot.job or slot.done
    if job is None or job.stamp != stamp:
        forget(key)
        start(key, plainly, function, *args, stamp=stamp, **kwargs)
        slot = _slot(key)
        job = slot.job or slot.done
    assert job is not None
    place = st.empty()
    while job.active and not job.ended.wait(_POLL_SECONDS):
        place.caption(markdown_text(label))  # each call lets Streamlit interrupt the wait
    place.empty()
    if job.state != "done":
        raise InputError(job.error or "It was cancelled.")
    value: Value = job.value
    return value


def cancel(key: str, quietly: bool = False) -> None:
    """Stop `key`'s job. An earlier result stays. `watch` says so, unless it is done `quietly`."""
    slot = _slot(key)
    if slot.job is not None:
        server_queue().cancel(slot.job)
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


def finished(key: str) -> Job | None:
    """The latest job under `key` that gave a result."""
    return _slot(key).done


def watch(key: str, live: Callable[[list[Any]], None] | None = None) -> Job | None:
    """Show `key`'s progress with a Cancel button, or why it stopped, and return `finished(key)`.

    `live` draws the reports so far under the bar. The page reruns when the job ends.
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
    job = _slot(key).job
    if job is None or not job.active:
        st.rerun()
    reports = list(job.reports)
    fraction, message = 0.0, "Starting"
    if place := server_queue().place(job):
        message = f"Waiting for a free worker: number {place} in the queue"
    elif reports:
        fraction, message = min(max(reports[-1].fraction, 0.0), 1.0), reports[-1].message
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.progress(float(fraction), markdown_text(message))
        st.button("Cancel", key=f"cancel-{key}", on_click=cancel, args=(key,))
    if live is not None:
        live(reports)


def _slot(key: str) -> _Slot:
    slot: _Slot = kept().setdefault(f"job:{key}", _Slot())
    if slot.job is not None and slot.job.state == "done":
        slot.job, slot.done = None, slot.job
    return slot


def _visitor_is_here() -> Callable[[], bool]:
    context = get_script_run_ctx()
    if context is None or not runtime.exists():
        return lambda: True
    server, session = runtime.get_instance(), context.session_id
    return lambda: server.is_active_session(session)
