"""What a visitor has set up on the Discover page, kept apart from the widgets that edit it."""

from __future__ import annotations

import weakref
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from typing import Any, TypeVar

import networkx as nx
import pandas as pd
import streamlit as st

from nogam.diagnostics.marks import Diagnostics
from nogam.errors import InputError
from nogam.estimation.answers import Drivers
from nogam.formats import Analysis
from nogam.knowledge import Knowledge
from nogam.model.design import Design
from nogam.result import Result
from nogam.tables import Choices, LoadedTable, Prepared, ReadOptions, TableReport, inspect_table
from nogam.tables.preparing.rows.series import lag_name
from nogam.ui.jobs import background
from nogam.ui.jobs.queue import Job
from nogam.ui.visit import current, kept
from nogam.ui.widgets.draft import Draft, Order, Proposal, Rule

Answer = TypeVar("Answer")

# One count for all, so that no key of one visit means another widget in the next.
_EDITIONS = count(1)


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    content: bytes = field(repr=False)
    digest: bytes = b""


@dataclass(eq=False)
class Source:
    """Where a table came from.

    Attributes:
        identity: equal for equal tables.
        table: None if it could not be read, and then `error` says why.
        upload: the file, to be read again when the `overrides` change.
        sheets: kept from the last reading that worked.
        saved: the saved analysis that it came in.
    """

    name: str
    identity: object
    table: LoadedTable | None = None
    error: InputError | None = None
    upload: Upload | None = None
    overrides: ReadOptions = field(default_factory=ReadOptions)
    sheets: tuple[str, ...] = ()
    example: str | None = None
    truth: nx.DiGraph | None = None
    saved: Analysis | None = field(default=None, repr=False)


