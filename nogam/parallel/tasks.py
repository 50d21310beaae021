"""Run independent tasks through joblib, on this machine's cores or on a Dask cluster."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from typing import Any, TypeVar

from joblib import Parallel, ParallelBackendBase, cpu_count, delayed
from threadpoolctl import threadpool_limits

from nogam.errors import InputError, check_whole
from nogam.progress import Progress, ProgressCallback

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_CONNECT_SECONDS = 10
_JOIN_SECONDS = 30


def run_tasks(
    function: Callable[[Task], Answer],
    tasks: Iterable[Task],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: ProgressCallback | None = None,
    finished: Callable[[int, Answer], None] | None = None,
    noun: str = "runs",
) -> list[Answer]:
    """`function` of each task, in the tasks' order. Each call gets one BLAS thread.

    An exception from `function`, `progress` or `finished` cancels the rest and is raised here.
    Local workers stop at once; a cluster's workers finish the task in hand.

    Args:
        workers: local processes, by default one a core. With 1, all runs in this process.
        scheduler: the address of a Dask scheduler, whose workers need nogam installed. The
            tasks of a worker that stops are run again on the others.
        progress: told at the start and after each task, as in "3 of 20 `noun` done".
        finished: called in this thread with each task's position and answer, as they arrive.

    >>> run_tasks(abs, [-2, 1], workers=1)
    [2, 1]
    """
    if workers is not None:
        check_whole("workers", workers, least=1)
        if scheduler is not None:
            raise InputError(
                "A cluster brings its own workers. Give either workers or a scheduler, not both."
            )
    calls = [delayed(_call)(function, *numbered) for numbered in enumerate(tasks)]
    answers: dict[int, Answer] = {}

    def report() -> None:
        if progress is not None:
            done, total = len(answers), len(calls)
            progress(Progress(done / total, f"{done} of {total} {noun} done"))

    if not calls:
        return []
    report()
    place = _cores(workers, len(calls)) if scheduler is None else _cluster(scheduler)
    with place as settings:
        arriving = Parallel(return_as="generator_unordered", batch_size=1, **settings)(calls)
        try:
            for position, answer in arriving:
                answers[position] = answer
                if finished is not None:
                    finished(position, answer)
                report()
        except BaseException as error:
            # Thrown in, it stops joblib's workers now rather than at garbage collection.
            arriving.throw(error)
    return [answers[position] for position in range(len(calls))]


def _call(function: Callable[[Task], Answer], position: int, task: Task) -> tuple[int, Answer]:
    # Never lifted: the limit is process-wide, and a cluster's worker runs tasks side by side.
    threadpool_limits(1)
    return position, function(task)


@contextmanager
def _cores(workers: int | None, tasks: int) -> Iterator[dict[str, Any]]:
    # Tasks may run in this process, whose own BLAS setting must come back afterwards.
    with threadpool_limits(1):
        try:
            yield {"n_jobs": min(workers or cpu_count(), tasks), "backend": "loky"}
        except BrokenProcessPool as error:
            raise InputError(
                "A worker process died, most likely for lack of memory. Use fewer workers."
            ) from error


@contextmanager
def _cluster(address: str) -> Iterator[dict[str, Any]]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "A cluster needs Dask. Install nogam with its `dask` extra, or leave out the scheduler."
        ) from None
    unreachable = InputError(
        f"No Dask scheduler answers at {address!r}. Start one with `dask scheduler`, and give "
        "the address that it prints, such as tcp://127.0.0.1:8786."
    )
    # Given no address, Dask would quietly start a cluster of its own.
    if not isinstance(address, str) or not address.strip():
        raise unreachable
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise unreachable from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_JOIN_SECONDS)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {address!r} has no workers. Start some with `dask worker`."
            ) from None
        try:
            yield {"n_jobs": -1, "backend": _Cluster(client), "pre_dispatch": "all"}
        except (distributed.KilledWorker, CancelledError) as error:
            raise InputError(
                f"The cluster at {address!r} lost its scheduler, or one task stopped every worker "
                "that tried it. Check the cluster's logs and memory, then run again."
            ) from error


class _Cluster(ParallelBackendBase):
    """Hands joblib's tasks to a Dask client.

    joblib's own Dask backend keeps large arguments on one worker only and never hears of a task
    that the cluster gave up, so it can wait for ever after a worker stops.
    """

    supports_retrieve_callback = True

    def __init__(self, client: Any) -> None:
        super().__init__(nesting_level=0)
        self._client = client

    def effective_n_jobs(self, n_jobs: int) -> int:
        # Given 1, joblib would run the tasks in this process.
        return max(2, sum(self._client.nthreads().values()))

    def submit(self, func: Callable[[], Any], callback: Callable[[Any], None]) -> Any:
        future = self._client.submit(func, pure=False)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, future: Any) -> Any:
        return future.result()
