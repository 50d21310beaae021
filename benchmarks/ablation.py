"""Turn each stage and rule of the robust method off in turn: `python -m benchmarks.ablation`.

It prints the mean SHD on each kind of table and the CPU time of the fits, then the confidence's
own ablation. The real tables need NOGAM_TEST_DATA. A variant patches the method's internals, so
the product has no switches for this.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import Any
from unittest.mock import patch

import click
import numpy as np
import pandas as pd

import nogam
from benchmarks import confidence
from benchmarks.networks import random_network
from nogam.evaluation.grid import Known
from nogam.evaluation.real import real_set
from nogam.evaluation.summary import markdown_table
from nogam.methods import Problem
from nogam.model.family import LIKELIHOODS
from nogam.model.local_scores import LocalScores
from nogam.parallel import run_tasks
from nogam.tables import prepare

_TRAITS = ("kinds", "uneven", "multiplicative", "floored", "distorted", "rounded")
_LIMITS = ("floored", "capped")
_MISFITS = ("mismeasured", "unequal", "rounded")  # no likelihood models these


def _simulated(*sizes: int, **settings: Any) -> Known:
    world = nogam.simulate(*sizes, **{"mechanism": "monotone", "noise": "mixed", **settings})
    return Known(prepare(world.data), world.graph)


def _labels(seed: int) -> Known:
    data, graph = random_network(12, 16, 1500, seed, logit=seed % 2 == 1)
    return Known(prepare(data), graph)


def _trait(seed: int) -> list[str]:
    return [_TRAITS[seed % len(_TRAITS)]]


# Each kind of table, as a function of the seed.
SIMULATED: dict[str, Callable[[int], Known]] = {
    "Traits": lambda seed: _simulated(10, 15, traits=_trait(seed), seed=seed),
    "Floors": lambda seed: _simulated(10, 15, traits=[_LIMITS[seed % 2]], seed=seed),
    "200 rows": lambda seed: _simulated(10, 15, 200, seed=seed),
    "Dense": lambda seed: _simulated(10, 40, mechanism="gp", seed=seed),
    "Dense, traits": lambda seed: _simulated(8, 18, traits=_trait(seed), seed=seed),
    "Long": lambda seed: _simulated(7, 10, 15_000, traits=[_MISFITS[seed % 3]], seed=seed),
    "Labels": _labels,
}


def _tunnel() -> Iterator[Known]:
    """The whole table and five samples of its rows, since one search says little about a rule."""
    whole = real_set("light-tunnel")
    yield whole
    for seed in range(100, 105):
        rows = np.sort(np.random.default_rng(seed).permutation(1000)[:800])
        yield Known(whole.table.take(rows), whole.truth)


REAL: dict[str, Callable[[], Iterator[Known]]] = {
    "Sachs": lambda: map(real_set, ["sachs"]),
    "Tunnel": _tunnel,
    "SynTReN": lambda: map(real_set, ["syntren-1", "syntren-2", "syntren-3"]),
}


@dataclass(frozen=True)
class Variant:
    """What to put in place of some names under `nogam`, and whether that changes local scores."""

    patches: dict[str, Any]
    rescored: bool = False


def _random_start(problem: Problem, *_: Any) -> tuple[list[int], list[Any]]:
    return np.random.default_rng(problem.seed).permutation(len(problem.names)).tolist(), []


def _without(module: str) -> Variant:
    others = tuple(fit for fit in LIKELIHOODS if not fit.__module__.endswith(module))
    return Variant({"model.family.LIKELIHOODS": others}, rescored=True)


def _no_move(_: Any, now: Any, node: int) -> tuple[float, Any]:
    return 0.0, now


VARIANTS = {
    "Nothing": Variant({}),
    "NoGAM's start, for a random one": Variant({"methods.robust.lowrank_order": _random_start}),
    "All refinement of the order": Variant({"methods.robust.refine": lambda *_: ()}),
    "Best-position moves": Variant({"methods.ordering.refinement.best_position_move": _no_move}),
    "Reversals": Variant({"methods.ordering.refinement.best_reversal": _no_move}),
    "The second start": Variant({"methods.ordering.refinement._STRAINED": np.inf}),
    "The rules for short tables": Variant(
        {"methods.ordering.moves._HOPELESS_NATS": 0.0, "methods.pruning.final._ROUGH_ROWS": 0}
    ),
    "Exchanges of parents": Variant({"methods.pruning.selection._MOST_EXCHANGED": -1}),
    "The bar for shortcuts": Variant({"methods.pruning.final._SHORTCUT_SHARE": 0.0}),
    "Holding a rough function's place": Variant({"methods.robust.rough_parents": lambda *_: 0}),
    "The exact fit of rough functions": Variant({"methods.pruning.final._rough": lambda *_: None}),
    "The penalty's growth with rows": Variant({"model.screening._GROWTH": 0.0}, rescored=True),
    "Interactions": Variant({"model.basis.InteractionTest.pairs": lambda *_: ()}, rescored=True),
    "`warped`": _without("post_nonlinear"),
    "`uneven`": _without("location_scale"),
    "`censored`": _without("censored"),
    "`contingency`": _without("contingency"),
}

Store = dict[Hashable, tuple[Any, float]]  # each cached answer of one table, with its CPU seconds


def run_variant(variant: Variant, known: Known, store: Store) -> tuple[int, float]:
    """The SHD, and the CPU seconds of the fits that the run needed.

    Fits come from `store` where another variant has made them, and count as if made again.
    """
    store, needed = ({} if variant.rescored else store), set()

    def cached(scores: LocalScores, key: Hashable, work: Callable[[], Any]) -> Any:
        if (full := (scores.count, key)) not in store:
            start = time.process_time()
            store[full] = work(), time.process_time() - start
        needed.add(full)
        return scores.cache.setdefault(key, store[full][0])

    with ExitStack() as stack:
        stack.enter_context(patch.object(LocalScores, "cached", cached))
        for name, replacement in variant.patches.items():
            stack.enter_context(patch(f"nogam.{name}", replacement))
        result = nogam.discover(known.table, workers=1)
    return nogam.compare(result, known.truth).shd, sum(store[key][1] for key in needed)


def tables(kind: str, seeds: Sequence[int]) -> Iterator[Known]:
    """The tables of one of `SIMULATED` or `REAL`."""
    return REAL[kind]() if kind in REAL else map(SIMULATED[kind], seeds)


def _run_variants(names: Sequence[str], known: Known) -> dict[str, tuple[int, float]]:
    store: Store = {}
    return {name: run_variant(VARIANTS[name], known, store) for name in names}


def ablate(names: Sequence[str], kinds: Sequence[str], seeds: Sequence[int]) -> pd.DataFrame:
    """The mean SHD and CPU seconds, with a row a variant and both figures for each kind."""
    cases = [(kind, known) for kind in kinds for known in tables(kind, seeds)]
    found = run_tasks(partial(_run_variants, names), [known for _, known in cases])
    figures: dict[tuple[str, str], dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for (kind, _), by_variant in zip(cases, found, strict=True):
        for name, (shd, seconds) in by_variant.items():
            figures["shd", kind][name].append(shd)
            figures["seconds", kind][name].append(seconds)
    return pd.DataFrame(figures).map(np.mean)


@click.command(help=__doc__)
@click.option("--seeds", default=6, show_default=True, help="Tables of each simulated kind.")
@click.option("--first-seed", default=100, show_default=True, help="Choose rules below 100.")
@click.option(
    "--kind",
    "kinds",
    multiple=True,
    type=click.Choice([*SIMULATED, *REAL]),
    help="Only these tables, and not the confidence.",
)
def main(seeds: int, first_seed: int, kinds: tuple[str, ...]) -> None:
    chosen = range(first_seed, first_seed + seeds)
    found = ablate(list(VARIANTS), kinds or [*SIMULATED, *REAL], chosen)
    for title, part, digits in (("Mean SHD", "shd", 1), ("CPU seconds a table", "seconds", 2)):
        text = found[part].map(f"{{:.{digits}f}}".format).reset_index(names="Without")
        click.echo(f"{title}\n\n{markdown_table(text)}\n")
    if not kinds:
        click.echo(f"The confidence\n\n{markdown_table(confidence.ablation())}")


if __name__ == "__main__":
    main()
