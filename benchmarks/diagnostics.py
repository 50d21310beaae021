"""What the checks and the resamples are worth: `python -m benchmarks.diagnostics --help`."""

from __future__ import annotations

import tomllib
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click
import networkx as nx
import numpy as np
import pandas as pd

import nogam
from nogam.diagnostics.links import BELIEVED
from nogam.evaluation.grid import FIRST_SEED
from nogam.evaluation.summary import markdown_table
from nogam.formats import read_knowledge
from nogam.parallel import run_tasks
from nogam.result import Result

Record = dict[str, Any]
Tiered = tuple[str, pd.DataFrame, Sequence[Sequence[str]]]

CASES: dict[str, Record] = {
    "Additive noise": {},
    "Kinds and gaps": {"traits": ["kinds", "gaps"]},
    "Uneven noise": {"traits": ["uneven"]},
    "Floors": {"traits": ["floored"]},
    "Three hidden causes": {"hidden": 3},
    "Linear and Gaussian": {"mechanism": "linear", "noise": "normal"},
}
KNOWN = {
    "Light tunnel": "light-tunnel/",
    "Sachs": "sachs/",
    **{f"SynTReN {number:02}": f"syntren/{number:02}-" for number in (1, 2, 3)},
}
_QUESTIONS, _RANDOM_DRAWS, _MOST_ROWS = 3, 3, 2000
_LARGE_MARGIN = 30  # nats


def _warned(task: tuple[str, int]) -> bool:
    settings = {"mechanism": "monotone", "noise": "mixed"} | CASES[task[0]]
    data = nogam.simulate(10, 15, seed=task[1], **settings).data
    return nogam.check(nogam.discover(data, workers=1), workers=1).warning


def _known(folder: Path, resamples: int, name: str) -> Record:
    data, truth = (pd.read_csv(folder / f"{KNOWN[name]}{part}.csv") for part in ("data", "edges"))
    result = nogam.discover(data, workers=1)
    edges = nogam.check(result, workers=1).edge_table()
    graphs = {"Every link": result.graph}
    for least in (0.5, BELIEVED, 0.9):
        graph = graphs[f"Confidence {least}"] = nx.create_empty_copy(result.graph)
        graph.add_edges_from(edges.loc[edges["confidence"] >= least, ["source", "target"]].values)
    if resamples:
        graphs["Consensus at 90%"] = nogam.stability(result, resamples, workers=1).consensus(0.9)
    record: Record = {"Data": name, "Empty graph": str(len(truth))}
    for title, graph in graphs.items():
        score = nogam.compare(graph, truth)
        record[title] = f"{score.shd} ({len(score.right)} of {len(graph.edges)})"
    return record


def _tiered(questions: bool, case: Tiered) -> Record:
    title, data, tiers = case
    tier = {name: level for level, members in enumerate(tiers) for name in members}
    result = nogam.discover(data, workers=1)

    def counted(edges: Iterable[tuple[str, str]]) -> Counter:
        return Counter(np.sign(tier[b] - tier[a]) for a, b in edges)

    def answered(now: Result, pick: Callable[[list[tuple[str, str]]], tuple[str, str]]) -> int:
        """The backward arrows left. A pair within one tier has no answer, and is passed over."""
        stated: list[list[str]] = []
        for _ in range(_QUESTIONS):
            asked = [(a, b) for a, b in nogam.check(now, workers=1).questions if tier[a] != tier[b]]
            if asked := [
                pair for pair in asked if sorted(pair, key=tier.__getitem__) not in stated
            ]:
                stated.append(sorted(pick(asked), key=tier.__getitem__))
                now = nogam.discover(now, knowledge=nogam.Knowledge(required=stated), workers=1)
        return counted(now.graph.edges)[-1]

    checks = nogam.check(result, workers=1)
    believed = [edge for edge in checks.edges if edge.kind == "arrow"]
    groups = {
        "All": checks.edges,
        "Believed": believed,
        "By the data alone": [edge for edge in believed if edge.basis == "data"],
        "Large margin": [e for e in checks.edges if (e.margin or 0) * checks.rows > _LARGE_MARGIN],
    }
    counts = {name: counted((e.source, e.target) for e in each) for name, each in groups.items()}
    record: Record = {"Table": title, "Links": len(result.graph.edges)}
    for name, count in counts.items():
        record |= {f"{name}, forwards": count[1], f"{name}, backwards": count[-1]}
    if questions:
        rng = np.random.default_rng(0)
        record["Backwards after 3 questions"] = answered(result, lambda asked: asked[0])
        draws = [
            answered(result, lambda asked: asked[rng.integers(len(asked))])
            for _ in range(_RANDOM_DRAWS)
        ]
        record["After 3 random ones"] = np.mean(draws)
    return record


_folder = click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
_asking = click.option("--questions/--no-questions", default=True)


@click.group()
def main() -> None:
    """Each command prints a Markdown table. The graph is always the one that `robust` finds."""


@main.command()
@click.option("--seeds", default=10, show_default=True)
def warnings(seeds: int) -> None:
    """How often the checks warn."""
    tasks = [(case, FIRST_SEED + seed) for case in CASES for seed in range(seeds)]
    counts = np.reshape(run_tasks(_warned, tasks), (len(CASES), seeds)).sum(axis=1)
    click.echo(
        markdown_table(
            pd.DataFrame({"Data": list(CASES), f"Warned, of {seeds}": counts}).astype(str)
        )
    )


@main.command()
@_folder
@click.option("--resamples", default=10, show_default=True, help="0 leaves the consensus out.")
def known(folder: Path, resamples: int) -> None:
    """SHD (and right arrows of those drawn) by confidence, and of the consensus."""
    click.echo(markdown_table(pd.DataFrame(run_tasks(partial(_known, folder, resamples), KNOWN))))


@main.command()
@_folder
@_asking
def tiers(folder: Path, questions: bool) -> None:
    """The arrows between tiers in the tables of FOLDER/mixed, and what questions mend."""
    _report_tiers(
        questions,
        [
            (p.stem, pd.read_csv(p), read_knowledge(p.with_name(f"{p.stem}-tiers.txt")).tiers)
            for p in sorted((folder / "mixed").glob("*.csv"))
        ],
    )


@main.command()
@click.argument("part", type=click.Choice(["seen", "blind-surveys", "blind-others"]))
@_asking
def real(part: str, questions: bool) -> None:
    """The same for the tables of real.toml, which names the packages to install."""
    cases: list[Tiered] = []
    parts = tomllib.loads(Path(__file__).with_name("real.toml").read_text())
    for place, lines in parts[part].items():
        package, inside = place.split("/", 1)
        if (found := find_spec(package)) is None:
            raise click.ClickException(f"{inside} comes with {package}: pip install that.")
        path = Path(found.origin).parent / inside
        data = (pd.read_stata if path.suffix == ".dta" else pd.read_csv)(path)
        rows = data.sample(min(len(data), _MOST_ROWS), random_state=0).reset_index(drop=True)
        tiers = [line.split() for line in lines]
        cases.append((path.name.split(".")[0], rows[" ".join(lines).split()], tiers))
    _report_tiers(questions, cases)


def _report_tiers(questions: bool, cases: Sequence[Tiered]) -> None:
    table = pd.DataFrame(run_tasks(partial(_tiered, questions), cases))
    table.loc[len(table)] = ["all", *table.drop(columns="Table").sum()]
    click.echo(markdown_table(table.round(1).astype(str)))


if __name__ == "__main__":
    main()
