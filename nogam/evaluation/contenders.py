"""Every method and baseline of a benchmark, behind one call."""

from __future__ import annotations

import importlib
import time
from dataclasses import dataclass, field, replace

import networkx as nx
import numpy as np

from nogam.discovery import METHODS as DISCOVERY_METHODS
from nogam.discovery import discover
from nogam.errors import InputError
from nogam.evaluation.baselines import NAIVE_ORDERS
from nogam.evaluation.outside.environment import installed
from nogam.evaluation.outside.graphs import consult, one_member
from nogam.knowledge import Knowledge
from nogam.methods import Problem
from nogam.methods.pruning.cam import significant_edges
from nogam.model.constraints import Constraints
from nogam.progress import ProgressCallback
from nogam.result import Result
from nogam.tables import Prepared
from nogam.tables.limits import MIN_ROWS

TITLES = {
    "robust": "Robust",
    "paper": "NoGAM as published",
    "paper-lasso": "NoGAM with Lasso",
    "score": "SCORE",
    "cam": "CAM",
    "resit": "RESIT",
    "ges": "GES",
    "pc": "PC",
    "lingam": "DirectLiNGAM",
    "boss": "BOSS",
    "topic": "TOPIC",
    "empty": "Empty graph",
    "random-order": "Random order",
    "sort-variance": "Sort by variance",
    "sort-r2": "Sort by R²",
}
BASELINES = ("empty", *NAIVE_ORDERS)
OUTSIDE = ("pc", "lingam", "boss", "topic")  # these need the environment of `outside`
METHODS = tuple(name for name in TITLES if name not in (*BASELINES, *OUTSIDE))
BUILT_IN = (*METHODS, *BASELINES)
NOGAM = ("robust", "paper", "paper-lasso")
WITHOUT_ORDER = ("ges", "pc", "boss", "empty")

_MOST_OUTSIDE_ROWS = 10_000

# What the methods import on first use, which is no part of their time.
_LIBRARIES = ("pygam", "sklearn.linear_model", "ges")


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a contender found, and the CPU `seconds` that it took on one thread.

    `graph` has the columns that it used. Only the built-in methods have a `result`.
    """

    order: list[str] | None
    graph: nx.DiGraph
    seconds: float
    notes: list[str] = field(default_factory=list)
    result: Result | None = field(default=None, repr=False)


def offered() -> list[str]:
    """All that can run here, in the sequence of `TITLES`."""
    return [name for name in TITLES if name not in OUTSIDE or installed()]


def coded(table: Prepared) -> Prepared:
    """The table with every column, for a peer that takes only complete rows of numbers.

    Labels become their positions. Filling the gaps made PC, BOSS and DirectLiNGAM worse than
    dropping those rows, and changed little for TOPIC.
    """
    complete = table.take(np.flatnonzero(table.data.notna().all(axis=1)))
    kept, rows = len(complete.data), len(table.data)
    if kept < MIN_ROWS:
        raise InputError(
            f"Only {kept} of {rows:,} rows are complete, and it needs {MIN_ROWS}. Leave out the "
            "columns with most missing values."
        )
    notes = []
    if kept < rows:
        notes.append(f"Used only the {kept:,} complete rows of {rows:,}.")
    if table.categories:
        notes.append("Took labels as the numbers 0, 1, 2 and so on.")
    flat = dict.fromkeys(complete.flat_columns(), "constant in the complete rows")
    return replace(complete.without(flat), notes=notes, categories={}, kinds={}, as_numbers=())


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
    if table.design.intervened and name not in METHODS:
        raise InputError(
            "It cannot use rows in which a column was set by hand. Give only the other rows."
        )
    if name in OUTSIDE:
        return _outside(name, table, seed, knowledge)
    for library in _LIBRARIES:
        importlib.import_module(library)
    start = time.thread_time()
    if name in BASELINES:
        order, graph = _baseline(name, table, seed, prune)
        notes, found = [], None
    else:
        method, _, regressor = name.partition("-")
        found = discover(
            table,
            method,
            knowledge,
            seed,
            progress,
            prune=prune,
            workers=1,
            regressor=regressor or None,
        )
        order, graph, notes = found.order, found.graph, found.notes
    seconds = time.thread_time() - start
    return Outcome(None if name in WITHOUT_ORDER else order, graph, seconds, notes, found)


def _outside(name: str, table: Prepared, seed: int, knowledge: Knowledge | None) -> Outcome:
    if knowledge or table.cause_only or table.outcome or table.design.lags:
        raise InputError(
            "It cannot honour prior knowledge, an outcome, cause-only columns or lags. Leave "
            "those out to run it."
        )
    table = coded(table)
    data, notes = table.data, table.notes
    if len(data) > _MOST_OUTSIDE_ROWS:
        data = data.sample(_MOST_OUTSIDE_ROWS, random_state=seed)
        notes = [*notes, f"Worked on a random sample of {len(data):,} rows."]
    answer = consult(name, data, seed)
    graph = one_member(list(data), answer["arrows"], seed)
    return Outcome(answer["order"], graph, answer["seconds"], notes)


def _baseline(name: str, table: Prepared, seed: int, prune: bool) -> tuple[list[str], nx.DiGraph]:
    """A naive order gets the published method's pruning, so that only the order differs."""
    names, values = list(table.data.columns), table.data.to_numpy()
    graph = nx.empty_graph(names, create_using=nx.DiGraph)
    if name == "empty":
        return names, graph
    order = NAIVE_ORDERS[name](values, seed)
    if prune:
        free = Constraints.free(len(names))
        problem = Problem(values, names, free, True, seed, lambda _: None, map)
        edges = significant_edges(problem, order, DISCOVERY_METHODS["paper"].options["cutoff"])
        graph.add_edges_from((names[cause], names[effect]) for cause, effect in edges)
    return [names[node] for node in order], graph
