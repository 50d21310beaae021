"""A bounded queue of jobs in front of a bounded number of worker processes."""

from __future__ import annotations

import threading
import time
from bisect import bisect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, Literal

from nogam.errors import InputError
from nogam.ui.jobs.limits import MEGABYTE, LimitError, Limits, Room, duration
from nogam.ui.jobs.worker import Call, Worker

State = Literal["queued", "running", "done", "failed", "cancelled"]

_PATROL_SECONDS = 0.25
# A new worker spends a second or two on imports, which must not spoil a cancel's quiet.
_REST_SECONDS = 4.0
_SPARE_WORKERS = 2
# A worker seldom hands memory back to the system, so one that has grown is replaced.
_MOST_IDLE_BYTES = 600 * MEGABYTE
_SECONDS_BEFORE_ESTIMATES = 8.0
# Looser values show the time left sooner and more often, and let it swing more.
_LEAST_DONE_FOR_ESTIMATES = 0.2
_MOST_CHANGE_OF_PACE = 1.6


@dataclass(eq=False)
class Job:
    """One call in a worker process.

    Attributes:
        reports: all that the function has passed to `progress` so far.
        partial: the latest partial answer that a report has brought, until the job is done.
        value: what it returned, once the state is "done".
        error: a plain message, once the state is "failed".
        limited: it failed for the server's reasons, so the same call may work another time.
        stamp: whatever the caller wants to remember about the inputs.
        seconds: how long it ran.
        began, times: `time.monotonic()` at its start and at each report.
    """

    stamp: Any = None
    state: State = "queued"
    reports: list[Any] = field(default_factory=list, repr=False)
    value: Any = field(default=None, repr=False)
    error: str = ""
    limited: bool = False
    seconds: float = 0.0
    began: float = 0.0
    times: list[float] = field(default_factory=list, repr=False)
    ended: threading.Event = field(default_factory=threading.Event, repr=False)
    partial: Any = field(default=None, repr=False)

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")

    def take(self, report: Any) -> None:
        """Record a report. Of the partial answers, which may be large, only the latest is held."""
        if getattr(report, "partial", None) is not None:
            self.partial, report = report.partial, replace(report, partial=None)
        self.reports.append(report)
        self.times.append(time.monotonic())

    def seconds_left(self, now: float) -> float | None:
        """The time left at the pace so far, or None unless that pace has been steady.

        A run's stages move its bar at speeds that depend on the table. So the pace counts as
        known only if each third of the time so far has brought about as much as the others.
        """
        elapsed = now - self.began
        counts = [bisect(self.times, now - elapsed * thirds / 3) for thirds in (2, 1, 0)]
        fractions = [self.reports[count - 1].fraction if count else 0.0 for count in counts]
        gains = [later - earlier for earlier, later in pairwise([0.0, *fractions])]
        done = fractions[-1]
        if elapsed < _SECONDS_BEFORE_ESTIMATES or not _LEAST_DONE_FOR_ESTIMATES <= done < 1:
            return None
        if max(gains) > _MOST_CHANGE_OF_PACE * min(gains):
            return None
        return elapsed * (1 - done) / done


@dataclass(eq=False)
class _Ticket:
    """What the queue holds about a job until it ends."""

    call: Call
    quick: bool
    wanted: Callable[[bool], bool]
    worker: Worker | None = None


