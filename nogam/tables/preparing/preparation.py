"""From a table and the user's choices to what is analysed, with the reasons."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from nogam.errors import InputError
from nogam.tables.limits import MAX_COLUMNS, MIN_ROWS
from nogam.tables.preparing import notes, offers, selection
from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.columns import frames
from nogam.tables.preparing.columns.contents import Column, in_use
from nogam.tables.preparing.columns.dummies import join_dummies
from nogam.tables.preparing.columns.kinds import settle
from nogam.tables.preparing.derived.formulas import mark_derived
from nogam.tables.preparing.description import describe_table
from nogam.tables.preparing.prepared import Prepared
from nogam.tables.preparing.report import TableReport
from nogam.tables.preparing.rows.duplicates import copied_rows
from nogam.tables.preparing.rows.selection import lay_out
from nogam.wording import counted, listed, quoted

_MANY_GAPS = 0.1  # of the cells, to count as a limit. Lower, and most tables would show it


def prepare(data: Any, choices: Choices | None = None) -> Prepared:
    """Apply the rules and the user's choices to a table, giving what a method can take.

    Args:
        data: a DataFrame or a 2-D array, of shape (rows, columns).
        choices: the user's decisions. None leaves all to the rules.

    Raises:
        InputError: a choice cannot be met, or too little or too much of the table is left.
    """
    report, table = _assess(frames.as_frame(data), choices or Choices())
    if table is None:
        raise InputError(report.problem)
    return table


def inspect_table(data: Any, choices: Choices | None = None) -> TableReport:
    """Report what `prepare` would do with each column and row.

    A table that it would refuse is reported too, with its `problem`.

    Args:
        data: a DataFrame or a 2-D array, of shape (rows, columns).
        choices: the user's decisions. None leaves all to the rules.

    Raises:
        InputError: a choice names a column that the table lacks, or undoes another.
    """
    return _assess(frames.as_frame(data), choices or Choices())[0]


def _assess(frame: pd.DataFrame, choices: Choices) -> tuple[TableReport, Prepared | None]:
    source = describe_table(frame, choices)
    columns, choices, said, read = source.columns, source.choices, source.notes, len(source.index)
    copies = np.zeros(read, dtype=bool) if choices.counts else copied_rows(columns, read)
    problem = _choose(columns, choices, said)
    reports = [column.report for column in columns]
    try:
        if problem is not None:
            raise InputError(problem)
        _check_size(columns, read, read, choices.steps_back)
        on_formulas, formulas = mark_derived(in_use(columns), choices)
        _leave_out_leaks(columns, choices)
        table = lay_out(source, copies)
        selection.refuse_impossible(columns, choices)
        _check_size(columns, read, len(table.data), 0)
    except InputError as error:
        said += notes.on_columns(columns, choices.randomised)
        said += map(" ".join, notes.on_codes(in_use(columns)))
        refused = TableReport(read, read, reports, said, str(error))
        return offers.with_remedies(refused, columns, choices), None

    used, rows = in_use(columns), len(table.data)
    gaps = table.data[[column.name for column in used if column.report.missing]].isna()
    counts = {column.name: 0 for column in used} | gaps.sum().to_dict()
    complete = rows - int(gaps.any(axis=1).sum())
    on_gaps = [notes.on_gaps(counts, rows, complete)] if complete < rows else []
    report = offers.with_offers(TableReport(read, rows, reports, []), columns, choices)
    on_codes, questions = notes.on_codes(used), [*map(notes.on_formula, formulas)]
    many_gaps = sum(counts.values()) > _MANY_GAPS * rows * len(used)
    model_notes = [*notes.on_kinds(used), *on_formulas, *map(" ".join, on_gaps + questions)]
    said += notes.on_columns(columns, choices.randomised)
    said += [*map(" ".join, on_codes), *table.notes, *model_notes]
    report = replace(
        report,
        notes=[*said, *report.notes, *report.suggestions],
        rows_complete=complete,
        limits=(*on_codes, *report.limits, *questions, *(on_gaps if many_gaps else ())),
        formulas=tuple(formulas),
    )
    asked = [c.report for c in used if c.name in (choices.columns or ()) and not c.fixed]
    on_roots = report.suggestions[:1] if report.roots else ()
    return report, replace(
        table,
        notes=report.notes,
        columns=reports,
        left_out={each.name: each.reason for each in reports if not each.used} | table.left_out,
        cause_only=tuple(column.name for column in used if column.report.cause_only),
        randomised=tuple(column.name for column in used if column.name in choices.randomised),
        outcome=choices.outcome,
        derived={c.name: c.report.derived_from for c in used if c.report.derived_from},
        limits=report.limits,
        as_numbers=tuple(each.name for each in asked if each.low is not None),
        model_notes=(*table.model_notes, *model_notes, *on_roots),
    )


def _choose(columns: list[Column], choices: Choices, said: list[str]) -> str | None:
    """Settle each column's kind and use, adding to both lists. Gives the first problem."""
    dummies, problems = join_dummies(columns, choices), []
    columns += [joined for joined, _ in dummies]
    frames.check_renames([column.report.original for column in columns], choices)
    choices.check([column.name for column in columns])
    for column in columns:
        try:
            remarks = settle(column, choices)
        except InputError as error:
            if column.name not in choices.exclude:
                problems.append(str(error))
            remarks = []
        selection.decide(column, choices)
        if column.report.used:
            said += remarks
    for joined, parts in dummies:
        for part in parts:
            selection.leave_out(part, f"one-hot columns, joined into {quoted(joined.name)}")
    selection.leave_out_copies(columns, choices)
    if choices.missing and not any(column.coded for column in columns):
        said.append("No value equals a given missing-value code, so the codes changed nothing.")
    if idle := [c.name for c in in_use(columns) if c.name in choices.log and c.labels is not None]:
        said.append(f"No logarithm was taken of {listed(idle)}, whose values are labels.")
    return next(iter(problems), None)


