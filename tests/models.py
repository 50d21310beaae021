"""Results with a graph that the test chooses, so that it does not rest on a method."""

import networkx as nx
import numpy as np
import pandas as pd

from nogam.diagnostics.records import Checks, EdgeCheck
from nogam.result import Result


def result_of(columns, edges, knowledge=None, categories=None):
    data = pd.DataFrame(columns).astype(float)
    graph = nx.DiGraph()
    graph.add_nodes_from(data.columns)
    graph.add_edges_from(edges, strength=0.5)
    order = sorted(nx.topological_sort(graph), key=lambda name: name not in (categories or {}))
    settings = {"seed": 0, "prune": True}
    labels = categories or {}
    given = {"knowledge": knowledge, "categories": labels, "cause_only": tuple(labels)}
    return Result("robust", order, graph, [], [], [], data, settings, **given)


def true_result(simulation):
    return result_of(simulation.data, simulation.graph.edges)


def normals(count, rows=1000, seed=0):
    return np.random.default_rng(seed).normal(size=(count, rows))


YES = ("no", "yes")


def checks_of(result, doubted=(), hidden=()):
    edges = [
        EdgeCheck(a, b, "undecided", "", "", 0.0, 0.1, 0.55, a + b in hidden, "+")
        if a + b in (*doubted, *hidden)
        else EdgeCheck(a, b, "decided", "", "", 1.0, 0.1, 0.95, False, "+")
        for a, b in result.graph.edges
    ]
    return Checks("", False, "", (), tuple(edges), (), (), len(result.data), ())
