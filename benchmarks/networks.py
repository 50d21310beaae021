"""Random Bayesian networks of labels, whose true graph is known."""

from __future__ import annotations

import networkx as nx
import numpy as np
import pandas as pd

import nogam

_LABELS = np.array(["ash", "elm", "oak", "pine"], dtype=object)


def random_network(
    nodes: int, edges: int, rows: int, seed: int, *, logit: bool = False
) -> tuple[pd.DataFrame, nx.DiGraph]:
    """A table of two to four labels a column, and its graph.

    Each combination of a column's parents has its own probabilities, from a Dirichlet(0.5)
    distribution. With `logit`, the parents add up in a multinomial logit instead.
    """
    graph = nogam.simulate(nodes, edges, 2, mechanism="linear", seed=seed).graph
    rng = np.random.default_rng(seed)
    sizes = dict(zip(graph, rng.choice([2, 3, 4], nodes, p=[0.4, 0.4, 0.2]), strict=True))
    levels: dict[str, np.ndarray] = {}
    for name in nx.topological_sort(graph):
        parents, size = list(graph.pred[name]), sizes[name]
        if not parents:
            logits = np.log(rng.dirichlet(np.full(size, 3.0)))
        elif logit:
            logits = sum(rng.normal(0, 1.2, (sizes[each], size))[levels[each]] for each in parents)
        else:
            table = rng.dirichlet(np.full(size, 0.5), [sizes[each] for each in parents])
            logits = np.log(table[tuple(levels[each] for each in parents)] + 1e-12)
        levels[name] = np.argmax(logits + rng.gumbel(size=(rows, size)), axis=1)
    return pd.DataFrame({name: _LABELS[levels[name]] for name in graph}), graph
