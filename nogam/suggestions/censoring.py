"""A time and an event column that are one right-censored outcome, told by their names."""

from __future__ import annotations

import re
from typing import NamedTuple

from nogam.hints import words
from nogam.suggestions.leaks import Table

_EVENT = re.compile(
    r"\b(churn|attrit|die[ds]?\b|dead|death|deceas|event|status|censor|left\b|exit|cancel|default"
    r"|fail|relaps|recur|re ?arrest|arrest|quit|drop(ped)? ?out|terminat|resign|lapse|unsubscrib"
    r"|readmi|progress|surviv|alive|turnover|closed)"
)
_UNITS = "days?|weeks?|months?|years?|yrs|hours|time"
# The surest pattern first.
_TIMES = (
    re.compile(
        rf"\b(tenure|duration|follow ?up|fu ?time|surv(ival)?|lifetime|({_UNITS}) (to|until|at risk"
        r"|at company|active|observed|employed|subscribed|(as|with|on|in) (customer|us|study|book"
        r"|service|business)))\b"
    ),
    re.compile(rf"^((obs|observed|account|service|membership|study) )?({_UNITS})$"),
)
_NO_TIME = re.compile(r"\b(age|per|rate|value|call|session)\b|^year$")


class Censoring(NamedTuple):
    """`event` says whether the event has happened yet, and `time` how long the row was followed."""

    time: str
    event: str


def censored_pair(table: Table, outcome: str | None) -> Censoring | None:
    """The pair that `outcome` is one half of, if there is one."""
    if outcome is None:
        return None
    names = [name for name in table.data if name not in table.design.lagged]
    events = [n for n in names if table.kinds.get(n) == "binary" and _EVENT.search(words(n))]
    times = [
        name
        for pattern in _TIMES
        for name in names
        if pattern.search(words(name))
        and not _NO_TIME.search(words(name))
        and table.kinds.get(name) in ("number", "count")
    ]
    if times and outcome in events:
        return Censoring(times[0], outcome)
    if events and outcome in times:
        return Censoring(outcome, events[0])
    return None
