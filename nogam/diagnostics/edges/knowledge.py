"""Trace a direction that was fixed before the search to the knowledge that fixed it."""

from __future__ import annotations

from nogam.constraints import constraints_of
from nogam.diagnostics.links import Basis
from nogam.knowledge import Knowledge, Pair
from nogam.result import Result


class PriorKnowledge:
    """What was known of a result's edges, with the user's statements apart from suggestions."""

    def __init__(self, result: Result) -> None:
        self._knowledge = result.knowledge or Knowledge()
        self._position = {name: at for at, name in enumerate(result.data.columns)}
        self._formulas = {(term, name) for name, terms in result.derived.items() for term in terms}
        self._stated = constraints_of(result, _without_suggestions(self._knowledge))

    def requires(self, edge: Pair) -> bool:
        """Whether the edge is drawn whatever the data say."""
        return edge in self._knowledge.required or edge in self._formulas

    def basis(self, edge: Pair) -> Basis:
        """Say what rules out the reverse of an edge that cannot be reversed."""
        if edge in self._formulas and edge not in self._knowledge.required:
            return "formula"
        cause, effect = (self._position[name] for name in edge)
        if self._knowledge.suggested and self._stated.allowed[effect, cause]:
            return "suggested"
        return "stated"


def _without_suggestions(knowledge: Knowledge) -> Knowledge:
    tiers = [[name for name in tier if name not in knowledge.suggested] for tier in knowledge.tiers]
    return Knowledge(tiers, knowledge.required, knowledge.forbidden, unlinked=knowledge.unlinked)
