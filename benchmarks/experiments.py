"""Tables in which columns were set by hand: `python -m benchmarks.experiments DATA`."""

from __future__ import annotations

from pathlib import Path

import click
import numpy as np
import pandas as pd

import nogam
from nogam.result import Result

# The protein that each of Sachs et al.'s reagents acts on, by a word in the condition's label.
_TARGETS = {
    "aktinhib": "Akt",
    "g0076": "PKC",
    "pma": "PKC",
    "psitect": "PIP2",
    "u0126": "Mek",
    "ly": "PIP3",
    "b2camp": "PKA",
}


def _report(title: str, result: Result, truth: pd.DataFrame) -> None:
    found = nogam.compare(result, truth)
    counts = {kind: len(getattr(found, kind)) for kind in ("right", "reversed", "extra", "missed")}
    click.echo(f"{title}: SHD {found.shd}, {counts}")


@click.command(help=__doc__)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--seeds", default=20, show_default=True, help="How many, from 100.")
def main(folder: Path, seeds: int) -> None:
    errors = []
    for seed in range(100, 100 + seeds):
        world = nogam.simulate(10, 15, 500, mechanism="linear", experiments=100, seed=seed)
        plain = world.data[world.data["condition"] == "observed"].drop(columns="condition")
        results = (
            nogam.discover(world.data, workers=1, **world.design),
            nogam.discover(plain, workers=1),
        )
        errors.append([nogam.compare(result, world.graph).shd for result in results])
    both, observed = np.mean(errors, axis=0)
    click.echo(f"Linear Gaussian: mean SHD {both:.2f}, or {observed:.2f} on the plain rows alone")

    truth = pd.read_csv(folder / "sachs/edges.csv")
    cells = pd.read_csv(folder / "sachs/conditions.csv")
    targets = {
        label: [protein for word, protein in _TARGETS.items() if word in label.split("_")]
        for label in cells["condition"].unique()
    }
    for title, data, options in (
        ("Sachs, one condition", pd.read_csv(folder / "sachs/data.csv"), {}),
        ("All conditions, pooled", cells.drop(columns="condition"), {}),
        ("All conditions, with their targets", cells, {"intervened": {"condition": targets}}),
    ):
        _report(title, nogam.discover(data, workers=1, **options), truth)


if __name__ == "__main__":
    main()
