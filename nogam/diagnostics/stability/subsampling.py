"""Stability selection (Meinshausen and Bühlmann 2010): rerun the whole method on subsamples."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from nogam.constraints import constraints_of
from nogam.diagnostics.stability.frequencies import Stability
from nogam.discovery import discover, table_of
from nogam.errors import InputError, check_positive, check_whole
from nogam.knowledge import Knowledge
from nogam.notebook import progress_bar
from nogam.numerics.canonical import Positions
from nogam.parallel import run_tasks
from nogam.progress import Progress, ProgressCallback
from nogam.result import Result
from nogam.tables import Prepared
from nogam.wording import counted, listed

RESAMPLES = 50  # a frequency's standard error is then at most 0.07, for 50 runs' time
MOST_RESAMPLES = 10_000
_LEAST_ROWS = 10
_LEAST_SUBJECTS = 6  # fewer give too few distinct halves, so rows are drawn instead


@dataclass(frozen=True, eq=False)
class _Rerun:
    """One result's method and table, without the bulk that a worker does not need."""

    table: Prepared
    method: str
    knowledge: Knowledge | None
    settings: dict[str, Any]
    fraction: float
    seed: int

    def __call__(self, number: int) -> tuple[dict[tuple[str, str], float], list[str]]:
        """Resample `number`'s edges with their strengths, and the columns that did not vary."""
        rng = np.random.default_rng([self.seed, number])
        units, _ = _units(self.table, rng)
        count = int(units.max()) + 1
        # Without replacement: a duplicate in another fold would let a kernel predict its twin.
        drawn = rng.choice(count, np.clip(round(self.fraction * count), 1, count - 1), False)
        part = self.table.take(np.flatnonzero(np.isin(units, drawn)))
        flat = part.flat_columns()
        part = part.without(dict.fromkeys(flat, "one value only in this resample"))
        known = self.knowledge or Knowledge()
        # An edge that is required of such a column holds all the same.
        edges = {edge: 0.0 for edge in known.required if set(edge) & set(flat)}
        if part.data.shape[1] > 1:
            known = Knowledge(
                known.tiers,
                [edge for edge in known.required if edge not in edges],
                known.forbidden,
                unlinked=known.unlinked,
                no_edges_within=known.no_edges_within,
            )
            settings = {**self.settings, "seed": int(rng.integers(2**31))}
            graph = discover(part, self.method, known, workers=1, **settings).graph
            edges |= {
                (a, b): strength for a, b, strength in graph.edges(data="strength", default=0.0)
            }
        return edges, flat


def _units(table: Prepared, rng: np.random.Generator) -> tuple[Positions, str | None]:
    """For each row, the number of the unit that is drawn as a whole, and such units in words."""
    design, rows = table.design, len(table.data)
    if design.subjects is not None and len(np.unique(design.subjects)) >= _LEAST_SUBJECTS:
        return pd.factorize(design.subjects)[0], "whole subjects"
    if _in_time_order(table):
        # Blocks must outlast the dependence in time, and yet be many enough to draw from.
        length = min(max(round(rows**0.5), 5 * design.lags), rows // 6)
        blocks = (np.arange(rows) + rng.integers(length)) // length
        return blocks % (rows // length), f"blocks of {length} steps"
    return np.arange(rows), None


def _in_time_order(table: Prepared) -> bool:
    return bool(table.design.lags or table.design.time)


def stability(
    data: Result | pd.DataFrame | np.ndarray,
    resamples: int = RESAMPLES,
    *,
    fraction: float = 0.5,
    seed: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: ProgressCallback | None = None,
    method: str | None = None,
    knowledge: Knowledge | None = None,
    **discovery: Any,
) -> Stability:
    """Count how often each edge is found when the whole method is rerun on part of the rows.

    This is stability selection (Meinshausen and Bühlmann 2010).

    Args:
        data: a result, whose method, settings and knowledge are rerun, or a table.
        resamples: the number of runs.
        fraction: the share of the rows in each, drawn without replacement. With a group
            it draws whole subjects, and with a time or lags blocks of steps.
        seed: fixes the draws; by default the result's own seed.
        workers: local processes, by default one a core. The answer does not depend on it.
        scheduler: the address of a Dask scheduler to run on instead.
        progress: told after each run. An exception that it raises cancels the rest.
        method: with a table, the method to run; by default "robust".
        knowledge: with a table, the tiers and edges that hold in every run.
        **discovery: with a table, any other keyword of `discover`, which is passed on to it.

    Returns:
        An object with the matrices `frequency` and `linked`, `pair_table()`, and the acyclic
        `consensus(threshold=0.5)`.

    Raises:
        InputError: for a table or an argument that cannot be used, or a scheduler that cannot
            be reached.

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
    if method is not None:
        discovery["method"] = method
    if knowledge is not None:
        discovery["knowledge"] = knowledge
    result = _result(data, seed or 0, discovery, progress)
    seed = int(result.settings.get("seed", 0) if seed is None else seed)
    total = len(result.data)
    rows = round(fraction * total)
    if not _LEAST_ROWS <= rows < total:
        raise InputError(
            f"fraction is {fraction:g}, which draws {rows:,} of the {total:,} rows. "
            f"Give one that draws at least {_LEAST_ROWS} and leaves some out."
        )
    table = table_of(result)
    if not _in_time_order(table):
        table = table.take(table.shuffled(0))
    rerun = _Rerun(table, result.method, result.knowledge, result.settings, fraction, seed)
    with progress_bar(progress) as report:
        runs = run_tasks(
            rerun,
            range(resamples),
            workers=workers,
            scheduler=scheduler,
            progress=report,
            noun="resamples",
        )

    names = list(table.data.columns)
    counts, strengths = np.zeros((2, len(names), len(names)))
    for edges, _ in runs:
        for (cause, effect), strength in edges.items():
            cell = names.index(cause), names.index(effect)
            counts[cell] += 1
            strengths[cell] += strength
    before = np.argwhere(constraints_of(result, result.knowledge).before)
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
            *_notes(table, [flat for _, flat in runs], rows),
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


def _notes(table: Prepared, flats: list[list[str]], rows: int) -> list[str]:
    _, units = _units(table, np.random.default_rng(0))
    notes = [f"Each resample draws {units}, about {rows:,} rows in all."] if units else []
    if table.design.subjects is not None and units != "whole subjects":
        notes.append("There are too few subjects to draw whole ones, so this speaks of them alone.")
    if rare := dict.fromkeys(name for flat in flats for name in flat):
        notes.append(
            f"{listed(rare)} had one value only in {counted(sum(map(bool, flats)), 'resample')}, "
            "which could find no edge for it."
        )
    if rows < 100:
        notes.append(f"A resample has only {rows} rows, so even true edges will often be missed.")
    return notes
