"""Map short tasks over one shared state, in this process and in worker processes beside it."""

from __future__ import annotations

import logging
import pickle
from _thread import LockType
from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import Future
from itertools import islice
from queue import Empty, SimpleQueue
from threading import Event, Lock, Thread
from typing import Any, Generic, NamedTuple, TypeVar

from joblib import ParallelBackendBase
from joblib.externals.loky import ProcessPoolExecutor

State = TypeVar("State")
Answer = TypeVar("Answer")
Cache = dict[Hashable, Any]

# Seconds after which a worker counts as stuck. Less would end workers that have a long task.
_PATIENCE = 120.0
# Seconds that an idle worker lives: its memory against the second that the next one takes to start.
_IDLE = 300.0
# Seconds that a pool is open before it starts a process. Starting one slows the caller by about as
# much, so shorter work is quicker alone.
_WORTH_STARTING = 0.3
# Set before a worker loads BLAS, whose idle threads would else spin and slow the caller.
_ONE_THREAD = dict.fromkeys(ParallelBackendBase.MAX_NUM_THREADS_VARS, "1")

# By a worker's number: its executor of one process, kept between pools, and who may use it.
_workers: dict[int, ProcessPoolExecutor] = {}
_turns: dict[int, LockType] = {}
_held: list[Any] = []  # in a worker: its copies of the state and the cache


class _Job(NamedTuple):
    """A task with its arguments. `outcome` gets a list of its answer, empty if a worker failed."""

    task: Callable[..., Any]
    arguments: tuple[Any, ...]
    outcome: Future[list[Any]]


class Pool(Generic[State]):
    """Runs `task(state, ...)` on `workers` cores, of which the calling thread is one.

    The caller starts on the tasks at once, and each worker joins in when it is ready. So a short
    run never waits for a process to start. The task of a worker that dies or is stuck falls to the
    caller. Use it as a context manager, with BLAS held to one thread.

    Args:
        state: is pickled once. Tasks must not change it, but for adding to `cache`.
        workers: with 1, there are no processes.
        cache: a dictionary within `state`, whose entries never change. What a task adds to it in
            one process reaches the others between tasks.

    >>> with Pool(2, workers=1) as pool:
    ...     list(pool.map(pow, [3, 4]))
    [8, 16]
    """

    def __init__(self, state: State, workers: int, cache: Cache | None = None) -> None:
        self.state, self._cache = state, {} if cache is None else cache
        self._waiting: SimpleQueue[_Job | None] = SimpleQueue()
        self._helpers, self._lock, self._closed = workers - 1, Lock(), Event()
        pickled = pickle.dumps((state, self._cache)) if self._helpers else b""
        for number in range(self._helpers):
            Thread(
                target=self._borrow, args=(number, pickled, len(self._cache)), daemon=True
            ).start()

    def __enter__(self) -> Pool[State]:
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._closed.set()
        for _helper in range(self._helpers):
            self._waiting.put(None)

    def map(
        self, task: Callable[..., Answer], items: Iterable[Any], *shared: Any
    ) -> Iterator[Answer]:
        """`task(state, *shared, item)` for each item, in their order. All must be picklable."""
        jobs = [_Job(task, (*shared, item), Future()) for item in items]
        for job in jobs:
            self._waiting.put(job)
        for job in jobs:
            while not job.outcome.done() and (other := self._take()):
                other.outcome.set_result([other.task(self.state, *other.arguments)])
            answers = job.outcome.result()
            yield answers[0] if answers else task(self.state, *job.arguments)

    def _take(self) -> _Job | None:
        try:
            return self._waiting.get_nowait()
        except Empty:
            return None

    def _borrow(self, number: int, pickled: bytes, sent: int) -> None:
        """Use one worker, as soon as no earlier pool does, for as long as this pool is open."""
        if number not in _workers:
            self._closed.wait(_WORTH_STARTING)
        with _turns.setdefault(number, Lock()):
            if self._closed.is_set():
                return
            try:
                if number not in _workers:
                    _workers[number] = ProcessPoolExecutor(1, timeout=_IDLE, env=_ONE_THREAD)
                self._feed(_workers[number], pickled, sent)
            except Exception:
                # If the fault is the task's own, the caller meets it again and raises it.
                logging.getLogger(__name__).info("A worker failed.", exc_info=True)
                if number in _workers:
                    _workers.pop(number).shutdown(wait=False, kill_workers=True)

    def _feed(self, worker: ProcessPoolExecutor, pickled: bytes, sent: int) -> None:
        """Hand the worker one job at a time, with the cache's entries after the first `sent`."""
        worker.submit(_hold, pickled).result(_PATIENCE)
        while (job := self._waiting.get()) and not self._closed.is_set():
            answers = []
            try:
                news = dict(islice(self._cache.copy().items(), sent, None))
                sent += len(news)
                running = worker.submit(_run, job.task, job.arguments, news)
                answer, added = running.result(_PATIENCE)
                with self._lock:
                    if not self._closed.is_set():
                        self._cache.update(added)
                answers.append(answer)
            finally:
                job.outcome.set_result(answers)
        worker.submit(_release).result(_PATIENCE)


def _hold(pickled: bytes) -> None:
    _held[:] = pickle.loads(pickled)


def _release() -> None:
    _held.clear()


def _run(task: Callable[..., Any], arguments: tuple[Any, ...], news: Cache) -> tuple[Any, Cache]:
    """In a worker: the task's answer, and what it added to the cache."""
    state, cache = _held
    cache.update(news)
    before = len(cache)
    answer = task(state, *arguments)
    return answer, dict(islice(cache.items(), before, None))
