"""The visitors' work, held in the server's memory under secret tokens until it expires."""

from __future__ import annotations

import secrets
import threading
import time
from dataclasses import dataclass, field
from typing import Any

from nogam.ui.jobs.copying import copy_of_work

_MOST_SECONDS_BETWEEN_SIGNS = 30.0
# A browser lets a tab in the background give a sign once a minute.
_SECONDS_UNTIL_AWAY = 180.0


@dataclass(eq=False)
class Visit:
    """One browser tab's work.

    Attributes:
        state: tables, choices, jobs and results.
        remembered: the keys of widgets whose `values` come back after a reload.
        editions: the number in the keys of each group of widgets.
        seen: when the tab last gave a sign of life.
    """

    token: str = field(default_factory=lambda: secrets.token_urlsafe(32), repr=False)
    state: dict[str, Any] = field(default_factory=dict, repr=False)
    remembered: set[str] = field(default_factory=set)
    values: dict[str, Any] = field(default_factory=dict, repr=False)
    editions: dict[str, int] = field(default_factory=dict)
    seen: float = field(default_factory=time.monotonic)
    erased: bool = False

    def wants_jobs(self, others_wait: bool) -> bool:
        """A job goes on while its visitor is away, unless it keeps somebody waiting."""
        away = time.monotonic() - self.seen > _SECONDS_UNTIL_AWAY
        return not (self.erased or (away and others_wait))


class Visits:
    """A visit is erased once its tab has been silent for `seconds`."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.seconds_between_signs = min(_MOST_SECONDS_BETWEEN_SIGNS, seconds / 4)
        self._by_token: dict[str, Visit] = {}
        threading.Thread(target=self._patrol, name="nogam-visits", daemon=True).start()

    def begin(self) -> Visit:
        visit = Visit()
        self._by_token[visit.token] = visit
        return visit

    def duplicate(self, visit: Visit) -> Visit:
        """A new visit that starts with the work of `visit`, and from then on goes its own way."""
        twin = self.begin()
        twin.state, twin.values = copy_of_work((visit.state, visit.values))
        twin.remembered, twin.editions = visit.remembered.copy(), visit.editions.copy()
        return twin

    def find(self, token: object) -> Visit | None:
        return self._by_token.get(token) if isinstance(token, str) else None

    def erase(self, visit: Visit) -> None:
        """Drop all that it holds. Its token is void, and the queue ends its jobs."""
        self._by_token.pop(visit.token, None)
        visit.erased, visit.state, visit.values = True, {}, {}

    def _patrol(self) -> None:
        while True:
            time.sleep(self.seconds_between_signs)
            for visit in self._by_token.copy().values():
                if time.monotonic() - visit.seen > self.seconds:
                    self.erase(visit)
