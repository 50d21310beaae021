"""Numbers that probably stand for a missing value."""

import re

import numpy as np

from nogam.numerics import Array
from nogam.wording import number_label

_USUAL = re.compile(r"-(1|9+(\.9+)?|9+[78]|[125]00+|7{2,}|8{2,}|3276[78])|9{2,}(\.9+)?")
_SURVEY = (7, 8, 9, 77, 88, 97, 98, 99)


def likely_codes(levels: Array, counts: np.ndarray) -> tuple[float, ...]:
    """The likely codes among a column's sorted values, given how often each occurs."""
    found: list[float] = []
    while len(levels) >= 3 and len(found) < 4:
        rules = (_beyond_scale, _usual, _below_scale, _zeros)
        codes = next(filter(None, (rule(levels, counts) for rule in rules)), None)
        if codes is None:
            break
        found += codes
        rest = ~np.isin(levels, codes)
        levels, counts = levels[rest], counts[rest]
    return tuple(found)


def _usual(levels: Array, counts: np.ndarray) -> list[float]:
    """The least or greatest value, if it is a usual code and stands well apart from the rest."""
    for end, others in ((0, levels[1:]), (-1, levels[-2::-1])):
        code, repeats = float(levels[end]), counts[end]
        if not _USUAL.fullmatch(number_label(code)) or (repeats == 1 and abs(code) < 99):
            continue
        gap, span = abs(float(others[0]) - code), abs(float(others[-1]) - float(others[0]))
        apart = gap > 3 * span / (len(others) - 1)
        if apart and (code < 0 <= others[0] or gap > (span / 2 if repeats > 1 else 2 * span)):
            return [code]
    return []


def _beyond_scale(levels: Array, counts: np.ndarray) -> list[float]:
    """The codes beyond a short scale, such as 8 and 9 after 1 to 5. A count thins out instead."""
    if len(levels) > 15 or levels[0] not in (0, 1):
        return []
    steps = int((levels == levels[0] + np.arange(len(levels))).cumprod().sum())
    beyond, coded = levels[steps:], counts[steps:].sum()
    if steps < 2 or not np.isin(beyond, _SURVEY).all() or not 2 <= coded <= 0.3 * counts.sum():
        return []
    ends_abruptly = counts[steps - 1] >= 0.03 * counts.sum() or coded >= max(counts[steps - 1], 6)
    return beyond.tolist() if ends_abruptly else []


def _below_scale(levels: Array, counts: np.ndarray) -> list[float]:
    """The codes below a short scale, such as -1 before 1 to 4. -2 to 2 is a scale itself."""
    below = levels < 0
    codes, scale = levels[below], levels[~below & ~(np.isin(levels, _SURVEY) & (levels > 10))]
    if not len(codes) or not 2 <= len(scale) <= 11 or (levels % 1).any() or codes[0] < -9:
        return []
    starts_whole = scale[0] in (0, 1) and scale[1] == scale[0] + 1 and scale[-1] <= 10
    mirrored = np.array_equal(-codes[::-1], scale[scale > 0])
    if not starts_whole or mirrored or not 2 <= counts[below].sum() <= 0.4 * counts.sum():
        return []
    if scale[0] == 0 and codes[-1] == -1:  # no gap, so it may be the thin end of a difference
        last, zero, one = counts[len(codes) - 1 : len(codes) + 2]
        if scale[-1] < 3 or len(codes) > 2 or last < zero < 0.7 * one or counts[-1] < last / 4:
            return []
    return codes.tolist()


def _zeros(levels: Array, counts: np.ndarray) -> list[float]:
    """A spike at 0 that the other values stay far from. Real amounts, such as rain, come close."""
    if levels[0] != 0 or len(levels) <= 10 or not 2 <= counts[0] <= 0.6 * counts.sum():
        return []
    shares = np.cumsum(counts[1:]) / counts[1:].sum()
    low, middle = levels[1:][np.searchsorted(shares, [0.02, 0.5])]
    spacing = np.median(np.diff(levels[1:12]))
    return [0.0] if low > 0.15 * middle and levels[1] > 6 * spacing else []
