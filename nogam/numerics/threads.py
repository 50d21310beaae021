"""Spread independent pieces of linear algebra over cores."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any

import scipy.linalg  # noqa: F401  (loads SciPy's BLAS, so that the controller finds it)
from joblib import cpu_count
from threadpoolctl import ThreadpoolController

Spread = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]

# Each thread holds its own matrices, and more than this mostly wait for the interpreter.
_MOST_THREADS = 4

_controller = cache(ThreadpoolController)


def usable_cores(workers: int | None) -> int:
    """`workers`, or by default one a core."""
    return workers or min(cpu_count(), _MOST_THREADS)


@contextmanager
def spread_over(workers: int | None) -> Iterator[Spread]:
    """A `map` that runs on `workers` threads, while BLAS is held to one.

    NumPy and SciPy each bring their own BLAS, and their thread pools fight when calls alternate.
    One BLAS thread also makes every sum run in the same order on any number of cores.
    """
    workers = usable_cores(workers)
    with _controller().limit(limits=1):
        if workers == 1:
            yield map
            return
        pool = ThreadPoolExecutor(workers)
        try:
            yield pool.map
        finally:
            pool.shutdown(cancel_futures=True)
