"""Columns that are computed from others: sums, products, logarithms, squares and bins."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

import networkx as nx
import numpy as np

from nogam.numerics import Array
from nogam.tables.limits import MAX_CATEGORIES
from nogam.tables.preparing import hints
from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.columns import Column
from nogam.tables.preparing.relations import (
    SCREEN,
    exact_link,
    explained,
    near_sums,
    rounding,
    some_rows,
    standardised,
)
from nogam.wording import listed

_MOST_FACTORS = 6


@dataclass(frozen=True, eq=False)
class Formula:
    """An exact tie between columns.

    Attributes:
        what: such as "a product or ratio".
        shown: the member that the values prove to be the computed one.
        usual: the member of which `what` is said, if that one is computed as a rule.
    """

    members: tuple[Column, ...]
    what: str
    shown: Column | None = None
    usual: Column | None = None

    def computed(self, choices: Choices) -> Column | None:
        """The computed member, by the user's word, the digits, the names, or custom."""
        names = [hints.words(member.name) for member in self.members]
        free = [c for c in self.members if not (c.report.cause_only or hints.names_root(c.name))]
        for candidates in (
            [member for member in self.members if member.name in choices.derived],
            [self.shown] if self.shown else [],
            [member for member in self.members if hints.names_formula(member.name)],
            [
                member
                for member, own in zip(self.members, names, strict=True)
                if all(f" {name} " in f" {own} " for name in names)
            ],
            free,
            [self.usual] if self.usual else [],
        ):
            if len(candidates) == 1:
                return candidates[0]
        return None


def mark_derived(
    columns: list[Column], choices: Choices
) -> tuple[list[str], list[tuple[str, ...]]]:
    """Set each computed column's `derived_from`. The notes, and the ties that stay open."""
    said, unsettled, flow = [], [], nx.DiGraph()
    formulas = [(formula, formula.computed(choices)) for formula in _formulas(columns)]
    for formula, target in sorted(formulas, key=lambda pair: pair[1] is None):
        names = tuple(member.name for member in formula.members)
        if any(set(names) <= part for part in nx.weakly_connected_components(flow)) and (
            target is None or target.report.derived_from
        ):
            continue  # it follows from the formulas that are known
        if target is None:
            unsettled.append(names)
            continue
        sources = tuple(name for name in names if name != target.name)
        if target.name in flow and nx.descendants(flow, target.name) & set(sources):
            continue
        flow.add_edges_from((source, target.name) for source in sources)
        what = formula.what if formula.usual in (None, target) else "a formula"
        caution = f"is {what} of {listed(sources)}"
        target.report.derived_from = tuple(dict.fromkeys(target.report.derived_from + sources))
        target.report.cautions.append(caution)
        sure = target is formula.shown or target.name in choices.derived
        said.append(
            f"{listed([target.name])} {caution}. It is taken as derived by that formula, so it "
            f"never causes {'them' if len(sources) > 1 else 'it'}."
            + ("" if sure else " If another of these is the computed one, name it (--derived).")
        )
    tied = {member.name for formula, _ in formulas for member in formula.members}
    if idle := [name for name in choices.derived if name not in tied]:
        said.append(f"No formula was found for {listed(idle)}, so --derived changed nothing there.")
    return said, unsettled


def _formulas(columns: list[Column]) -> Iterator[Formula]:
    numbers = [c for c in columns if c.labels is None]
    seen: set[frozenset[str]] = set()
    for formula in (*(_arithmetic(numbers) if len(numbers) > 1 else ()), *_bins(columns, numbers)):
        if (key := frozenset(member.name for member in formula.members)) not in seen:
            seen.add(key)
            yield formula


