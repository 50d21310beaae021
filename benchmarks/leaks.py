"""The leak question on simulations: how often it is asked in vain, and how many leaks it finds.

    python benchmarks/leaks.py [--first 100] [--seeds 100]

A table's outcome is the last column of its order that has causes, so no column follows it. For
a yes/no outcome, that column is cut at a rate of 10 to 50%. Then one leak is added. The thresholds
were chosen with --first 0, for the largest difference between the two rates (Youden's index).
"""

import argparse

import networkx as nx
import numpy as np
import pandas as pd

import nogam
from nogam.suggestions import leaks
from nogam.tables import Prepared

THRESHOLDS = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95)


def leak_of(outcome, kind, rng):
    """A noisy copy of a number. For yes/no, a flag with errors or an amount paid after a yes."""
    rows = len(outcome)
    if kind == "number":
        return outcome + rng.uniform(0.05, 0.4) * outcome.std() * rng.normal(size=rows)
    follows = rng.random(rows) < np.where(outcome, rng.uniform(0.7, 1), rng.uniform(0, 0.05))
    return follows * (rng.lognormal(size=rows) if rng.random() < 0.5 else 1.0)


def shares(kind, seed):
    """The share that the strongest honest column explains, and the share that a leak does."""
    rng = np.random.default_rng(seed)
    simulation = nogam.simulate(
        nodes=10,
        edges=15,
        rows=int(rng.choice([200, 1000])),
        mechanism=str(rng.choice(["linear", "monotone", "additive"])),
        noise="mixed",
        seed=seed,
    )
    data, graph = simulation.data.copy(), simulation.graph
    outcome = [name for name in nx.topological_sort(graph) if graph.in_degree(name)][-1]
    if kind == "binary":
        data[outcome] = 1.0 * (data[outcome] > data[outcome].quantile(rng.uniform(0.5, 0.9)))
    data["leak"] = leak_of(data[outcome].to_numpy(), kind, rng)
    table = Prepared(data, kinds={outcome: kind}, outcome=outcome)
    found = leaks.explained_shares(table, data.columns.drop(outcome))
    leak = found.pop("leak")
    return max(found.values()), leak


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=100)
    parser.add_argument("--seeds", type=int, default=100)
    given = parser.parse_args()
    seeds = range(given.first, given.first + given.seeds)
    rates = {}
    for kind in ("binary", "number"):
        honest, leak = np.transpose([shares(kind, seed) for seed in seeds])
        rates[kind, "asked in vain"] = [np.mean(honest >= each) for each in THRESHOLDS]
        rates[kind, "leaks found"] = [np.mean(leak >= each) for each in THRESHOLDS]
    print(pd.DataFrame(rates, index=THRESHOLDS).to_string())
    print(f"In use: {leaks.LABEL_THRESHOLD} for labels, {leaks.NUMBER_THRESHOLD} for numbers.")


if __name__ == "__main__":
    main()
