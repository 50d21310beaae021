"""The rows that are used, in their order, with their subjects, their past and their trends."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from nogam.errors import InputError
from nogam.model.design import Design
from nogam.numerics import Array, Mask
from nogam.numerics.canonical import Positions
from nogam.tables.limits import MIN_ROWS
from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.columns.contents import Column, in_use
from nogam.tables.preparing.description import DescribedTable
from nogam.tables.preparing.prepared import Prepared
from nogam.tables.preparing.report import ColumnReport
from nogam.tables.preparing.rows import series
from nogam.tables.preparing.rows.clock import Clock, read_clock
from nogam.tables.preparing.rows.subjects import constant_within, likely_group
from nogam.tables.preparing.rows.weights import checked_amounts, effective_rows
from nogam.tables.preparing.selection import leave_out
from nogam.wording import counted, joined, listed, quoted

_LONG_ENOUGH = 30  # steps: a fitted level biases a lag's weight by about one over their number


@dataclass
class _KeptRows:
    """The rows that are still in use, and the notes on the rows.

    Attributes:
        rows: their positions in the table, in the order of the analysis.
        earlier: for each lag, the position of the row so many steps before each of `rows`.
    """

    rows: Positions
    earlier: list[Positions] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def drop(self, unwanted: Mask, noun: str, why: str) -> str | None:
        """Leave out the table's `unwanted` rows. Gives the note, if any of them was in use."""
        keep = ~unwanted[self.rows]
        if keep.all():
            return None
        self.rows, self.earlier = self.rows[keep], [each[keep] for each in self.earlier]
        self.notes.append(f"Left out {counted(int((~keep).sum()), noun)}{why}.")
        return self.notes[-1]


def lay_out(source: DescribedTable, copies: Mask, totals: Mask) -> Prepared:
    """The used columns on the usable rows, with notes on the rows. More may be left out here."""
    columns, index, choices = source.columns, source.index, source.choices
    by_name = {column.name: column for column in columns}
    group, lags = by_name.get(choices.group or ""), choices.steps_back
    subjects = np.zeros(len(index)) if group is None else group.values
    clock = _clock(by_name, subjects, choices)
    kept, on_copies = _KeptRows(np.arange(len(index))), None
    if group is not None:
        kept.drop(np.isnan(subjects), "row", f" with no subject in {quoted(group.name)}")
    if clock is not None:
        kept.drop(np.isnan(clock.times), "row", f" with no readable time in {listed(clock.names)}")
    if totals.any():
        where = joined((f"{place + 1:,}" for place in np.flatnonzero(totals)), 5)
        kept.drop(
            totals, "row", f" of totals, each the sum of other rows (place in the data: {where})"
        )
    weights = None
    if choices.weights is not None:
        weights = checked_amounts(by_name[choices.weights], "weights")
    if choices.time or not lags:  # where the rows' order is the time, a repeat is a new step
        why = ", keeping one of each: a copy is no new evidence"
        on_copies = kept.drop(copies, "duplicate row", why)

    if group is not None:
        steady = _steady_columns(columns, group, kept.rows)
        if asked := [c.name for c in steady if c.name in (choices.outcome, *choices.randomised)]:
            _drop_weightless(kept, weights, choices)
            return _by_subject(source, group, kept, weights, asked)
        for column in steady:
            leave_out(column, "constant within each subject, and so part of the subject's level")
    step = np.nan if clock is None else _sort_by_time(kept, columns, subjects, clock, choices)
    _drop_weightless(kept, weights, choices)  # only now, as they may be the past of others
    _drop_empty(kept, columns, len(index))

    used, design = in_use(columns), Design(choices.group, choices.time, lags)
    if group is not None:
        design = replace(design, subjects=_subject_numbers(kept, group, lags))
    if clock is not None:
        design = replace(design, trends=_trends(kept, used, clock, step))
    design = _with_sampling(design, source, kept, weights)
    table = _table(used, [kept.rows, *kept.earlier], index, design, set(by_name))
    if on_copies and not choices.placed:  # else the design would not fit the copies
        everything = np.union1d(kept.rows, np.flatnonzero(copies))
        with_copies = _table(used, [everything], index, design, set()).data
        table = replace(table, with_copies=with_copies, model_notes=(on_copies,))
    return replace(table, notes=kept.notes)


def _clock(by_name: dict[str, Column], subjects: Array, choices: Choices) -> Clock | None:
    """The rows' times, if the choices need any. The columns that give them are left out."""
    if choices.time is None:
        return series.row_clock(subjects) if choices.steps_back else None
    clock = read_clock(by_name[choices.time], list(by_name.values()))
    for name in clock.names:
        leave_out(by_name[name], "the time")
    return clock


def _steady_columns(columns: list[Column], group: Column, rows: Positions) -> list[Column]:
    """The used columns that never change within a subject. A group must have repeats."""
    subjects = group.values[rows]
    if len(np.unique(subjects)) == len(rows):
        raise InputError(
            f"No value of {quoted(group.name)} repeats, so it groups no rows. Choose the "
            "column that names the subjects, or no group."
        )
    return [column for column in in_use(columns) if constant_within(column.values[rows], subjects)]