def _arithmetic(numbers: list[Column]) -> Iterator[Formula]:
    values = np.column_stack([some_rows(column.values) for column in numbers])
    for at, column in enumerate(numbers):
        if column.report.logged:  # the formula was written before the user's logarithm
            values[:, at] = [float(f"{x:.13g}") for x in np.exp(values[:, at])]
    with np.errstate(all="ignore"):
        logs = np.log(np.where(values == 0, np.nan, np.abs(values)))
        shifted = np.log1p(np.where(values > -1, values, np.nan))
    known: dict[int, Array] = {}

    def slack(at: int) -> Array:
        if at not in known:
            present = ~np.isnan(values[:, at])
            known[at] = np.zeros(len(values))
            if len(np.unique(values[present, at])) > 1:
                known[at][present] = rounding(values[present, at])
        return known[at]

    def log_slack(at: int, shift: int = 0) -> Array:
        size = np.abs(values[:, at] + shift) + 1e-300
        return -np.log1p(-np.minimum(slack(at) / size, 0.99)) + 1e-15

    def formula(at: list[int], what: str, shown: int | None, usual: int | None) -> Formula:
        members = tuple(numbers[each] for each in at)
        return Formula(members, what, *(None if x is None else members[x] for x in (shown, usual)))

    for at in near_sums(logs):
        if len(at) > _MOST_FACTORS:
            continue
        if link := exact_link(logs[:, at], np.column_stack([log_slack(each) for each in at])):
            powers = np.abs(link[0]) / np.abs(link[0]).min()
            if np.abs(2 * powers - np.rint(2 * powers)).max() > 0.1 or powers.max() > 4:
                continue
            signed = [np.nanmin(values[:, each]) < 0 for each in at]
            if len(at) > 2:
                yield formula(at, "a product or ratio", link[1], None)
            elif link[0][0] > 0 and powers.max() > 1.1:
                shown = signed.index(False) if sum(signed) == 1 else link[1]
                what = "the square" if round(powers.max(), 1) == 2 else "a power"
                yield formula(at, what, shown, int(powers.argmin()))
            elif link[0][0] < 0:
                yield formula(at, "a reciprocal", link[1], None)
    for at in near_sums(values):
        if len(at) > 2 and (link := exact_link(values[:, at], np.array([*map(slack, at)]).T)):
            signs = np.sign(link[0])
            alone = [each for each, sign in enumerate(signs) if (signs == sign).sum() == 1]
            total = alone[0] if alone else None
            found = formula(at, "an exact sum", link[1], total if len(at) > 3 else None)
            named = total is not None and hints.names_formula(found.members[total].name)
            yield (
                found if len(at) > 3 or named else formula(at, "a sum or difference", link[1], None)
            )
    for shift, curved in enumerate((logs, shifted)):
        for x, y in _close_pairs(explained(curved, values)):
            pair = np.column_stack([curved[:, x], values[:, y]])
            if link := exact_link(pair, np.column_stack([log_slack(x, shift), slack(y)])):
                yield formula([x, y], "the logarithm", link[1], 1)
    scaled = standardised(values)
    tilt = np.nansum(scaled**3, axis=0) / np.maximum(np.nansum(scaled**2, axis=0), 1)
    bend = explained(scaled**2 - tilt * scaled, values)
    for x, y in _close_pairs(np.where(bend > SCREEN, bend + explained(values, values), 0)):
        both = ~np.isnan(scaled[:, x] + scaled[:, y])
        if len(np.unique(values[both, x])) > 4:
            top, slope, _ = np.polyfit(scaled[both, x], scaled[both, y], 2)
            centred = scaled[:, x] + slope / (2 * top)
            step = slack(x) * np.ptp(scaled[both, x]) / np.ptp(values[both, x])
            slacks = np.column_stack([(2 * np.abs(centred) + step) * step, slack(y)])
            if link := exact_link(np.column_stack([centred**2, values[:, y]]), slacks):
                turns = np.nanmin(centred) < -0.1 and np.nanmax(centred) > 0.1
                yield formula([x, y], "a square", 1 if turns else link[1], 1)


