"""Columns that are computed from others: sums, products, logarithms, squares and bins."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import networkx as nx
import numpy as np

from nogam import hints
from nogam.numerics import Array
from nogam.tables.preparing.choices import Choices
from nogam.tables.preparing.columns.contents import Column
from nogam.tables.preparing.derived.bins import coarser_copies
from nogam.tables.preparing.derived.relations import (
    SCREEN,
    exact_link,
    explained,
    near_sums,
    rounding,
    some_rows,
    standardised,
)
from nogam.wording import listed

_MOST_FACTORS = 6  # in a product. Longer ones are rare, and fit by chance more easily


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
        """The computed member, by the user's word, the digits, the names, custom or the outcome."""
        names = [hints.words(member.name) for member in self.members]
        free = [c for c in self.members if not (c.report.cause_only or hints.names_root(c.name))]
        named = [member for member in self.members if hints.names_formula(member.name)]
        for candidates in (
            [member for member in self.members if member.name in choices.derived],
            [self.shown] if self.shown else [],
            named,
            [member for member in named if not member.report.derived_from],
            [
                member
                for member, own in zip(self.members, names, strict=True)
                if all(f" {name} " in f" {own} " for name in names)
            ],
            free,
            [self.usual] if self.usual else [],
            [member for member in self.members if member.name == choices.outcome],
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
    for formula, first_choice in sorted(formulas, key=lambda pair: pair[1] is None):
        target = first_choice or formula.computed(choices)  # the settled ones may narrow it down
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
        said.append(
            f"No formula was found for {listed(idle)}, so naming it changed nothing (--derived)."
        )
    return said, unsettled


def _formulas(columns: list[Column]) -> Iterator[Formula]:
    """The formulas among the columns: each set once, under the first description that fits."""
    found: list[Formula] = []
    if len(numeric := [column for column in columns if column.labels is None]) > 1:
        table = _Numbers(numeric)
        found += [*table.products(), *table.sums(), *table.logarithms(), *table.squares()]
    found += [Formula((x, copy), what, copy) for x, copy, what in coarser_copies(columns)]
    seen: set[frozenset[Column]] = set()
    for formula in found:
        if frozenset(formula.members) not in seen:
            seen.add(frozenset(formula.members))
            yield formula


class _Numbers:
    """Some rows of the numeric columns. Each formula is a straight line in some form of them."""

    def __init__(self, columns: list[Column]) -> None:
        self._columns = columns
        self._slacks: dict[int, Array] = {}
        self._values = values = np.column_stack([some_rows(column.values) for column in columns])
        for at, column in enumerate(columns):
            if column.report.logged:  # the formula was written before the user's logarithm
                values[:, at] = [float(f"{x:.13g}") for x in np.exp(values[:, at])]
        self._logs = np.log(np.where(values == 0, np.nan, np.abs(values)))

    def products(self) -> Iterator[Formula]:
        for at in near_sums(self._logs):
            if len(at) > _MOST_FACTORS:
                continue
            link = exact_link(self._logs[:, at], np.array([*map(self._log_slack, at)]).T)
            if link is None:
                continue
            weights, shown = link
            powers = np.abs(weights) / np.abs(weights).min()
            if np.abs(2 * powers - np.rint(2 * powers)).max() > 0.1 or powers.max() > 4:
                continue
            if len(at) > 2 or weights[0] < 0:
                yield self._formula(
                    at, "a product or ratio" if len(at) > 2 else "a reciprocal", shown
                )
            elif powers.max() > 1.1:
                signed = np.nanmin(self._values[:, at], axis=0) < 0
                shown = int(signed.argmin()) if signed.sum() == 1 else shown
                what = "the square" if round(powers.max(), 1) == 2 else "a power"
                yield self._formula(at, what, shown, int(powers.argmin()))

    def sums(self) -> Iterator[Formula]:
        for at in near_sums(self._values):
            if len(at) > 2 and (
                link := exact_link(self._values[:, at], np.array([*map(self._slack, at)]).T)
            ):
                # The total is the one member whose sign differs from all the others'.
                signs = np.sign(link[0])
                alone = [each for each, sign in enumerate(signs) if (signs == sign).sum() == 1]
                if alone and (len(at) > 3 or hints.names_formula(self._columns[at[alone[0]]].name)):
                    yield self._formula(at, "an exact sum", link[1], alone[0])
                else:
                    yield self._formula(at, "a sum or difference", link[1])

    def logarithms(self) -> Iterator[Formula]:
        values = self._values
        for shift, logs in enumerate((self._logs, np.log1p(np.where(values > -1, values, np.nan)))):
            for x, y in _close_pairs(explained(logs, values)):
                slack = np.column_stack([self._log_slack(x, shift), self._slack(y)])
                if link := exact_link(np.column_stack([logs[:, x], values[:, y]]), slack):
                    yield self._formula([x, y], "the logarithm", link[1], 1)

    def squares(self) -> Iterator[Formula]:
        """The squares of a column around any centre. A plain square is found as a product."""
        values, scaled = self._values, standardised(self._values)
        tilt = np.nansum(scaled**3, axis=0) / np.maximum(np.nansum(scaled**2, axis=0), 1)
        bend = explained(scaled**2 - tilt * scaled, values)
        for x, y in _close_pairs(np.where(bend > SCREEN, bend + explained(values, values), 0)):
            both = ~np.isnan(scaled[:, x] + scaled[:, y])
            if len(np.unique(values[both, x])) <= 4:
                continue
            top, slope, _ = np.polyfit(scaled[both, x], scaled[both, y], 2)
            if not top:
                continue
            centred = scaled[:, x] + slope / (2 * top)
            step = self._slack(x) * np.ptp(scaled[both, x]) / np.ptp(values[both, x])
            slack = np.column_stack([(2 * np.abs(centred) + step) * step, self._slack(y)])
            if link := exact_link(np.column_stack([centred**2, values[:, y]]), slack):
                turns = np.nanmin(centred) < -0.1 and np.nanmax(centred) > 0.1
                yield self._formula([x, y], "a square", 1 if turns else link[1], 1)

    def _slack(self, at: int) -> Array:
        if at not in self._slacks:
            present = ~np.isnan(values := self._values[:, at])
            self._slacks[at] = np.zeros(len(values))
            if hints.names_calendar(
                self._columns[at].name
            ):  # a year is exact, and no rounded index
                self._slacks[at][present] = 1e-12 * np.abs(values[present])
            elif len(np.unique(values[present])) > 1:
                self._slacks[at][present] = rounding(values[present])
        return self._slacks[at]

    def _log_slack(self, at: int, shift: int = 0) -> Array:
        size = np.abs(self._values[:, at] + shift) + 1e-300
        return -np.log1p(-np.minimum(self._slack(at), 0.99 * size) / size) + 1e-15

    def _formula(
        self, at: list[int], what: str, shown: int | None, usual: int | None = None
    ) -> Formula:
        members = tuple(self._columns[each] for each in at)
        return Formula(members, what, *(None if x is None else members[x] for x in (shown, usual)))


def _close_pairs(shares: Array) -> list[list[int]]:
    return np.argwhere((shares > 1 - SCREEN) & ~np.eye(len(shares), dtype=bool)).tolist()
