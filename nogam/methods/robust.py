"""The robust method: low-rank leaf selection, refinement by entropy, then parent selection."""

from dataclasses import replace
from itertools import count
from threading import Semaphore

import numpy as np

from nogam.errors import check_positive
from nogam.methods import Found, Method, Problem
from nogam.methods.ordering.lowrank import lowrank_order
from nogam.methods.ordering.refinement import Arrangement, arrange, refine
from nogam.methods.pruning.parents import Parents, final_parents
from nogam.methods.pruning.selection import Selector, edge_penalty, mask_of
from nogam.model.outliers import tame
from nogam.numerics.canonical import Positions, canonical_layout, standardise
from nogam.numerics.columns import Column, categorical_column, continuous_column
from nogam.result import Move, Progress, ScoreFit, Step

_ORDER_ROWS = 4000
_ROWS_AT_ONCE = 200_000  # over all threads: a row takes about 4 kB while it is being fitted
_LEAVES_DONE, _REFINEMENT_DONE = 0.25, 0.7
_EDGES_NAMED = 5


def _run(problem: Problem, sparsity: float) -> Found:
    check_positive("sparsity", sparsity)
    values, rows, notes = tame(problem.values, problem.names, problem.categorical)
    inner, nodes, signs = _canonical(replace(problem, values=values))

    sample = replace(inner, values=inner.values[:_ORDER_ROWS])
    if len(values) > _ORDER_ROWS:
        edges_too = f", and the edges were chosen on all {len(values):,}" * problem.prune
        notes.append(f"The order was found on a random sample of {_ORDER_ROWS:,} rows{edges_too}.")
    points = np.ascontiguousarray(standardise(sample.values).T, dtype=np.float32)
    order, steps = lowrank_order(sample, points, _LEAVES_DONE)
    columns = _columns(sample)
    arrangement, moves = _refined(sample, columns, order)

    edges = None
    if problem.prune:
        columns = _columns(inner) if len(values) > _ORDER_ROWS else columns
        chosen = _pruned(inner, columns, arrangement, sparsity)
        edges = {
            (int(nodes[parent]), int(nodes[node])): strength
            for node, parents in chosen.items()
            for parent, strength in parents.strengths.items()
        }
        notes += _withheld_note(chosen, inner.names)
    return Found(
        order=[int(nodes[node]) for node in arrangement.order],
        edges=edges,
        steps=[_as_given(step, signs) for step in steps],
        moves=moves,
        notes=notes,
        rows=rows.tolist() if len(rows) < len(problem.values) else None,
    )


def _canonical(problem: Problem) -> tuple[Problem, Positions, dict[str, float]]:
    """The problem in canonical form, the given position of each of its nodes, and the signs."""
    rows, nodes, signs = canonical_layout(problem.values, problem.seed)
    named_signs = dict(zip(problem.names, signs.tolist(), strict=True))

    def report(update: Progress) -> None:
        problem.report(replace(update, step=update.step and _as_given(update.step, named_signs)))

    inner = replace(
        problem,
        report=report,
        values=(problem.values * signs)[np.ix_(rows, nodes)],
        names=[problem.names[node] for node in nodes],
        constraints=problem.constraints.subset(nodes.tolist()),
        categorical=frozenset(np.flatnonzero(np.isin(nodes, list(problem.categorical))).tolist()),
    )
    return inner, nodes, named_signs


def _as_given(step: Step, signs: dict[str, float]) -> Step:
    """`step` with the user's order of columns, and their signs."""
    fits = {
        name: fit if signs[name] > 0 else ScoreFit(*(-each[::-1] for each in vars(fit).values()))
        for name in signs
        if (fit := step.fits.get(name))
    }
    eligible = tuple(name for name in fits if name in step.eligible)
    return Step(step.leaf, {name: step.mse[name] for name in fits}, eligible, fits)


def _columns(problem: Problem) -> list[Column]:
    def prepare(node: int) -> Column:
        values = problem.values[:, node]
        if node in problem.categorical:
            return categorical_column(values)
        return continuous_column(values, np.random.default_rng([problem.seed, node]))

    return list(problem.spread(prepare, range(len(problem.names))))


def _refined(
    problem: Problem, columns: list[Column], order: list[int]
) -> tuple[Arrangement, list[Move]]:
    selector = Selector(
        columns, problem.constraints, edge_penalty(*problem.values.shape), careful=False
    )
    moves: list[Move] = []
    ticks = count()

    def tick() -> None:
        # The number of rounds is unknown, so the bar closes in on its end.
        left = 0.5 ** (next(ticks) / (2 * len(order)))
        done = _REFINEMENT_DONE - (_REFINEMENT_DONE - _LEAVES_DONE) * left
        problem.report(Progress(done, f"Refining the order: {len(moves)} moved so far"))

    tick()
    now = arrange(selector, tuple(order), problem.spread)
    for node, gain, moved in refine(
        selector, now, problem.constraints.before, problem.spread, tick
    ):
        now, names = moved, tuple(problem.names[each] for each in moved.order)
        moves.append(Move(problem.names[node], gain / len(problem.values), names))
    return now, moves


def _pruned(
    problem: Problem, columns: list[Column], now: Arrangement, sparsity: float
) -> dict[int, Parents]:
    selector = Selector(
        columns, problem.constraints, sparsity * edge_penalty(*problem.values.shape), careful=True
    )
    room = Semaphore(_ROWS_AT_ONCE // len(problem.values))

    def choose(node: int) -> Parents:
        before = mask_of(now.order[: now.order.index(node)])
        with room:
            return final_parents(selector, node, before, now.families[node].parents, sparsity)

    chosen, last_first = {}, now.order[::-1]  # the slowest first, to keep every thread busy
    for node, parents in zip(last_first, problem.spread(choose, last_first), strict=True):
        chosen[node] = parents
        done = _REFINEMENT_DONE + (1 - _REFINEMENT_DONE) * len(chosen) / len(last_first)
        problem.report(
            Progress(done, f"Choosing causes: variable {len(chosen)} of {len(now.order)}")
        )
    return chosen


def _withheld_note(chosen: dict[int, Parents], names: list[str]) -> list[str]:
    edges = [f"'{names[p]}' to '{names[n]}'" for n, each in chosen.items() for p in each.withheld]
    if not edges:
        return []
    more = f" and {len(edges) - _EDGES_NAMED} more" if len(edges) > _EDGES_NAMED else ""
    return [
        "Weak links were not drawn where the effect's noise changes with its causes, since false "
        f"ones are common there: {', '.join(edges[:_EDGES_NAMED])}{more}. A lower sparsity draws "
        "more."
    ]


ROBUST = Method(_run, {"sparsity": 1.0}, max_rows=100_000, takes_categories=True)
