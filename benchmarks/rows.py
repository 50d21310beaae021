"""Repeated measures and time series: the graphs found on simulations, with and without the design.

python benchmarks/rows.py [--seeds 20] [--first 100] [CASE ...]
"""

import argparse

import numpy as np

import nogam

_PANEL = {"nodes": 10, "rows": 1000, "subjects": 100}
_SERIES = {"nodes": 6, "rows": 1000, "lags": 2}
_LINKS = {"mechanism": "monotone", "noise": "mixed"}
CASES = {
    "subjects-unlinked": {**_PANEL, "edges": 0},
    "few-subjects-unlinked": {"nodes": 4, "rows": 400, "subjects": 40, "edges": 0},
    "subjects": {**_PANEL, "edges": 15},
    "series": {**_SERIES, "edges": 10},
    "series-gp": {**_SERIES, "edges": 10, "mechanism": "gp"},
    "series-trend-season": {**_SERIES, "edges": 10, "traits": ["trend", "season"]},
    "trend-unlinked": {**_SERIES, "edges": 0, "traits": ["trend"]},
    "season-unlinked": {**_SERIES, "edges": 0, "traits": ["season"]},
}


def measure(case: str, seed: int) -> list[float]:
    """SHD, F1, and the false links between two variables: with the design, then without it."""
    simulation = nogam.simulate(**{**_LINKS, **CASES[case]}, seed=seed)  # type: ignore[arg-type]
    result = nogam.discover(simulation.data, **simulation.design, workers=1)
    score = nogam.compare(result, simulation.graph)
    variable = {name: source for name, (source, _) in result.design.lagged.items()}
    false = [(a, b) for a, b in score.extra if variable.get(a, a) != b]
    unlinked = CASES[case]["edges"] == 0
    plain = len(nogam.discover(simulation.data, workers=1).graph.edges) if unlinked else np.nan
    return [score.shd, score.f1, len(false), plain]


def main() -> None:
    """Print each case's means."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first", type=int, default=100)
    given = parser.parse_args()
    print(f"{'case':22}{'SHD':>8}{'F1':>8}{'false':>8}{'ignored':>8}")
    for case in given.cases or CASES:
        runs = [measure(case, seed) for seed in range(given.first, given.first + given.seeds)]
        print(f"{case:22}", *(f"{x:7.2f}" for x in np.mean(runs, axis=0)), flush=True)


if __name__ == "__main__":
    main()
