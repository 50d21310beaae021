"""Repeated measures and time series: mean errors on simulations, beside two rivals.

    python benchmarks/rows.py [--seeds 20] [--first 100] [CASE ...]

`false` counts the false edges between two different variables. `ignored` is their number when
the subjects or the time are not given. VARLiNGAM runs if the peers are installed.
"""

import argparse
import json
import os
import shutil
import subprocess

import networkx as nx
import numpy as np
import pandas as pd

import nogam
from nogam.evaluation.outside import environment
from nogam.tables.preparing.rows.series import lag_name

_VARLINGAM = """
import json, sys, lingam, numpy
tables, lags = json.load(sys.stdin)
fits = [lingam.VARLiNGAM(lags, criterion=None, random_state=0).fit(numpy.array(x)) for x in tables]
print(json.dumps([numpy.argwhere(fit.adjacency_matrices_).tolist() for fit in fits]))
"""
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


def errors(found: nx.DiGraph, truth: nx.DiGraph) -> dict[str, float]:
    """SHD, F1 and the false edges."""
    score = nogam.compare(found, truth)
    false = [(a, b) for a, b in score.extra if a.split()[0] != b]
    return {"SHD": score.shd, "F1": score.f1, "false": len(false)}


def varlingam(tables: list[pd.DataFrame], lags: int) -> list[nx.DiGraph]:
    """Its graphs on the standardised tables, told the true number of lags."""
    folders = os.pathsep.join(str(environment.folder() / each) for each in ("bin", "Scripts"))
    values = [((table - table.mean()) / table.std()).to_numpy().tolist() for table in tables]
    command = [str(shutil.which("python", path=folders)), "-I", "-c", _VARLINGAM]
    answer = subprocess.check_output(command, input=json.dumps([values, lags]), text=True)
    names = list(tables[0].columns)
    return [
        nx.DiGraph((lag_name(names[a], k) if k else names[a], names[b]) for k, b, a in edges)
        for edges in json.loads(answer)
    ]


def measure(case: str, seeds: range) -> pd.Series:
    """One case's means."""
    settings = {**_LINKS, **CASES[case]}
    simulations = [nogam.simulate(**settings, seed=seed) for seed in seeds]  # type: ignore[arg-type]
    runs = [
        errors(nogam.discover(each.data, **each.design, workers=1).graph, each.graph)
        for each in simulations
    ]
    means = pd.DataFrame(runs).mean()
    if settings["edges"] == 0:
        graphs = [nogam.discover(each.data, workers=1).graph for each in simulations]
        means["ignored"] = np.mean([len(graph.edges) for graph in graphs])
    if "lags" in settings and environment.installed():
        graphs = varlingam(
            [each.data.drop(columns="time") for each in simulations], _SERIES["lags"]
        )
        rival = [errors(found, each.graph) for found, each in zip(graphs, simulations, strict=True)]
        means = pd.concat([means, pd.DataFrame(rival).mean().add_prefix("VARLiNGAM ")])
    return means


def main() -> None:
    """Print each case's means."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first", type=int, default=100)
    given = parser.parse_args()
    for case in given.cases or CASES:
        means = measure(case, range(given.first, given.first + given.seeds))
        print(f"{case}:", ", ".join(f"{k} {v:.2f}" for k, v in means.items()), flush=True)


if __name__ == "__main__":
    main()
