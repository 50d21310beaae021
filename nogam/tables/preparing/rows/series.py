"""Time series: rows in time order, each with its neighbours before it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nogam import hints
from nogam.errors import InputError
from nogam.numerics import Array, Mask
from nogam.numerics.canonical import Positions
from nogam.tables.limits import MAX_CATEGORIES, MIN_ROWS
from nogam.tables.preparing.columns.contents import Column
from nogam.tables.preparing.rows.clock import SLACK, Clock, read_clock, usual_step
from nogam.wording import counted, listed, quoted

_FEW_REPEATS = 0.02  # of the rows may share a time and be left out. More would hide a panel
_JUDGED_ROWS = 20_000  # more would see later parts of a series, and slow every inspection


@dataclass(frozen=True, eq=False)
class Steps:
    """Rows in time order. `earlier[k]` holds the row k + 1 steps before each of `rows`."""

    rows: Positions
    earlier: list[Positions]
    step: float
    notes: list[str]


def lag_name(name: str, lag: int) -> str:
    """The name of a column's copy from `lag` steps before."""
    return f"{name} (t-{lag})"


def row_clock(subjects: Array) -> Clock:
    """The time of rows that follow each other as they stand, within each subject."""
    return Clock(pd.Series(subjects).groupby(subjects).cumcount().to_numpy(float))


def in_steps(rows: Positions, subjects: Array, clock: Clock, lags: int, remedy: str) -> Steps:
    """Sort `rows` by subject and time, and keep those whose `lags` last steps are in the table."""
    rows, distances = _sorted(rows, subjects, clock)
    name, notes = listed(clock.names), []
    if lags and (repeats := distances == 0).any():
        shared = repeats | np.r_[repeats[1:], False]
        example = clock.moment(clock.times[rows[repeats.argmax()]])
        finding = f"{shared.sum():,} rows share their time in {name} with another, as at {example}"
        if shared.mean() > _FEW_REPEATS:
            raise InputError(f"{finding}, so none has one row before it. {remedy}")
        notes.append(f"{finding}. They were left out, since their order is unknown.")
        rows, distances = _sorted(rows[~shared], subjects, clock)
    step = usual_step(distances if lags else np.diff(np.unique(clock.times[rows])))
    if np.isnan(step):
        raise InputError(f"No subject has two times in {name}. Choose another time or group.")
    follows = np.abs(distances / step - 1) <= SLACK
    place = np.arange(len(rows))
    run = place - np.maximum.accumulate(np.where(follows, 0, place))
    kept = np.flatnonzero(run >= lags)
    breaks = int((~follows & ~np.isnan(distances)).sum())
    if lags and len(kept) < MIN_ROWS <= len(rows):
        remedy = "Take fewer lags"
        remedy += ", or leave out the time to take the rows as they stand" if breaks else ""
        raise InputError(
            f"Only {len(kept)} of {len(rows):,} rows have the {counted(lags, 'step')} before them "
            f"in the table, at steps of {clock.span(step)}, and {MIN_ROWS} are needed. {remedy}."
        )
    if lags:
        order = (
            f"Sorted by {name}, in steps of {clock.span(step)}" if name else "In the rows' order"
        )
        uneven = f" No lag crosses a gap or an uneven step (found: {breaks:,})." if breaks else ""
        notes.append(
            f"{order}, with {counted(lags, 'lag')}: the past may cause the present, never the "
            f"reverse.{uneven} Rows that "
            f"lack a step before them serve only as the past of others: {len(rows) - len(kept):,}."
        )
    return Steps(rows[kept], [rows[kept - lag] for lag in range(1, lags + 1)], step, notes)