def _close_pairs(shares: Array) -> list[list[int]]:
    return np.argwhere((shares > 1 - SCREEN) & ~np.eye(len(shares), dtype=bool)).tolist()


def _bins(columns: list[Column], numbers: list[Column]) -> Iterator[Formula]:
    few = [column for column in columns if column.report.distinct <= MAX_CATEGORIES]
    endings = {
        column: tuple(filter(None, map(_letters, column.report.labels)))
        for column in few
        if column.report.distinct > 2
    }
    if few and numbers:
        values = np.column_stack([some_rows(column.values) for column in numbers])
        distinct = np.array([column.report.distinct for column in numbers])
    for column in few:
        own = some_rows(column.values)
        if numbers and (finer := distinct > column.report.distinct).any():
            # Apart from at a border, each value of the source lies in the range of one class.
            inside = np.zeros(len(numbers))
            head, head_values = own[:300], values[:300]
            for level in np.unique(head[~np.isnan(head)]):
                part = head_values[head == level]
                low, high = np.fmin.reduce(part), np.fmax.reduce(part)
                others = head_values[(head != level) & ~np.isnan(head)]
                inside += ((others > low) & (others < high)).sum(axis=0)
            for at in np.flatnonzero(finer & (inside == 0)):
                if _is_binned(column, numbers[at]):
                    yield Formula((numbers[at], column), "a binned copy", column)
        if column.report.distinct == 2:
            name = _letters(column.name)
            for source, labels in endings.items():
                if name.endswith(labels) and _is_indicator(column, source):
                    yield Formula((source, column), "a one-hot copy", column)


def _is_binned(column: Column, source: Column) -> bool:
    """Whether the classes are ranges of the source that touch, as cuts do and clusters do not."""
    both = ~np.isnan(column.values + source.values)
    classes, values = column.values[both], source.values[both]
    if len(values) < 30:
        return False
    present, sizes = np.unique(classes, return_counts=True)
    ranges = np.array(
        [(part.min(), part.max()) for part in (values[classes == c] for c in present)]
    )
    order = np.lexsort(ranges.T[::-1])
    low, high = ranges[order].T
    wide = (high > low) & (sizes[order] >= 5)
    if wide.sum() < 2 or (low[1:] < high[:-1]).any():
        return False
    # A value can lie on both sides of a cut only if it was rounded afterwards.
    shared = np.isin(values, low[1:][low[1:] == high[:-1]]).mean()
    if shared > 0.02 * len(low) or _in_valleys(np.sort(values), sizes[order]):
        return False
    unordered = column.report.used_as == "category" and not column.fixed
    if unordered and len(present) == len(labels := column.report.labels):
        column.relabel([labels[at] for at in order], np.argsort(order).astype(float))
        column.report.used_as = "ordered"
    return True


def _in_valleys(ordered: Array, sizes: np.ndarray) -> bool:
    """Whether the values are far thinner at most borders than in the classes on both sides."""
    step, ends, valleys = np.diff(np.unique(ordered)).min(), np.cumsum(sizes), []
    spacings = [
        np.ptp(np.percentile(x, [25, 75])) * 2 / len(x) for x in np.split(ordered, ends[:-1])
    ]
    for at, border in enumerate(ends[:-1]):
        reach = min(max(len(ordered) // 50, 5), *sizes[at : at + 2])
        width = ordered[border + reach - 1] - ordered[border - reach] - step
        valleys.append(width > 3 * 2 * reach * max(spacings[at : at + 2]))
    return bool(np.mean(valleys) > 0.5)


def _is_indicator(column: Column, source: Column) -> bool:
    """Such as `is_north` beside `region`. Without the name it could as well be the cause."""
    marked, rest = (source.values[column.values == side] for side in (1, 0))
    marked = marked[~np.isnan(marked)]
    return len(marked) >= 5 and np.ptp(marked) == 0 and not (rest == marked[0]).any()


def _letters(text: str) -> str:
    return re.sub(r"\W|_", "", text.casefold())
