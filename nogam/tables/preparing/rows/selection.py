"""The rows that are used, in their order, with their subjects, their past and their trends."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from nogam.errors import InputError
from nogam.model.design import Design
from nogam.numerics import Array, Mask
from nogam.numerics.canonical import Positions
from nogam.tables.limits import MIN_ROWS
from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.columns.contents import Column
from nogam.tables.preparing.prepared import Prepared
from nogam.tables.preparing.report import ColumnReport
from nogam.tables.preparing.rows import series
from nogam.tables.preparing.rows.clock import Clock, read_clock
from nogam.tables.preparing.rows.subjects import constant_within, likely_group
from nogam.tables.preparing.selection import leave_out
from nogam.wording import counted, joined, listed, quoted

_LONG_ENOUGH = 30  # steps: a fitted level biases a lag's weight by about one over their number


def lay_out(columns: list[Column], index: pd.Index, copies: Mask, choices: Choices) -> Prepared:
    """The used columns on the usable rows, with notes on the rows. More may be left out here."""
    by_name = {column.name: column for column in columns}
    group = by_name.get(choices.group or "")
    lags, said = choices.steps_back, list[str]()
    subjects = np.zeros(len(index)) if group is None else group.values
    clock: Clock | None = None
    if choices.time is not None:
        clock = read_clock(by_name[choices.time], columns)
        for name in clock.names:
            leave_out(by_name[name], "the time")
    elif lags:
        clock = series.row_clock(subjects)
    keep = np.ones(len(index), dtype=bool)

    def drop(rows: Mask, noun: str, why: str) -> str:
        count = int((rows & keep).sum())
        keep[rows] = False
        said.extend([f"Left out {counted(count, noun)}{why}."] * bool(count))
        return said[-1] if count else ""

    if group is not None:
        drop(np.isnan(subjects), "row", f" with no subject in {quoted(group.name)}")
    if clock is not None:
        drop(np.isnan(clock.times), "row", f" with no readable time in {listed(clock.names)}")
    copies = copies if choices.time or not lags else np.zeros_like(keep)
    on_copies = drop(copies, "duplicate row", ", keeping one of each: a copy is no new evidence")
    rows, earlier = np.flatnonzero(keep), list[Positions]()
    if group is not None:
        if len(np.unique(subjects[rows])) == len(rows):
            raise InputError(
                f"No value of {quoted(group.name)} repeats, so it groups no rows. Choose the "
                "column that names the subjects, or no group."
            )
        steady = [c for c in _used(columns) if constant_within(c.values[rows], subjects[rows])]
        if any(column.name == choices.outcome for column in steady):
            return _by_subject(columns, group, rows, index, said)
        for column in steady:
            leave_out(column, "constant within each subject, and so part of the subject's level")
    if clock is not None:
        remedy = series.repeat_remedy(choices.group, None if group else likely_group(columns))
        steps = series.in_steps(rows, subjects, clock, lags, remedy)
        for column in _used(columns):
            if column.name != choices.outcome and series.tells_time(column, clock, rows):
                leave_out(column, "a function of the time, which the trend and cycles stand for")
        rows, earlier, said = steps.rows, steps.earlier, said + steps.notes

    empty = np.ones(len(rows), dtype=bool)
    for column in _used(columns):
        empty &= np.isnan(column.values[rows]) if column.report.missing else False
    if _used(columns):
        drop(
            np.isin(np.arange(len(index)), rows[empty]), "row", " with no value in any used column"
        )
        rows, earlier = rows[~empty], [each[~empty] for each in earlier]
    if len(rows) < len(index):
        for column in _used(columns):
            if not np.fmin.reduce(part := column.values[rows], initial=np.inf) < np.fmax.reduce(
                part, initial=-np.inf
            ):
                leave_out(column, "constant in the rows used")

    used = _used(columns)
    design = Design(choices.group, choices.time, lags)
    if group is not None:
        numbers = np.unique(subjects[rows], return_inverse=True)[1]
        design = replace(design, subjects=numbers.astype(float))
        said.append(
            f"{quoted(group.name)} names {counted(len(np.unique(numbers)), 'subject')}. Each "
            "one's own level is taken out, so the links are those within subjects."
        )
        if lags and len(rows) < _LONG_ENOUGH * len(np.unique(numbers)):
            said.append(
                "With so few steps a subject, taking out its level makes each column seem to fall "
                "after it rose. Read the links from a column's own past with caution."
            )
    if clock is not None and used and len(rows) >= MIN_ROWS and np.ptp(clock.times[rows]):
        from nogam.tables.preparing.rows.trends import time_functions

        scales = [column.values[rows] for column in used if column.report.used_as != "category"]
        trends, named = time_functions(clock.times[rows], steps.step, clock, scales)
        design = replace(design, trends=trends)
        said.append(
            f"What columns share through time alone is no link. Taken out: {joined(named)}."
        )
    table = _table(used, [rows, *earlier], index, design, set(by_name))
    if on_copies and clock is None and group is None:
        everything = np.flatnonzero(np.isin(np.arange(len(index)), rows) | copies)
        with_copies = _table(used, [everything], index, design, set()).data
        table = replace(table, with_copies=with_copies, model_notes=(on_copies,))
    return replace(table, notes=said)


def _used(columns: list[Column]) -> list[Column]:
    return [column for column in columns if column.report.used]


def _table(
    used: list[Column], steps: list[Positions], index: pd.Index, design: Design, taken: set[str]
) -> Prepared:
    """The columns on the rows `steps[0]`, followed by their copies from each earlier step."""
    cells: Array = np.empty((len(used) * len(steps), len(steps[0])))
    sources: dict[str, ColumnReport] = {}
    lagged: dict[str, tuple[str, int]] = {}
    for lag, rows in enumerate(steps):
        for column in used:
            name = series.lag_name(column.name, lag) if lag else column.name
            if lag and name in taken:
                raise InputError(
                    f"The table has a column {quoted(name)}, which is the name of a lag of "
                    f"{quoted(column.name)}. Rename it (--rename)."
                )
            cells[len(sources)] = column.values[rows]
            sources[name] = column.report
            lagged |= {name: (column.name, lag)} if lag else {}
    labelled = {column.name for column in used if column.labels is not None}
    table = Prepared(
        pd.DataFrame(cells.T, columns=list(sources), index=index[steps[0]], copy=False),
        categories={name: x.labels for name, x in sources.items() if x.name in labelled},
        kinds={name: report.used_as or "number" for name, report in sources.items()},
        design=replace(design, lagged=lagged),
        logged=tuple(name for name, report in sources.items() if report.logged),
    )
    flat = [name for name in table.flat_columns() if name in lagged] if lagged else []
    return table.without(dict.fromkeys(flat, "constant in the rows used")) if flat else table


def _by_subject(
    columns: list[Column], group: Column, rows: Positions, index: pd.Index, said: list[str]
) -> Prepared:
    """A row for each subject. An outcome that never changes within one has no other causes."""
    subjects, means = group.values[rows], []
    first = rows[np.unique(subjects, return_index=True)[1]]
    for column in _used(columns):
        groups = pd.Series(column.values[rows]).groupby(subjects)
        report = column.report
        if constant_within(column.values[rows], subjects):
            mean = replace(column, values=groups.max().to_numpy())
        elif report.used_as == "category":
            leave_out(column, "a category that changes within subjects, and so has no mean")
            continue
        else:
            report.used_as, report.reason = "number", "a number: each subject's mean"
            mean = Column(report, groups.mean().to_numpy())
        if np.nanmax(mean.values) - np.nanmin(mean.values) > 1e-12 * np.nanmax(abs(mean.values)):
            means.append(mean)
        else:
            leave_out(column, "the same for every subject")
    if len(first) < MIN_ROWS:
        raise InputError(
            f"The outcome is constant within each subject, so only the {len(first)} subjects in "
            f"{quoted(group.name)} count, and {MIN_ROWS} are needed. Choose another outcome."
        )
    table = _table(means, [np.arange(len(first))], index[first], Design(group.name), set())
    note = (
        f"The outcome is constant within each of the {len(first):,} subjects in "
        f"{quoted(group.name)}. So each subject is one row here, which holds its means, and no "
        "time or lag is used."
    )
    return replace(table, notes=[*said, note])
