"""Every method and baseline of a benchmark, behind one call."""

from __future__ import annotations

import importlib
import time
from dataclasses import dataclass, field

import networkx as nx

from nogam.discovery import METHODS as DISCOVERY_METHODS
from nogam.discovery import discover
from nogam.evaluation.baselines import NAIVE_ORDERS
from nogam.knowledge import Knowledge
from nogam.methods import Problem
from nogam.methods.pruning.cam import significant_edges
from nogam.model.constraints import Constraints
from nogam.result import ProgressCallback
from nogam.tables import Prepared

TITLES = {
    "robust": "Robust",
    "paper": "NoGAM as published",
    "paper-lasso": "NoGAM with Lasso",
    "score": "SCORE",
    "cam": "CAM",
    "resit": "RESIT",
    "ges": "GES",
    "empty": "Empty graph",
    "random-order": "Random order",
    "sort-variance": "Sort by variance",
    "sort-r2": "Sort by R²",
}
BASELINES = ("empty", *NAIVE_ORDERS)
METHODS = tuple(name for name in TITLES if name not in BASELINES)
WITHOUT_ORDER = ("ges", "empty")

# What the methods import on first use, which is no part of their time.
_LIBRARIES = ("pygam", "sklearn.linear_model", "ges")


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a contender found, and the CPU `seconds` that it took on one thread."""

    order: list[str] | None
    graph: nx.DiGraph
    seconds: float
    notes: list[str] = field(default_factory=list)


def run_contender(
    name: str,
    table: Prepared,
    seed: int,
    *,
    prune: bool = True,
    knowledge: Knowledge | None = None,
    progress: ProgressCallback | None = None,
) -> Outcome:
    """Run one of `TITLES` in this thread. Only the methods take `knowledge` and `progress`."""
    for library in _LIBRARIES:
        importlib.import_module(library)
    start = time.thread_time()
    if name in BASELINES:
        order, graph = _baseline(name, table, seed, prune)
        notes = []
    else:
        method, _, regressor = name.partition("-")
        options = {"regressor": regressor} if regressor else {}
        found = discover(
            table, method, knowledge, seed, progress, prune=prune, workers=1, **options
        )
        order, graph, notes = found.order, found.graph, found.notes
    seconds = time.thread_time() - start
    return Outcome(None if name in WITHOUT_ORDER else order, graph, seconds, notes)


def _baseline(name: str, table: Prepared, seed: int, prune: bool) -> tuple[list[str], nx.DiGraph]:
    """A naive order gets the published method's pruning, so that only the order differs."""
    names, values = list(table.data.columns), table.data.to_numpy()
    graph = nx.empty_graph(names, create_using=nx.DiGraph)
    if name == "empty":
        return names, graph
    order = NAIVE_ORDERS[name](values, seed)
    if prune:
        free = Constraints.free(len(names))
        problem = Problem(values, names, free, frozenset(), True, seed, lambda _: None, map)
        edges = significant_edges(problem, order, DISCOVERY_METHODS["paper"].options["cutoff"])
        graph.add_edges_from((names[cause], names[effect]) for cause, effect in edges)
    return [names[node] for node in order], graph
