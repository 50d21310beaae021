"""How a tick in the column table, or a missing-value code, changes the Choices."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from nogam.errors import InputError
from nogam.tables import Choices, ColumnReport, TableReport
from nogam.tables.limits import MAX_CATEGORIES
from nogam.tables.preparing.choices import Code
from nogam.wording import quoted

Item = TypeVar("Item")


def with_use(choices: Choices, report: TableReport, column: ColumnReport, on: bool) -> Choices:
    """Use `column` or leave it out. One that holds categories comes in as a cause only."""
    name = column.name
    if not on:
        choices = replace(choices, cause_only=_toggled(choices.cause_only, name, False))
        if choices.columns is not None:
            return replace(choices, columns=_toggled(choices.columns, name, False))
        return replace(choices, exclude=_toggled(choices.exclude, name, not column.cause_only))
    if column.kind in ("binary", "categorical") and column.can_cause_only:
        return with_cause_only(choices, report, column, True)
    if not column.can_use:
        raise InputError(f"{quoted(name)} cannot be used: it holds no numbers that vary.")
    if name in choices.exclude and choices.columns is None:
        return replace(choices, exclude=_toggled(choices.exclude, name, False))
    used = [each.name for each in report.columns if each.used or each is column]
    return replace(choices, columns=used, exclude=())


def with_cause_only(choices: Choices, _: TableReport, column: ColumnReport, on: bool) -> Choices:
    """Bring `column` in as a cause only, or hand it back to the rules."""
    name = column.name
    if on and not column.can_cause_only:
        raise InputError(
            f"{quoted(name)} cannot be a cause only, which takes 2 to {MAX_CATEGORIES} categories. "
            "To keep a numeric column from having causes, put it in the first tier."
        )
    return replace(
        choices,
        cause_only=_toggled(choices.cause_only, name, on),
        log=_toggled(choices.log, name, False),
        exclude=_toggled(choices.exclude, name, False),
    )


def with_log(choices: Choices, _: TableReport, column: ColumnReport, on: bool) -> Choices:
    """Take `column`'s logarithm, or its plain values."""
    if on and (column.cause_only or not column.can_log):
        raise InputError(f"{quoted(column.name)} has no logarithm, which needs numbers above 0.")
    return replace(choices, log=_toggled(choices.log, column.name, on))


def applied_codes(choices: Choices, report: TableReport) -> list[Code]:
    """The missing-value codes that apply to any column."""
    codes = (code for column in report.columns for code in choices.codes_for(column.name))
    return list(dict.fromkeys(codes))


def with_code(choices: Choices, report: TableReport, code: Code, names: Iterable[str]) -> Choices:
    """Let `code` mean "missing" in the columns `names`, and in no others."""
    names = set(names)
    by_name = {
        column.name: _toggled(choices.codes_for(column.name), code, column.name in names)
        for column in report.columns
    }
    distinct = set(by_name.values())
    if len(distinct) == 1:
        return replace(choices, missing=distinct.pop())
    return replace(choices, missing={name: codes for name, codes in by_name.items() if codes})


def _toggled(items: Sequence[Item], item: Item, on: bool) -> tuple[Item, ...]:
    return (*(each for each in items if each != item), *([item] if on else []))
