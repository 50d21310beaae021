"""The phrases that notes and refusals share."""

from __future__ import annotations

import difflib
import re
from collections import Counter
from collections.abc import Iterable
from itertools import takewhile

_CUT = "..."
# A word with what follows it. Chinese and Japanese have no spaces, so each sign is a word.
_WORD = re.compile(r"(?:[\u3000-\u9fff]|[^\s_.\u3000-\u9fff]+)[\s_.]*|[\s_.]+")
_STEM = 15  # letters that names must share to be one set. Fewer would cut "How often do you"
_CONTEXT = 24  # letters, to which a part that differs is filled up. More reads better, and is wider
_WHOLE = 300  # letters of a name that the user may have to type


def quoted(text: object, most: int = 60) -> str:
    """A user's text in quotes and on one line. Beyond `most` letters it loses its middle."""
    plain = _without_middle(str(text), most)
    return "'" + "".join(char if char.isprintable() else " " for char in plain) + "'"


def short_names(names: Iterable[str], most: int = 60) -> dict[str, str]:
    """Each name -> the part of it that tells it from the others, if it has over `most` letters.

    Cuts fall between words where there are any. No two names get the same text: those that
    cannot be told apart within `most` letters stay whole.

    >>> stem = "Thinking about your last visit to our shop, how would you rate the"
    >>> list(short_names([f"{stem} staff?", f"{stem} prices?", "age"]).values())
    ['...would you rate the staff?', '...would you rate the prices?', 'age']
    """
    words = {name: _WORD.findall(name) for name in names}
    short = {name: name for name in words}
    todo = [name for name in words if len(name) > most]
    for nearest_only in (False, True):
        for name in todo:
            others = [each for other, each in words.items() if other != name]
            short[name] = _differing(words[name], others, most, nearest_only)
        uses = Counter(short.values())
        todo = [name for name in todo if uses[short[name]] > 1]
    return short | {name: name for name in todo}


def _differing(words: list[str], others: list[list[str]], most: int, nearest_only: bool) -> str:
    """A name's words without the start and the end that it shares with the others of its set."""
    shared = [(_same_start(words, x), _same_start(words[::-1], x[::-1])) for x in others]
    spans = [
        (len(start), len(words) - len(end))
        for start, end in shared
        if len("".join(start)) >= _STEM or len("".join(end)) >= _STEM
    ]
    if not spans:
        return _without_middle("".join(words), most)
    if nearest_only:
        spans = [min(spans, key=lambda span: span[1] - span[0])]
    start, stop = min(first for first, _ in spans), max(last for _, last in spans)
    stop, room = max(start, stop), most - 2 * len(_CUT)

    def can_grow(word: str) -> bool:
        part = "".join(words[start:stop])
        return len(part) < _CONTEXT and len(part + word) <= room

    while stop < len(words) and can_grow(words[stop]):
        stop += 1
    while start and can_grow(words[start - 1]):
        start -= 1
    part = _without_middle("".join(words[start:stop]).rstrip(" _."), room)
    return (_CUT if start else "") + part + (_CUT if stop < len(words) else "")


def _same_start(first: list[str], second: list[str]) -> list[str]:
    pairs = zip(first, second, strict=False)
    return [word for word, _ in takewhile(lambda pair: pair[0] == pair[1], pairs)]


def _without_middle(text: str, most: int) -> str:
    """At most `most` letters, mainly from the end, where the questions of a set differ."""
    if len(text) <= most:
        return text
    room = max(most - len(_CUT), 2)
    head, tail = text[: room // 3], text[room // 3 - room :]
    head = re.sub(r"(?<=\S)[\s_]+[^\s_]{0,14}$", "", head)
    tail = re.sub(r"^[^\s_]{0,14}[\s_]+(?=\S)", "", tail)
    return head + _CUT + tail


def joined(items: Iterable[str], most: int = 6, last: str = "and") -> str:
    """A list in words.

    >>> joined(["a", "b", "c"]), joined(["a", "b", "c", "d"], most=2)
    ('a, b and c', 'a, b and 2 more')
    """
    words = list(items)
    if len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def listed(names: Iterable[object], most: int = 6) -> str:
    """Names in quotes, as a list in words. Long ones keep the part in which they differ."""
    texts = list(map(str, names))
    shown = [_without_middle(text, _WHOLE) for text in texts[: most + 1]]
    short = short_names(shown)
    return joined([*(quoted(short[text], _WHOLE) for text in shown), *texts[most + 1 :]], most)


def counted(count: int, noun: str) -> str:
    """A count with its noun: `1 row` or `1,200 rows`."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def suggestion(name: object, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a wrong one, in full."""
    names = list(known)
    folded = {other.casefold(): other for other in names}
    nearest = difflib.get_close_matches(str(name).casefold(), folded, n=1, cutoff=0.4)
    if nearest:
        return f"Did you mean {quoted(folded[nearest[0]], _WHOLE)}?"
    return f"Choose among {listed(names, 12)}." if names else "There is none to choose from."


def number_label(value: float) -> str:
    """A number as a person writes it: 3, not 3.0."""
    return repr(float(value) + 0.0).removesuffix(".0")
