"""Amounts whose cells differ in scale, such as `850K` and `1.2M` or `g` and `kg`, and durations."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from nogam import hints
from nogam.numerics import Array


def _sizes(table: dict[str, float]) -> dict[str, float]:
    return {unit: size for units, size in table.items() for unit in units.split()}


_MAGNITUDES = _sizes(
    {"k thousand": 1e3, "m mm mn mio million": 1e6, "b bn mrd billion": 1e9, "t tn trillion": 1e12}
)
_TIMES = _sizes(
    {
        "ms": 1e-3,
        "s sec secs second seconds": 1,
        "m min mins minute minutes": 60,
        "h hr hrs hour hours": 3600,
        "d day days": 86_400,
        "w wk wks week weeks": 7 * 86_400,
        "mo month months": 365.25 / 12 * 86_400,
        "y yr yrs year years": 365.25 * 86_400,
    }
)
_MEASURES = (
    _sizes({"µg μg mcg": 1e-6, "mg": 1e-3, "g": 1, "kg kgs": 1e3, "t": 1e6})
    | _sizes({"oz": 28.349523125, "lb lbs": 453.59237}),
    _sizes({"µm μm": 1e-6, "mm": 1e-3, "cm": 0.01, "m": 1, "km": 1e3})
    | _sizes({"in": 0.0254, "ft": 0.3048, "yd": 0.9144, "mi mile miles": 1609.344}),
    _sizes({"µl μl": 1e-6, "ml": 1e-3, "cl": 0.01, "dl": 0.1, "l": 1}),
    _sizes({"b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12})
    | _sizes({"kib": 2**10, "mib": 2**20, "gib": 2**30, "tib": 2**40}),
    _TIMES,
)
UNIT = "(?i:{})".format(
    "|".join(sorted(set(_MAGNITUDES).union(*_MEASURES), key=lambda x: (-len(x), x)))
)

_CLOCK = re.compile(r"(-)?(?:(\d{1,6}) days?,? )?(?:(\d{1,6}):)?(\d{1,6}):([0-5]\d(?:[.,]\d+)?)")
_PART = re.compile(r"(\d{1,9}(?:[.,]\d+)?) ?([a-z]+)[ ,]*")


class Scale(NamedTuple):
    """What each unit of a column is multiplied by, and the unit that results, if it has one."""

    factors: dict[str, float]
    unit: str


def common_scale(units: Collection[str], money: bool, bare: bool) -> Scale | None:
    """How to bring a column's units to one: the smallest. None if they are one, or do not fit.

    Args:
        units: the different units, as they are written.
        money: whether any cell has a currency's sign.
        bare: whether any number has no unit.
    """
    lowered = {unit.lower() for unit in units}
    if not money and len(lowered) > 1:
        for sizes in _MEASURES:
            if lowered <= sizes.keys() and not lowered <= {"m", "b", "t"}:
                least = min(sorted(units), key=lambda unit: sizes[unit.lower()])
                return Scale({x: sizes[x.lower()] / sizes[least.lower()] for x in units}, least)
    if not lowered or not lowered <= _MAGNITUDES.keys():
        return None
    # Throughout a column, K may be kelvins and m metres. 12B beside 12 is a code.
    plain = len(lowered) > 1 or min(map(len, lowered)) > 2 or (bare and set(units) <= set("kKM"))
    return Scale({x: _MAGNITUDES[x.lower()] for x in units}, "") if money or plain else None


def seconds_in(cell: str) -> float:
    """The seconds in `1:05`, `26:00:30`, `2 days 01:00:00`, `1h 30m` or `PT1H30M`, else NaN."""
    if found := _CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = (
            float((x or "0").replace(",", ".")) for x in found.groups("")[1:]
        )
        total = ((24 * days + hours) * 60 + minutes) * 60 + seconds
        return -total if found[1] else total
    text = re.sub(r"^p(\d+d)?t", r"\1", cell[:60].lower())
    parts = _PART.findall(text)
    if not parts or _PART.sub("", text) or any(unit not in _TIMES for _, unit in parts):
        return np.nan
    return sum(float(amount.replace(",", ".")) * _TIMES[unit] for amount, unit in parts)


def is_duration(cell: str) -> bool:
    """Whether one cell is a duration in several parts. `5 min` is a number with a unit."""
    several = ":" in cell or cell.startswith("P") or len(_PART.findall(cell[:60].lower())) > 1
    return several and not np.isnan(seconds_in(cell))


def durations(cells: pa.Array) -> Array:
    """Each cell's seconds, or NaN."""
    coded = pc.dictionary_encode(cells)
    return np.array([seconds_in(cell) for cell in coded.dictionary.to_pylist()])[coded.indices]


def is_time_of_day(name: str, seconds: Array) -> bool:
    """Whether times such as 14:30:00 are moments of a day, and no durations."""
    latest = np.nanmax(seconds, initial=0)
    if latest > 86_400 or np.nanmin(seconds, initial=0) < 0 or hints.names_duration(name):
        return False
    return hints.names_time_of_day(name) or bool(latest >= 13 * 3600)
