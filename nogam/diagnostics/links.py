"""The three kinds of link, in the words that every picture, table and message uses."""

from collections.abc import Mapping
from typing import Any, Literal

Link = Literal["arrow", "open", "hidden"]

BELIEVED = 0.8  # the confidence from which a link is an arrow to believe

NAMES: dict[Link, str] = {
    "arrow": "arrow to believe",
    "open": "open link",
    "hidden": "may be a hidden cause",
}
MEANINGS: dict[Link, str] = {
    "arrow": "The data, a name or what you stated support a direct effect this way.",
    "open": "The two go together, but the direction is open, or the link may not be direct.",
    "hidden": "Something outside the table that drives both explains the link better.",
}


def link_kind(marks: Mapping[str, Any]) -> Link:
    """The kind of an edge with these attributes."""
    if marks.get("hidden_cause"):
        return "hidden"
    return "open" if marks.get("undecided") else "arrow"
