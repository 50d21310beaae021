"""A bounded queue of jobs in front of a bounded number of worker processes."""

from __future__ import annotations

import pickle
import threading
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Literal

from nogam.errors import InputError
from nogam.ui.jobs.worker import Worker

State = Literal["queued", "running", "done", "failed", "cancelled"]

DIED = (
    "The worker process ended before it had an answer, perhaps for lack of memory. "
    "Run again, with fewer rows or columns if it happens twice."
)
_PATROL_SECONDS = 0.25
# A new worker spends a second or two on imports, which must not spoil a cancel's quiet.
_REST_SECONDS = 4.0


@dataclass(eq=False)
class Job:
    """One call in a worker process.

    Attributes:
        reports: all that the function has passed to `progress` so far.
        value: what it returned, once the state is "done".
        error: a plain message, once the state is "failed".
        stamp: whatever the caller wants to remember about the inputs.
        seconds: how long it ran.
    """

    stamp: Any = None
    state: State = "queued"
    reports: list[Any] = field(default_factory=list, repr=False)
    value: Any = field(default=None, repr=False)
    error: str = ""
    seconds: float = 0.0
    ended: threading.Event = field(default_factory=threading.Event, repr=False)

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")


@dataclass(eq=False)
class _Ticket:
    """What the queue holds about a job until it ends."""

    call: bytes
    wanted: Callable[[], bool]
    last_wanted: float
    worker: Worker | None = None


class JobQueue:
    """Runs at most `workers` jobs at once, first come first served, with `waiting` more in line.

    A job that has not been wanted for `grace` seconds is cancelled.
    """

    def __init__(self, workers: int, waiting: int, grace: float) -> None:
        self._most_running, self._most_waiting, self._grace = workers, waiting, grace
        self._lock = threading.RLock()
        self._tickets: dict[Job, _Ticket] = {}
        self._line: deque[Job] = deque()
        self._idle = [Worker()]
        self._last_end = time.monotonic()
        self._closed = threading.Event()
        threading.Thread(target=self._patrol, name="nogam-jobs", daemon=True).start()

    def submit(
        self,
        function: Callable[..., Any],
        args: tuple[Any, ...],
        kwargs: dict[str, Any],
        wanted: Callable[[], bool] = lambda: True,
    ) -> Job:
        """Queue `function(*args, progress=callback, **kwargs)`. InputError if the line is full."""
        ticket = _Ticket(pickle.dumps((function, args, kwargs)), wanted, time.monotonic())
        with self._lock:
            if len(self._tickets) >= self._most_running + self._most_waiting:
                raise InputError("The server's queue of runs is full. Try again in a minute.")
            job = Job()
            self._tickets[job] = ticket
            self._line.append(job)
            self._advance()
        return job

    def place(self, job: Job) -> int:
        """1 for the next job to start, and 0 for one that is not waiting."""
        with self._lock:
            return self._line.index(job) + 1 if job in self._line else 0

    def cancel(self, job: Job) -> None:
        """Take `job` out of the line, or kill its worker and that worker's children."""
        with self._lock:
            if job.active:
                worker = self._tickets[job].worker
                if worker is None:
                    self._line.remove(job)
                else:
                    worker.kill()
                self._end(job, "cancelled")

    def close(self) -> None:
        """Cancel every job and end every worker."""
        with self._lock:
            self._closed.set()
            for job in reversed(list(self._tickets)):
                self.cancel(job)
            while self._idle:
                self._idle.pop().close()

    def _end(self, job: Job, state: State) -> None:
        del self._tickets[job]
        job.state = state
        job.ended.set()
        self._last_end = time.monotonic()
        self._advance()

    def _advance(self) -> None:
        while self._line and len(self._tickets) - len(self._line) < self._most_running:
            job = self._line.popleft()
            ticket = self._tickets[job]
            try:
                ticket.worker = self._take_worker()
            except OSError as error:
                job.error = f"No worker process could start: {error.strerror}. Try again later."
                self._end(job, "failed")
                return
            job.state = "running"
            arguments = (job, ticket.worker, ticket.call)
            threading.Thread(target=self._attend, args=arguments, daemon=True).start()

    def _take_worker(self) -> Worker:
        while self._idle:
            worker = self._idle.pop()
            if worker.alive:
                return worker
            worker.close()
        return Worker()

    def _attend(self, job: Job, worker: Worker, call: bytes) -> None:
        began = time.monotonic()
        outcome: tuple[State, Any] | None = None
        try:
            for kind, value in worker.run(call):
                if kind == "progress":
                    job.reports.append(value)
                else:
                    outcome = kind, value
        finally:
            with self._lock:
                if outcome is not None and worker.alive:
                    self._idle.append(worker)
                else:
                    worker.close()
                if job.active:
                    state, value = outcome or ("failed", DIED)
                    job.value, job.error = (value, "") if state == "done" else (None, value)
                    job.seconds = time.monotonic() - began
                    self._end(job, state)

    def _patrol(self) -> None:
        while not self._closed.wait(_PATROL_SECONDS):
            with self._lock:
                now = time.monotonic()
                for job, ticket in reversed(list(self._tickets.items())):
                    if ticket.wanted():
                        ticket.last_wanted = now
                    elif now - ticket.last_wanted > self._grace:
                        self.cancel(job)
                    if ticket.worker is not None and not ticket.worker.alive:
                        # Its children may live on, and hold the pipe open.
                        ticket.worker.kill()
                rested = now - self._last_end > _REST_SECONDS
                if rested and not (self._idle or self._tickets or self._closed.is_set()):
                    self._last_end = now
                    with suppress(OSError):
                        self._idle.append(Worker())
