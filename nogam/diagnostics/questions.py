"""Choose the directions to ask the user about."""

from __future__ import annotations

from collections.abc import Iterable

from nogam.diagnostics.assessment import EdgeAssessment


def ranked_questions(edges: Iterable[EdgeAssessment]) -> tuple[tuple[str, str], ...]:
    """List the open links, first the one that is likeliest to be drawn backwards."""
    asked = [edge for edge in edges if edge.is_open]
    asked.sort(
        key=lambda edge: (round(edge.direction, 6), edge.confidence, edge.source, edge.target)
    )
    return tuple((edge.source, edge.target) for edge in asked)
