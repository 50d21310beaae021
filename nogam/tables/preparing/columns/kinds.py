"""As what the model takes a column: its kind, and its labels in their order."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from nogam import hints
from nogam.errors import InputError
from nogam.model.design import Kind
from nogam.tables.limits import MAX_CATEGORIES
from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.columns import scales
from nogam.tables.preparing.columns.contents import Column
from nogam.wording import counted, joined, listed, number_label, quoted, suggestion

_RARE = 5  # a label on fewer rows says too little to have weights of its own


def settle(column: Column, choices: Choices) -> list[str]:
    """Set the column's `used_as` and `can_be`, and bring its values into that kind's form."""
    report, name = column.report, column.name
    report.can_time = report.distinct > 2 and (report.kind == "date" or hints.names_time(name))
    present = len(column.values) - report.missing
    report.can_group = 2 < report.distinct <= present / 1.5 and report.kind != "date"
    asked: Kind | None = choices.kinds.get(name, "ordered" if name in choices.orders else None)
    column.fixed = asked is not None or name in choices.cause_only
    if report.kind in ("empty", "constant") or column.seconds:
        return []
    if name in choices.placed and not (name == choices.time and name in choices.orders):
        return []
    said = _merge_spellings(column) if report.kind in ("binary", "categorical") else []
    report.can_be = _open_kinds(column)
    # Dates, codes and free text with many labels come in only as the kind that the user names.
    unfit = column.labels is not None and report.kind not in ("binary", "categorical")
    report.can_cause_only = bool(report.can_be) and not (unfit and report.distinct > MAX_CATEGORIES)
    report.can_use = report.can_cause_only and not (unfit and report.kind == "date")
    if asked is not None and asked not in report.can_be:
        raise InputError(_refusal(column, asked))
    wanted = report.can_use or (report.can_cause_only and name in choices.uncaused)
    if not (wanted or asked):
        return said
    if column.labels is None:
        kind = report.used_as = asked or _guess_for_numbers(column, choices)
        if kind not in ("binary", "category") and name not in choices.orders:
            return said
        levels = np.unique(column.values[~np.isnan(column.values)])
        column.values = np.where(
            np.isnan(column.values), np.nan, np.searchsorted(levels, column.values)
        )
        column.labels, column.ordered = pd.Index(map(number_label, levels), dtype=object), True
        _reorder(column, list(column.labels))
        if kind == "category" and asked is None:
            return said  # it keeps every number, for the methods that take it as one
        asked = kind
    return said + _settle_labels(column, asked, choices)


def _open_kinds(column: Column) -> tuple[Kind, ...]:
    report = column.report
    kinds: list[Kind] = []
    if column.labels is None:
        counted_from_0 = report.low is not None and report.low >= 0 and not report.logged
        kinds += ["number", "count", "ordered"] if counted_from_0 else ["number", "ordered"]
    elif report.distinct <= MAX_CATEGORIES or column.ordered:
        kinds.append("ordered")
    if report.distinct == 2:
        kinds.append("binary")
    repeats = column.labels is not None and (column.tally() >= _RARE).sum() >= 2
    if not report.logged and (report.distinct <= MAX_CATEGORIES or repeats):
        kinds.append("category")
    return tuple(kinds)


def _refusal(column: Column, asked: Kind) -> str:
    report = column.report
    if asked in ("number", "count") and column.labels is not None:
        cause = f"holds texts such as {listed(report.labels[:2])}"
    elif report.logged:
        cause = "is taken as a logarithm"
    elif asked == "count":
        cause = f"goes down to {report.low:g}"
    else:
        most = 2 if asked == "binary" else MAX_CATEGORIES
        cause = f"has {report.distinct:,} different values, and that kind takes at most {most}"
    remedy = f"Choose {' or '.join(report.can_be)}" if report.can_be else "Group its values"
    return f"Column {quoted(column.name)} cannot be of the kind {asked}: it {cause}. {remedy}."


def _guess_for_numbers(column: Column, choices: Choices) -> Kind:
    report = column.report
    if report.kind == "binary":
        return "binary"
    coded = column.name in choices.cause_only and not hints.names_quantity(column.name)
    coded = coded and column.name not in choices.randomised
    if "category" in report.can_be and (coded or column.nominal or report.kind == "identifier"):
        return "category"
    return "count" if column.counts else "ordered" if report.kind == "few values" else "number"


def _settle_labels(column: Column, asked: Kind | None, choices: Choices) -> list[str]:
    assert column.labels is not None
    report, labels, name = column.report, list(column.labels), quoted(column.name)
    order: list[str] | None = None
    if column.name in choices.orders:
        order = _given_order(column, list(choices.orders[column.name]))
    elif column.ordered:
        order = _without_no_answers(labels)
    elif len(labels) == 2:
        order = scales.yes_last(labels)
    elif asked != "category" and len(labels) <= MAX_CATEGORIES:
        order = _guessed_order(column, asked)
    if order is None or asked == "category":
        report.used_as = "category"
        # What the user brought in as a cause keeps every label, to be asked about.
        keep_all = column.name in choices.uncaused and len(labels) <= MAX_CATEGORIES
        return [] if keep_all or (report.kind == "identifier" and not asked) else _pool(column)
    report.used_as = "binary" if len(order) == 2 else "ordered"
    _reorder(column, order)
    if off_scale := [label for label in labels if label not in order]:
        return [f"Read {listed(off_scale)} as missing in {name}, since the rest form a scale."]
    return []


def _guessed_order(column: Column, asked: Kind | None) -> list[str] | None:
    """The order of a scale, by the labels' words or by the order in which a file stores them."""
    assert column.labels is not None
    labels = list(column.labels)
    answers = [label for label in labels if not scales.is_no_answer(label)]
    codes = column.ordered is False and all(re.fullmatch(r"[-\d.]+", x) for x in labels)
    order = None if codes else scales.scale_order(labels)
    if order is None and 3 <= len(answers) < len(labels) and not codes:
        order = scales.scale_order(answers)
    # Categories in the order of the alphabet were sorted by a program, and not by a person.
    if labels != sorted(labels) and labels != sorted(labels, key=str.casefold) and not codes:
        stored = _without_no_answers(labels)
        if order is None and (asked == "ordered" or scales.runs_one_way(stored)):
            return stored
        if order is not None and order[::-1] == [label for label in labels if label in order]:
            return order[::-1]
    if order is None and asked == "ordered":
        return _naturally(labels)
    return order


