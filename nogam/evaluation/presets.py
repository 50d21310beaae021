"""Named benchmarks, and the results of them that ship with the package."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from nogam.evaluation import records
from nogam.evaluation.baselines import NAIVE_ORDERS
from nogam.evaluation.contenders import BASELINES, BUILT_IN, METHODS, OUTSIDE
from nogam.evaluation.grid import PLAIN, Run, seed_range, simulated_grid
from nogam.evaluation.real import REAL_SETS

TRADE_OFF = "errors and time"
STORED = Path(__file__).with_name("stored")
STORED_ON = "two-core cloud machines"

# Given how many seeds a part of a preset has by default, the seeds to run it on.
Seeds = Callable[[int], Sequence[int]]

_PAPER_METHODS = ("robust", "paper", "score", "cam", "ges")
_PAPER_NOISES = ("beta", "exponential", "gamma", "normal", "gumbel", "laplace")
_SEEDS_BY_NODES = {10: 10, 20: 3}
_EVERYONE = (*(name for name in METHODS if name != "paper-lasso"), *BASELINES)
# A family a seed: each one comes up in ten seeds, and one case in five is Gaussian.
_ROTATION = (
    *("normal", "beta", "exponential", "gamma", "gumbel"),
    *("normal", "laplace", "uniform", "student", "mixed"),
)
_MODELS = (("gp", 1), ("gp", 4), ("neural", 1), ("neural", 2), ("additive", 2), ("linear", 2))
_RIVALS = (*(name for name in METHODS if name != "paper-lasso"), *OUTSIDE, "empty")
_TRAITS = (
    *(PLAIN, "kinds", "uneven", "multiplicative", "floored"),
    *("capped", "distorted", "rounded", "gaps"),
)
_SEEDED = ("robust", "ges", "pc", "boss", "random-order")


@dataclass(frozen=True)
class Preset:
    """A named benchmark.

    Attributes:
        pooled: the settings that its summary takes together.
        published: the metrics that the paper gives for the same experiment.
        metric: the one to show first. With `TRADE_OFF`, one machine made all its stored times.
    """

    title: str
    description: str
    build: Callable[[Seeds], list[Run]] = field(repr=False)
    pooled: tuple[str, ...] = ()
    published: tuple[str, ...] = ()
    metric: str = "shd"

    def runs(self, seeds: Seeds = seed_range) -> list[Run]:
        """Its runs, by default on its own seeds."""
        return self.build(seeds)


def _by_size(methods: Sequence[str], seeds: Seeds, **axes: Any) -> list[Run]:
    return [
        run
        for nodes, count in _SEEDS_BY_NODES.items()
        for run in simulated_grid(methods, seeds(count), nodes=[nodes], **axes)
    ]


def _rotating(
    methods: Sequence[str], seeds: Sequence[int], models: Sequence[tuple[str, int]], **axes: Any
) -> list[Run]:
    return [
        run
        for seed in seeds
        for mechanism, density in models
        for run in simulated_grid(
            methods,
            [seed],
            mechanism=[mechanism],
            density=[density],
            noise=[_ROTATION[seed % len(_ROTATION)]],
            **axes,
        )
    ]


def _paper(seeds: Seeds) -> list[Run]:
    axes = {"graph": ("er", "sf"), "density": (1, 4), "noise": _PAPER_NOISES}
    graphs = _by_size([*_PAPER_METHODS, "empty"], seeds, **axes)
    return graphs + _by_size(list(NAIVE_ORDERS), seeds, prune=False, **axes)


def _lasso(seeds: Seeds) -> list[Run]:
    axes = {"density": [4], "noise": _PAPER_NOISES}
    return _by_size(["paper"], seeds, **axes) + _by_size(["paper-lasso"], seeds, **axes)


def _resit(seeds: Seeds) -> list[Run]:
    methods = ["robust", "paper", "resit", "empty"]
    return simulated_grid(methods, seeds(10), nodes=[4, 15], rows=[100, 500])


def _timing(seeds: Seeds) -> list[Run]:
    return _by_size(_PAPER_METHODS, seeds) + _by_size(["paper", "score", "cam"], seeds, prune=False)


def _against_rivals(seeds: Sequence[int], **axes: Any) -> list[Run]:
    return simulated_grid(_RIVALS, seeds, density=[1.5], noise=["mixed"], **axes)


def _real(names: Iterable[str], methods: Sequence[str], seeds: Seeds, repeats: int) -> list[Run]:
    """A method whose answer depends on the seed runs `repeats` times."""
    return [
        Run(name, "", nodes, round(edges / nodes, 4), "", "", rows, "", seed, method, True)
        for name in names
        for _, rows, nodes, edges, _ in [REAL_SETS[name]]
        for method in methods
        for seed in seeds(repeats if method in _SEEDED else 1)
    ]


PRESETS = {
    "traits": Preset(
        "Traits of real tables",
        "Ten columns with mostly monotone links and mixed noise, under each trait of real tables. "
        "The peers get labels as numbers, and only the complete rows.",
        lambda seeds: _against_rivals(seeds(5), mechanism=["monotone"], trait=_TRAITS),
        metric=TRADE_OFF,
    ),
    "additive": Preset(
        "Additive noise",
        "The model that NoGAM was made for, with four kinds of link and mixed noise, beside the "
        "methods that one might pick instead.",
        lambda seeds: _against_rivals(seeds(3), mechanism=["gp", "neural", "additive", "linear"]),
        metric=TRADE_OFF,
    ),
    "real": Preset(
        "Real sets",
        "Proteins, a physical device, and three gene networks from another simulator, which break "
        "the additive noise model.",
        lambda seeds: _real(REAL_SETS, _RIVALS, seeds, repeats=3),
        metric=TRADE_OFF,
    ),
    "random-units": Preset(
        "Random units",
        "The same data as simulated, and with each column multiplied by a factor from 0.1 to 10. "
        "Uploaded tables mix units in this way.",
        lambda seeds: _rotating(_EVERYONE, seeds(10), _MODELS[:2], units=["raw", "random"]),
        pooled=("noise",),
    ),
    "paper": Preset(
        "The paper's graphs",
        "Sparse and dense graphs, Erdős-Rényi and scale-free, under six noise families.",
        _paper,
        published=("shd", "sid", "d_top"),
    ),
    "mechanisms": Preset(
        "Kinds of link",
        "Every method on four kinds of link between cause and effect, across the noise families.",
        lambda seeds: _rotating(_EVERYONE, seeds(10), _MODELS),
        pooled=("noise",),
    ),
    "accuracy": Preset(
        "Accuracy of the robust method",
        "The robust method alone on the same kinds of link, with twice the seeds.",
        lambda seeds: _rotating(["robust"], seeds(20), _MODELS),
        pooled=("noise",),
    ),
    "resit": Preset(
        "The paper's RESIT table", "Small samples with Gaussian noise.", _resit, published=("shd",)
    ),
    "lasso": Preset(
        "The paper's Lasso table",
        "The published method on dense graphs, with kernel ridge and with linear regressions.",
        _lasso,
        published=("d_top",),
        metric="d_top",
    ),
    "timing": Preset(
        "The paper's timing table",
        "Time for the order alone and for the whole method, on sparse graphs.",
        _timing,
        published=("seconds",),
        metric="seconds",
    ),
    "sachs": Preset(
        "Sachs proteins",
        "Real measurements, against a consensus graph.",
        lambda seeds: _real(["sachs"], BUILT_IN, seeds, repeats=5),
        published=("shd", "sid", "d_top"),
    ),
    "quick": Preset(
        "A quick look",
        "Every method on three small tables, in a few seconds.",
        lambda seeds: simulated_grid(BUILT_IN, seeds(3), nodes=[5], noise=["gumbel"], rows=[300]),
    ),
}


def stored_results(runs: Sequence[Run]) -> pd.DataFrame:
    """The results of those of `runs` that ship with the package."""
    stored = _stored()
    keys = (records.key_of(records.describe(run)) for run in runs)
    return records.as_frame(stored[key] for key in keys if key in stored)


@cache
def _stored() -> dict[tuple[str, ...], records.Record]:
    return {records.key_of(each): each for each in records.read_records(STORED / "results.csv")}
