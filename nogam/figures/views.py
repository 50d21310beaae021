"""The part of a graph that a picture shows, and how the graph differs from an earlier one."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import networkx as nx
import numpy as np

from nogam.diagnostics.links import NAMES, link_kind
from nogam.figures.bands import Tiers
from nogam.figures.layout import SHORT_NAME, Edge, Lagged, layered_layout, variable_of
from nogam.wording import short_names

# What one picture can hold and still be read.
MOST_VARIABLES, MOST_LINKS = 40, 120

# What is taken in at a glance beside the drivers. More shows more, and is more of a tangle.
_MAIN_VARIABLES, _MAIN_LINKS = 9, 13
# A graph within these is shown whole: to leave out a few links is not worth a click.
_SMALL_VARIABLES, _SMALL_LINKS = 12, 18
_GLANCE_WIDTH, _GLANCE_HEIGHT = 640, 600  # in pixels, before the app shrinks it by a tenth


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


def main_causes(
    graph: nx.DiGraph,
    outcome: str | None,
    lagged: Lagged,
    drivers: Sequence[str] = (),
    tiers: Tiers = (),
) -> list[str]:
    """The outcome and as many of its main causes as can be read at a glance.

    The `drivers` come first, in their order, then the direct causes, then the causes with the
    strongest paths. Each brings the variables along its strongest path. Empty if the whole graph
    is as easy to read, or if the outcome has no causes.
    """
    variables = rolled(graph, lagged)
    if outcome is None or (target := variable_of(outcome, lagged)) not in variables:
        return []

    def fits(part: nx.DiGraph) -> bool:
        above = pathless(part, drivers, outcome, lagged)
        layout = layered_layout(part, (), lagged, tiers=tiers, above=above)
        return layout.width <= _GLANCE_WIDTH and layout.height <= _GLANCE_HEIGHT

    if len(variables) <= _SMALL_VARIABLES and len(graph.edges) <= _SMALL_LINKS and fits(graph):
        return []
    graph = among(graph, variables, lagged)  # which shortens the names once for all the parts
    paths = _strongest_paths(graph, target, lagged)
    named = [name for name in (variable_of(each, lagged) for each in drivers) if name in variables]
    named += [name for name in paths if variables.has_edge(name, target)]
    steps = [[target]]
    for name in dict.fromkeys([*named, *paths]):
        if name in steps[-1]:
            continue
        wider = list(dict.fromkeys([*steps[-1], *paths.get(name, [name])]))
        if len(wider) > _MAIN_VARIABLES:
            continue
        if name in named or len(among(graph, wider, lagged).edges) <= _MAIN_LINKS:
            steps.append(wider)
    while len(steps) > 2 and not fits(among(graph, steps[-1], lagged)):
        steps.pop()
    return steps[-1] if 1 < len(steps[-1]) < len(variables) else []


def _strongest_paths(graph: nx.DiGraph, target: str, lagged: Lagged) -> dict[str, list[str]]:
    """For each cause of `target`, the path with the largest product of strengths, best first."""
    upstream = nx.MultiDiGraph()
    upstream.add_node(target)
    for cause, effect, strength in graph.edges(data="strength"):
        weakness = -math.log(np.clip(0.5 if strength is None else strength, 1e-6, 1))
        upstream.add_edge(variable_of(effect, lagged), variable_of(cause, lagged), weight=weakness)
    lengths, paths = nx.single_source_dijkstra(upstream, target)
    return {name: paths[name] for name in sorted(lengths, key=lengths.get)}


def among(graph: nx.DiGraph, variables: Collection[str], lagged: Lagged) -> nx.DiGraph:
    """These variables, with their pasts and every edge between them.

    A long name keeps the part that tells it from all of `graph`'s, and not only from these.
    """
    part = graph.copy()  # a copy of a subgraph has its nodes in no fixed order
    if not nx.get_node_attributes(part, SHORT_NAME):
        nx.set_node_attributes(part, short_names(graph), SHORT_NAME)
    part.remove_nodes_from([name for name in graph if variable_of(name, lagged) not in variables])
    return part


def pathless(
    graph: nx.DiGraph, drivers: Collection[str], outcome: str | None, lagged: Lagged
) -> list[Edge]:
    """(driver, outcome) for each driver in `graph` from which no path leads to the outcome."""
    variables = rolled(graph, lagged)
    if outcome is None or (target := variable_of(outcome, lagged)) not in variables:
        return []
    linked = {target, *nx.ancestors(variables, target)}
    named = dict.fromkeys(variable_of(name, lagged) for name in drivers)
    return [(name, target) for name in named if name in variables and name not in linked]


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
    return among(graph, chosen, lagged), len(nearest) - count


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
