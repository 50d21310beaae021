"""What the server allows its visitors, and the count of what their tables hold together."""

from __future__ import annotations

import gc
import math
import os
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field, fields

from joblib import cpu_count

from nogam.errors import InputError
from nogam.ui.jobs.machine import usable_memory
from nogam.wording import counted

MEGABYTE = 2**20  # not from nogam.tables, so that a worker can start before pandas is imported
# So that a full server still answers those who have a table.
_ALWAYS_FITS = MEGABYTE // 4
_MOST_DEFAULT_MB = 4096
_MB_A_WORKER = 2048  # the machine's memory for each job that may run at once


class LimitError(InputError):
    """The server could not do the work, through no fault of the input.

    Attributes:
        job: the key of the job that must be forgotten for a new try.
    """

    job: str | None = None


def _default_workers() -> int:
    by_cores = min(max(cpu_count(), 2), 4)
    by_memory = round(usable_memory() / MEGABYTE / _MB_A_WORKER)
    return max(min(by_cores, by_memory), 1)


def _share_of_memory(share: float) -> int:
    return min(int(share * usable_memory() / MEGABYTE), _MOST_DEFAULT_MB)


@dataclass(frozen=True)
class Limits:
    """Each is set by an environment variable: `job_mb` by NOGAM_JOB_MB. See docs/serving.md."""

    workers: int = field(default_factory=_default_workers)
    job_minutes: float = 60.0
    quick_job_minutes: float = 5.0
    job_mb: int = field(default_factory=lambda: _share_of_memory(1 / 2))
    tables_mb: int = field(default_factory=lambda: _share_of_memory(1 / 4))
    keep_minutes: float = 60.0

    @classmethod
    def from_environment(cls) -> Limits:
        chosen = {}
        for each in fields(cls):
            variable, whole = f"NOGAM_{each.name.upper()}", each.type == "int"
            if (text := os.environ.get(variable)) is None:
                continue
            try:
                chosen[each.name] = int(text) if whole else float(text)
            except ValueError:
                chosen[each.name] = 0
            if not 0 < chosen[each.name] < math.inf:
                wanted = "a whole number of at least 1" if whole else "a number above 0"
                raise InputError(f"{variable} is {text!r}. Set it to {wanted}.")
        return cls(**chosen)  # type: ignore[arg-type]


class Room:
    """Counts the bytes of files, tables and results for as long as anything refers to them."""

    def __init__(self, megabytes: int) -> None:
        self._megabytes = megabytes
        self._claims: dict[object, int] = {}

    @property
    def held(self) -> int:
        return sum(self._claims.copy().values())  # the collector may drop one at any moment

    def claim(self, size: int) -> Callable[[object], None]:
        """Set `size` bytes aside, or raise LimitError.

        Give the returned function the object that holds them. They are free again when that
        object is, or when the function is dropped unused.
        """
        ticket = object()
        self._claims[ticket] = size
        if size > _ALWAYS_FITS and self._is_over():
            del self._claims[ticket]
            raise LimitError(
                f"This needs {size / MEGABYTE:,.1f} MB, and the {self._megabytes:,} MB that the "
                "server has for all its visitors' tables have no room for it. Try later or with a "
                "smaller table, or ask whoever runs the server to raise NOGAM_TABLES_MB."
            )

        def tie(holder: object) -> None:
            weakref.finalize(holder, self._claims.pop, ticket)
            unused.detach()

        unused = weakref.finalize(tie, self._claims.pop, ticket)
        return tie

    def _is_over(self) -> bool:
        if self.held > self._megabytes * MEGABYTE:
            gc.collect()
        return self.held > self._megabytes * MEGABYTE


def duration(seconds: float) -> str:
    """A time in words, rounded as a person would.

    >>> [duration(each) for each in (0.2, 23, 170, 3600, 9000)]
    ['1 second', '25 seconds', '3 minutes', '60 minutes', '2.5 hours']
    """
    if seconds < 57.5:
        return counted(max(round(seconds), 1) if seconds < 15 else 5 * round(seconds / 5), "second")
    if seconds < 7200:
        return counted(round(seconds / 60), "minute")
    return f"{round(seconds / 3600, 1):g} hours"
