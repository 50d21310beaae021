"""One-hot columns, joined into the category that they spell out."""

from __future__ import annotations

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from nogam.tables.limits import MAX_CATEGORIES
from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.columns.contents import Column, text_column

_SEPARATOR = re.compile(r"[_.:=\[ -]")
_BY_CHANCE = 8  # rows on which independent columns would have met, for "never" to mean something


def join_dummies(columns: list[Column], choices: Choices) -> list[tuple[Column, list[Column]]]:
    """Each new category with the columns that it stands for. One that the user names stays."""
    named = set(choices.names) - set(choices.missing)
    flags = [c for c in columns if _is_flag(c) and c.name not in named]
    if len(flags) < 2:
        return []
    step = -(-len(flags[0].values) // 20_000)
    ones = np.array([column.values[::step] == 1 for column in flags], dtype=np.float32)
    together = ones @ ones.T
    by_prefix = defaultdict(list)
    for at, column in enumerate(flags):
        for cut in _SEPARATOR.finditer(column.name, 1, len(column.name) - 1):
            by_prefix[column.name[: cut.start()]].append(at)
    candidates = [by_prefix[prefix] for prefix in sorted(by_prefix, key=len)]
    candidates += [_never_together(at, together) for at in range(len(flags))]
    taken, done = {column.name for column in columns}, set[int]()
    found = []
    for members in candidates:
        block = together[np.ix_(members, members)]
        if len(members) < 2 or done & set(members) or block.sum() > block.trace():
            continue
        parts = [flags[at] for at in members]
        if (joined := _category(parts, taken, choices)) is not None:
            found.append((joined, parts))
            done |= set(members)
            taken.add(joined.name)
    return found


def _is_flag(column: Column) -> bool:
    report = column.report
    zero_one = (report.low, report.high) == (0, 1) or report.labels == ("False", "True")
    return report.kind == "binary" and zero_one


def _never_together(first: int, together: np.ndarray) -> list[int]:
    members = [first]
    for other in np.flatnonzero(together[first] == 0).tolist():
        if not together[other, members].any():
            members.append(other)
    return sorted(members)


def _category(parts: list[Column], taken: set[str], choices: Choices) -> Column | None:
    names = [part.name for part in parts]
    stems = [names[0][: cut.start()] for cut in _SEPARATOR.finditer(names[0], 1)]
    shared = [x for x in stems if all(name.startswith(names[0][: len(x) + 1]) for name in names)]
    stem = shared[-1] if shared else ""
    ones = np.array([part.values == 1 for part in parts])
    total, known = ones.sum(axis=0), ~np.any([np.isnan(part.values) for part in parts], axis=0)
    counts, full = ones.sum(axis=1), (total[known] == 1).all()
    chance = (counts.sum() ** 2 - (counts**2).sum()) / 2 / len(total)
    # Without a shared name the columns must cover every row. With one, a level may be dropped.
    convincing = (full or chance >= _BY_CHANCE) if stem else full and len(parts) > 2
    if total.max() > 1 or not convincing or len(parts) > 10 * MAX_CATEGORIES:
        return None
    labels = [name[len(stem) + 1 :].rstrip("]") or name for name in names] if stem else names
    shown = sorted(names) if len(names) <= 3 else [*sorted(names)[:3], "..."]
    original = stem.strip() or " / ".join(shown)
    while original in taken:
        original += " (joined)"
    cells = np.array([*labels, "(none)", None], dtype=object)
    places = np.where(total == 1, ones.argmax(axis=0), np.where(known, len(parts), -1))
    column = text_column(choices.rename.get(original, original), pd.Series(cells[places]), choices)
    column.report.original, column.ordered = original, False
    return column if column.report.kind in ("binary", "categorical") else None