def tells_time(column: Column, clock: Clock, rows: Positions) -> bool:
    """Whether a column only says the time again, as the month or a count of the steps does."""
    if clock.dated and hints.names_calendar(column.name):
        return True
    rows = rows[:: -(-len(rows) // _JUDGED_ROWS)]
    rows = rows[~np.isnan(column.values[rows])]
    values, times = column.values[rows], clock.times[rows]
    if column.labels is not None or len(rows) < 3 or not np.ptp(values) * np.ptp(times):
        return False
    return bool(
        abs(np.corrcoef(values / np.abs(values).max(), times / np.abs(times).max())[0, 1])
        > 1 - 1e-7
    )


def likely_time(
    columns: list[Column], used: list[Column], group: Column | None
) -> tuple[str | None, list[str]]:
    """The likely time, or None for the rows' order, and the columns that follow their own past."""
    count = len(columns[0].values)
    subjects = np.zeros(count) if group is None else group.values
    dates = [c for c in columns if c.report.can_time and c is not group]
    for column in sorted(dates, key=lambda each: each.report.kind != "date")[:3]:
        try:
            clock = read_clock(column, columns)
        except InputError:
            continue
        rows, distances = _sorted(np.flatnonzero(~np.isnan(clock.times)), subjects, clock)
        follows = np.abs(distances / usual_step(distances) - 1) <= SLACK
        within = max((~np.isnan(distances)).sum(), 1)
        if (distances == 0).sum() <= _FEW_REPEATS * within and follows.sum() >= 0.6 * within:
            others = [each for each in used if each.name not in clock.names]
            if serial := _serial(others, rows, follows, subjects):
                return column.name, serial
    # Rows that are sorted by a category resemble their neighbours too, but only through it.
    new_run = np.diff(subjects, prepend=np.nan) != 0
    for column in (each for each in used if each.report.distinct <= MAX_CATEGORIES):
        changes = np.abs(np.diff(column.values, prepend=np.nan)) > 0
        if changes.sum() <= count / 10:
            new_run |= changes
    if new_run.sum() > 1 and any(_sorts_runs(column, new_run) for column in used):
        return None, []
    return None, _serial(used, np.arange(count), ~new_run, np.cumsum(new_run).astype(float))


def _sorts_runs(column: Column, new_run: Mask) -> bool:
    """Whether the rows of each run, such as a trial's arm, are sorted by this measurement."""
    if column.labels is not None or column.report.can_time or monotone(column):
        return False
    steps = np.diff(column.values, prepend=np.nan)[~new_run]
    rises, falls = (steps > 0).sum(), (steps < 0).sum()
    return bool(max(rises, falls) >= 20 and min(rises, falls) == 0)


def monotone(column: Column) -> str | None:
    """The word "rises" or "falls", if a column of numbers does so with the row."""
    for values in (column.values[:200], column.values):
        steps = np.diff(values[~np.isnan(values)])
        if (steps > 0).any() and (steps < 0).any():
            return None
    return "rises" if (steps > 0).any() else "falls"


def repeat_remedy(group: str | None, likely: Column | None) -> str:
    """What to do about times that repeat."""
    if group is None and likely is not None:
        return f"If {quoted(likely.name)} names the subjects, give it as the group (--group)."
    grouping = (
        "Name the column of subjects as the group (--group), or keep" if not group else "Keep"
    )
    return f"{grouping} one row for each time, or take no lags (--lags 0)."


def _sorted(rows: Positions, subjects: Array, clock: Clock) -> tuple[Positions, Array]:
    """The rows in order, and each one's distance from the one before: NaN at a new subject."""
    rows = rows[np.lexsort((clock.times[rows], subjects[rows]))]
    same = np.diff(subjects[rows], prepend=np.nan) == 0
    return rows, np.where(same, np.diff(clock.times[rows], prepend=np.nan), np.nan)


def _serial(columns: list[Column], rows: Positions, follows: Mask, subjects: Array) -> list[str]:
    """The columns that resemble their last value, beyond their subject's level."""
    rows, follows = rows[:_JUDGED_ROWS], follows[:_JUDGED_ROWS][1:]
    numbers = [c for c in columns if c.labels is None and not monotone(c)]
    if not numbers or follows.sum() < 10:
        return []
    ranks = pd.DataFrame({c.name: c.values[rows] for c in numbers}).rank()
    centred = (ranks - ranks.groupby(subjects[rows]).transform("mean")).to_numpy()
    products = (centred[1:] * centred[:-1])[follows]
    pairs = np.maximum((~np.isnan(products)).sum(axis=0), 1)
    variance = np.nansum(centred**2, axis=0) / np.maximum((~np.isnan(centred)).sum(axis=0), 1)
    alike = np.nansum(products, axis=0) / pairs > np.maximum(0.3, 4.5 / np.sqrt(pairs)) * variance
    return list(ranks.columns[alike])
