"""How many wrong leaves NoGAM and SCORE take in worlds like the Simulate page's, by noise.

python -m benchmarks.leaves
"""

from __future__ import annotations

import click
import pandas as pd

import nogam
from nogam.figures.playback.scenes import Scenes
from nogam.simulation import Simulation

_NOISES = ("normal", "gumbel", "exponential", "laplace", "uniform")
_METHODS = ("robust", "paper", "score")


@click.command()
@click.option("--seeds", default=20, show_default=True, type=click.IntRange(1))
def main(seeds: int) -> None:
    rows = []
    for noise in _NOISES:
        for seed in range(100, 100 + seeds):
            world = nogam.simulate(8, 12, 1000, noise=noise, seed=seed)
            rows.append({"noise": noise} | {each: _wrong_leaves(world, each) for each in _METHODS})
    click.echo(f"Wrong leaves in {seeds} tables, of {7 * seeds} chosen:")
    click.echo(pd.DataFrame(rows).groupby("noise", sort=False).sum().to_string())


def _wrong_leaves(world: Simulation, method: str) -> int:
    result = nogam.discover(world.data, method, prune=False, workers=1)
    return len(Scenes(result, world.graph).leaves()[-1].nodes["false"])


if __name__ == "__main__":
    main()
