"""The phrases that notes and refusals share."""

from __future__ import annotations

import difflib
from collections.abc import Iterable


def quoted(text: object, most: int = 60) -> str:
    """A user's text in quotes, on one line and cut to a readable length."""
    plain = "".join(char if char.isprintable() else " " for char in str(text)[: most + 1])
    return f"'{plain}'" if len(plain) <= most else f"'{plain[: most - 3]}...'"


def joined(items: Iterable[str], most: int = 6) -> str:
    """A list in words.

    >>> joined(["a", "b", "c"]), joined(["a", "b", "c", "d"], most=2)
    ('a, b and c', 'a, b and 2 more')
    """
    words = list(items)
    if len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def listed(names: Iterable[object], most: int = 6) -> str:
    """Names in quotes, as a list in words."""
    return joined(map(quoted, names), most)


def counted(count: int, noun: str) -> str:
    """A count with its noun: `1 row` or `1,200 rows`."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def suggestion(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a wrong one."""
    names = list(known)
    folded = {other.casefold(): other for other in names}
    nearest = difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.4)
    if nearest:
        return f"Did you mean {quoted(folded[nearest[0]])}?"
    return f"Choose among {listed(names, 12)}." if names else "There is none to choose from."


def number_label(value: float) -> str:
    """A number as a person writes it: 3, not 3.0."""
    return repr(float(value) + 0.0).removesuffix(".0")
