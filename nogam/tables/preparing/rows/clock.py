"""A table's time, from dates, times of day, parts of dates or plain numbers."""

from __future__ import annotations

import re
import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.tseries.api import guess_datetime_format

from nogam import hints
from nogam.errors import InputError
from nogam.numerics import Array
from nogam.tables.preparing.columns.contents import Column, seconds_of
from nogam.wording import counted, listed, number_label, quoted

DAY = 86_400.0
YEAR = 365.2425 * DAY
SLACK = 0.25  # of a step: months differ in length, and loggers are not punctual

_UNITS = {"year": YEAR, "month": YEAR / 12, "week": 7 * DAY, "day": DAY, "hour": 3600, "minute": 60}
_TIME_OF_DAY = re.compile(r"(\d\d?)([:.])(\d\d)(?:\2(\d\d(?:\.\d+)?))? ?(?:([ap])\.?m\.?)?", re.I)


@dataclass(frozen=True, eq=False)
class Clock:
    """Each row's time, or NaN. If `dated`, in seconds since 1970. `names` are its columns."""

    times: Array
    names: tuple[str, ...] = ()
    dated: bool = False

    def span(self, length: float) -> str:
        """A length of time in words."""
        if not self.dated:
            return f"{length:.4g}"
        for unit, size in _UNITS.items():
            if length >= 0.9 * size and abs(length / size / round(length / size) - 1) < 0.09:
                return counted(round(length / size), unit)
        return f"{length:.4g} seconds"

    def moment(self, time: float) -> str:
        """A time in words."""
        return str(pd.Timestamp(round(time), unit="s")) if self.dated else number_label(time)


def read_clock(column: Column, columns: list[Column]) -> Clock:
    """The time in `column`, joined with the columns that hold the rest of it."""
    dates = [c for c in columns if c.report.kind == "date" and _of_day(c) is None]
    word, of_day = hints.words(column.name), _of_day(column)
    if dates and _is_hour(column):
        of_day = column.values * 3600
    if of_day is not None:
        if not dates:
            return Clock(of_day, (column.name,), dated=True)
        first = _own_clock(dates[0])
        return Clock(first.times + of_day, (*first.names, column.name), dated=True)
    parts = {hints.words(c.name): c for c in columns if c.report.low is not None}
    clock = _own_clock(column)
    if (
        not clock.dated
        and word in ("year", "month", "day", "hour")
        and {"year", "month"} <= {*parts}
    ):
        used = {unit: parts[unit] for unit in ("year", "month", "day") if unit in parts}
        frame = pd.DataFrame({"day": 1, **{unit: _numbers(each) for unit, each in used.items()}})
        times = seconds_of(pd.to_datetime(frame, errors="coerce", utc=True))
        if np.isnan(times).mean() < 0.5:
            clock = Clock(times, tuple(each.name for each in used.values()), dated=True)
    if clock.dated and not np.nansum(clock.times % DAY):
        for other in columns:
            within = _numbers(other) * 3600 if _is_hour(other) else _of_day(other)
            if within is not None and pd.Series(clock.times).dropna().duplicated().any():
                return Clock(clock.times + within, (*clock.names, other.name), dated=True)
    return clock


