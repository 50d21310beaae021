"""Column names in formats that cannot hold every name, and the way back."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

_CONTROLS = r"\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff"
_UNFIT = {
    "tetrad": re.compile(rf"[\s;,{_CONTROLS}]+"),
    "dagitty": re.compile(rf"[{_CONTROLS}]+|\\$"),
    "dot": re.compile(rf"[{_CONTROLS}]+"),
    "graphml": re.compile(rf"[{_CONTROLS}]+"),
}


def renamed(names: Iterable[str], key: str) -> dict[str, str]:
    """Old -> new, for the names that the format `key` cannot hold. No two become one.

    >>> renamed(["a b", "a_b", "c"], "tetrad")
    {'a b': 'a_b_'}
    """
    names = list(names)
    taken = set(names)
    changes: dict[str, str] = {}
    for name in names:
        if key in _UNFIT and _UNFIT[key].search(name):
            new = _UNFIT[key].sub("_", name)
            while new in taken:
                new += "_"
            taken.add(changes.setdefault(name, new))
    return changes


def column_for(columns: Iterable[str], written: Iterable[str]) -> dict[str, str]:
    """The column that each written name stands for, where that is beyond doubt.

    A name matches as it is, as Tetrad's format spells it, or else but for case and spacing.
    """
    columns = list(columns)
    exact = {new: old for old, new in renamed(columns, "tetrad").items()}
    exact |= {name: name for name in columns}
    alike = defaultdict(list)
    for name in columns:
        alike[_loosely(name)].append(name)
    matches = {name: [exact[name]] if name in exact else alike[_loosely(name)] for name in written}
    return {name: found[0] for name, found in matches.items() if len(found) == 1}


def _loosely(name: str) -> str:
    return re.sub(r"[\s_.]+", "_", unicodedata.normalize("NFC", name).strip().casefold())
