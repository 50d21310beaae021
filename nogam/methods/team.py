"""Share a search among processes. Its fits are too small to gain from threads."""

from __future__ import annotations

import gc
import os
import signal
import time
import warnings
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

from nogam.methods.bulletin import Bulletin
from nogam.methods.pruning.selection import Selector

T = TypeVar("T")
Job = tuple[Any, ...]  # a function of a selector, then its other arguments

_WORTH_FORKING = 0.3  # seconds of work alone: a helper costs about a tenth of that
_LONG_RUN = 27_000  # rows times columns squared, beyond which the wait shrinks in proportion
_PAUSE = 0.0002  # seconds


# Both put a job aside. All its fits so far are remembered, so it costs little to begin again.
class _TakenError(Exception):
    """Another process has claimed the job's next fit."""


class _SpentError(Exception):
    """The job may make no more fits, since other work may have become more pressing."""


class Team:
    """Runs jobs on one selector, with forked helpers once there is work enough.

    The leader runs every job itself, and the helpers only fill the families' memory ahead of it.
    A fit is a fact of the table, so no answer depends on them, and nothing is lost if one dies.
    Whoever comes to a fit that another has claimed turns to the next job.
    """

    def __init__(self, selector: Selector, workers: int) -> None:
        self.selector, self._wanted = selector, workers - 1
        size = selector.local_scores.count * len(selector.allowed) ** 2
        self._hiring_time = time.perf_counter() + _WORTH_FORKING * min(_LONG_RUN / size, 1)
        self._helpers: list[int] = []
        self._bulletin: Bulletin | None = None
        self._claims: dict[Hashable, int] = {}
        self._needed: list[Job] = []
        self._foreseen: list[Job] = []
        self._allowance: float | None = None  # the fits that a job may make. None outside a job

    def __enter__(self) -> Team:
        return self

    def __exit__(self, *_: object) -> None:
        self.dismiss()

    def dismiss(self) -> None:
        """Go on alone."""
        for helper in self._helpers:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(helper, signal.SIGKILL)
                os.waitpid(helper, 0)
        if self._bulletin is not None:
            self._bulletin.close()
        self._helpers, self._wanted, self._bulletin = [], 0, None
        self.selector.local_scores.obtain = None

    def foresee(self, likely: Iterable[Job]) -> None:
        """Name the jobs that are likely to come, the likeliest first, for whoever is idle."""
        self._foreseen = list(likely)
        self._announce()

    def map(self, task: Callable[..., T], items: Iterable[Any], *shared: Any) -> Iterator[T]:
        """`task(selector, *shared, item)` for each item, in their order."""
        waiting = dict(enumerate(jobs(task, items, *shared)))
        self._needed, answers = list(waiting.values()), dict[int, T]()
        self._announce()
        for turn in range(len(waiting)):
            while turn not in answers:
                self._hire()
                for at, job in waiting.items():
                    with suppress(_TakenError):
                        answers[at] = self._run(job)
                        del waiting[at]
                        break
                else:
                    self._work_on(self._foreseen, allowance=1)
                    if not all(map(_is_alive, self._helpers)):
                        self.dismiss()
            yield answers.pop(turn)
        self._needed = []

    def _run(self, job: Job, allowance: float = float("inf")) -> Any:
        self._allowance = allowance
        try:
            return job[0](self.selector, *job[1:])
        finally:
            self._allowance = None

    def _work_on(self, *lists: list[Job], allowance: float = float("inf")) -> None:
        """Do the first job that can be done, or as much of it as is allowed. Pause if none can."""
        for each in lists:
            for at, job in enumerate(each):
                try:
                    self._run(job, allowance)
                except _TakenError:
                    continue
                except _SpentError:
                    return
                del each[at]
                return
        time.sleep(_PAUSE)

    def _obtain(self, key: Hashable, work: Callable[[], T]) -> T:
        assert self._bulletin is not None
        self._catch_up()
        if key not in (known := self.selector.local_scores.known) and self._allowance is not None:
            if self._allowance < 1:
                raise _SpentError
            if key not in self._claims:
                self._bulletin.post("claim", key, os.getpid())
                self._catch_up()
            if self._claims.get(key) != os.getpid() and key not in known:
                raise _TakenError
        if key not in known:
            allowance, self._allowance = self._allowance, None  # what is begun is finished
            known[key] = work()
            self._allowance = allowance and allowance - 1
            self._bulletin.post("fit", key, known[key])
        return known[key]

    def _catch_up(self) -> None:
        for kind, *content in self._bulletin.news() if self._bulletin else ():
            if kind == "claim":
                self._claims.setdefault(*content)
            elif kind == "fit":
                self.selector.local_scores.known.setdefault(*content)
            elif not self._helpers:
                rules, self._needed, self._foreseen = content
                self.selector, self._allowance = self.selector.under(rules), self._allowance and 0

    def _announce(self) -> None:
        if self._bulletin is not None:
            self._bulletin.post("jobs", self.selector.rules, self._needed, self._foreseen)
        self._hire()

    def _hire(self) -> None:
        if not self._wanted or time.perf_counter() < self._hiring_time:
            return
        wanted, self._wanted, leader = self._wanted, 0, os.getpid()
        try:
            self._bulletin, self.selector.local_scores.obtain = Bulletin(), self._obtain
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", DeprecationWarning)  # a helper takes no lock
                for _ in range(wanted):
                    if not (helper := os.fork()):
                        try:
                            self._help(leader)
                        finally:
                            os._exit(0)
                    self._helpers.append(helper)
        except OSError:
            self.dismiss()

    def _help(self, leader: int) -> None:
        self._helpers = []
        gc.freeze()  # or the collector would copy every page that is shared with the leader
        while os.getppid() == leader:
            self._catch_up()
            self._work_on(self._needed, self._foreseen)


def jobs(task: Callable[..., Any], items: Iterable[Any], *shared: Any) -> list[Job]:
    """Those that `Team.map` would run."""
    return [(task, *shared, item) for item in items]


def _is_alive(process: int) -> bool:
    """It is not reaped here, so that its number stays its own."""
    with suppress(ChildProcessError):
        return os.waitid(os.P_PID, process, os.WEXITED | os.WNOHANG | os.WNOWAIT) is None
    return False