def _without_no_answers(labels: list[str]) -> list[str]:
    """A stored order without answers such as "Don't know" at its ends. Within, they are a step."""
    places = [at for at, label in enumerate(labels) if not scales.is_no_answer(label)]
    return labels[places[0] : places[-1] + 1] if len(places) >= 3 else labels


def _given_order(column: Column, given: list[str]) -> list[str]:
    assert column.labels is not None
    labels, name = list(column.labels), quoted(column.name)
    known = {scales.plain(label): label for label in labels}
    order = [x if x in labels else known.get(scales.plain(x)) for x in given]
    found = list(dict.fromkeys(label for label in order if label is not None))
    lacking = [x for x in labels if x not in found and not scales.is_no_answer(x)]
    if lacking or len(found) < 2:
        strays = [x for x, label in zip(given, order, strict=True) if label is None]
        hint = f" It has no {quoted(strays[0])}. {suggestion(strays[0], labels)}" if strays else ""
        raise InputError(
            f"The order of {name} lacks {listed(lacking or labels)}. Give every label, lowest "
            f"first, or mark those without a place as missing.{hint}"
        )
    return found


def _naturally(labels: pd.Index | list[str]) -> list[str]:
    """The labels sorted alphabetically, but with "T2" before "T10", and "> 60" after "45-60"."""

    def key(label: str) -> tuple[str, bool]:
        text = re.sub(r"^[<>=≤≥\s]+", "", label.casefold())
        return re.sub(r"\d+", lambda n: n[0].zfill(20), text), label[0] in ">≥"

    return sorted(labels, key=key)


def _reorder(column: Column, order: list[str]) -> None:
    assert column.labels is not None
    places = pd.Index(order, dtype=object).get_indexer(column.labels)
    column.relabel(order, np.where(places < 0, np.nan, places))


def _merge_spellings(column: Column) -> list[str]:
    """Merge labels such as "Agree" and "agree.". Short codes, as the genotypes Aa and AA, stay."""
    if column.labels is None or len(column.labels) > 10 * MAX_CATEGORIES:
        return []
    labels, tally = list(column.labels), column.tally()
    keys = [scales.plain(label) for label in labels]
    if not set(keys) <= {"y", "n", "m", "f"}:
        keys = [
            key if len(key) > 2 or key in ("no", "ok") else scales.as_typed(label)
            for key, label in zip(keys, labels, strict=True)
        ]
    commonest = {keys[at]: labels[at] for at in np.argsort(tally, kind="stable")}
    if len(commonest) in (1, len(labels)):
        return []
    kept = [label for label in labels if label in commonest.values()]
    column.relabel(kept, [kept.index(commonest[key]) for key in keys])
    column.report.distinct = len(kept)
    column.report.kind = "binary" if len(kept) == 2 else "categorical"
    pairs = zip(labels, keys, strict=True)
    merged = [f"{quoted(x)} as {quoted(commonest[key])}" for x, key in pairs if x not in kept]
    return [f"Read {joined(merged, 3)} in {quoted(column.name)}."]


def _pool(column: Column) -> list[str]:
    """Pool the rare labels as one, by their counts alone, so that their spelling has no say."""
    assert column.labels is not None
    tally, least = column.tally(), _RARE
    if len(tally) > MAX_CATEGORIES:
        least = max(least, np.sort(tally)[-MAX_CATEGORIES] + 1)
    rare = tally < least
    if rare.all() and len(tally) > MAX_CATEGORIES:
        raise InputError(
            f"Column {quoted(column.name)} has {len(tally):,} labels, none of them commoner than "
            f"the rest, and a category may have {MAX_CATEGORIES}. Group them, or leave it out."
        )
    if rare.sum() < 2 or rare.all():
        return []
    kept, other = list(column.labels[~rare]), "(other)"
    while other in kept:
        other = f"({other})"
    more = ", among others" if rare.sum() > 5 else ""
    note = (
        f"Pooled {counted(int(rare.sum()), 'rare label')} of {quoted(column.name)} as "
        f"{quoted(other)}, on {counted(int(tally[rare].sum()), 'row')}: "
        f"{listed(column.labels[rare][:5])}{more}."
    )
    column.relabel([*kept, other], np.where(rare, len(kept), np.cumsum(~rare) - 1))
    return [note]
