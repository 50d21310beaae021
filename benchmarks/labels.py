"""Networks of labels, beside pgmpy's hill climbing: `python -m benchmarks.labels DATA`.

Each network is searched as it is spelt, and with its labels replaced by random words, which hides
any order among them. `--pgmpy` names the Python of an environment that has pgmpy.
"""

from __future__ import annotations

import json
import subprocess
import time
from pathlib import Path

import click
import networkx as nx
import numpy as np
import pandas as pd

import nogam
from nogam.evaluation.summary import markdown_table

_HILL_CLIMBING = """
import json, sys, time, pandas
from pgmpy.estimators import BDeu, HillClimbSearch
data = pandas.read_csv(sys.argv[1], dtype="category", keep_default_na=False)
start = time.process_time()
graph = HillClimbSearch(data).estimate(BDeu(data, equivalent_sample_size=1), show_progress=False)
print(json.dumps([list(graph.edges), time.process_time() - start]))
"""


def respelt(data: pd.DataFrame, seed: int) -> pd.DataFrame:
    """The table with a random word for each label of each column."""
    rng, letters = np.random.default_rng(seed), list("bcdfghklmnprst")
    return data.apply(
        lambda column: column.map(
            {label: "".join(rng.choice(letters, 7)) for label in column.unique()}
        )
    )


def _ours(data: pd.DataFrame, truth: pd.DataFrame) -> str:
    start = time.process_time()
    result = nogam.discover(data, workers=1)
    return f"{nogam.compare(result, truth).shd} in {time.process_time() - start:.1f} s"


def _theirs(python: Path, table: Path, truth: pd.DataFrame) -> str:
    run = subprocess.run([python, "-c", _HILL_CLIMBING, table], capture_output=True, check=True)
    edges, seconds = json.loads(run.stdout)
    return f"{nogam.compare(nx.DiGraph(map(tuple, edges)), truth).shd} in {seconds:.1f} s"


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--spellings", default=2, show_default=True)
@click.option("--pgmpy", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def main(folder: Path, spellings: int, pgmpy: Path | None) -> None:
    rows = []
    for name in ("alarm", "child"):
        table = folder / "networks" / f"{name}.csv"
        data = pd.read_csv(table, dtype=str, keep_default_na=False)
        truth = pd.read_csv(table.with_stem(f"{name}-edges"))
        row = {"Network": name.title(), "Edges": str(len(truth)), "As spelt": _ours(data, truth)}
        for seed in range(100, 100 + spellings):
            row[f"Respelt, seed {seed}"] = _ours(respelt(data, seed), truth)
        if pgmpy:
            row["pgmpy"] = _theirs(pgmpy, table, truth)
        rows.append(row)
    click.echo(markdown_table(pd.DataFrame(rows)))


if __name__ == "__main__":
    main()
