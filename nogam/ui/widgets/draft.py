"""What a visitor knows, in the form in which it is edited."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from nogam.knowledge import Knowledge

RULE_KINDS = ("required", "forbidden", "unlinked")
RULE_VERBS = {
    "required": "causes",
    "forbidden": "does not directly cause",
    "unlinked": "has no link with",
}
Rule = tuple[str, str, str]


@dataclass
class Tier:
    members: list[str] = field(default_factory=list)
    closed: bool = False


@dataclass
class Draft:
    """Knowledge while it is edited, when it may still contradict itself.

    Attributes:
        tiers: earliest first. An empty one is a lane of the board that says nothing.
        rules: (one of RULE_KINDS, cause, effect).
        suggested: the columns whose place is a suggestion, and not the visitor's own.
    """

    tiers: list[Tier] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    suggested: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, knowledge: Knowledge | None) -> Draft:
        if knowledge is None:
            return cls()
        closed = knowledge.no_edges_within
        return cls(
            [Tier(list(members), level in closed) for level, members in enumerate(knowledge.tiers)],
            [(kind, a, b) for kind in RULE_KINDS for a, b in getattr(knowledge, kind)],
            set(knowledge.suggested),
        )

    @property
    def names(self) -> set[str]:
        groups = [*(tier.members for tier in self.tiers), *(rule[1:] for rule in self.rules)]
        return {name for group in groups for name in group}

    def translated(self, names: Mapping[str, str]) -> Draft:
        """The same knowledge, of columns and their lags under new names."""

        def new(name: str) -> str:
            variable, lag = re.fullmatch(r"(?s)(.*?)( \(t-\d+\))?", name).groups("")  # type: ignore[union-attr]
            return names.get(name, names.get(variable, variable) + lag)

        return Draft(
            [Tier(list(map(new, tier.members)), tier.closed) for tier in self.tiers],
            [(kind, new(a), new(b)) for kind, a, b in self.rules],
            set(map(new, self.suggested)),
        )

    def says(self, knowledge: Knowledge | None) -> bool:
        """Whether it holds just that knowledge, with the rules in any order."""
        other = Draft.of(knowledge)
        return {*self.rules} == {*other.rules} and self._filled_tiers() == other._filled_tiers()

    def _filled_tiers(self) -> list[Tier]:
        return [tier for tier in self.tiers if tier.members]

    def knowledge(self) -> Knowledge:
        """InputError if the draft contradicts itself."""
        tiers = self._filled_tiers()
        pairs = {kind: [rule[1:] for rule in self.rules if rule[0] == kind] for kind in RULE_KINDS}
        return Knowledge(
            [tier.members for tier in tiers],
            pairs["required"],
            pairs["forbidden"],
            unlinked=pairs["unlinked"],
            no_edges_within=[level for level, tier in enumerate(tiers) if tier.closed],
            suggested=self.suggested,
        )


@dataclass(frozen=True)
class Order:
    """All that the board shows: the columns that nothing causes, and the draft's tiers."""

    first: tuple[str, ...]
    draft: Draft

    def translated(self, names: Mapping[str, str]) -> Order:
        """The same order, of columns under new names."""
        first = tuple(names.get(name, name) for name in self.first)
        return Order(first, self.draft.translated(names))


@dataclass(frozen=True)
class Proposal:
    """A language model's order while it does not count yet, with the notes on its reply."""

    order: Order
    notes: tuple[str, ...]