@dataclass(frozen=True, eq=False)
class Selection:
    """A table with the visitor's choices about its columns."""

    table: LoadedTable
    choices: Choices = field(default_factory=Choices)
    _answers: dict[object, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def report(self) -> TableReport:
        """InputError if looking at the table met a limit of the server."""
        return self.ask(inspect_table)

    def inspect(self) -> bool:
        """Whether there is a `report`."""
        try:
            return self.report is not None
        except InputError:
            return False

    def ask(self, function: Callable[[pd.DataFrame, Choices], Answer]) -> Answer:
        """`function(data, choices)`, once. A worker computes it, unless the table is tiny."""
        if function not in self._answers:
            data, key = self.table.data, f"columns-{function.__name__}"
            if _is_tiny(data):
                self._answers[function] = function(data, self.choices)
            else:
                label, stamp = "Looking at the columns", weakref.ref(self)
                answer = background.compute(key, stamp, label, function, data, self.choices)
                self._answers[function] = answer
        known: Answer = self._answers[function]
        return known

    @cached_property
    def outline(self) -> Prepared:
        """The prepared table without its rows: enough to check knowledge against."""
        used = [column for column in self.report.columns if column.used]
        lags = range(1, self.choices.steps_back + 1)
        lagged = {lag_name(each.name, lag): (each.name, lag) for lag in lags for each in used}
        return Prepared(
            pd.DataFrame(columns=[*(column.name for column in used), *lagged]),
            cause_only=tuple(column.name for column in used if column.cause_only),
            outcome=self.choices.outcome,
            left_out={each.name: each.reason for each in self.report.columns if not each.used},
            design=Design(lagged=lagged),
        )


def _is_tiny(data: pd.DataFrame) -> bool:
    """Looking at such a table takes less than the drawing of a page."""
    small = len(data) <= 2000 and data.shape[1] <= 12
    return small and data.memory_usage(deep=True).sum() <= 250_000


@dataclass(frozen=True)
class Correction:
    """A rule that was added from the result of `job`, and the rules that it `replaced`."""

    rule: Rule
    replaced: list[Rule]
    job: Job


@dataclass(eq=False)
class Workbench:
    """The steps before a run.

    Attributes:
        selection: None while there is no readable table.
        preselection: the choices that the app made by itself. None until it has looked.
        set_aside: the last table's column names and choices, while there is no selection.
        asked: a file that is yet to be read, and how.
        refusal: why the last file did not come onto the workbench.
        notes: on the opening of a saved analysis.
        proposal: a language model's order that is on the board, and awaits an answer.
    """

    source: Source
    selection: Selection | None = None
    draft: Draft = field(default_factory=Draft)
    corrections: list[Correction] = field(default_factory=list)
    preselection: Choices | None = None
    set_aside: tuple[list[str], Choices] | None = None
    asked: tuple[Upload, ReadOptions] | None = None
    refusal: str | None = None
    notes: list[str] = field(default_factory=list)
    has_had_upload: bool = False
    proposal: Proposal | None = None

    @property
    def order(self) -> Order:
        """The order that counts."""
        first = self.selection.choices.cause_only if self.selection else ()
        return Order(tuple(first), self.draft)

    def choose(self, choices: Choices) -> None:
        """Take new choices. The knowledge and the true graph follow a renaming."""
        renew("choices")
        if self.selection is None or choices == (before := self.selection.choices):
            return
        if choices.rename != before.rename:
            olds = {*before.rename, *choices.rename}
            names = {before.rename.get(old, old): choices.rename.get(old, old) for old in olds}
            self.draft, self.corrections = self.draft.translated(names), []
            if self.proposal is not None:
                order = self.proposal.order.translated(names)
                self.proposal = replace(self.proposal, order=order)
            if self.source.truth is not None:
                self.source = replace(self.source, truth=nx.relabel_nodes(self.source.truth, names))
            renew("knowledge")
        self.selection = Selection(self.selection.table, choices)

    def control(self, name: str, change: Callable[[Choices, Any], Choices]) -> dict[str, Any]:
        """The arguments of a widget that shows a choice, and applies `change` to its new value."""
        key = widget_key("choices", name)

        def take() -> None:
            if self.selection is not None:
                self.choose(change(self.selection.choices, st.session_state[key]))

        return {"key": key, "on_change": self.for_this_table(take)}

    def for_this_table(self, callback: Callable[[], None]) -> Callable[[], None]:
        """`callback`, for as long as the table stays.

        A page that is still catching up with an upload can report the last table's widgets anew.
        """
        identity = self.source.identity
        return lambda: callback() if self.source.identity == identity else None


def workbench(slot: str) -> Workbench | None:
    """The workbench of the page with this slot, if it has one."""
    return kept().get(f"workbench:{slot}")


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that a run depends on.

    Attributes:
        settings: the method and its options, as keyword arguments of `discover`.
        evidence, drivers: what a saved analysis already knew about its result.
        previous: the result that was shown when the run began, if of the same table.
        corrects: the run repeats `previous` with other knowledge.
    """

    source: Source
    selection: Selection
    knowledge: Knowledge | None
    settings: dict[str, Any]
    evidence: Diagnostics | None = None
    drivers: Drivers | None = None
    previous: Result | None = None
    corrects: bool = False

    def changed_since(self, earlier: Inputs) -> list[str]:
        """What differs, in words."""
        if self.source.identity != earlier.source.identity:
            return ["the data"]
        differs = {
            "the columns": self.selection.choices != earlier.selection.choices,
            "the knowledge": (self.knowledge or None) != (earlier.knowledge or None),
            "the settings": self.settings != earlier.settings,
        }
        return [part for part, changed in differs.items() if changed]


def widget_key(group: str, name: object = "") -> str:
    """A key that changes with each `renew(group)`."""
    return f"{group}-{current().editions.get(group, 0)}-{name}"


def renew(*groups: str) -> None:
    """Make these groups of widgets forget what was typed, and show their defaults again."""
    for group in groups:
        current().editions[group] = next(_EDITIONS)
