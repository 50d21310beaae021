"""Knowledge as Tetrad's text, and as JSON, which can hold any name."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import asdict, fields
from fnmatch import fnmatchcase
from itertools import product
from typing import Any

from nogam.errors import InputError, check_choice
from nogam.formats.names import column_for
from nogam.knowledge import Knowledge, Pair
from nogam.tables.limits import MEGABYTE
from nogam.tables.reading.decoding import to_utf8
from nogam.tables.reading.sources import Source, read_bytes
from nogam.wording import listed, quoted, suggestion

FORMAT, VERSION = "nogam-knowledge", 1
MAX_BYTES = 2 * MEGABYTE
MAX_EDGES = 100_000

_SECTIONS = ("addtemporal", "forbiddirect", "requiredirect", "forbiddengroup", "requiredgroup")
_FIELDS = [field.name for field in fields(Knowledge)]
Line = tuple[int, list[str]]


def write_knowledge(knowledge: Knowledge, key: str = "json") -> str:
    """`key` is "json" or "tetrad". The latter refuses names that it cannot hold."""
    check_choice("knowledge format", key, ("json", "tetrad"))
    if key == "json":
        entries = {"format": FORMAT, "version": VERSION, **asdict(knowledge)}
        lines = [f'  "{k}": {json.dumps(v, ensure_ascii=False)}' for k, v in entries.items()]
        return "{\n" + ",\n".join(lines) + "\n}\n"
    if unfit := [name for name in knowledge.names if re.search(r"[\s,*]|^//|^$", name)]:
        raise InputError(
            f"A Tetrad file cannot hold {listed(unfit)}: its names have no spaces, commas or "
            "asterisks. Save the knowledge as JSON."
        )
    tiers = [
        f"{level + 1}{'*' if level in knowledge.no_edges_within else ''}  {' '.join(tier)}".strip()
        for level, tier in enumerate(knowledge.tiers)
    ]
    both_ways = [pair for a, b in knowledge.unlinked for pair in ((a, b), (b, a))]
    forbidden = map(" ".join, dict.fromkeys([*knowledge.forbidden, *both_ways]))
    required = map(" ".join, knowledge.required)
    lines = ["/knowledge", "addtemporal", "", *tiers, "", "forbiddirect", *forbidden]
    return "\n".join([*lines, "", "requiredirect", *required, ""])


def read_knowledge(source: Source, names: Sequence[str] | None = None) -> Knowledge:
    r"""Either format. `names` are the table's columns, which Tetrad's wildcards need.

    >>> read_knowledge(b"/knowledge\naddtemporal\n1* a b\n2 c*\n", ["a", "b", "c1", "c2"]).tiers
    (('a', 'b'), ('c1', 'c2'))
    """
    text = to_utf8(read_bytes(source, MAX_BYTES))[0].decode()
    return _from_json(text) if text.lstrip().startswith("{") else _from_tetrad(text, names)


def _from_json(text: str) -> Knowledge:
    try:
        entries: dict[str, Any] = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"The knowledge file is not valid JSON: {error}. Mend it.") from None
    if entries.pop("format", FORMAT) != FORMAT:
        raise InputError(f'This JSON file holds no knowledge: its "format" is not "{FORMAT}".')
    if (version := entries.pop("version", VERSION)) != VERSION:
        raise InputError(
            f"The knowledge file is of version {quoted(version)}, and this nogam reads version "
            f"{VERSION}. Update nogam."
        )
    for key in entries:
        if key not in _FIELDS:
            raise InputError(
                f"The knowledge file has an unknown entry {quoted(key)}. {suggestion(key, _FIELDS)}"
            )
    return Knowledge(**entries)


def _from_tetrad(text: str, names: Sequence[str] | None) -> Knowledge:
    sections = _sections(text)
    written = {word for lines in sections.values() for _, words in lines for word in words}
    column = column_for(names or (), written)

    def expand(words: Sequence[str]) -> list[str]:
        found = []
        for word in words:
            pattern = word.replace("[", "[[]").replace("?", "[?]")
            wild = [n for n in names or () if fnmatchcase(n, pattern)] if "*" in word else []
            found += [column[word]] if word in column else wild or [word]
        return found

    def edges(direct: str, grouped: str) -> list[Pair]:
        ends = []
        for number, words in sections[direct]:
            if len(words) != 2:
                raise _fault(number, words, "Give a cause and an effect, with no spaces in either")
            ends.append((words[:1], words[1:]))
        groups = sections[grouped]
        if len(groups) % 2:
            raise _fault(*groups[-1], "Follow a line of causes with a line of effects")
        ends += [(a, b) for (_, a), (_, b) in zip(groups[::2], groups[1::2], strict=True)]
        pairs: list[Pair] = []
        for first, second in ends:
            causes, effects = expand(first), expand(second)
            _refuse_many(len(pairs) + len(causes) * len(effects))
            single = len(causes) == len(effects) == 1
            pairs += [(a, b) for a, b in product(causes, effects) if a != b or single]
        return pairs

    members: dict[int, list[str]] = {}
    flags: dict[int, str] = {}
    for number, words in sections["addtemporal"]:
        label = re.fullmatch(r"([0-9]{1,6})([*-]{0,2})", words[0])
        if label is None:
            raise _fault(
                number, words, "Begin it with the tier's number, as in '1 a b' or '1* a b'"
            )
        level = int(label[1])
        members.setdefault(level, []).extend(expand(words[1:]))
        flags[level] = flags.get(level, "") + label[2]
    levels = sorted(members)
    tiers = [members[level] for level in levels]
    forbidden = edges("forbiddirect", "forbiddengroup")
    for at, level in enumerate(levels):
        if "-" in flags[level]:  # this tier may cause only the next
            later = [name for tier in tiers[at + 2 :] for name in tier]
            _refuse_many(len(forbidden) + len(tiers[at]) * len(later))
            forbidden += product(tiers[at], later)
    place = {pair: at for at, pair in enumerate(dict.fromkeys(forbidden))}
    return Knowledge(
        tiers,
        edges("requiredirect", "requiredgroup"),
        [(a, b) for a, b in place if a == b or (b, a) not in place],
        unlinked=[(a, b) for a, b in place if place.get((b, a), -1) > place[a, b]],
        no_edges_within=[at for at, level in enumerate(levels) if "*" in flags[level]],
    )


def _sections(text: str) -> dict[str, list[Line]]:
    sections: dict[str, list[Line]] = {name: [] for name in _SECTIONS}
    current = None
    for number, line in enumerate(text.splitlines(), start=1):
        words = re.findall(r"[^\s,]+", line)
        if not words or words[0].startswith("//") or words[0].lower() == "/knowledge":
            continue
        if len(words) == 1 and words[0].lower() in sections:
            current = sections[words[0].lower()]
        elif current is None:
            raise _fault(
                number,
                words,
                "A Tetrad file begins '/knowledge' and 'addtemporal', a JSON file '{'",
            )
        else:
            current.append((number, words))
    if current is None:
        raise InputError("The knowledge file has no section such as 'addtemporal'. Add one.")
    return sections


def _fault(number: int, words: list[str], remedy: str) -> InputError:
    line = quoted(" ".join(words[:20]))
    return InputError(f"Line {number} of the knowledge file, {line}, cannot be read. {remedy}.")


def _refuse_many(count: int) -> None:
    if count > MAX_EDGES:
        raise InputError(f"The knowledge file stands for over {MAX_EDGES:,} edges. Use tiers.")
