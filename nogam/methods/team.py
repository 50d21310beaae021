"""Share a search among processes. Its fits are too small to gain from threads."""

from __future__ import annotations

import os
import signal
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import islice
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any, TypeVar, cast

from nogam.methods.pruning.selection import Selector

T = TypeVar("T")

_WORTH_FORKING = 0.06  # seconds of work alone


class Team:
    """Runs tasks on one selector, in forked copies of this process once there is work enough.

    Each task's new fits are passed on to the others. A fit is a fact of the table, so the answers
    do not depend on who made it. Forking is safe on Linux only; elsewhere the team is of one.
    """

    def __init__(self, selector: Selector, workers: int) -> None:
        self.selector = selector
        self._wanted = workers if sys.platform == "linux" and workers > 1 else 0
        self._worked = 0.0
        self._members: dict[Connection, int] = {}  # each one's process
        self._told: dict[Connection, int] = {}  # how many of the known fits each one has

    def __enter__(self) -> Team:
        return self

    def __exit__(self, *_: object) -> None:
        self._wanted = 0
        self.take_up(self.selector)

    def take_up(self, selector: Selector) -> None:
        """Go on with another selector. The members hold the old one, so they are let go."""
        for member, process in self._members.items():
            member.close()
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(process, signal.SIGKILL)
                os.waitpid(process, 0)
        self._members, self.selector = {}, selector

    def map(self, task: Callable[..., T], items: Iterable[Any], *shared: Any) -> Iterator[T]:
        """`task(selector, *shared, item)` for each item, in their order."""
        waiting = list(items)
        while waiting:
            if self._worked > _WORTH_FORKING and len(waiting) > 2:
                self._hire()
            if self._members:
                for answer in self._shared_out(task, tuple(waiting), shared):
                    del waiting[0]
                    yield answer
                continue
            start = time.perf_counter()
            answer = task(self.selector, *shared, waiting.pop(0))
            self._worked += time.perf_counter() - start
            yield answer

    def _shared_out(self, task: Callable[..., T], items: tuple, shared: tuple) -> Iterator[T]:
        """It stops short if a member fails. The rest is then done alone, where any error shows."""
        known, answers = self.selector.families.known, dict[int, T]()
        busy: dict[Any, int] = {}
        given = 0
        for turn in range(len(items)):
            try:
                while turn not in answers:
                    for member in (each for each in self._members if each not in busy):
                        if given < len(items):
                            member.send(
                                (task, (*shared, items[given]), _since(known, self._told[member]))
                            )
                            self._told[member], busy[member], given = len(known), given, given + 1
                    for done in cast(list[Connection], wait(list(busy))):
                        answers[busy.pop(done)], news = done.recv()
                        known.update(news)
            except (EOFError, OSError):
                self.__exit__()
                return
            yield answers.pop(turn)

    def _hire(self) -> None:
        while len(self._members) < self._wanted:
            ours, theirs = Pipe()
            try:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", DeprecationWarning)  # a member takes no lock
                    process = os.fork()
            except OSError:
                self._wanted = 0
                return
            if not process:
                try:
                    for inherited in (ours, *self._members):
                        inherited.close()  # so that each member sees when the leader is gone
                    self._serve(theirs)
                finally:
                    os._exit(0)
            theirs.close()
            self._members[ours], self._told[ours] = process, len(self.selector.families.known)

    def _serve(self, leader: Connection) -> None:
        known = self.selector.families.known
        while True:
            task, arguments, news = leader.recv()
            known.update(news)
            count = len(known)
            leader.send((task(self.selector, *arguments), _since(known, count)))


def _since(known: dict, count: int) -> list:
    return list(islice(reversed(known.items()), len(known) - count))
