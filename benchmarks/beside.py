"""Hidden causes beside CAM-UV and FCI, and time series beside VARLiNGAM.

    python benchmarks/beside.py hidden     # 10 columns, 15 edges, 3 hidden causes, 1,000 rows
    python benchmarks/beside.py series     # 6 variables, 2 lags, 10 edges and each one's own past

nogam runs afresh. The peers' answers are kept in beside.jsonl, and only those that it lacks are
run, which needs `nogam benchmark --install-peers`. Delete that file if the simulator changes.
"""

import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import networkx as nx
import pandas as pd

import nogam
from nogam.evaluation.grid import seed_range
from nogam.evaluation.outside.graphs import consult
from nogam.evaluation.summary import markdown_table
from nogam.simulation import Simulation

KEPT = Path(__file__).with_suffix(".jsonl")
Answer = dict[str, Any]

CASES: dict[str, dict[str, Any]] = {
    "hidden causes": {"nodes": 10, "edges": 15, "hidden": 3},
    "linked series": {"nodes": 6, "edges": 10, "lags": 2},
    "independent, trend": {"nodes": 6, "edges": 0, "lags": 2, "traits": ["trend"]},
    "independent, seasons": {"nodes": 6, "edges": 0, "lags": 2, "traits": ["season"]},
}


def ours(world: Simulation) -> Answer:
    start = time.process_time()
    result = nogam.discover(world.data, workers=1, **world.design)
    edges = nogam.check(result).edges if world.confounded else ()
    return {
        "arrows": list(result.graph.edges),
        "confounded": [(edge.source, edge.target) for edge in edges if edge.hidden_cause],
        "seconds": time.process_time() - start,
    }


def theirs(method: str, case: str, seed: int, world: Simulation) -> Answer:
    key = [method, case, seed]
    for line in KEPT.read_text().splitlines() if KEPT.exists() else ():
        if (answer := json.loads(line))["run"] == key:
            return answer
    options = {"lags": world.design["lags"]} if world.design else {}
    answer = consult(method, world.data.drop(columns="time", errors="ignore"), seed, **options)
    answer = {"run": key, **answer, "seconds": round(answer["seconds"], 3)}
    with KEPT.open("a") as file:
        print(json.dumps(answer, separators=(",", ":")), file=file)
    return answer


def hidden_figures(answer: Answer, world: Simulation) -> dict[str, float]:
    marked, hidden, true = (
        set(map(frozenset, pairs))
        for pairs in (answer["confounded"], world.confounded, world.graph.edges)
    )
    return {
        "share of hidden pairs marked": len(marked & hidden) / len(hidden),
        "share of true edges marked": len(marked & true) / len(true),
        "other pairs marked": len(marked - hidden - true),
    }


def series_figures(answer: Answer, world: Simulation) -> dict[str, float]:
    """A variable's own past is easy to find, so only "F1, all" counts those edges."""

    def scores(keep: Callable[[str, str], bool]) -> Any:
        found, true = ([e for e in x if keep(*e)] for x in (answer["arrows"], world.graph.edges))
        return nogam.compare(*(graph_of(edges) for edges in (found, true)))

    def graph_of(edges: list[Any]) -> nx.DiGraph:
        return nx.compose(nx.create_empty_copy(world.graph), nx.DiGraph(map(tuple, edges)))

    def between(cause: str, effect: str) -> bool:
        return cause.split()[0] != effect

    figures = {"false edges between variables": len(scores(between).extra)}
    if any(between(*edge) for edge in world.graph.edges):
        figures["F1, all"] = scores(lambda *_: True).f1
        figures["F1, lagged"] = scores(lambda a, b: between(a, b) and a not in world.data).f1
        figures["F1, same step"] = scores(lambda a, _: a in world.data).f1
    return figures


@click.command(help=__doc__)
@click.argument("subject", type=click.Choice(["hidden", "series"]))
@click.option("--seeds", type=int, help="How many, from 100. Default: 20 hidden, 10 series.")
@click.option("--peers-only", is_flag=True)
def main(subject: str, seeds: int | None, peers_only: bool) -> None:
    hidden = subject == "hidden"
    peers = ["fci", "cam-uv"] if hidden else ["var-lingam"]
    methods = peers if peers_only else ["nogam", *peers]
    rows = []
    for case in (name for name in CASES if ("hidden" in name) == hidden):
        for seed in seed_range(seeds or (20 if hidden else 10)):
            world = nogam.simulate(**CASES[case], mechanism="monotone", noise="mixed", seed=seed)
            for method in methods:
                answer = ours(world) if method == "nogam" else theirs(method, case, seed, world)
                figures = (hidden_figures if hidden else series_figures)(answer, world)
                rows.append({"case": case, "method": method, **figures, "CPU s": answer["seconds"]})
    means = pd.DataFrame(rows).groupby(["case", "method"], sort=False).mean()
    text = means.map(lambda mean: "" if pd.isna(mean) else f"{mean:.3g}")
    click.echo(markdown_table(text.reset_index()))


if __name__ == "__main__":
    main()
