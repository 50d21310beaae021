"""The simulated tables on which the confidence is fitted and measured, each known by its number."""

from __future__ import annotations

from typing import Any
from unittest.mock import patch

import networkx as nx
import numpy as np

import nogam
from benchmarks.studies import MOST_WORK, Study, draw_study
from nogam.simulation import Simulation
from nogam.simulation.graphs import RANDOM_GRAPHS

FITTED_STUDIES, FRESH_STUDIES = range(20_000, 20_150), range(2000, 2060)
FITTED, FRESH = [*range(10_000, 10_450), *FITTED_STUDIES], [*range(1000, 1200), *FRESH_STUDIES]
BREACHES = (
    *("kinds", "uneven", "multiplicative", "floored", "capped", "distorted", "rounded", "gaps"),
    *("mismeasured", "feedback", "selection"),
)
EFFECTS = {"usual": 0.5, "weak": 0.35, "tight": 0.15}
_MECHANISMS = {"monotone": 0.5, "neural": 0.1, "additive": 0.1, "gp": 0.1, "linear": 0.2}


def is_designed(seed: int) -> bool:
    """One table in eight is an experiment: a few factors are set, and the rest respond."""
    return bool(np.random.default_rng([seed, 8]).random() < 1 / 8)


def designed_graph(nodes: int, edges: int, rng: np.random.Generator) -> np.ndarray:
    """Most edges run from the first third of the nodes, which seldom have causes."""
    (causes, effects), factors = np.triu_indices(nodes, k=1), max(nodes // 3, 1)
    odds = np.where(effects < factors, 1e-9, np.where(causes < factors, 20.0, 1.0))
    chosen = rng.choice(len(odds), edges, replace=False, p=odds / odds.sum())
    adjacency = np.zeros((nodes, nodes), dtype=bool)
    adjacency[causes[chosen], effects[chosen]] = True
    return adjacency


def drawn(seed: int) -> tuple[Simulation | Study, list[str]]:
    """The table, and the ways in which it departs from plain additive noise."""
    if seed in FITTED_STUDIES or seed in FRESH_STUDIES:
        return draw_study(seed), ["study"]
    chosen = settings(seed)
    graphs = dict.fromkeys(RANDOM_GRAPHS, designed_graph) if is_designed(seed) else {}
    with patch.dict(RANDOM_GRAPHS, graphs):
        simulation = nogam.simulate(**chosen)
    return simulation, [*chosen["traits"], "hidden"] if chosen["hidden"] else chosen["traits"]


def settings(seed: int) -> dict[str, Any]:
    """A table's arguments to `simulate`.

    Weak effects come as in a survey: many, unequal, and among labels. Tight ones come as from
    instruments, whose own error is then most of what is left.
    """
    rng = np.random.default_rng([seed, 7])
    nodes = round(3 * 10 ** rng.beta(2, 2.4))
    rows = min(round(100 * 200 ** rng.beta(1.5, 2.2)), MOST_WORK // nodes**2)
    if seed % 40 < 2:  # the ends of both ranges
        nodes, rows = ((30, 100), (3, 20_000), (6, 20_000), (30, 700))[
            seed % 2 + seed // 40 % 2 * 2
        ]
    effects, mechanism = (
        str(rng.choice(list(x), p=list(x.values()))) for x in (EFFECTS, _MECHANISMS)
    )
    if is_designed(seed):
        effects = str(rng.choice(list(EFFECTS)))
    traits = set(rng.choice(BREACHES, rng.choice(4, p=[0.25, 0.35, 0.25, 0.15]), False).tolist())
    if effects != "usual":
        traits.add(effects)
        if rng.random() < 0.75:
            traits.add("kinds" if effects == "weak" else "mismeasured")
    more = np.random.default_rng([seed, 10])
    if more.random() < (0.6 if effects == "weak" else 0.1):
        traits |= {"unequal", str(more.choice(BREACHES))}
    pairs = nodes * (nodes - 1) // 2
    edges = min(round(nodes * rng.uniform(0.8, 2.5 if effects == "weak" else 1.7)), pairs - 1)
    return {
        "nodes": nodes,
        "edges": edges,
        "rows": rows,
        "graph": "sf" if rng.random() < (0.5 if effects == "tight" else 0.2) else "er",
        "mechanism": mechanism,
        "noise": "normal" if rng.random() < 0.3 else "mixed",
        "traits": sorted(traits),
        "hidden": min(max(nodes // 3, 1), pairs - edges) * int(rng.random() < 0.35),
        "seed": seed,
    }


def stated(simulation: Simulation | Study, seed: int) -> dict[str, Any]:
    """What an analyst might add: for some tables three tiers, for some sources and an outcome."""
    if seed % 8 == 1:
        tiers = np.array_split(list(nx.topological_sort(simulation.graph)), 3)
        return {"knowledge": nogam.Knowledge([tier.tolist() for tier in tiers])}
    if seed % 4 != 3:
        return {}
    graph = simulation.graph.copy()
    graph.add_edges_from(simulation.feedback)
    confounded = {name for pair in simulation.confounded for name in pair}
    sources = [n for n in graph if graph.succ[n] and not graph.pred[n] and n not in confounded]
    outcomes = (name for name in graph if graph.pred[name] and not graph.succ[name])
    return {"cause_only": sources[:2], "outcome": next(outcomes, None)}
