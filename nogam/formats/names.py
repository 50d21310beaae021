"""Column names in formats that cannot hold every name, and the way back."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

_CONTROLS = r"\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff"
_UNFIT = {
    "tetrad": re.compile(rf"[\s;,{_CONTROLS}]+"),
    "dagitty": re.compile(rf'[{_CONTROLS}]+|\\(?="|$)'),
    "dot": re.compile(rf"[{_CONTROLS}]+"),
    "graphml": re.compile(rf"[{_CONTROLS}]+"),
}
# DAGitty's keywords, and what every JavaScript object has: it keeps its nodes in a plain one.
_RESERVED = re.compile(
    "node|graph|constructor|to(Locale)?String|valueOf|hasOwnProperty|isPrototypeOf"
    "|propertyIsEnumerable|__(proto|(define|lookup)[GS]etter)__"
)


def renamed(names: Iterable[str], key: str) -> dict[str, str]:
    """Old -> new, for the names that the format `key` cannot hold. No two become one.

    >>> renamed(["a b", "a_b", "c", "c (t-1)", "(Intercept)"], "tetrad")
    {'a b': 'a_b_', 'c (t-1)': 'c:1', '(Intercept)': '_Intercept_'}
    """
    names = list(names)
    taken = set(names)
    changes: dict[str, str] = {}
    for name in names:
        if (new := _fitted(name, key)) != name:
            while new in taken:
                new += "_"
            taken.add(changes.setdefault(name, new))
    return changes


def _fitted(name: str, key: str) -> str:
    if key == "tetrad":
        if lagged := re.fullmatch(r"(.+) \(t-([0-9]+)\)", name):
            return f"{_fitted(lagged[1], key)}:{lagged[2]}"  # Tetrad's own way to write a lag
        if name[:1] + name[-1:] in ("()", "[]"):  # its marks of latent and selection nodes
            name = f"_{name[1:-1]}_"
    if key == "dagitty" and _RESERVED.fullmatch(name):
        return f"{name}_"
    return _UNFIT[key].sub("_", name) if key in _UNFIT else name


def column_for(columns: Iterable[str], written: Iterable[str]) -> dict[str, str]:
    """The column that each written name stands for, where that is beyond doubt.

    A name matches as it is, as a format respells it, or else but for case and spacing.
    """
    columns = list(columns)
    exact = {new: old for key in _UNFIT for old, new in renamed(columns, key).items()}
    exact |= {name: name for name in columns}
    alike = defaultdict(list)
    for name in columns:
        alike[_loosely(name)].append(name)
    matches = {name: [exact[name]] if name in exact else alike[_loosely(name)] for name in written}
    return {name: found[0] for name, found in matches.items() if len(found) == 1}


def _loosely(name: str) -> str:
    return re.sub(r"[\s_.]+", "_", unicodedata.normalize("NFC", name).strip().casefold())
