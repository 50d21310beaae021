"""How far a found graph is from the true one."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TypeAlias

import gadjid
import networkx as nx
import numpy as np
import pandas as pd

from nogam.errors import InputError
from nogam.result import Result

Edge = tuple[str, str]
GraphLike: TypeAlias = Result | nx.DiGraph | pd.DataFrame

_LAGGED = re.compile(r"(.*?)(?: \(t-(\d+)\))?", re.DOTALL)


@dataclass(frozen=True)
class Comparison:
    """A found graph against the true one. The first three figures are 0 when they agree.

    Attributes:
        shd: structural Hamming distance: reversed, extra and missed edges, each counted once.
        sid: structural intervention distance (Peters and Buehlmann 2015): the ordered pairs
            whose causal effect the found parents would adjust for wrongly.
        d_top: true edges that point backwards in the found order. None without an order.
        precision: right edges over found edges; with none found, 1 only if none are true.
        recall: right edges over true edges; 1 if there are none.
        f1: the harmonic mean of the two.
        right, reversed, extra: the found edges, as found, by kind.
        missed: the true edges whose pair was left unlinked.
    """

    shd: int
    sid: int
    d_top: int | None
    precision: float
    recall: float
    f1: float
    right: list[Edge]
    reversed: list[Edge]
    extra: list[Edge]
    missed: list[Edge]


def compare(found: GraphLike, truth: GraphLike) -> Comparison:
    """Score a found graph against the true one.

    A variable that only one of them holds has no edges in the other, so a true edge at a column
    that a method left out counts as missed.

    Args:
        found: a Result, a networkx.DiGraph, an adjacency DataFrame whose row is the cause, or a
            DataFrame with the columns `source` and `target`.
        truth: the true graph, in any of those forms. Against a result with lags it may be
            unrolled: an edge from "x (t-2)" to "y (t-1)" is the one from "x (t-1)" to "y".

    Returns:
        An object with `shd`, `sid`, `d_top`, `precision`, `recall` and `f1`, and the lists of
        edges `right`, `reversed`, `extra` and `missed`.

    Raises:
        InputError: if a graph cannot be read or has a cycle, or if the two share no name.

    >>> compare(nx.DiGraph([("b", "a")]), nx.DiGraph([("a", "b"), ("b", "c")])).shd
    2
    """
    guess, true = _as_graph(found, "found"), _as_graph(truth, "true")
    if isinstance(found, Result) and found.design.lagged:
        true = _in_the_present(true)
    if len(guess) and len(true) and set(guess).isdisjoint(true):
        raise InputError(
            f"The two graphs share no name: one has {next(iter(guess))!r}, the other "
            f"{next(iter(true))!r}. Spell the variables alike in both."
        )
    right = [edge for edge in guess.edges if true.has_edge(*edge)]
    flipped = [(a, b) for a, b in guess.edges if true.has_edge(b, a)]
    extra = [(a, b) for a, b in guess.edges if not (true.has_edge(a, b) or true.has_edge(b, a))]
    missed = [(a, b) for a, b in true.edges if not (guess.has_edge(a, b) or guess.has_edge(b, a))]
    precision = len(right) / len(guess.edges) if guess.edges else float(not true.edges)
    recall = len(right) / len(true.edges) if true.edges else 1.0
    return Comparison(
        shd=len(flipped) + len(extra) + len(missed),
        sid=_intervention_distance(guess, true),
        d_top=order_divergence(found.order, true) if isinstance(found, Result) else None,
        precision=precision,
        recall=recall,
        f1=2 * precision * recall / (precision + recall) if precision + recall else 0.0,
        right=right,
        reversed=flipped,
        extra=extra,
        missed=missed,
    )


def order_divergence(order: list[str], truth: nx.DiGraph) -> int:
    """D_top (Rolland et al. 2022): the true edges that no graph in `order` can hold."""
    position = {name: index for index, name in enumerate(order)}
    return sum(
        cause not in position or effect not in position or position[cause] > position[effect]
        for cause, effect in truth.edges
    )


def _in_the_present(graph: nx.DiGraph) -> nx.DiGraph:
    """Each edge moved forward in time until its effect is in the present."""
    moved = nx.create_empty_copy(graph)
    for edge in graph.edges:
        parts = [_LAGGED.fullmatch(name) for name in edge]
        (cause, back), (effect, shift) = ((x[1], int(x[2] or 0)) for x in parts if x)
        if back < shift:
            raise InputError(f"In the true graph, {edge[0]!r} causes the past. Turn that edge.")
        moved.add_edge(f"{cause} (t-{back - shift})" if back > shift else cause, effect)
    return _as_graph(moved, "true")


def _intervention_distance(guess: nx.DiGraph, true: nx.DiGraph) -> int:
    both = nx.compose(true, guess)
    if len(both) < 2:
        return 0
    index = {name: position for position, name in enumerate(both)}
    matrices = np.zeros((2, len(index), len(index)), dtype=np.int8)
    for matrix, graph in zip(matrices, (true, guess), strict=True):
        for cause, effect in graph.edges:
            matrix[index[cause], index[effect]] = 1
    return int(gadjid.sid(*matrices, edge_direction="from row to column")[1])


def _as_graph(value: GraphLike, role: str) -> nx.DiGraph:
    if isinstance(value, Result):
        graph = value.graph
    elif isinstance(value, nx.DiGraph):
        graph = value
    elif isinstance(value, pd.DataFrame) and set(value.index) == set(value.columns):
        graph = nx.from_pandas_adjacency(value, create_using=nx.DiGraph)
    elif isinstance(value, pd.DataFrame) and {"source", "target"} <= set(value.columns):
        graph = nx.DiGraph(zip(value["source"], value["target"], strict=True))
    else:
        raise InputError(
            f"The {role} graph cannot be read from this {type(value).__name__}. Give a Result, a "
            "networkx.DiGraph, a labelled adjacency table, or a table of source and target."
        )
    if not nx.is_directed_acyclic_graph(graph):
        cycle = " -> ".join(str(cause) for cause, _ in nx.find_cycle(graph))
        raise InputError(f"The {role} graph has a cycle through {cycle}. Remove one of its edges.")
    return nx.relabel_nodes(graph, str)
