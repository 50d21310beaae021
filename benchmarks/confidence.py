"""Fit the calibration of the edges' confidence, and measure it.

    python -m benchmarks.confidence fit            # rewrites calibration.csv
    python -m benchmarks.confidence reliability    # on fresh seeds

Each table's edges are kept in --cache, so a run resumes. Empty that folder when the model changes.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from tempfile import gettempdir

import pandas as pd
from joblib import Parallel, delayed

import nogam
from benchmarks.drawn import FITTED, FRESH, drawn, stated
from benchmarks.terms import chosen_terms
from nogam.diagnostics.edges import confidence
from nogam.diagnostics.examination import examine

LEFT_OUT = "selection"
_FACTS = ["table", "breaches", "true edges", "right", "linked", "confounded"]
_RULES = ["reversed", "own short past", "cause: named as a source", "effect: named as a source"]


def edges_of(number: int, cache: Path) -> pd.DataFrame:
    """A row for each edge found in that table: its features, and what is true of it."""
    path = cache / f"{number}.csv"
    if not path.exists():
        simulation, traits = drawn(number)
        result = nogam.discover(simulation.data, workers=1, **stated(simulation, number))
        found = examine(result, workers=1)
        names, truth = list(found.sample.node), simulation.graph
        breaches = " ".join(["-", *traits])
        confounded, lines = set(map(frozenset, simulation.confounded)), []
        for (cause, effect), features in found.features.items():
            a, b = names[cause], names[effect]
            right = truth.has_edge(a, b) or (a, b) in simulation.feedback
            facts = (right, right or truth.has_edge(b, a), frozenset((a, b)) in confounded)
            lines.append(
                dict(zip(_FACTS, (number, breaches, len(truth.edges), *facts), strict=True))
                | features
            )
        nothing = dict(zip(_FACTS, (number, breaches, len(truth.edges)), strict=False))
        pd.DataFrame(lines or [nothing]).to_csv(path, index=False)
    return pd.read_csv(path)


def collect(numbers: list[int], cache: Path, workers: int) -> pd.DataFrame:
    cache.mkdir(parents=True, exist_ok=True)
    tables = Parallel(workers)(delayed(edges_of)(number, cache) for number in numbers)
    return pd.concat(tables, ignore_index=True)


def fit(edges: pd.DataFrame, workers: int) -> str:
    """The text of calibration.csv."""
    edges = edges.dropna().astype({"right": bool, "linked": bool, "confounded": bool})
    features = edges.drop(columns=_FACTS + _RULES)
    cases = {
        "hidden": (edges["cause: stated source"] == 0, "confounded"),
        "direct": (~edges["confounded"], "linked"),
        "direction": (edges["linked"] & (edges["no margin"] == 0), "right"),
    }
    tasks = (
        delayed(chosen_terms)(features[rows], edges.loc[rows, to]) for rows, to in cases.values()
    )
    lines = ["question,weight,clue,0 at,1 at,times clue,0 at,1 at"]
    for question, terms in zip(cases, Parallel(workers)(tasks), strict=True):
        for weight, ramps in terms:
            cells = [question, round(weight, 2), *(cell for ramp in ramps for cell in ramp)]
            lines.append(",".join(map(str, cells + [""] * (8 - len(cells)))))
    return "\n".join(lines) + "\n"


def reliability(edges: pd.DataFrame, calibration: str) -> pd.DataFrame:
    """For each band of confidence: its edges, the share that is right, and of all true edges."""
    true_edges, edges = edges.groupby("table")["true edges"].first().sum(), edges.dropna()
    features, terms = edges.to_dict("records"), confidence.read_calibration(calibration)
    given = pd.Series([confidence.edge_probabilities(each, terms).confidence for each in features])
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
        stored.write_text(fit(fitted, given.workers))
        print(stored.read_text())
        return
    fresh, calibration = collect(FRESH, given.cache, given.workers), stored.read_text()
    kinds = fresh["breaches"].str.extract("(weak|tight|study)")[0].fillna("usual")
    print("Fresh seeds", reliability(fresh, calibration), sep="\n")
    for kind, edges in fresh.groupby(kinds):
        print(f"Only the {kind} tables", reliability(edges, calibration), sep="\n")
    without = fit(fitted[~fitted["breaches"].str.contains(LEFT_OUT)], given.workers)
    unseen = fresh[fresh["breaches"].str.contains(LEFT_OUT)]
    print(f"Those with {LEFT_OUT}, fitted without it", reliability(unseen, without), sep="\n")


if __name__ == "__main__":
    main()
