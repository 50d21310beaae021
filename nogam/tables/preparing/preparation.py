"""From a table and the user's choices to what is analysed, with the reasons."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from nogam.errors import InputError
from nogam.tables.limits import MAX_COLUMNS, MIN_ROWS, SEARCHED_COLUMNS
from nogam.tables.preparing import notes, offers, selection
from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.columns import frames
from nogam.tables.preparing.columns.contents import Column, in_use
from nogam.tables.preparing.columns.dummies import join_dummies
from nogam.tables.preparing.columns.gates import Gate, fill_skipped, gate_notes
from nogam.tables.preparing.columns.kinds import settle
from nogam.tables.preparing.columns.ticks import split_choices
from nogam.tables.preparing.derived.formulas import mark_derived
from nogam.tables.preparing.description import DescribedTable, describe_table
from nogam.tables.preparing.prepared import Prepared
from nogam.tables.preparing.report import TableReport
from nogam.tables.preparing.rows.duplicates import copied_rows
from nogam.tables.preparing.rows.selection import lay_out
from nogam.tables.preparing.rows.totals import labelled_totals, summed_rows
from nogam.wording import counted, listed, quoted

_SPLIT = "several choices in a cell, split into yes/no columns"
_MANY_GAPS = 0.1  # of the cells, to count as a limit. Lower, and most tables would show it


def prepare(data: Any, choices: Choices | None = None) -> Prepared:
    """Apply the rules and the user's choices to a table, giving what a method can take.

    Args:
        data: a DataFrame or a 2-D array, of shape (rows, columns).
        choices: the user's decisions. None leaves all to the rules.

    Raises:
        InputError: a choice cannot be met, or too little or too much of the table is left.
    """
    frame, choices = frames.as_frame(data), choices or Choices()
    _refuse_far_too_wide(frame, choices)
    report, table = _assess(frame, choices)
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
    gates, problem = _choose(source)
    reports = [column.report for column in columns]
    try:
        if problem is not None:
            raise InputError(problem)
        _check_size(columns, read, read, choices.steps_back)
        on_formulas, formulas = mark_derived(in_use(columns), choices)
        _leave_out_leaks(columns, gates, choices)
        totals = summed_rows(columns, read) if choices.counts is None else np.zeros_like(copies)
        table = lay_out(source, copies, totals)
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
    doubts, questions = notes.on_codes(used), [*map(notes.on_formula, formulas)]
    if labels := labelled_totals(columns, ~totals):
        doubts.append(notes.on_totals(labels))
    gates = {column: gate for column, gate in gates.items() if column.report.used}
    many_gaps = sum(counts.values()) > _MANY_GAPS * rows * len(used)
    model_notes = [*notes.on_kinds(used), *on_formulas, *map(" ".join, on_gaps + questions)]
    said += notes.on_columns(columns, choices.randomised)
    said += [*gate_notes(gates), *map(" ".join, doubts), *table.notes, *model_notes]
    report = replace(
        report,
        notes=[*said, *report.notes, *report.suggestions],
        rows_complete=complete,
        limits=(*doubts, *report.limits, *questions, *(on_gaps if many_gaps else ())),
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
        gates={
            column.name: (gate.column.name, tuple(gate.closed.tolist()))
            for column, gate in gates.items()
            if gate.column.report.used and column.name not in gate.column.report.derived_from
        },
        derived={c.name: c.report.derived_from for c in used if c.report.derived_from},
        limits=report.limits,
        as_numbers=tuple(each.name for each in asked if each.low is not None),
        model_notes=(*table.model_notes, *model_notes, *on_roots),
    )


def _choose(source: DescribedTable) -> tuple[dict[Column, Gate], str | None]:
    """Settle each column's kind and use, adding to the source's columns and notes.

    Gives the gate of each follow-up question, and the first problem.
    """
    columns, said = source.columns, source.notes
    replaced, choices = _reshape(source)
    frames.check_renames([column.report.original for column in columns], choices)
    choices.check([column.name for column in columns])
    problems = []
    for column in columns:
        try:
            remarks = settle(column, choices)
        except InputError as error:
            if column.name not in choices.exclude:
                problems.append(str(error))
            remarks = []
        selection.decide(column, choices)
        if column in replaced:
            selection.leave_out(column, replaced[column])
            column.report.can_use &= replaced[column] != _SPLIT
        if column.report.used:
            said += remarks
    gates = _apply_skip_logic([column for column in columns if column not in replaced], choices)
    selection.leave_out_copies(columns, choices)
    if choices.missing and not any(column.coded for column in columns):
        said.append("No value equals a given missing-value code, so the codes changed nothing.")
    if idle := [c.name for c in in_use(columns) if c.name in choices.log and c.labels is not None]:
        said.append(f"No logarithm was taken of {listed(idle)}, whose values are labels.")
    return gates, next(iter(problems), None)


def _reshape(source: DescribedTable) -> tuple[dict[Column, str], Choices]:
    """Add the columns that join or split others.

    Gives those others, each with its reason, and the choices with a chosen column's parts.
    """
    choices = source.choices
    replaced: dict[Column, str] = {}
    added = []
    for joined, parts in join_dummies(source.columns, source.choices):
        added.append(joined)
        replaced |= dict.fromkeys(parts, f"one-hot columns, joined into {quoted(joined.name)}")
    for whole, parts, note in split_choices(source.columns, source.choices):
        added += parts
        replaced[whole] = _SPLIT
        if choices.columns is not None and whole.name in choices.columns:
            choices = replace(choices, columns=[*choices.columns, *(part.name for part in parts)])
        source.notes.append(note)
    source.columns.extend(added)
    return replaced, choices


def _apply_skip_logic(columns: list[Column], choices: Choices) -> dict[Column, Gate]:
    """Fill the gaps that mean "does not apply", which may bring a mostly missing column back.

    The outcome keeps its gaps: it is explained where it applies.
    """
    wanted = [column for column in columns if selection.is_wanted(column, choices)]
    if len(wanted) > SEARCHED_COLUMNS:
        return {}
    gates = fill_skipped([c for c in wanted if c.name != choices.outcome], wanted)
    for column, gate in gates.items():
        selection.decide(column, choices)
        column.report.cautions.append(f"does not apply where {gate.words()}")
    return gates


def _leave_out_leaks(columns: list[Column], gates: dict[Column, Gate], choices: Choices) -> None:
    """Leave out what the outcome fixes by a formula or a gate, which would seem to cause it."""
    leaks = {choices.outcome}

    def reason(column: Column) -> str | None:
        if leaks & set(column.report.derived_from):
            return "computed from the outcome"
        if column in gates and gates[column].column.name in leaks:
            return f"it follows the outcome: blank where {gates[column].words()}"
        return None

    while found := {column: why for column in in_use(columns) if (why := reason(column))}:
        for column, why in found.items():
            selection.leave_out(column, why)
            leaks.add(column.name)


def _refuse_far_too_wide(frame: pd.DataFrame, choices: Choices) -> None:
    """Refuse a table with far too many columns of measurements, before any is described."""
    if choices.columns is not None or frame.shape[1] <= SEARCHED_COLUMNS:
        return
    head = frame.head(100).select_dtypes("number", exclude=["complex", "timedelta"])
    ordered = np.sort(head.to_numpy(dtype=float, na_value=np.nan), axis=0)
    full = np.isnan(ordered).sum(axis=0) < len(ordered) / 2
    measured = full & ((ordered[1:] > ordered[:-1]).sum(axis=0) >= 2)
    if measured.sum() - len(choices.exclude) > SEARCHED_COLUMNS:
        raise InputError(
            f"The table has {frame.shape[1]:,} columns, and at most {MAX_COLUMNS} can be "
            "analysed. Choose the columns to use (--columns)."
        )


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
