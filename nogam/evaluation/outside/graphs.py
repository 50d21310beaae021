"""Give an outside peer a table that it can take, and read its answer as an acyclic graph."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from nogam.evaluation.outside.environment import ask


def consult(method: str, data: pd.DataFrame, seed: int, **options: Any) -> dict[str, Any]:
    """`ask`, on standardised columns in an order drawn by the seed, with names in the answer."""
    data = data.iloc[:, np.random.default_rng(seed).permutation(data.shape[1])]
    answer = ask(method, ((data - data.mean()) / data.std(ddof=0)).to_numpy(), seed, **options)
    lags = range(1, options.get("lags", 0) + 1)
    names = [*data, *(f"{name} (t-{lag})" for lag in lags for name in data)]
    for key in ("arrows", "confounded"):
        answer[key] = [(names[a], names[b]) for a, b in answer.get(key, ())]
    answer["order"] = [names[column] for column in answer["order"]] if "order" in answer else None
    return answer


def one_member(names: Sequence[str], arrows: Sequence[tuple[str, str]], seed: int) -> nx.DiGraph:
    """An acyclic graph with every link of `arrows`. Those listed both ways become `undecided`.

    As for GES, it is a member of their class, picked by the seed. PC's arrows may fit no member:
    then one that would close a cycle is undecided too.
    """
    from ges.utils import pdag_to_dag

    pattern = nx.DiGraph(list(arrows))
    shuffled = [names[place] for place in np.random.default_rng([seed, 1]).permutation(len(names))]
    pattern.add_nodes_from(names)
    firm = {edge for edge in arrows if not pattern.has_edge(*edge[::-1])}
    chosen = sorted(arrows, key=lambda edge: edge not in firm)
    with suppress(ValueError):
        member = pdag_to_dag(nx.to_numpy_array(pattern, shuffled, dtype=int))
        chosen = [(shuffled[cause], shuffled[effect]) for cause, effect in np.argwhere(member)]
    graph = nx.empty_graph(names, create_using=nx.DiGraph)
    for cause, effect in chosen:
        edge = (effect, cause) if nx.has_path(graph, effect, cause) else (cause, effect)
        graph.add_edge(*edge, undecided=edge not in firm)
    return graph