class JobQueue:
    """Runs jobs first come first served, with at most `waiting` in line, and holds them to limits.

    Quick jobs, which a page waits for, have a lane of their own, so no run can hold them up.
    """

    def __init__(self, limits: Limits, room: Room, waiting: int = 100) -> None:
        self._limits, self._room, self._most_waiting = limits, room, waiting
        self._lock = threading.RLock()
        self._tickets: dict[Job, _Ticket] = {}
        self._idle = [Worker()]
        self._last_end = time.monotonic()
        self._closed = threading.Event()
        threading.Thread(target=self._patrol, name="nogam-jobs", daemon=True).start()

    def submit(
        self,
        function: Callable[..., Any],
        args: tuple[Any, ...],
        kwargs: dict[str, Any],
        wanted: Callable[[bool], bool] = lambda others_wait: True,
        quick: bool = False,
    ) -> Job:
        """Queue `function(*args, progress=callback, **kwargs)`. LimitError if the line is full."""
        with self._lock:
            if len(self._lane(quick, "queued")) >= self._most_waiting:
                raise LimitError("The server's queue of runs is full. Try again in a minute.")
            job = Job()
            self._tickets[job] = _Ticket((function, args, kwargs), quick, wanted)
            self._advance(quick)
        return job

    def place(self, job: Job) -> int:
        """1 for the next job to start, and 0 for one that is not waiting."""
        with self._lock:
            if job.state != "queued":
                return 0
            return self._lane(self._tickets[job].quick, "queued").index(job) + 1

    def cancel(self, job: Job) -> None:
        """Take `job` out of the line, or kill its worker and that worker's children."""
        self._stop(job, "cancelled")

    def close(self) -> None:
        """Cancel every job and end every worker."""
        with self._lock:
            self._closed.set()
            for job in reversed(list(self._tickets)):
                self.cancel(job)
            while self._idle:
                self._idle.pop().close()

    def _lane(self, quick: bool, state: State) -> list[Job]:
        return [job for job, t in self._tickets.items() if t.quick == quick and job.state == state]

    def _stop(self, job: Job, state: State, error: str = "") -> None:
        with self._lock:
            if job.active:
                if worker := self._tickets[job].worker:
                    worker.kill()
                job.error, job.limited = error, True
                self._end(job, state)

    def _end(self, job: Job, state: State) -> None:
        quick = self._tickets.pop(job).quick
        job.state = state
        if state == "done":
            job.partial = None
        job.ended.set()
        self._last_end = time.monotonic()
        self._advance(quick)

    def _advance(self, quick: bool) -> None:
        most = max(self._limits.workers, 2) if quick else self._limits.workers
        for job in self._lane(quick, "queued")[: most - len(self._lane(quick, "running"))]:
            ticket = self._tickets[job]
            try:
                ticket.worker = self._take_worker()
            except OSError as error:
                why = f"No worker process could start: {error.strerror}. Try again later."
                self._stop(job, "failed", why)
                return
            job.state, job.began = "running", time.monotonic()
            arguments = (job, ticket.worker, ticket.call)
            threading.Thread(target=self._attend, args=arguments, daemon=True).start()

    def _take_worker(self) -> Worker:
        while self._idle:
            worker = self._idle.pop()
            if worker.alive:
                return worker
            worker.close()
        return Worker()

    def _attend(self, job: Job, worker: Worker, call: Call) -> None:
        state: State = "failed"
        value, error, limited = None, "The run's answer could not be read.", False
        try:
            value, error, state = worker.run(call, job.take, self._room, job), "", "done"
        except InputError as refusal:
            error, limited = str(refusal), isinstance(refusal, LimitError)
        finally:
            lean = worker.memory() < min(_MOST_IDLE_BYTES, self._limits.job_mb * MEGABYTE / 2)
            with self._lock:
                if worker.alive and lean and len(self._idle) <= self._limits.workers:
                    self._idle.append(worker)
                else:
                    worker.close()
                if job.active:
                    job.value, job.error, job.limited = value, error, limited
                    job.seconds = time.monotonic() - job.began
                    self._end(job, state)

    def _patrol(self) -> None:
        while not self._closed.wait(_PATROL_SECONDS):
            with self._lock:
                self._hold_to_limits()
                rested = time.monotonic() - self._last_end > _REST_SECONDS
                wanting = len(self._idle) < min(_SPARE_WORKERS, self._limits.workers)
                if rested and wanting and not (self._tickets or self._closed.is_set()):
                    self._last_end = time.monotonic()
                    with suppress(OSError):
                        self._idle.insert(0, Worker())

    def _hold_to_limits(self) -> None:
        for job, ticket in reversed(list(self._tickets.items())):
            if not ticket.wanted(any(j is not job for j in self._lane(ticket.quick, "queued"))):
                why = "The run was stopped, as your tab was away and others were waiting."
                self._stop(job, "failed", f"{why} Run again.")
            elif ticket.worker is not None and not ticket.worker.alive:
                ticket.worker.kill()  # its children may live on, and hold the pipe open
            elif ticket.worker is not None and (breach := self._breach(job, ticket)):
                self._stop(
                    job,
                    "failed",
                    f"The work was stopped at this server's limit of {breach[0]}. Try fewer rows "
                    f"or columns, or ask whoever runs the server to raise {breach[1]}.",
                )

    def _breach(self, job: Job, ticket: _Ticket) -> tuple[str, str] | None:
        """The limit that `job` has passed, in words, and the variable that sets it."""
        assert ticket.worker is not None
        name = "quick_job_minutes" if ticket.quick else "job_minutes"
        seconds = 60 * getattr(self._limits, name)
        if time.monotonic() - job.began > seconds:
            return duration(seconds), f"NOGAM_{name.upper()}"
        if ticket.worker.memory() > self._limits.job_mb * MEGABYTE:
            return f"{self._limits.job_mb:,} MB of memory", "NOGAM_JOB_MB"
        return None
