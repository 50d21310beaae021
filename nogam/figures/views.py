"""The part of a graph that a picture shows, and how the graph differs from an earlier one."""

from __future__ import annotations

import networkx as nx

from nogam.diagnostics.links import NAMES, link_kind
from nogam.figures.layout import Edge, Lagged, variable_of

# What one picture can hold and still be read.
MOST_VARIABLES, MOST_LINKS = 40, 120


def rolled(graph: nx.DiGraph, lagged: Lagged) -> nx.DiGraph:
    """The graph over the variables, each with its past. It may have cycles."""
    variables = nx.DiGraph()
    variables.add_nodes_from(variable_of(name, lagged) for name in graph)
    variables.add_edges_from([variable_of(end, lagged) for end in edge] for edge in graph.edges)
    return variables


def first_focus(graph: nx.DiGraph, lagged: Lagged, wanted: str | None) -> str | None:
    """The variable to narrow to if `graph` is too large: `wanted`, or the one with most links."""
    variables = rolled(graph, lagged)
    if len(variables) <= MOST_VARIABLES and len(graph.edges) <= MOST_LINKS:
        return None
    return wanted or str(max(variables, key=variables.degree))


def filtered(graph: nx.DiGraph, confidence: float, strength: float) -> nx.DiGraph:
    """`graph` without the edges that are known to fall short of either."""
    kept = graph.copy()
    kept.remove_edges_from(
        (cause, effect)
        for cause, effect, marks in graph.edges(data=True)
        if marks.get("confidence", 1) < confidence or marks.get("strength", 1) < strength
    )
    return kept


def narrowed(graph: nx.DiGraph, variable: str, lagged: Lagged) -> tuple[nx.DiGraph, int]:
    """`variable` with its causes and effects, the nearest first, and how many found no room."""
    variables = rolled(graph, lagged)
    steps = nx.shortest_path_length(variables, target=variable)
    for name, length in nx.shortest_path_length(variables, source=variable).items():
        steps[name] = min(length, steps.get(name, length))
    nearest = sorted(steps, key=steps.__getitem__)
    for count in range(min(len(nearest), MOST_VARIABLES), 0, -1):
        chosen = set(nearest[:count])
        names = [name for name in graph if variable_of(name, lagged) in chosen]
        if graph.subgraph(names).number_of_edges() <= MOST_LINKS:
            break
    part = graph.copy()  # a copy of a subgraph has its nodes in no fixed order
    part.remove_nodes_from(set(graph) - set(names))
    return part, len(nearest) - count


def changes(before: nx.DiGraph, after: nx.DiGraph) -> dict[Edge, str]:
    """What happened to each edge that differs: added, reversed, removed, or its new kind.

    >>> changes(nx.DiGraph(["ab", "bc"]), nx.DiGraph(["ba", "ac"]))
    {('b', 'a'): 'reversed', ('a', 'c'): 'added', ('b', 'c'): 'removed'}
    """
    found = {}
    for cause, effect, marks in after.edges(data=True):
        old = before.get_edge_data(cause, effect)
        if old is None:
            found[cause, effect] = "reversed" if before.has_edge(effect, cause) else "added"
        elif "undecided" in old.keys() & marks.keys() and link_kind(old) != link_kind(marks):
            found[cause, effect] = f"now {NAMES[link_kind(marks)]}"
    linked = after.to_undirected(as_view=True)
    return found | {edge: "removed" for edge in before.edges if not linked.has_edge(*edge)}
