"""What all visitors share: the limits, the room for tables, the queue and the visits."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from functools import cache

from nogam.ui.jobs.limits import Limits, Room
from nogam.ui.jobs.queue import JobQueue
from nogam.ui.jobs.visits import Visits

_creating = threading.Lock()


@dataclass(frozen=True)
class Server:
    limits: Limits
    room: Room
    queue: JobQueue
    visits: Visits


def server() -> Server:
    """The first call starts a worker. InputError if a setting cannot be used."""
    with _creating:
        return _create()


@cache
def _create() -> Server:
    limits = Limits.from_environment()
    room = Room(limits.tables_mb)
    return Server(limits, room, JobQueue(limits, room), Visits(60 * limits.keep_minutes))
