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
from nogam.tables.reading.sources import Source, read_bytes
from nogam.tables.reading.text.decoding import to_utf8
from nogam.wording import listed, quoted, suggestion

# Version 2 adds "suggested". A file without it is written as version 1, which any release opens.
FORMAT, VERSION = "nogam-knowledge", 2
MAX_BYTES = 2 * MEGABYTE
MAX_EDGES = 100_000

_SECTIONS = ("addtemporal", "forbiddirect", "requiredirect", "forbiddengroup", "requiredgroup")
_FIELDS = [field.name for field in fields(Knowledge)]
Line = tuple[int, list[str]]


def write_knowledge(knowledge: Knowledge, key: str = "json") -> str:
    """`key` is "json" or "tetrad". The latter refuses names that it cannot hold.

    Tetrad's format has no place for `suggested`, so its tiers come back as the user's own.
    """
    check_choice("knowledge format", key, ("json", "tetrad"))
    if key == "json":
        entries = {"format": FORMAT, "version": VERSION, **asdict(knowledge)}
        if not knowledge.suggested:
            del entries["suggested"]
            entries["version"] = 1
        lines = [f'  "{k}": {json.dumps(v, ensure_ascii=False)}' for k, v in entries.items()]
        return "{\n" + ",\n".join(lines) + "\n}\n"
    if unfit := [name for name in knowledge.names if re.search(r'[\s,*]|^//|^"|^$', name)]:
        raise InputError(
            f"A Tetrad file cannot hold {listed(unfit)}: its names have no spaces, commas, "
            "asterisks or opening quotes. Save the knowledge as JSON."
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
    if (version := entries.pop("version", VERSION)) not in range(1, VERSION + 1):
        raise InputError(
            f"The knowledge file is of version {quoted(version)}, and this nogam reads up to "
            f"version {VERSION}. Update nogam."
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
                remedy = "Give a cause and an effect, with no spaces in either, or begin the file "
                raise _fault(number, words, f"{remedy}'/knowledge comma' and put a comma between")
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

    def tiered(lines: list[Line]) -> tuple[list[list[str]], list[str]]:
        """The tiers in order, and the flags of each."""
        members: dict[int, list[str]] = {}
        flags: dict[int, str] = {}
        for number, words in lines:
            label = re.fullmatch(r"([0-9]{1,6})([*-]{0,2})", words[0])
            if label is None:
                raise _fault(
                    number, words, "Begin it with the tier's number, as in '1 a b' or '1* a b'"
                )
            level = int(label[1])
            members.setdefault(level, []).extend(expand(words[1:]))
            flags[level] = flags.get(level, "") + label[2]
        return [members[at] for at in sorted(members)], [flags[at] for at in sorted(members)]

    forbidden = edges("forbiddirect", "forbiddengroup")

    def forbid(causes: list[str], tiers: list[list[str]]) -> None:
        effects = [name for tier in tiers for name in tier]
        _refuse_many(len(forbidden) + len(causes) * len(effects))
        forbidden.extend((a, b) for a, b in product(causes, effects) if a != b)

    for lines in list(sections.values())[len(_SECTIONS) :]:  # further tiers, as forbidden edges
        tiers, flags = tiered(lines)
        for at, tier in enumerate(tiers):
            forbid(tier, tiers[: at + ("*" in flags[at])])
    tiers, flags = tiered(sections["addtemporal"])
    for at, tier in enumerate(tiers):
        if "-" in flags[at]:  # this tier may cause only the next
            forbid(tier, tiers[at + 2 :])
    place = {pair: at for at, pair in enumerate(dict.fromkeys(forbidden))}
    return Knowledge(
        tiers,
        edges("requiredirect", "requiredgroup"),
        [(a, b) for a, b in place if a == b or (b, a) not in place],
        unlinked=[(a, b) for a, b in place if place.get((b, a), -1) > place[a, b]],
        no_edges_within=[at for at, marks in enumerate(flags) if "*" in marks],
    )


def _sections(text: str) -> dict[str, list[Line]]:
    sections: dict[str, list[Line]] = {name: [] for name in _SECTIONS}
    current, commas, numbered = None, False, False
    for number, line in enumerate(text.splitlines(), start=1):
        words = _words(line, commas, numbered)
        head = line.lower().split()
        if not words or head[0].startswith("//"):
            continue
        if head[0] == "/knowledge":
            commas = "comma" in head[-1]
        elif head[0] == "tierstructure":
            current, numbered = sections.setdefault(f"tiers at line {number}", []), True
        elif len(words) == 1 and words[0].lower() in _SECTIONS:
            current, numbered = sections[words[0].lower()], words[0].lower() == "addtemporal"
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


def _words(line: str, commas: bool, numbered: bool) -> list[str]:
    """The names in a line, after a tier's number. Between `commas` they may hold spaces."""
    if commas and numbered:
        line = re.sub(r"^\s*([0-9]+[*-]*)\s", r"\1,", line)
    found = re.findall(r'"([^"]*)"|([^\s,]' + ("[^,]*)" if commas else r"[^\s,]*)"), line)
    return list(filter(None, (inside or bare.strip() for inside, bare in found)))


def _fault(number: int, words: list[str], remedy: str) -> InputError:
    line = quoted(" ".join(words[:20]))
    return InputError(f"Line {number} of the knowledge file, {line}, cannot be read. {remedy}.")


def _refuse_many(count: int) -> None:
    if count > MAX_EDGES:
        raise InputError(f"The knowledge file stands for over {MAX_EDGES:,} edges. Use tiers.")
