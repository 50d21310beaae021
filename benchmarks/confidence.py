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

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.linear_model import LogisticRegression

import nogam
from nogam.evidence import confidence
from nogam.evidence.checking import examine

BREACHES = (
    *("kinds", "uneven", "multiplicative", "floored", "capped", "distorted", "rounded", "gaps"),
    *("mismeasured", "feedback", "selection"),
)
FITTED, FRESH = range(300), range(1000, 1120)
LEFT_OUT = "selection"
_MECHANISMS = {"monotone": 0.5, "neural": 0.1, "additive": 0.1, "gp": 0.1, "linear": 0.2}
_FACTS = ["table", "breaches", "true edges", "right", "linked", "confounded"]


def settings(number: int) -> dict[str, Any]:
    """Table `number`'s arguments to `simulate`. Those for fitting have seeds below 100."""
    rng = np.random.default_rng([number, 7])
    nodes = round(3 * 10 ** rng.beta(2, 2.4))
    rows = round(100 * 200 ** rng.beta(1.5, 2.2))
    if number % 40 < 2:  # the ends of both ranges
        nodes, rows = ((30, 100), (3, 20_000), (6, 20_000), (30, 700))[
            number % 2 + number // 40 % 2 * 2
        ]
    mechanism = str(rng.choice(list(_MECHANISMS), p=list(_MECHANISMS.values())))
    pairs = nodes * (nodes - 1) // 2
    edges = min(round(nodes * rng.uniform(0.8, 1.7)), pairs - 1)
    hidden = min(max(nodes // 3, 1), pairs - edges) * int(rng.random() < 0.35)
    return {
        "nodes": nodes,
        "edges": edges,
        "rows": rows,
        "mechanism": mechanism,
        "noise": "normal" if rng.random() < 0.3 else "mixed",
        "traits": rng.choice(BREACHES, rng.choice(4, p=[0.25, 0.35, 0.25, 0.15]), False).tolist(),
        "hidden": hidden,
        "seed": number % 100 if number in FITTED else number,
    }


def edges_of(number: int, cache: Path) -> pd.DataFrame:
    """A row for each edge found in that table: its clues, and what is true of it."""
    path = cache / f"{number}.csv"
    if not path.exists():
        chosen = settings(number)
        simulation = nogam.simulate(**chosen)
        found = examine(nogam.discover(simulation.data, workers=1), workers=1)
        names, truth = list(found.sample.node), simulation.graph
        breaches = " ".join(["-", *chosen["traits"], *["hidden"] * bool(chosen["hidden"])])
        confounded, lines = set(map(frozenset, simulation.confounded)), []
        for (cause, effect), clues in found.clues.items():
            a, b = names[cause], names[effect]
            right = truth.has_edge(a, b) or (a, b) in simulation.feedback
            facts = (right, right or truth.has_edge(b, a), frozenset((a, b)) in confounded)
            lines.append(
                dict(zip(_FACTS, (number, breaches, chosen["edges"], *facts), strict=True)) | clues
            )
        nothing = dict(zip(_FACTS, (number, breaches, chosen["edges"]), strict=False))
        pd.DataFrame(lines or [nothing]).to_csv(path, index=False)
    return pd.read_csv(path)


def collect(numbers: range, cache: Path, workers: int) -> pd.DataFrame:
    cache.mkdir(parents=True, exist_ok=True)
    return pd.concat(Parallel(workers)(delayed(edges_of)(number, cache) for number in numbers))


def fit(edges: pd.DataFrame) -> pd.DataFrame:
    """The weight of each clue in each question."""
    edges = edges.dropna().astype({"right": bool, "linked": bool, "confounded": bool})
    cases = {
        "direct": (edges[~edges["confounded"]], "linked"),
        "direction": (edges[edges["linked"] & (edges["no margin"] == 0)], "right"),
        "hidden": (edges, "confounded"),
    }
    weights = {}
    for question, (rows, answer) in cases.items():
        names = [name for name in edges.columns if name not in _FACTS]
        model = LogisticRegression(C=1, fit_intercept=False, max_iter=5000)
        weights[question] = pd.Series(model.fit(rows[names], rows[answer]).coef_[0], names)
    return pd.DataFrame(weights).fillna(0).round(3).rename_axis("clue")


def reliability(edges: pd.DataFrame, weights: pd.DataFrame) -> pd.DataFrame:
    """For each band of confidence: its edges, the share that is right, and of all true edges."""
    true_edges, edges = edges.groupby("table")["true edges"].first().sum(), edges.dropna()
    clues, table = edges.drop(columns=_FACTS).to_dict("records"), weights.to_dict()
    stated = pd.Series([confidence.belief(each, table).confidence for each in clues])
    right = pd.Series(edges["right"].to_numpy(dtype=bool))
    bands = pd.cut(stated, [0, 0.5, 0.7, 0.8, 0.9, 1.01], right=False)
    columns = {
        "edges": right.groupby(bands, observed=False).size(),
        "mean confidence": stated.groupby(bands, observed=False).mean(),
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
    print("Fresh seeds", reliability(fresh, pd.read_csv(stored, index_col=0)), sep="\n")
    without = fit(fitted[~fitted["breaches"].str.contains(LEFT_OUT)])
    unseen = fresh[fresh["breaches"].str.contains(LEFT_OUT)]
    print(f"Those with {LEFT_OUT}, fitted without it", reliability(unseen, without), sep="\n")


if __name__ == "__main__":
    main()
