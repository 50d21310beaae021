"""Interventions: a column of conditions says which other columns were set by hand in each row."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from nogam import hints
from nogam.errors import InputError
from nogam.numerics import Mask
from nogam.tables.limits import MAX_COLUMNS
from nogam.tables.preparing.columns.contents import Column
from nogam.wording import counted, joined, number_label, quoted, suggestion

Targets = Mapping[str, Sequence[str]]  # a condition's label -> the columns that it sets

_SETS = (
    "do|set|fix(?:ed)?|forced?|clamp(?:ed)?|ko|kd|oe|knock ?(?:out|down)"
    "|inhib(?:it(?:or|ed)?)?|intervened?|intervention|perturb(?:ed)?"
)


def set_rows(condition: Column, targets: Targets) -> tuple[dict[str, Mask], str]:
    """For each column that the condition's labels set, the rows with those labels, and a note."""
    values, name = _label_values(condition), quoted(condition.name)
    marks: dict[str, Mask] = {}
    for label, names in targets.items():
        if label not in values:
            raise InputError(
                f"No row has the label {quoted(label)} in {name}. {suggestion(label, values)}"
            )
        rows = condition.values == values[label]
        for target in names:
            marks[target] = marks.get(target, False) | rows
    plain = [quoted(label) for label in values if not targets.get(label)]
    if condition.report.missing:
        plain.append(f"no label ({counted(condition.report.missing, 'row')})")
    where = [f"{quoted(each)} in {counted(int(x.sum()), 'row')}" for each, x in marks.items()]
    if not where:
        return marks, f"{name} gives the conditions, but no label is said to set a column."
    note = f"By {name}, these were set by hand: {joined(where)}. There they are causes only."
    return marks, f"{note} Nothing was set under {joined(plain)}." if plain else note


def likely_condition(columns: list[Column], used: list[Column]) -> dict[str, dict[str, list[str]]]:
    """The column that seems to give conditions -> each of its labels -> the columns it names."""
    for column in columns:
        worded = column.labels is not None and column.report.low is None
        if not worded or not 2 <= column.report.distinct <= min(
            MAX_COLUMNS, len(column.values) / 3
        ):
            continue
        labels, others = list(_label_values(column)), [c for c in used if c is not column]
        named = hints.names_condition(column.name)
        if not named and not any(re.search(_SETS, label.lower()) for label in labels):
            continue
        names = {hints.words(other.name): other.name for other in others}
        targets = {label: _named_in(label, names, bare=named) for label in labels}
        # Two conditions are as a rule a trial's arms, and graded ones the state of a house.
        several = len(labels) > 2 and column.report.used_as != "ordered"
        measured = sum(other.labels is None for other in others) >= max(3, 0.8 * len(others))
        if any(targets.values()) or (named and several and measured):
            return {column.name: targets}
    return {}


def _label_values(column: Column) -> dict[str, float]:
    """Each label of a column of texts or numbers, with the value that stands for it."""
    if column.labels is not None:
        return {label: float(place) for place, label in enumerate(column.labels)}
    return {number_label(x): x for x in np.unique(column.values[~np.isnan(column.values)])}


def _named_in(label: str, names: dict[str, str], bare: bool) -> list[str]:
    """The columns that a label such as `do_a` names. With `bare`, it needs no word such as "do".

    `names` gives each column's name by its lower-case words.
    """
    text = hints.words(label)
    if text not in names:  # part a word such as `aktinhib`
        text = re.sub(rf"(?<=\w\w)({_SETS})\b", r" \1", text) if bare else text
    if not bare and not re.search(rf"^({_SETS}) | ({_SETS})$", text):
        return []
    found, rest = [], f" {text} "
    for words in sorted(filter(None, names), key=len, reverse=True):
        if f" {words} " in rest:
            found.append(names[words])
            rest = rest.replace(f" {words} ", "  ")
    # "Do not know age" names a column too, but says more than that it was set.
    explained = bare or re.fullmatch(rf"( |and|{_SETS}|\d)*", rest)
    return [name for name in names.values() if name in found] if explained else []
