"""From a table to a Result."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from nogam.errors import InputError, check_choice, check_whole
from nogam.knowledge import Knowledge, constraints_from, knowledge_notes
from nogam.methods import Found, Method, Problem
from nogam.methods.paper import PAPER
from nogam.methods.peers import PEERS
from nogam.methods.robust import ROBUST
from nogam.model.constraints import Constraints
from nogam.numerics.canonical import canonical_layout
from nogam.numerics.threads import spread_over
from nogam.result import Progress, ProgressCallback, Result
from nogam.tables import Choices, Prepared, prepare

METHODS: dict[str, Method] = {"robust": ROBUST, "paper": PAPER, **PEERS}

_COLUMN_CHOICES = ("columns", "cause_only", "log", "missing")


def discover(
    data: pd.DataFrame | np.ndarray | Prepared,
    method: str = "robust",
    knowledge: Knowledge | None = None,
    seed: int = 0,
    progress: ProgressCallback | None = None,
    *,
    prune: bool = True,
    workers: int | None = None,
    **options: Any,
) -> Result:
    """Find the causal graph of a table whose rows are independent observations.

    It assumes no hidden common causes, no cycles, and that each variable is a function of its
    causes plus independent noise, of any distribution.

    Args:
        data: a DataFrame or a 2-D array. What cannot be used is left out, with a note.
        method: "robust", "paper" (NoGAM as published), or a peer: "score", "cam", "resit", "ges".
        knowledge: tiers and required or forbidden edges, which hold in the result.
        seed: fixes every random choice.
        progress: called with an object that has `fraction`, `message` and `step`. An exception
            that it raises ends the run.
        prune: False finds the order alone; the graph then has every edge that the order allows.
        workers: the number of threads. The result does not depend on it.
        **options: `sparsity` for "robust"; `alpha`, `gamma`, `cutoff` and `regressor` for "paper".
            For any method, `columns`, `cause_only`, `log` and `missing` choose what is analysed.

    Raises:
        InputError: for a table, an option or knowledge that cannot be used.

    >>> rng = np.random.default_rng(0)
    >>> dose = rng.uniform(-2, 2, 300)
    >>> table = pd.DataFrame({"response": dose**2 + rng.gumbel(size=300) / 2, "dose": dose})
    >>> list(discover(table).graph.edges)
    [('dose', 'response')]
    """
    check_choice("method", method, METHODS)
    check_whole("seed", seed, least=0)
    if workers is not None:
        check_whole("workers", workers, least=1)
    chosen = METHODS[method]
    choices = {key: options.pop(key) for key in _COLUMN_CHOICES if key in options}
    options = _with_defaults(options, method)
    report = progress or (lambda _: None)

    table = _prepared(data, choices)
    names = list(table.data.columns)
    constraints = _constraints(knowledge, table, method)
    frame, notes = table.data, [*table.notes, *knowledge_notes(knowledge, table.left_out)]
    report(Progress(0.0, "Starting"))
    with spread_over(workers) as spread:
        if len(frame) > chosen.max_rows:
            notes.append(
                f"The {method} method worked on a random sample of {chosen.max_rows:,} of the "
                f"{len(frame):,} rows, drawn with seed {seed}."
            )
            frame = _sample(frame, chosen.max_rows, seed)
        categorical = frozenset(names.index(name) for name in table.categories)
        values = np.ascontiguousarray(frame, dtype=float)
        problem = Problem(values, names, constraints, categorical, prune, seed, report, spread)
        found = chosen.run(problem, **options)
    report(Progress(1.0, "Done"))

    return Result(
        method=method,
        order=[names[node] for node in found.order],
        graph=_graph(found, names, constraints),
        steps=found.steps,
        moves=found.moves,
        notes=notes + found.notes,
        data=frame if found.rows is None else frame.iloc[found.rows],
        settings={"seed": int(seed), "prune": bool(prune), **options},
        knowledge=knowledge,
        categories=dict(table.categories),
        logged=tuple(column.name for column in table.columns if column.used and column.logged),
    )


def _with_defaults(options: Mapping[str, Any], method: str) -> dict[str, Any]:
    defaults = METHODS[method].options
    for name in options:
        if name not in defaults:
            owners = [other for other, each in METHODS.items() if name in each.options]
            remedy = f"Leave it out, or use the {owners[0]} method" if owners else "Leave it out"
            offered = f" Its options are: {', '.join(defaults)}." if defaults else ""
            raise InputError(f"The {method} method has no option '{name}'. {remedy}.{offered}")
    plain = {k: v.item() if isinstance(v, np.generic) else v for k, v in options.items()}
    return {**defaults, **plain}


def _prepared(data: pd.DataFrame | np.ndarray | Prepared, choices: dict[str, Any]) -> Prepared:
    if not isinstance(data, Prepared):
        return prepare(data, Choices(**choices))
    if choices:
        raise InputError(
            f"This table's columns are already chosen. Leave out {', '.join(choices)}."
        )
    return data


def _constraints(knowledge: Knowledge | None, table: Prepared, method: str) -> Constraints:
    if knowledge is not None and not isinstance(knowledge, Knowledge):
        raise InputError(
            f"knowledge is a {type(knowledge).__name__}. Give a nogam.Knowledge, or leave it out."
        )
    if table.categories and not METHODS[method].takes_categories:
        raise InputError(
            f"The {method} method cannot use the cause-only column "
            f"'{next(iter(table.categories))}'. Leave that column out, or use the robust method."
        )
    names = list(table.data.columns)
    constraints = constraints_from(knowledge, names, tuple(table.categories), table.left_out)
    restricts = constraints.allowed.sum() < len(names) * (len(names) - 1)
    if restricts and not METHODS[method].takes_knowledge:
        raise InputError(
            f"The {method} method cannot honour prior knowledge. Leave the knowledge out, or use "
            "the robust method."
        )
    return constraints


def _sample(frame: pd.DataFrame, rows: int, seed: int) -> pd.DataFrame:
    """The same rows however the table is sorted, in the order that they have in it."""
    shuffled, _, _ = canonical_layout(frame.to_numpy(), seed)
    sample = frame.iloc[np.sort(shuffled[:rows])]
    for name in sample.columns[sample.min() == sample.max()]:
        raise InputError(
            f"Column '{name}' varies so rarely that it has one value only in a sample of "
            f"{rows:,} rows. Leave it out."
        )
    return sample


def _graph(found: Found, names: list[str], constraints: Constraints) -> nx.DiGraph:
    graph = nx.DiGraph()
    graph.add_nodes_from(names)
    for cause, effect in combinations(found.order, 2):
        if found.edges is None and constraints.allowed[cause, effect]:
            graph.add_edge(names[cause], names[effect])
        elif found.edges and (cause, effect) in found.edges:
            graph.add_edge(names[cause], names[effect], strength=found.edges[cause, effect])
            if (cause, effect) in found.undecided:
                graph.edges[names[cause], names[effect]]["undecided"] = True
    return graph
