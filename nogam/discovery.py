"""From a table to a Result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from itertools import combinations
from typing import Any, Never

import networkx as nx
import numpy as np
import pandas as pd

from nogam.constraints import constraints_of, knowledge_notes
from nogam.errors import InputError, check_choice, check_whole
from nogam.knowledge import Knowledge
from nogam.methods import Found, Method, Problem
from nogam.methods.paper import PAPER
from nogam.methods.peers import PEERS
from nogam.methods.robust import ROBUST
from nogam.model.constraints import Constraints
from nogam.model.design import Kind
from nogam.model.local_scores import Memory
from nogam.notebook import progress_bar
from nogam.numerics.canonical import canonical_layout
from nogam.numerics.threads import spread_over, usable_cores
from nogam.progress import Progress, ProgressCallback
from nogam.result import Result
from nogam.suggestions.censoring import censored_pair
from nogam.suggestions.leaks import likely_leaks
from nogam.suggestions.notes import censoring, leak_question
from nogam.tables import Choices, Prepared, prepare
from nogam.tables.preparing.choices import Code
from nogam.wording import listed

METHODS: dict[str, Method] = {"robust": ROBUST, "paper": PAPER, **PEERS}

_CHOICES = tuple(each.name for each in fields(Choices))
_OPTIONS = tuple(dict.fromkeys(name for each in METHODS.values() for name in each.options))
# What a Result repeats of its table.
_SHARED = (
    *("categories", "logged", "kinds", "cause_only", "outcome"),
    *("design", "derived", "left_out", "limits", "randomised", "gates"),
)


def discover(
    data: pd.DataFrame | np.ndarray | Prepared | Result,
    method: str = "robust",
    knowledge: Knowledge | None = None,
    seed: int = 0,
    progress: ProgressCallback | None = None,
    *,
    prune: bool = True,
    workers: int | None = None,
    outcome: str | None = None,
    cause_only: Sequence[str] | None = None,
    randomised: Sequence[str] | None = None,
    intervened: Mapping[str, Mapping[Any, Sequence[str]]] | None = None,
    derived: Sequence[str] | None = None,
    columns: Sequence[str] | None = None,
    exclude: Sequence[str] | None = None,
    kinds: Mapping[str, Kind] | None = None,
    orders: Mapping[str, Sequence[str]] | None = None,
    rename: Mapping[str, str] | None = None,
    log: Sequence[str] | None = None,
    missing: Sequence[Code] | Mapping[str, Sequence[Code]] | None = None,
    likely_missing: bool | None = None,
    group: str | None = None,
    time: str | None = None,
    lags: int | None = None,
    weights: str | None = None,
    counts: str | None = None,
    sparsity: float | None = None,
    alpha: float | None = None,
    gamma: float | None = None,
    cutoff: float | None = None,
    regressor: str | None = None,
    **unknown: Never,
) -> Result:
    """Find the causal graph of a table.

    It assumes no hidden common causes, no cycles, and that each variable is a function of its
    causes and of independent noise, of any distribution. A keyword that is None takes its default.

    Args:
        data: a DataFrame or a 2-D array. What cannot be used is left out, with a note. Or a
            result, to run again with its method and settings under `knowledge`, which is quick.
        method: "robust", "paper" (NoGAM as published), or a peer: "score", "cam", "resit", "ges".
        knowledge: tiers and required or forbidden edges, which hold in the result.
        seed: fixes every random choice.
        progress: called with an object that has `fraction`, `message` and `step`. An exception
            that it raises ends the run. Without one, a notebook shows a bar.
        prune: False finds the order alone; the graph then has every edge that the order allows.
        workers: the number of cores. The result does not depend on it.
        outcome: the column to explain. It causes only columns of a later tier than its own.
        cause_only: columns that nothing in the table may cause.
        randomised: columns that were assigned by chance. Nothing causes them, seen or hidden.
        intervened: the experiments: a column of conditions -> each label -> the columns that were
            set by hand in the rows with that label.
        derived: where a formula ties columns together, the ones that were computed.
        columns: analyse these alone, even those that the rules would leave out.
        exclude: columns to leave out.
        kinds: name -> "number", "count", "ordered", "binary" or "category".
        orders: name -> its labels, lowest first.
        rename: name in the table -> new name. The other keywords take either.
        log: columns to analyse as their natural logarithms.
        missing: values that mean "missing": a list for all columns, or name -> list.
        likely_missing: True applies the missing-value codes that the notes point out.
        group: the column that names each row's subject, in repeated measures.
        time: the column to sort a time series by.
        lags: how many earlier steps may act on the present. By default 1 with a time, else 0.
        weights: the column of sampling weights. The effects use them, and the graph does not.
        counts: the column that says how many rows each row stands for.
        sparsity: for "robust": above its default of 1, fewer edges are drawn.
        alpha: for "paper": the ridge penalty, by default 0.01.
        gamma: for "paper": the kernel's coefficient, by default 0.1.
        cutoff: for "paper" and the peers that prune: the p-value that keeps an edge.
        regressor: for "paper": "kernel", the default, or "lasso".
        **unknown: any other keyword is refused, with the method's options named.

    Returns:
        An object with the `graph`, the causal `order`, the `steps` of leaf selection, and `notes`.

    Raises:
        InputError: for a table, an option or knowledge that cannot be used.

    >>> rng = np.random.default_rng(0)
    >>> dose = rng.uniform(-2, 2, 300)
    >>> table = pd.DataFrame({"response": dose**2 + rng.gumbel(size=300) / 2, "dose": dose})
    >>> list(discover(table).graph.edges)
    [('dose', 'response')]
    """
    arguments = dict(locals())
    options = {key: arguments[key] for key in (*_CHOICES, *_OPTIONS) if arguments[key] is not None}
    options |= unknown
    memory: Memory = {}
    if isinstance(data, Result):
        stated = options | ({"seed": seed} if seed else {}) | ({} if prune else {"prune": False})
        if method not in ("robust", data.method) or data.settings | stated != data.settings:
            raise InputError(
                "A result is run again as it was found. Give only knowledge, or give the table."
            )
        method, options = data.method, dict(data.settings)
        seed, prune = options.pop("seed"), options.pop("prune")
        memory = {digest: dict(known) for digest, known in data.memory.items()}
        stale = _notes_on(data, data.knowledge)
        data = replace(table_of(data), notes=[note for note in data.notes if note not in stale])
    check_choice("method", method, METHODS)
    check_whole("seed", seed, least=0)
    if workers is not None:
        check_whole("workers", workers, least=1)
    chosen = METHODS[method]
    choices = {key: options.pop(key) for key in _CHOICES if key in options}
    options = _with_defaults(options, method)

    table = _prepared(data, choices, method)
    if len(table.data) > chosen.max_rows:
        table = _sample(table, method, seed)
    names = list(table.data.columns)
    constraints = _constraints(knowledge, table, method)
    notes = [*table.notes, *_notes_on(table, knowledge)]
    with spread_over(workers) as spread, progress_bar(progress) as shown:
        report = shown or (lambda _: None)
        report(Progress(0.0, "Starting"))
        values = np.ascontiguousarray(table.data, dtype=float)
        problem = replace(
            Problem(values, names, constraints, prune, seed, report, spread),
            kinds=[table.kinds.get(name, "number") for name in names],
            design=table.design,
            memory=memory,
            workers=usable_cores(workers),
        )
        found = chosen.run(problem, **options)
        report(Progress(1.0, "Done"))

    return Result(
        method=method,
        order=[names[node] for node in found.order],
        graph=_graph(found, names, constraints),
        steps=found.steps,
        moves=found.moves,
        notes=list(dict.fromkeys(notes + found.notes)),
        start=found.start,
        memory=memory,
        data=table.data,
        settings={"seed": int(seed), "prune": bool(prune), **options},
        knowledge=knowledge,
        **{name: getattr(table, name) for name in _SHARED},
    )


def table_of(result: Result) -> Prepared:
    """The table that `result` was found on, to run a method on again."""
    return Prepared(result.data, **{name: getattr(result, name) for name in _SHARED})


def _notes_on(table: Prepared | Result, knowledge: Knowledge | None) -> list[str]:
    """The notes that turn on the knowledge, and those on what the outcome is."""
    notes = knowledge_notes(knowledge, table.left_out)
    if table.outcome is not None and (leaks := likely_leaks(table, knowledge)):
        notes.append(leak_question(leaks, table.outcome))
    if pair := censored_pair(table, table.outcome):
        notes.append(" ".join(censoring(*pair)))
    return notes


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


def _prepared(
    data: pd.DataFrame | np.ndarray | Prepared, choices: dict[str, Any], method: str
) -> Prepared:
    if isinstance(data, Prepared) and choices:
        raise InputError(
            f"This table's columns are already chosen. Leave out {', '.join(choices)}."
        )
    table = data if isinstance(data, Prepared) else prepare(data, Choices(**choices))
    if table.design.intervened and not METHODS[method].takes_interventions:
        raise InputError(
            f"The {method} method cannot use rows in which a column was set by hand. Use the "
            "robust method, or give only the other rows."
        )
    if METHODS[method].takes_categories:
        return table
    for name in table.cause_only if choices else ():
        if name in table.categories:
            raise InputError(
                f"The {method} method cannot use the cause-only column '{name}'. Leave that "
                "column out, or use the robust method."
            )
    return table.numeric(method)


def _constraints(knowledge: Knowledge | None, table: Prepared, method: str) -> Constraints:
    constraints, size = constraints_of(table, knowledge), table.data.shape[1]
    if constraints.allowed.sum() < size * (size - 1) and not METHODS[method].takes_knowledge:
        raise InputError(
            f"The {method} method cannot honour prior knowledge, an outcome, cause-only columns "
            "or lags. Leave them out, or use the robust method."
        )
    return constraints


def _sample(table: Prepared, method: str, seed: int) -> Prepared:
    """The same rows however the table is sorted, in the order that they have in it."""
    most = METHODS[method].max_rows
    if METHODS[method].takes_categories:
        rows = table.shuffled(seed)
    else:
        with spread_over(1):
            rows = canonical_layout(table.data.to_numpy(), seed)[0]
    if (subjects := table.design.subjects) is not None:
        turns = pd.factorize(subjects[rows])[0]
        if np.bincount(turns).max() <= most / 20:  # whole subjects, but for the last
            shuffle = np.random.default_rng(seed).permutation(turns.max() + 1)
            rows = rows[np.argsort(shuffle[turns], kind="stable")]
    sample = table.take(np.sort(rows[:most]))
    notes = [
        f"The {method} method worked on a random sample of {most:,} of the {len(rows):,} rows, "
        f"drawn with seed {seed}."
    ]
    if flat := sample.flat_columns():
        reason = f"varies so rarely that it has one value only in a sample of {most:,} rows"
        if table.outcome in flat or len(flat) > table.data.shape[1] - 2:
            name = table.outcome if table.outcome in flat else flat[0]
            raise InputError(f"Column '{name}' {reason}. Give fewer rows, with its rare ones.")
        sample = sample.without(dict.fromkeys(flat, reason))
        notes.append(f"Left out {listed(flat)} ({reason}).")
    return replace(sample, notes=[*table.notes, *notes])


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
