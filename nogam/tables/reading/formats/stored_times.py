"""Dates and durations of SPSS, Stata and SAS, which are numbers with a display format."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from nogam.numerics import Array
from nogam.tables.reading.values.units import is_time_of_day

# By program: a format's start -> the seconds in one unit of its numbers.
_DURATIONS = {
    "SPSS": {"[DM]?TIME": 1.0},
    "SAS": {"TIME|HHMM|MMSS|HOUR|TOD|[EB]8601T[MZ]|IS8601T[MZ]": 1.0},
    "Stata": {r"%-?t[cC][^CYyJjMmNnDd]*[Hh][HhMSs:._aApm]*$": 1e-3},
}
_DATES = {
    "SPSS": {"[AEJS]?DATE|YMDHMS|QYR|MOYR|WKYR": 1.0},
    "SAS": {
        "DATETIME|DATEAMPM|MDYAMPM|DT|NLDATM|([EB]|IS)8601D[NTZ]": 1.0,
        "DATE|DDMMYY|MMDDYY|MMYY|YY[MQ]|MONYY|WEEKDAT|WORDDAT|JULIAN|NLDATE": 86_400.0,
        "([EB]|IS)8601DA": 86_400.0,
    },
    "Stata": {"%-?t[cC]": 1e-3, "%-?t?d": 86_400.0},
}
_FIRST_DAY = {"SPSS": "1582-10-14", "SAS": "1960-01-01", "Stata": "1960-01-01"}
_STATA_PERIODS = {"w": (52, "{}-W{:02d}"), "m": (12, "{}-{:02d}"), "q": (4, "{}Q{}")}
_LONGEST = 2.6e11  # seconds from the first day. Further, a year has five digits


def stored_time(name: str, values: Array, form: str, program: str) -> Array | pd.Series | None:
    """Dates and times of day as ISO texts, and durations as seconds. None for another format."""
    if (unit := _unit(_DURATIONS[program], form)) is not None:
        seconds = values * unit
        if is_time_of_day(name, seconds):
            return _texts(seconds, "1970-01-01", "s").str[11:]
        return seconds
    if (unit := _unit(_DATES[program], form)) is not None:
        seconds = values * unit
        whole_days = not np.nansum(seconds % 86_400)
        return _texts(seconds, _FIRST_DAY[program], "D" if whole_days else "s")
    if program == "Stata" and (period := re.match("%-?t([wmqh])", form)):
        if period[1] == "h":
            return _texts_of_periods(6 * values, *_STATA_PERIODS["m"])
        return _texts_of_periods(values, *_STATA_PERIODS[period[1]])
    return None


def _unit(units: dict[str, float], form: str) -> float | None:
    return next((unit for start, unit in units.items() if re.match(start, form)), None)


def _texts(seconds: Array, first_day: str, precision: str) -> pd.Series:
    known = np.abs(seconds) < _LONGEST
    if precision == "s" and (np.abs(seconds[known] - seconds[known].round()) > 5e-4).any():
        precision = "ms"
    steps = np.where(known, seconds * 1000, 0).round().astype("timedelta64[ms]")
    stamps = (np.datetime64(first_day) + steps).astype(f"datetime64[{precision}]")
    return pd.Series(stamps.astype(str)).str.replace("T", " ").where(known)


def _texts_of_periods(values: Array, in_a_year: int, form: str) -> pd.Series:
    def text(value: float) -> str:
        years, period = divmod(int(value), in_a_year)
        return form.format(1960 + years, period + 1)

    return pd.Series(values).where(np.abs(values) < 1e6).map(text, na_action="ignore")
