"""Fit the calibration of the edges' confidence, and measure it.

    python -m benchmarks.confidence fit            # rewrites nogam/evidence/calibration.csv
    python -m benchmarks.confidence reliability    # on fresh seeds

Each table's edges are kept in --cache, so a run resumes. Empty that folder when the model changes.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from tempfile import gettempdir
from typing import Any
from unittest.mock import patch

import networkx as nx
import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.linear_model import LogisticRegression

import nogam
from nogam.evidence import confidence
from nogam.evidence.checking import examine
from nogam.simulation import Simulation
from nogam.simulation.graphs import RANDOM_GRAPHS

BREACHES = (
    *("kinds", "uneven", "multiplicative", "floored", "capped", "distorted", "rounded", "gaps"),
    *("mismeasured", "feedback", "selection"),
)
FITTED, FRESH = range(10_000, 10_900), range(1000, 1300)
LEFT_OUT = "selection"
EFFECTS = {"usual": 0.5, "weak": 0.35, "tight": 0.15}
PRODUCTS = (  # those that most improved a cross-validation over the FITTED tables
    ("cause: root", "table: explained"),
    ("cause: causes", "table: explained"),
    ("cause: effects", "table: explained"),
    ("gain", "effect: causes"),
    ("gain a row", "effect: graded"),
    ("gain alone", "shortcut to a noise"),
    ("margin", "effect: shape of noise"),
    ("margin", "over noise"),
    ("margin in fit", "effect: two values"),
    ("over either noise", "cause: root"),
    ("reverse is strained", "table: gain"),
)
_MECHANISMS = {"monotone": 0.5, "neural": 0.1, "additive": 0.1, "gp": 0.1, "linear": 0.2}
_FACTS = ["table", "breaches", "true edges", "right", "linked", "confounded"]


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


def drawn(seed: int) -> Simulation:
    graphs = dict.fromkeys(RANDOM_GRAPHS, designed_graph) if is_designed(seed) else {}
    with patch.dict(RANDOM_GRAPHS, graphs):
        return nogam.simulate(**settings(seed))


def settings(seed: int) -> dict[str, Any]:
    """A table's arguments to `simulate`.

    Weak effects come as in a survey: many, unequal, and among labels. Tight ones come as from
    instruments, whose own error is then most of what is left.
    """
    rng = np.random.default_rng([seed, 7])
    nodes = round(3 * 10 ** rng.beta(2, 2.4))
    rows = round(100 * 200 ** rng.beta(1.5, 2.2))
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


def stated(simulation: Simulation, seed: int) -> dict[str, Any]:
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


def edges_of(number: int, cache: Path) -> pd.DataFrame:
    """A row for each edge found in that table: its clues, and what is true of it."""
    path = cache / f"{number}.csv"
    if not path.exists():
        chosen, simulation = settings(number), drawn(number)
        result = nogam.discover(simulation.data, workers=1, **stated(simulation, number))
        found = examine(result, workers=1)
        names, truth = list(found.sample.node), simulation.graph
        breaches = " ".join(["-", *chosen["traits"], *["hidden"] * bool(chosen["hidden"])])
        confounded, lines = set(map(frozenset, simulation.confounded)), []
        for (cause, effect), clues in found.clues.items():
            a, b = names[cause], names[effect]
            right = truth.has_edge(a, b) or (a, b) in simulation.feedback
            facts = (right, right or truth.has_edge(b, a), frozenset((a, b)) in confounded)
            lines.append(
                dict(zip(_FACTS, (number, breaches, len(truth.edges), *facts), strict=True)) | clues
            )
        nothing = dict(zip(_FACTS, (number, breaches, len(truth.edges)), strict=False))
        pd.DataFrame(lines or [nothing]).to_csv(path, index=False)
    return pd.read_csv(path)


def collect(numbers: range, cache: Path, workers: int) -> pd.DataFrame:
    cache.mkdir(parents=True, exist_ok=True)
    tables = Parallel(workers)(delayed(edges_of)(number, cache) for number in numbers)
    return pd.concat(tables, ignore_index=True)


def fit(edges: pd.DataFrame) -> pd.DataFrame:
    """The weight of each term in each question, and the range of each clue."""
    edges = edges.dropna().astype({"right": bool, "linked": bool, "confounded": bool})
    clues = edges.drop(columns=_FACTS)
    ranges = pd.DataFrame({"least": clues.quantile(0.01), "most": clues.quantile(0.99)}).round(3)
    terms = clues.clip(ranges["least"], ranges["most"], axis=1)
    for first, second in PRODUCTS:
        terms[f"{first} * {second}"] = terms[first] * terms[second]
    cases = {
        "hidden": (edges["cause: stated source"] == 0, "confounded"),
        "direct": (~edges["confounded"], "linked"),
        "direction": (edges["linked"] & (edges["no margin"] == 0), "right"),
    }
    model = LogisticRegression(C=0.5, fit_intercept=False, solver="newton-cholesky")
    weights = {
        question: model.fit(terms[rows], edges.loc[rows, answer]).coef_[0].round(3)
        for question, (rows, answer) in cases.items()
    }
    return pd.DataFrame(weights, terms.columns).join(ranges).rename_axis("term")


def reliability(edges: pd.DataFrame, weights: pd.DataFrame) -> pd.DataFrame:
    """For each band of confidence: its edges, the share that is right, and of all true edges."""
    true_edges, edges = edges.groupby("table")["true edges"].first().sum(), edges.dropna()
    clues, table = edges.drop(columns=_FACTS).to_dict("records"), weights.to_dict("index")
    given = pd.Series([confidence.belief(each, table).confidence for each in clues])
    right = pd.Series(edges["right"].to_numpy(dtype=bool))
    bands = pd.cut(given, [0, 0.5, 0.7, 0.8, 0.9, 1.01], right=False)
    columns = {
        "edges": right.groupby(bands, observed=False).size(),
        "mean confidence": given.groupby(bands, observed=False).mean(),
        "right": right.groupby(bands, observed=False).mean(),
        "of the true edges": right.groupby(bands, observed=False).sum() / true_edges,
    }
    return pd.DataFrame(columns).round(3)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=["fit", "reliability"])
    parser.add_argument("--cache", type=Path, default=Path(gettempdir()) / "nogam-confidence")
    parser.add_argument("--workers", type=int, default=-1)
    given = parser.parse_args()
    stored = Path(confidence.__file__).with_name("calibration.csv")
    fitted = collect(FITTED, given.cache, given.workers)
    if given.command == "fit":
        fit(fitted).to_csv(stored)
        print(stored.read_text())
        return
    fresh = collect(FRESH, given.cache, given.workers)
    weights = pd.read_csv(stored, index_col=0)
    print("Fresh seeds", reliability(fresh, weights), sep="\n")
    effects = fresh["breaches"].str.extract("(weak|tight)")[0].fillna("usual").to_numpy()
    for name in EFFECTS:
        print(f"Those with {name} effects", reliability(fresh[effects == name], weights), sep="\n")
    without = fit(fitted[~fitted["breaches"].str.contains(LEFT_OUT)])
    unseen = fresh[fresh["breaches"].str.contains(LEFT_OUT)]
    print(f"Those with {LEFT_OUT}, fitted without it", reliability(unseen, without), sep="\n")


if __name__ == "__main__":
    main()
