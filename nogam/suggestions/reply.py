"""From a language model's reply, which is untrusted text, to tiers of known columns."""

from __future__ import annotations

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from nogam.errors import InputError
from nogam.wording import listed, quoted

MAX_CHARACTERS = 200_000

_MOST_ATTEMPTS = 20  # each may scan the whole reply
_START = re.compile(r'"tiers"\s*:\s*(?=\[)')
_STRAIGHT_QUOTES = str.maketrans("\u201c\u201d\u00a0", '"" ')
_REMEDY = "Ask again, or ask a more capable model."


def read_reply(
    text: str, names: Sequence[str], secret: str = ""
) -> tuple[list[list[str]], list[str]]:
    """The reply's tiers, earliest first, and notes on what was dropped from them.

    Args:
        text: holds the JSON `{"tiers": [[...], ...]}`, perhaps in prose or a code fence. Of
            several, the last counts.
        names: the columns that were asked about.
        secret: is masked where a note would repeat it.

    Raises:
        InputError: if the reply is huge, holds no such JSON, or places no column.

    >>> read_reply('Sure! {"tiers": [["Age"], ["pulse"]]}', ["pulse", "age"])
    ([['age'], ['pulse']], [])
    """
    if not isinstance(text, str):
        raise InputError(f"The reply is {quoted(text)}. Give its text.")
    if len(text) > MAX_CHARACTERS:
        raise InputError(
            f"The reply has {len(text):,} characters, and at most {MAX_CHARACTERS:,} are read. "
            "Give its JSON alone."
        )
    alike = Counter(map(_folded, names))
    loosely = {_folded(name): name for name in names if alike[_folded(name)] == 1}
    known, tiers, unknown = set(names), [], []
    for written in _written_tiers(text):
        tier = []
        for word in written:
            name = word if word in known else loosely.get(_folded(word))
            if name is None:
                unknown.append(word.replace(secret, "***") if secret else word)
            else:
                tier.append(name)
        tiers.append(list(dict.fromkeys(tier)))

    places = Counter(name for tier in tiers for name in tier)
    tiers = [kept for tier in tiers if (kept := [name for name in tier if places[name] == 1])]
    if not tiers:
        raise InputError(
            "The reply gives none of this table's columns a place. Check that it answers this "
            "table's prompt, or add a sentence on what the table is about."
        )
    notes = []
    if unknown:
        notes.append(f"Dropped {listed(dict.fromkeys(unknown))}: no such column is in use.")
    if twice := [name for name, count in places.items() if count > 1]:
        notes.append(f"The reply puts {listed(twice)} in several places, so none was taken.")
    if absent := [name for name in names if name not in places]:
        notes.append(f"The reply does not place {listed(absent)}.")
    if len(tiers) == 1:
        notes.append("The reply puts no column before another.")
    return tiers, notes


def _written_tiers(text: str) -> list[list[str]]:
    answer = text.rpartition("</think>")[2]  # a reasoning model's drafts are not its answer
    # A chat window or a word processor may have curled the quotes.
    for version in (answer, answer.translate(_STRAIGHT_QUOTES)):
        for start in list(_START.finditer(version))[::-1][:_MOST_ATTEMPTS]:
            try:
                # A column's name may look like a number, and be written as one.
                decoder = json.JSONDecoder(parse_int=str, parse_float=str)
                tiers = decoder.raw_decode(version, start.end())[0]
            except (ValueError, RecursionError):
                continue
            if all(isinstance(t, list) and all(isinstance(n, str) for n in t) for t in tiers):
                return tiers
            raise InputError(f'The reply\'s "tiers" are not lists of column names. {_REMEDY}')
    raise InputError(
        'The reply holds no complete JSON of the form {"tiers": [["a"], ["b"]]}. It may be a '
        f"refusal, or cut short. {_REMEDY}"
    )


def _folded(name: str) -> str:
    """A name without the differences that a model's spelling brings: case, spaces, underscores."""
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", name).casefold())