def _sort_by_time(
    kept: _KeptRows, columns: list[Column], subjects: Array, clock: Clock, choices: Choices
) -> float:
    """Put the rows in time order, each with its past. Gives the length of a step."""
    likely = likely_group(columns) if choices.group is None else None
    remedy = series.repeat_remedy(choices.group, likely)
    steps = series.in_steps(kept.rows, subjects, clock, choices.steps_back, remedy)
    for column in in_use(columns):
        if column.name != choices.outcome and series.tells_time(column, clock, kept.rows):
            leave_out(column, "a function of the time, which the trend and cycles stand for")
    kept.rows, kept.earlier = steps.rows, steps.earlier
    kept.notes += steps.notes
    return steps.step


def _drop_weightless(kept: _KeptRows, weights: Array | None, choices: Choices) -> None:
    """Leave out the rows that stand for no one, or of which that is not known."""
    if weights is not None:
        kept.drop(np.isnan(weights), "row", f" with no weight in {quoted(choices.weights)}")
        kept.drop(weights == 0, "row", f" with a weight of 0 in {quoted(choices.weights)}")


def _drop_empty(kept: _KeptRows, columns: list[Column], count: int) -> None:
    """Leave out the rows with no value, and then the columns that no longer vary."""
    used = in_use(columns)
    if used and all(column.report.missing for column in used):
        empty = np.logical_and.reduce([np.isnan(column.values) for column in used])
        kept.drop(empty, "row", " with no value in any used column")
    if len(kept.rows) == count:
        return
    for column in used:
        values = column.values[kept.rows]
        if not np.fmin.reduce(values, initial=np.inf) < np.fmax.reduce(values, initial=-np.inf):
            leave_out(column, "constant in the rows used")


def _subject_numbers(kept: _KeptRows, group: Column, lags: int) -> Array:
    """Each kept row's subject, counted from 0, with notes on what the group does."""
    subjects, numbers = np.unique(group.values[kept.rows], return_inverse=True)
    kept.notes.append(
        f"{quoted(group.name)} names {counted(len(subjects), 'subject')}. Each "
        "one's own level is taken out, so the links are those within subjects."
    )
    if lags and len(kept.rows) < _LONG_ENOUGH * len(subjects):
        kept.notes.append(
            "With so few steps a subject, taking out its level makes each column seem to fall "
            "after it rose. Read the links from a column's own past with caution."
        )
    return numbers.astype(float)


def _trends(kept: _KeptRows, used: list[Column], clock: Clock, step: float) -> Array | None:
    """The functions of time, of shape (functions, kept rows), with a note that names them."""
    from nogam.tables.preparing.rows.trends import time_functions

    times = clock.times[kept.rows]
    if not used or len(times) < MIN_ROWS or not np.ptp(times):
        return None
    scales = [column.values[kept.rows] for column in used if column.report.used_as != "category"]
    trends, named = time_functions(times, step, clock, scales)
    kept.notes.append(
        f"What columns share through time alone is no link. Taken out: {joined(named)}."
    )
    return trends


def _with_sampling(
    design: Design, source: DescribedTable, kept: _KeptRows, weights: Array | None
) -> Design:
    """The design with the kept rows' weights and the marks of the columns that were set by hand."""
    marks = {
        column.name: source.by_hand[column.name][kept.rows].astype(float)
        for column in in_use(source.columns)
        if column.name in source.by_hand
    }
    design = replace(design, intervened={name: x for name, x in marks.items() if x.any()})
    if weights is None or not len(kept.rows):
        return design
    name, weights = source.choices.weights, weights[kept.rows]
    kept.notes.append(
        f"The effects use the weights in {quoted(name)}, and so are those in the population. The "
        f"graph does not use them. Weighted, the {len(weights):,} rows are as precise as about "
        f"{effective_rows(weights):,.0f}."
    )
    return replace(design, weight_column=name, weights=weights)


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
            if lag:
                lagged[name] = (column.name, lag)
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
    source: DescribedTable, group: Column, kept: _KeptRows, weights: Array | None, asked: list[str]
) -> Prepared:
    """The table of the subjects' means, where the `asked` columns never change within a subject.

    They are the outcome or randomised, and taking out each subject's level would leave nothing.
    """
    columns, rows = source.columns, kept.rows
    subjects, means = group.values[rows], []
    first = rows[np.unique(subjects, return_index=True)[1]]
    for column in in_use(columns):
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
    is_outcome = source.choices.outcome in asked
    what = "The outcome" if is_outcome else f"The randomised column {quoted(asked[0])}"
    if len(first) < MIN_ROWS:
        remedy = "Choose another outcome" if is_outcome else "Give more subjects, or no group"
        raise InputError(
            f"{what} is constant within each subject, so only the {len(first)} subjects in "
            f"{quoted(group.name)} count, and {MIN_ROWS} are needed. {remedy}."
        )
    if source.by_hand:
        raise InputError(
            f"{what} is constant within each subject, so the subjects' means are analysed, and "
            "those mix the conditions. Leave out the group or the interventions."
        )
    kept.notes.append(
        f"{what} is constant within each of the {len(first):,} subjects in "
        f"{quoted(group.name)}. So each subject is one row here, which holds its means, and no "
        "time or lag is used."
    )
    if weights is not None:
        weights = pd.Series(weights[rows]).groupby(subjects).mean().to_numpy()
    each = _KeptRows(np.arange(len(first)), notes=kept.notes)
    design = _with_sampling(Design(group.name), source, each, weights)
    return replace(_table(means, [each.rows], source.index[first], design, set()), notes=each.notes)
