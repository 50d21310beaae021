"""Copy a visit's work for a duplicated tab, without copying its tables and results."""

from __future__ import annotations

import copy
from dataclasses import fields, is_dataclass
from typing import Any
from weakref import WeakKeyDictionary

from nogam.ui.jobs.queue import Job

_STAYS_BEHIND = "This work goes on in the tab that you duplicated. Start it again to have it here."


def copy_of_work(work: Any) -> Any:
    """A copy of all that a page may change: the containers, and the records of `nogam.ui`.

    The package's own values, such as tables and results, are never changed and so are shared.
    A job that has not ended stays with the original.
    """
    copies: dict[int, tuple[Any, Any]] = {}  # each original is held, so that its id stays its own

    def copied(value: Any) -> Any:
        if id(value) not in copies:
            copies[id(value)] = value, anew(value)
        return copies[id(value)][1]

    def anew(value: Any) -> Any:
        if type(value) in (dict, WeakKeyDictionary):
            return type(value)({key: copied(each) for key, each in value.copy().items()})
        if type(value) in (list, set, tuple):
            return type(value)(map(copied, tuple(value)))
        if isinstance(value, Job) and value.active:
            return Job(copied(value.stamp), "failed", error=_STAYS_BEHIND, limited=True)
        if is_dataclass(value) and type(value).__module__.startswith("nogam.ui."):
            return record_anew(value)
        return value

    def record_anew(record: Any) -> Any:
        parts = {each.name: copied(getattr(record, each.name)) for each in fields(record)}
        unchanged = all(part is getattr(record, name) for name, part in parts.items())
        if unchanged and record.__dataclass_params__.frozen:
            return record  # such as an upload, which counts towards the server's room once
        twin = copy.copy(record)
        vars(twin).update(parts)
        return twin

    return copied(work)
