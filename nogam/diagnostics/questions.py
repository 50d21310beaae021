"""Rank the open links by how much the user's answer on their direction would settle."""

from __future__ import annotations

from collections.abc import Iterable

from nogam.diagnostics.assessment import EdgeAssessment

Pair = tuple[str, str]


def ranked_questions(edges: Iterable[EdgeAssessment]) -> tuple[Pair, ...]:
    """Order the open links greedily, by the expected number of edges that an answer turns.

    A question counts for less once an earlier one would settle the same edges.
    """
    asked = {
        (edge.source, edge.target): edge
        for edge in edges
        if edge.verdict not in ("decided", "known")
        and edge.reason != "hidden cause"
        and edge.margin is not None
    }
    doubt = {pair: 1 - edge.direction for pair, edge in asked.items()}
    settles = {
        pair: {pair} | {o for o in asked if o in edge.turned or pair in asked[o].turned}
        for pair, edge in asked.items()
    }

    def worth(pair: Pair) -> float:
        return round(doubt[pair] + 0.5 * sum(doubt[other] for other in settles[pair] - {pair}), 9)

    waiting, ranked = sorted(asked), []
    while waiting:
        ranked.append(max(waiting, key=worth))
        waiting.remove(ranked[-1])
        for other in settles[ranked[-1]]:
            doubt[other] *= 0.25
    return tuple(ranked)
