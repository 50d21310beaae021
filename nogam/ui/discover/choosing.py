"""How an answer, an edit in the column table or a missing-value code changes the Choices."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from nogam.errors import InputError
from nogam.model.design import Kind
from nogam.tables import Choices, ColumnReport, TableReport
from nogam.tables.preparing.choices import Code
from nogam.wording import joined, quoted

Item = TypeVar("Item")

_SINGLE_ROLES = ("outcome", "group", "time", "weights", "counts")
KIND_LABELS: dict[Kind, str] = {
    "number": "number",
    "count": "count",
    "ordered": "ordered",
    "binary": "yes/no",
    "category": "category",
}


def preselected(choices: Choices, report: TableReport) -> Choices:
    """The likely group, and the columns that nothing is likely to cause."""
    choices = report.with_roots(choices)
    return with_role(choices, "group", report.group) if report.group else choices


def with_role(choices: Choices, role: str, name: str | None) -> Choices:
    """Give `name` one of the roles that a single column has, and no other."""
    return replace(_without_roles(choices, [name]), **{role: name})  # type: ignore[arg-type]


def with_roots(choices: Choices, report: TableReport, names: Sequence[str]) -> Choices:
    """Let nothing cause the columns `names`. Each keeps the kind that it has."""
    bare = replace(_without_roles(choices, names), cause_only=(), randomised=choices.randomised)
    return replace(report, roots=tuple(names)).with_roots(bare)


def with_randomised(choices: Choices, names: Sequence[str]) -> Choices:
    """Say that just the columns `names` were assigned by chance."""
    bare = _without_roles(choices, names)
    return replace(bare, cause_only=choices.cause_only, randomised=names)


def with_condition(choices: Choices, report: TableReport, name: str | None) -> Choices:
    """Let `name` say what was set by hand, starting from the columns that its labels name."""
    intervened = {} if name is None else {name: report.intervened.get(name, {})}
    return replace(_without_roles(choices, [name]), intervened=intervened)


def with_targets(condition: str, label: str, choices: Choices, names: Sequence[str]) -> Choices:
    """Say that the columns `names` were set by hand in the rows where `condition` is `label`."""
    targets = {**choices.intervened.get(condition, {}), label: names}
    return replace(choices, intervened={**choices.intervened, condition: targets})


def _without_roles(choices: Choices, names: Sequence[str | None]) -> Choices:
    changes: dict[str, Any] = {
        role: None for role in _SINGLE_ROLES if getattr(choices, role) in names
    }
    for role in ("cause_only", "randomised", "exclude"):
        changes[role] = [name for name in getattr(choices, role) if name not in names]
    intervened = {name: each for name, each in choices.intervened.items() if name not in names}
    return replace(choices, intervened=intervened, **changes)


def with_use(choices: Choices, report: TableReport, column: ColumnReport, on: bool) -> Choices:
    """Use `column` or leave it out."""
    name = column.name
    if on and not column.can_use:
        raise InputError(f"{quoted(name)} cannot be used: {column.reason}.")
    was_left_to_rules = name in choices.exclude and choices.columns is None
    choices = _without_roles(choices, [name])
    if choices.columns is not None:
        return replace(choices, columns=_toggled(choices.columns, name, on))
    if not on:
        return replace(choices, exclude=(*choices.exclude, name))
    if was_left_to_rules:
        return choices
    used = [each.name for each in report.columns if each.used or each is column]
    return replace(choices, columns=used, exclude=())


def with_only(choices: Choices, names: Sequence[str]) -> Choices:
    """Use the columns `names` and the outcome alone. With no names, the rules choose."""
    if not names:
        return replace(choices, columns=None)
    return replace(
        choices,
        columns=[*names, *filter(None, [choices.outcome])],
        cause_only=[name for name in choices.cause_only if name in names],
        randomised=[name for name in choices.randomised if name in names],
        exclude=(),
    )


def with_kind(choices: Choices, _: TableReport, column: ColumnReport, label: str | None) -> Choices:
    """Take `column` as the kind with this label. None hands it back to the rules."""
    name = column.name
    kinds = _without(choices.kinds, name)
    kind = next((kind for kind, each in KIND_LABELS.items() if each == label), None)
    if kind is not None:
        if kind not in column.can_be:
            others = joined(KIND_LABELS[each] for each in column.can_be)
            remedy = f"Its values allow: {others}." if others else f"It is {column.reason}."
            raise InputError(f"{quoted(name)} cannot be taken as {label}. {remedy}")
        kinds[name] = kind
    return replace(
        choices,
        kinds=kinds,
        orders=choices.orders if kind in ("ordered", "binary") else _without(choices.orders, name),
        log=choices.log if kind in (None, "number") else _toggled(choices.log, name, False),
    )


def with_order(choices: Choices, column: ColumnReport, labels: Sequence[str]) -> Choices:
    """Put `column`'s labels in this order, lowest first."""
    return replace(choices, orders={**choices.orders, column.name: tuple(labels)})


def with_name(
    choices: Choices, report: TableReport, column: ColumnReport, name: str | None
) -> Choices:
    """Call `column` by another name. An empty one brings back its name in the file."""
    name = (name or "").strip() or column.original or column.name
    if any(name in (each.name, each.original) for each in report.columns if each is not column):
        raise InputError(f"Another column is called {quoted(name)}. Choose a different name.")
    return choices.renamed(column.name, name)


def with_derived(choices: Choices, report: TableReport, column: ColumnReport, on: bool) -> Choices:
    """Say that `column` is the computed one of its formula, or take that back."""
    if not on and column.name not in choices.derived:
        raise InputError(
            f"A formula ties {quoted(column.name)} to other columns. Tick the computed one instead."
        )
    rivals = [each.name for each in report.columns if column.name in each.derived_from]
    others = [name for name in choices.derived if name not in rivals]
    return replace(choices, derived=_toggled(others, column.name, on))


def with_log(choices: Choices, _: TableReport, column: ColumnReport, on: bool) -> Choices:
    """Take `column`'s logarithm, or its plain values."""
    if on and not column.can_log:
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


def with_likely_codes(choices: Choices, report: TableReport, codes: Iterable[float]) -> Choices:
    """Apply each of `codes` in the columns where it looks like one."""
    for code in codes:
        names = [
            column.name
            for column in report.columns
            if code in (*column.missing_codes, *choices.codes_for(column.name))
        ]
        choices = with_code(choices, report, code, names)
    return choices


def _toggled(items: Sequence[Item], item: Item, on: bool) -> tuple[Item, ...]:
    return (*(each for each in items if each != item), *([item] if on else []))


def _without(by_name: Mapping[str, Item], name: str) -> dict[str, Item]:
    return {other: each for other, each in by_name.items() if other != name}
