"""Questions that allow several answers, as yes/no columns. A blank means no."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from nogam.numerics import Mask
from nogam.tables.limits import MAX_CATEGORIES
from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.columns import scales
from nogam.tables.preparing.columns.contents import Column, text_column
from nogam.wording import listed, quoted

_TICK = re.compile(r"x|y|yes|true|on|checked|selected|ticked|ja|oui|s[ií]|[\u00d7✓✔☑☒]\ufe0f?")
_LONE_BLANKS = 0.2  # of a lone box's cells are blank. With fewer, it is a constant with gaps
_LEAST_TICKS = 5  # rows. A rarer option says too little to be a column, and is as a rule a write-in
_LISTED = 0.8  # of all choices are common options. Lower allows more write-ins, and splits prose
_MOST_TEXTS = 20_000  # different cells. More are free text, which is slow to split


def read_tick_boxes(columns: list[Column]) -> list[str]:
    """Turn the columns that hold one mark or nothing into yes/no columns, in place, with a note."""
    marked = {at: c for at, c in enumerate(columns) if _has_one_mark(c)}
    blanks = {at: np.isnan(column.values) for at, column in marked.items()}
    boxes = [
        at
        for at, column in marked.items()
        if _is_one_of_a_set(at, blanks) or _is_lone_box(column, columns)
    ]
    for at in boxes:
        old = columns[at]
        columns[at] = _yes_no(old.name, ~blanks[at], old.report.original)
        columns[at].coded = old.coded
    if not boxes:
        return []
    names = listed((columns[at].name for at in boxes), 12)
    return [f"Read {names} as tick boxes, in which a blank means no."]


def split_choices(
    columns: list[Column], choices: Choices
) -> list[tuple[Column, list[Column], str]]:
    """Each column with several choices in a cell, its yes/no columns, and a note.

    One that the user gives a role or a kind stays whole.
    """
    named = set(replace(choices, columns=None, missing=()).names)
    taken = {column.name for column in columns}
    found = []
    for column in columns:
        if column.name in named or not (split := _options(column)):
            continue
        options, rare = split
        own = np.nan_to_num(column.values, nan=-1).astype(np.intp)
        parts = []
        for option, holds in options.items():
            original = f"{column.name}: {option}"
            while original in taken:
                original += " (split)"
            taken.add(original)
            ticked = np.append(holds, False)[own]
            parts.append(_yes_no(choices.rename.get(original, original), ticked, original))
        note = (
            f"{quoted(column.name)} holds several choices in a cell, so each of {listed(options)} "
            "is a yes/no column. A blank means none of them."
        )
        if rare:
            note += f" Too rare for a column: {listed(rare, 3)}."
        found.append((column, parts, note))
    return found


def _yes_no(name: str, ticked: Mask, original: str) -> Column:
    column = text_column(name, pd.Series(np.where(ticked, "yes", "no")), Choices())
    column.report.original = original
    return column


def _has_one_mark(column: Column) -> bool:
    report = column.report
    if not report.missing or report.distinct not in (1, 2, 3) or column.seconds:
        return False
    if column.labels is None:
        return report.distinct == 1 and report.low in range(1, MAX_CATEGORIES + 1)
    return len(set(map(scales.plain, column.labels))) == 1


def _is_one_of_a_set(at: int, blanks: dict[int, Mask]) -> bool:
    """Whether a neighbour has one mark too, on other rows. A logger's constants fail together."""
    return any(near in blanks and (blanks[near] != blanks[at]).any() for near in (at - 1, at + 1))


def _is_lone_box(column: Column, columns: list[Column]) -> bool:
    report, blank = column.report, np.isnan(column.values)
    if column.labels is not None and _TICK.fullmatch(scales.plain(column.labels[0])):
        return report.missing >= _LEAST_TICKS
    if blank.mean() < _LONE_BLANKS or (column.labels is None and report.low != 1):
        return False
    # A unit, such as "kg", is blank just where its measurement is.
    alike = [c for c in columns if c is not column and c.report.missing == report.missing]
    return not any((np.isnan(other.values) == blank).all() for other in alike)


def _options(column: Column) -> tuple[dict[str, Mask], list[str]] | None:
    """For each common option, which of the column's labels hold it. And the rare options."""
    if column.labels is None or column.ordered or not 3 <= len(column.labels) <= _MOST_TEXTS:
        return None
    tally = column.tally()
    for separator in ";|\n,":
        several = np.asarray(column.labels.str.contains(separator, regex=False), dtype=bool)
        if tally[several].sum() < _LEAST_TICKS:
            continue
        between = re.compile(
            rf"\s*{re.escape(separator)}\s*(?![^()]{{0,200}}\))"
        )  # not in brackets
        cells = [[x for x in between.split(label[:2000]) if x] for label in column.labels]
        uses: Counter[str] = Counter()
        for cell, rows in zip(cells, tally.tolist(), strict=True):
            uses.update(dict.fromkeys(cell, rows))
        common = sorted(part for part in uses if uses[part] >= _LEAST_TICKS)
        listed_share = sum(uses[part] for part in common) / max(uses.total(), 1)
        if len(common) > 2 * MAX_CATEGORIES or listed_share < _LISTED:
            continue
        if options := _combined_freely(cells, common, separator):
            return options, [part for part, _ in uses.most_common() if part not in common]
    return None


def _combined_freely(cells: list[list[str]], parts: list[str], separator: str) -> dict[str, Mask]:
    """For each option, the cells that hold it. Empty for texts such as "Austin, Texas".

    A chosen option comes first in some cells and later in others, where a state is always second.
    Parts that only occur together are one option with the separator in it.
    """
    together = defaultdict(list)
    for part in parts:
        together[tuple(part in cell for cell in cells)].append(part)
    options, moving = {}, 0
    for holds, members in together.items():
        members.sort(key=cells[holds.index(True)].index)
        options[f"{separator} ".join(members)] = np.array(holds)
        moving += len({cell[0] == members[0] for cell in cells if members[0] in cell}) == 2
    free = moving >= max((len(options) - 1) / 2, 1) and len(cells) > len(options)
    return options if free and len(options) <= MAX_CATEGORIES else {}
