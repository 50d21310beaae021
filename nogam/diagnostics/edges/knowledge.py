"""Trace a direction that was fixed before the search to the knowledge that fixed it."""

from __future__ import annotations

from dataclasses import replace

from nogam.constraints import constraints_of
from nogam.diagnostics.links import Basis
from nogam.knowledge import Knowledge, Pair
from nogam.model.constraints import Constraints
from nogam.result import Result


class PriorKnowledge:
    """What was known of a result's edges, with the user's statements apart from suggestions."""

    def __init__(self, result: Result) -> None:
        self._knowledge = result.knowledge or Knowledge()
        self._position = {name: at for at, name in enumerate(result.data.columns)}
        self._structural: dict[Pair, Basis] = {
            (term, name): "formula" for name, terms in result.derived.items() for term in terms
        }
        for name, (gate, _) in result.gates.items():
            self._structural[gate, name] = "follow-up"
        self._stated = _stated_constraints(result, self._knowledge)

    def requires(self, edge: Pair) -> bool:
        """Whether the edge is drawn whatever the data say."""
        return edge in self._knowledge.required or edge in self._structural

    def basis(self, edge: Pair) -> Basis:
        """Say what rules out the reverse of an edge that cannot be reversed."""
        if edge in self._structural and edge not in self._knowledge.required:
            return self._structural[edge]
        cause, effect = (self._position[name] for name in edge)
        if self._knowledge.suggested and self._stated.allowed[effect, cause]:
            return "suggested"
        return "stated"


def _stated_constraints(result: Result, knowledge: Knowledge) -> Constraints:
    """The constraints that would hold had no suggestion been accepted."""
    suggested = set(knowledge.suggested) - set(result.randomised)
    tiers = [[name for name in tier if name not in suggested] for tier in knowledge.tiers]
    # Without its later tiers the outcome causes nothing, so such an edge would be refused.
    pasts = {name for name, (of, _) in result.design.lagged.items() if of == result.outcome}
    required = [edge for edge in knowledge.required if edge[0] not in {result.outcome, *pasts}]
    cause_only = tuple(name for name in result.cause_only if name not in suggested)
    stated = Knowledge(tiers, required, knowledge.forbidden)
    return constraints_of(replace(result, cause_only=cause_only), stated)
