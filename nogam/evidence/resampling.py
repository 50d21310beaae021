"""Rerun the whole method on random parts of the rows."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nogam.discovery import discover
from nogam.errors import InputError, check_positive, check_whole
from nogam.evidence.frequencies import Stability
from nogam.evidence.parallel import run_tasks
from nogam.evidence.sample import constraints_of
from nogam.knowledge import Knowledge
from nogam.numerics.canonical import canonical_layout
from nogam.result import Progress, ProgressCallback, Result
from nogam.tables import Prepared
from nogam.wording import counted, listed

RESAMPLES = 50
MOST_RESAMPLES = 10_000
_LEAST_ROWS = 10


@dataclass(frozen=True, eq=False)
class _Rerun:
    """One result's method and table, without the bulk that a worker does not need."""

    data: pd.DataFrame
    categories: dict[str, tuple[str, ...]]
    method: str
    knowledge: Knowledge | None
    settings: dict[str, Any]
    rows: int
    seed: int

    def __call__(self, number: int) -> tuple[dict[tuple[str, str], float], list[str]]:
        """Resample `number`'s edges with their strengths, and the columns that did not vary."""
        rng = np.random.default_rng([self.seed, number])
        # Without replacement: a duplicate in another fold would let a kernel predict its twin.
        part = self.data.iloc[rng.choice(len(self.data), self.rows, replace=False)]
        flat = list(part.columns[part.min() == part.max()])
        part = part.drop(columns=flat)
        known = self.knowledge or Knowledge()
        # An edge that is required of such a column holds all the same.
        edges = {edge: 0.0 for edge in known.required if set(edge) & set(flat)}
        if part.shape[1] > 1:
            table = Prepared(
                part,
                categories={name: each for name, each in self.categories.items() if name in part},
                left_out={name: "not in this resample" for name in known.names if name not in part},
            )
            known = Knowledge(
                known.tiers,
                [edge for edge in known.required if edge not in edges],
                known.forbidden,
                unlinked=known.unlinked,
                no_edges_within=known.no_edges_within,
            )
            settings = {**self.settings, "seed": int(rng.integers(2**31))}
            graph = discover(table, self.method, known, workers=1, **settings).graph
            edges |= {
                (a, b): strength for a, b, strength in graph.edges(data="strength", default=0.0)
            }
        return edges, flat


def stability(
    data: Result | pd.DataFrame | np.ndarray,
    resamples: int = RESAMPLES,
    *,
    fraction: float = 0.5,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: ProgressCallback | None = None,
    **discovery: Any,
) -> Stability:
    """How often each edge is found when the whole method is rerun on part of the rows.

    Args:
        data: a result, whose method, settings and knowledge are rerun, or a table.
        resamples: the number of runs.
        fraction: the share of the rows in each, drawn without replacement.
        seed: fixes the draws; by default the result's own seed.
        workers: local processes, by default one a core. The answer does not depend on it.
        scheduler: the address of a Dask scheduler to run on instead.
        progress: told after each run. An exception that it raises cancels the rest.
        **discovery: with a table, any keyword of `discover`, such as `method` and `knowledge`.

    Returns:
        An object with the matrices `frequency` and `linked`, `pair_table()`, and the acyclic
        `consensus(threshold=0.5)`.

    >>> rng = np.random.default_rng(0)
    >>> dose = rng.uniform(-2, 2, 400)
    >>> table = pd.DataFrame({"dose": dose, "response": dose**2 + rng.gumbel(size=400) / 2})
    >>> stability(table, 10, workers=1).pair_table()
      source    target  linked  frequency  reverse
    0   dose  response     1.0        1.0      0.0
    """
    check_whole("resamples", resamples, least=2)
    if resamples > MOST_RESAMPLES:
        raise InputError(f"resamples is {resamples:,}. Give at most {MOST_RESAMPLES:,}.")
    check_positive("fraction", fraction, most=1)
    if seed is not None:
        check_whole("seed", seed, least=0)
    result = _result(data, seed or 0, discovery, progress)
    seed = int(result.settings.get("seed", 0) if seed is None else seed)
    total = len(result.data)
    rows = round(fraction * total)
    if not _LEAST_ROWS <= rows < total:
        raise InputError(
            f"fraction is {fraction:g}, which draws {rows:,} of the {total:,} rows. "
            f"Give one that draws at least {_LEAST_ROWS} and leaves some out."
        )
    shuffled, _, _ = canonical_layout(result.data.to_numpy(), 0)
    table = result.data.iloc[shuffled].reset_index(drop=True)
    rerun = _Rerun(
        table, result.categories, result.method, result.knowledge, result.settings, rows, seed
    )
    runs = run_tasks(
        rerun,
        range(resamples),
        workers=workers,
        scheduler=scheduler,
        progress=progress,
        noun="resamples",
    )

    names = list(table.columns)
    counts, strengths = np.zeros((2, len(names), len(names)))
    for edges, _ in runs:
        for (cause, effect), strength in edges.items():
            cell = names.index(cause), names.index(effect)
            counts[cell] += 1
            strengths[cell] += strength
    before = np.argwhere(constraints_of(result, names).before)
    return Stability(
        names=tuple(names),
        resamples=int(resamples),
        rows=rows,
        seed=seed,
        counts=counts,
        strengths=strengths / np.maximum(counts, 1),
        before=tuple((names[i], names[j]) for i, j in before),
        notes=(
            *(() if result is data else result.notes),
            *_notes([flat for _, flat in runs], rows),
        ),
    )


def _result(
    data: Result | pd.DataFrame | np.ndarray,
    seed: int,
    discovery: dict[str, Any],
    progress: ProgressCallback | None,
) -> Result:
    if isinstance(data, Result):
        if discovery:
            raise InputError(
                f"A result is rerun as it was found. Leave out {', '.join(discovery)}, or give "
                "the table instead."
            )
        return data
    # One run on every row refuses bad input before any worker starts, and settles the columns.
    report = progress or (lambda _: None)
    first = Progress(0.0, "Running once on every row")
    return discover(data, seed=seed, progress=lambda _: report(first), **discovery)


def _notes(flats: list[list[str]], rows: int) -> list[str]:
    notes = []
    if rare := dict.fromkeys(name for flat in flats for name in flat):
        notes.append(
            f"{listed(rare)} had one value only in {counted(sum(map(bool, flats)), 'resample')}, "
            "which could find no edge for it."
        )
    if rows < 100:
        notes.append(f"A resample has only {rows} rows, so even true edges will often be missed.")
    return notes
