"""What a visitor has set up on the Discover page, kept apart from the widgets that edit it."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import networkx as nx

from nogam.errors import InputError
from nogam.evidence import Evidence
from nogam.knowledge import Knowledge
from nogam.result import Result
from nogam.tables import Choices, Prepared, ReadOptions, Table, TableReport, inspect_table, prepare
from nogam.ui.jobs.queue import Job
from nogam.ui.visit import kept

RULE_KINDS = ("required", "forbidden", "unlinked")
RULE_VERBS = {
    "required": "causes",
    "forbidden": "does not cause",
    "unlinked": "has no edge either way with",
}
Rule = tuple[str, str, str]


@dataclass(eq=False)
class Source:
    """Where a table came from.

    Attributes:
        identity: equal for equal tables.
        table: None if it could not be read, and then `error` says why.
        content: an uploaded file's bytes, to be read again when the `overrides` change.
        sheets: kept from the last reading that worked.
    """

    name: str
    identity: object
    table: Table | None = None
    error: InputError | None = None
    content: bytes | None = field(default=None, repr=False)
    overrides: ReadOptions = field(default_factory=ReadOptions)
    sheets: tuple[str, ...] = ()
    example: str | None = None
    truth: nx.DiGraph | None = None


@dataclass(frozen=True, eq=False)
class Selection:
    """A table with the visitor's choices about its columns."""

    table: Table
    choices: Choices = field(default_factory=Choices)

    @cached_property
    def report(self) -> TableReport:
        return inspect_table(self.table.data, self.choices)

    @cached_property
    def prepared(self) -> Prepared:
        return prepare(self.table.data, self.choices)


@dataclass
class Tier:
    members: list[str] = field(default_factory=list)
    closed: bool = False


@dataclass
class Draft:
    """Knowledge while it is edited, when it may still contradict itself.

    Attributes:
        rules: (one of RULE_KINDS, cause, effect).
    """

    tiers: list[Tier] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)

    @classmethod
    def of(cls, knowledge: Knowledge | None) -> Draft:
        if knowledge is None:
            return cls()
        closed = knowledge.no_edges_within
        return cls(
            [Tier(list(members), level in closed) for level, members in enumerate(knowledge.tiers)],
            [(kind, a, b) for kind in RULE_KINDS for a, b in getattr(knowledge, kind)],
        )

    @property
    def names(self) -> set[str]:
        groups = [*(tier.members for tier in self.tiers), *(rule[1:] for rule in self.rules)]
        return {name for group in groups for name in group}

    def says(self, knowledge: Knowledge | None) -> bool:
        """Whether it holds just that knowledge, with the rules in any order."""
        other = Draft.of(knowledge)
        return {*self.rules} == {*other.rules} and self._filled_tiers() == other.tiers

    def _filled_tiers(self) -> list[Tier]:
        tiers = list(self.tiers)
        while tiers and not tiers[-1].members:
            tiers.pop()
        return tiers

    def knowledge(self) -> Knowledge:
        """InputError if the draft contradicts itself."""
        tiers = self._filled_tiers()
        return Knowledge(
            [tier.members for tier in tiers],
            no_edges_within=[level for level, tier in enumerate(tiers) if tier.closed],
            **{kind: [rule[1:] for rule in self.rules if rule[0] == kind] for kind in RULE_KINDS},
        )


@dataclass(frozen=True)
class Correction:
    """A rule that was added from the result of `job`, and the rules that it `replaced`."""

    rule: Rule
    replaced: list[Rule]
    job: Job


@dataclass(eq=False)
class Workbench:
    """The steps before a run. `selection` is None while there is no readable table."""

    source: Source
    selection: Selection | None = None
    draft: Draft = field(default_factory=Draft)
    corrections: list[Correction] = field(default_factory=list)


def workbench(slot: str) -> Workbench | None:
    """The workbench of the page with this slot, if it has one."""
    return kept().get(f"workbench:{slot}")


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that a run depends on.

    Attributes:
        settings: the method and its options, as keyword arguments of `discover`.
        evidence: what a saved analysis already knew about its result.
        previous: the result that was shown when the run began, if of the same table.
    """

    source: Source
    selection: Selection
    knowledge: Knowledge | None
    settings: dict[str, Any]
    evidence: Evidence | None = None
    previous: Result | None = None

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
    return f"{group}-{kept().get(f'edition:{group}', 0)}-{name}"


def renew(*groups: str) -> None:
    """Make these groups of widgets forget what was typed, and show their defaults again."""
    for group in groups:
        kept()[f"edition:{group}"] = kept().get(f"edition:{group}", 0) + 1