def _leave_out_leaks(columns: list[Column], choices: Choices) -> None:
    """Leave out what is computed from the outcome, which other columns would seem to cause."""
    leaks = {choices.outcome}
    while found := [c for c in in_use(columns) if leaks & set(c.report.derived_from)]:
        for column in found:
            selection.leave_out(column, "computed from the outcome")
            leaks.add(column.name)


def _check_size(columns: list[Column], rows: int, kept: int, lags: int) -> None:
    used = [column.report for column in in_use(columns)]
    if rows < MIN_ROWS:
        raise InputError(
            f"The table has {counted(rows, 'row')}. At least {MIN_ROWS} rows are needed."
        )
    if len(used) < 2:
        have = "No numeric column or category"
        for only in used:
            noun = "column" if only.labels else "numeric column"
            have = f"Only one {noun}, {quoted(only.name)},"
        unsplit = len(columns) == 1 or any(
            column.report.kind in ("text", "identifier")
            and all(re.search(r"\S[;\t|,]\S", x) for x in column.report.labels or [""])
            for column in columns
        )
        remedy = (
            "Check the separator and the decimal mark (--separator, --decimal)."
            if unsplit
            else "Bring in a column by naming it (--columns) or its kind (--kind), or use a table "
            "with more columns of numbers or repeated labels."
        )
        left_out = notes.on_left_out([column.report for column in columns])
        raise InputError(
            " ".join([f"{have} can be used, and a graph needs two.", *left_out, remedy])
        )
    if all(report.cause_only for report in used):
        raise InputError("Every column is a cause only, so none can have a link. Choose fewer.")
    if len(used) * (lags + 1) > MAX_COLUMNS:
        past = f", or {len(used) * (lags + 1):,} with their lags" if lags else ""
        fewer_lags = ", or fewer lags" if lags else ""
        raise InputError(
            f"The table has {len(used):,} usable columns{past}, and at most {MAX_COLUMNS} can be "
            f"analysed. Choose the columns to use (--columns){fewer_lags}."
        )
    if kept < MIN_ROWS:
        raise InputError(
            f"Only {kept} of {rows:,} rows have a value, a subject and a time where one is needed, "
            f"and at least {MIN_ROWS} must. Fill in the gaps, or choose other columns."
        )