def usual_step(steps: Array) -> float:
    """The commonest of the distances between neighbouring times."""
    ordered = np.sort(steps[steps > 0])
    if not len(ordered):
        return np.nan
    tried = ordered[:: -(-len(ordered) // 500)]
    starts, ends = (ordered.searchsorted(tried * (1 + side * SLACK)) for side in (-1, 1))
    best = (ends - starts).argmax()
    return float(np.median(ordered[starts[best] : ends[best]]))


def _own_clock(column: Column) -> Clock:
    names, values, report = (column.name,), column.values, column.report
    if column.seconds:
        return Clock(values, names, dated=True)
    if column.labels is not None and report.kind == "date":
        return Clock(_by_label(column, _parse_dates(column.labels)), names, dated=True)
    if column.labels is not None:
        numbers = column.labels.str.extract(r"^\D*(\d+)\D*$", expand=False).astype(float)
        if not numbers.hasnans and numbers.is_unique:
            return Clock(_by_label(column, numbers.to_numpy()), names)
        if report.used_as == "ordered" or column.ordered:
            return Clock(values, names)
        raise InputError(
            f"The time {quoted(column.name)} holds texts such as {listed(report.labels[:2])}, "
            "which are no dates. Give dates or numbers, or the order of its labels (--order)."
        )
    low, high = report.low or 0, report.high or 0
    for pattern, start, end in (("%Y%m%d", 19000101, 21001231), ("%Y%m", 190001, 210012)):
        if start <= low and high <= end:
            texts = pd.Series(values).round().astype("Int64").astype("string")
            times = seconds_of(pd.to_datetime(texts, format=pattern, errors="coerce", utc=True))
            if np.isnan(times).sum() == report.missing:
                return Clock(times, names, dated=True)
    if report.kind == "date" and high <= 60000:  # a spreadsheet counts days from 1899-12-30
        return Clock((values - 25569) * DAY, names, dated=True)
    if report.kind == "date" and low >= 3e8:
        return Clock(values / 1000.0 ** np.floor(np.log10(low / 3e8) / 3), names, dated=True)
    return Clock(values, names)


def _is_hour(column: Column) -> bool:
    high = column.report.high
    named = hints.words(column.name) in ("hour", "hr", "hour of day") and column.name != "HR"
    return named and high is not None and high <= 24


def _of_day(column: Column) -> Array | None:
    """Seconds since midnight, if that is what the column holds."""
    if column.labels is None or column.report.kind != "date" or len(column.labels) > DAY:
        return None
    seconds, dates_too = [], True
    for label in column.labels:
        if not (part := _TIME_OF_DAY.fullmatch(label)) or int(part[1]) > 24:
            return None
        hour = int(part[1])
        if part[5]:
            hour = hour % 12 + (12 if part[5] in "pP" else 0)
        seconds.append(3600 * hour + 60 * int(part[3]) + float(part[4] or 0))
        dates_too &= part[2] == "." and hour > 0 and 1 <= int(part[3]) <= 12  # as 10.03.04 is
    return None if dates_too else _by_label(column, np.array(seconds))


def _numbers(column: Column) -> Array:
    """The numbers of a column that may hold them as labels by now."""
    if column.labels is None:
        return column.values
    return _by_label(column, pd.to_numeric(column.labels, errors="coerce").to_numpy(float))


def _by_label(column: Column, times: Array) -> Array:
    return np.append(times, np.nan)[np.nan_to_num(column.values, nan=-1).astype(np.intp)]


def _parse_dates(labels: pd.Index) -> Array:
    """Texts as seconds since 1970, day or month first: whichever reads more, then more evenly."""
    texts = labels.astype(object)
    if re.search(r"(?i)q\d|\dw\d|-w\d|\dm\d", texts[0]):
        texts = texts.str.replace(r"(?i)^(q\d)\W(\d+)$", r"\2\1", regex=True)
        texts = texts.str.replace(r"(?i)^(\d{4})\W?m(\d\d?)$", r"\1-\2", regex=True)
        texts = texts.str.replace(r"(?i)^(\d{4})\W?w(\d\d?)$", r"\1-W\2-1", regex=True)

    def merit(times: Array) -> tuple[int, float]:
        steps = np.diff(np.unique(times[~np.isnan(times)]))
        even = np.abs(steps / usual_step(steps) - 1) <= SLACK
        return int((~np.isnan(times)).sum()), float(even.sum())

    def read(pattern: str, dayfirst: bool = False) -> Array:
        return seconds_of(
            pd.to_datetime(texts, format=pattern, dayfirst=dayfirst, errors="coerce", utc=True)
        )

    with warnings.catch_warnings(action="ignore"):  # pandas warns of the very doubt settled here
        if not np.isnan(times := read("ISO8601")).any():
            return times
        ends = (texts[0], texts[-1])
        guesses = [
            guess_datetime_format(x, dayfirst=first) for first in (False, True) for x in ends
        ]
        patterns = dict.fromkeys([*filter(None, guesses), "%G-W%V-%u"])
        best = max([times, *map(read, patterns)], key=merit)
        if np.isnan(best).mean() > 0.01:
            best = max([best, read("mixed"), read("mixed", dayfirst=True)], key=merit)
    return best
