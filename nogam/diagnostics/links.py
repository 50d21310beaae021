"""The kinds of link and the bases of a direction, in the words that every view uses."""

from collections.abc import Mapping
from typing import Any, Literal

Link = Literal["arrow", "unconfirmed", "open", "hidden"]
Basis = Literal["stated", "suggested", "formula", "follow-up", "name", "data"]

BELIEVED = 0.8  # the confidence from which a link is an arrow to believe

NAMES: dict[Link, str] = {
    "arrow": "arrow to believe",
    "unconfirmed": "unconfirmed arrow",
    "open": "open link",
    "hidden": "may be a hidden cause",
}
MEANINGS: dict[Link, str] = {
    "arrow": "A direct effect this way is likely.",
    "unconfirmed": "The direction is settled, but the effect may not be direct.",
    "open": "The two go together, but the data do not settle whether or which way one acts.",
    "hidden": "Something outside the table may drive both.",
}
BASES: dict[str, str] = {
    "stated": "your statement",
    "suggested": "a suggestion you accepted",
    "formula": "a formula",
    "follow-up": "a follow-up question",
    "name": "a column's name",
    "data": "the data",
}


def link_kind(marks: Mapping[str, Any]) -> Link:
    """The kind of an edge with these attributes.

    One that is not to be believed is open only if its direction rests on the data alone.
    """
    if marks.get("hidden_cause"):
        return "hidden"
    if not marks.get("undecided"):
        return "arrow"
    return "open" if marks.get("basis") in (None, "", "data") else "unconfirmed"
