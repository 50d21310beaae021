"""Cells that give only a bound, such as `<0.5` and `80+`: a column's lowest and highest values."""

from __future__ import annotations

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nogam.numerics import Array

_AMOUNT = r"([-+$€£]?[.,]?[0-9][0-9.,' ]*?(?:e-?[0-9]+)?(?: ?[^\s0-9+]{1,8}?)??)"
# By side: 2 or -2 where the number itself is excluded, 1 or -1 where it is included.
_FORMS = {
    -2: rf"(?:<|under|below|less than) ?{_AMOUNT}|<\s?(?:l?lo[dq]|[mr]?dl|rl)|b[dq]l|blq",
    -1: rf"(?:<=|=<|≤) ?{_AMOUNT}|{_AMOUNT} (?:or|and) (?:less|fewer|under|below|younger)",
    1: rf"(?:>=|=>|≥) ?{_AMOUNT}|{_AMOUNT}(?: ?\+| (?:or|and) (?:more|over|above|older))"
    r"( ?[a-z]+)?",
    2: rf"(?:>|over|above|more than) ?{_AMOUNT}|>\s?ulo[dq]",
}
_PATTERNS = {side: re.compile(form, re.IGNORECASE) for side, form in _FORMS.items()}
_HINT = r"(?i)^[<>=≤≥]|\+|^(under|below|less|over|above|more|b[dql]{2})| (or|and) "
_SHORT_SCALE = 12  # whole values. With more, a count would be taken for a scale with steps


def is_bound(cell: str) -> bool:
    """Whether one cell gives only a bound."""
    return _split(cell)[0] != 0


def split_bounds(cells: pa.Array) -> tuple[np.ndarray, pa.Array]:
    """Each cell's side, or 0, and the cells with a bound's number in its place."""
    hinted = pc.match_substring_regex(cells, _HINT)
    sides = np.zeros(len(cells), np.int8)
    coded = pc.dictionary_encode(cells.filter(hinted))
    if not len(coded):
        return sides, cells
    found, amounts = zip(*map(_split, coded.dictionary.to_pylist()), strict=True)
    sides[np.flatnonzero(hinted)] = np.take(found, coded.indices)
    bare = pa.array(amounts, cells.type).take(coded.indices)
    return sides, pc.replace_with_mask(cells, hinted, bare)


def _split(cell: str) -> tuple[int, str]:
    for side, pattern in _PATTERNS.items() if len(cell) < 40 else ():
        if found := pattern.fullmatch(cell):
            return side, "".join(filter(None, found.groups()))
    return 0, cell


def settle(
    values: Array, places: np.ndarray, sides: np.ndarray
) -> dict[str, tuple[np.ndarray, float]] | None:
    """Move the bounds at `places` to the ends of `values`, and say which took what value.

    None if they are the steps of a scale, as 1+, 2+ and 3+ are, and must stay apart.
    """
    if not sides.any():
        return {}
    finite = np.isfinite(values)
    plain = finite.copy()
    plain[places[sides != 0]] = False
    levels = np.unique(values[plain])
    if not len(levels):
        return None
    is_scale = len(levels) <= _SHORT_SCALE and (levels == np.rint(levels)).all()
    ends = {}
    for end, sign in (("lowest", -1), ("highest", 1)):
        rows = places[sides * sign > 0]
        if not len(rows):
            continue
        stated = np.unique(values[rows[finite[rows]]])
        if is_scale and len(stated) > 1:
            return None
        value = sign * (sign * np.r_[levels, stated]).max()
        if is_scale and value in levels and (sides == 2 * sign).any():
            value += sign  # "<1" beside "1" is a step of its own
        values[rows] = value
        ends[end] = (rows, float(value))
    return ends
