"""The robust method: low-rank leaf selection, then a search for the families that gain most."""

import math
from contextlib import ExitStack
from dataclasses import replace
from itertools import count

from nogam.errors import check_positive
from nogam.methods import Found, Method, Problem
from nogam.methods.ordering.arrangements import Arrangement
from nogam.methods.ordering.lowrank import lowrank_order
from nogam.methods.ordering.refinement import refine, settled
from nogam.methods.pruning.rough import rough_gains
from nogam.methods.pruning.selection import Selector
from nogam.methods.pruning.strength import parent_gains, share_explained
from nogam.methods.team import Team
from nogam.model.families import mask_of, nodes_of
from nogam.model.table import Table, search_rows
from nogam.result import Move, Progress, ScoreFit, Step

_MOST_CELLS = 2_000_000  # for the choice of edges: a cell takes about 200 bytes there
_SHORTCUT_SHARE = 0.02
_LEAVES_DONE = 0.05


def _run(problem: Problem, sparsity: float) -> Found:
    check_positive("sparsity", sparsity)
    table = Table(problem.values, problem.names, problem.kinds, problem.design, problem.seed)
    signs = {name: table.signs[table.names.index(name)] for name in problem.names}

    def report(update: Progress) -> None:
        problem.report(replace(update, step=update.step and _as_given(update.step, signs)))

    constraints = problem.constraints.subset(table.nodes.tolist())
    inner = replace(
        problem, names=table.names, kinds=table.kinds, constraints=constraints, report=report
    )
    sampled = search_rows(len(table.names))
    families = table.families(sampled, problem.memory)
    rows, edges = len(table.rows), None
    most = max(min(rows, _MOST_CELLS // len(table.names)), sampled)
    with Team(Selector(families, constraints), problem.workers) as team, ExitStack() as others:
        order, steps = lowrank_order(inner, team, _LEAVES_DONE)
        now, moves = _refined(inner, team, order)
        if problem.prune:
            pruners = team
            if rows > sampled or sparsity != 1:
                whole = table.families(most, problem.memory) if rows > sampled else families
                team.dismiss()
                pruners = Team(Selector(whole, constraints, sparsity), problem.workers)
            chosen = _pruned(inner, others.enter_context(pruners), now)
            chosen = dict(zip(chosen, team.map(_all_gains, chosen.items()), strict=True))
    if problem.prune:
        edges = {
            (int(table.nodes[parent]), int(table.nodes[node])): share_explained(gain)
            for node, gains in chosen.items()
            for parent, gain in gains.items()
        }
    notes = table.notes
    if rows > sampled:
        edges_too = f", and the edges were chosen on {'all ' * (most == rows)}{most:,}"
        notes.append(
            f"The order was found on a random sample of {sampled:,} rows"
            f"{edges_too * problem.prune}."
        )
    start = tuple(table.names[node] for node in order)
    order = [int(table.nodes[node]) for node in now.order]
    return Found(
        order, edges, [_as_given(step, signs) for step in steps], moves, notes, start=start
    )


def _refinement_done(problem: Problem) -> float:
    """Its share of the progress bar. In a long table most time goes to choosing the edges."""
    rows, columns = problem.values.shape
    return 0.45 if problem.prune and rows > 2 * search_rows(columns) else 0.9


def _as_given(step: Step, signs: dict[str, float]) -> Step:
    """`step` with the user's order of columns, and their signs."""
    fits = {
        name: fit if signs[name] > 0 else ScoreFit(*(-each[::-1] for each in vars(fit).values()))
        for name in signs
        if (fit := step.fits.get(name))
    }
    mse, eligible = {name: step.mse[name] for name in signs if name in step.mse}, set(step.eligible)
    return Step(step.leaf, mse, tuple(name for name in mse if name in eligible), fits)


def _refined(problem: Problem, team: Team, order: list[int]) -> tuple[Arrangement, list[Move]]:
    moves: list[Move] = []
    ticks, end = count(), _refinement_done(problem)

    def tick() -> None:
        # The number of rounds is unknown, so the bar closes in on its end.
        left = 0.5 ** (next(ticks) / (3 * len(order)))
        done = end - (end - _LEAVES_DONE) * left
        problem.report(Progress(done, f"Refining the order: {len(moves)} moved so far"))

    tick()
    now = settled(team, Arrangement(tuple(order), (0,) * len(order)), tick)
    if _is_dense(now):
        # The families cannot see a rough function's parents, and would let it move ahead of them.
        own, held = team.selector, list(team.map(_rough_parents, range(len(order)), now))
        if any(held):
            earlier = [a | b for a, b in zip(own.earlier, held, strict=True)]
            team.selector = own.under(own.rules._replace(earlier=earlier))
    for node, gain, moved in refine(team, now, tick):
        now, names = moved, tuple(problem.names[each] for each in moved.order)
        if node is not None:
            moves.append(Move(problem.names[node], gain / team.selector.families.count, names))
    return now, moves


def _pruned(problem: Problem, team: Team, now: Arrangement) -> dict[int, dict[int, float]]:
    chosen, last_first = {}, now.order[::-1]  # the slowest first, to keep every core busy
    for node, gains in zip(last_first, team.map(_parents, last_first, now), strict=True):
        chosen[node] = gains
        done = 1 - (1 - _refinement_done(problem)) * (1 - len(chosen) / len(last_first)) ** 2
        problem.report(
            Progress(done, f"Choosing causes: variable {len(chosen)} of {len(now.order)}")
        )
    return chosen


def _parents(selector: Selector, now: Arrangement, node: int) -> dict[int, float]:
    """The final parents of `node`, each with the nats a row that it gains. NaN is yet to come."""
    families = selector.families
    parents = selector.select(node, now.before[node], now.parents[node], thorough=True)
    if (_is_dense(now) or parents.bit_count() > 2) and (
        rough := _rough(selector, now, node, parents)
    ):
        return dict(rough)
    parents = _without_shortcuts(selector, now, node, parents)
    sure = families.leads(node, parents).sure if families.count > search_rows(len(now.order)) else 0
    return dict.fromkeys(nodes_of(sure), math.nan) | parent_gains(families, node, parents, ~sure)


def _is_dense(now: Arrangement) -> bool:
    return sum(each.bit_count() for each in now.parents) > 1.5 * len(now.order)


def _rough(
    selector: Selector, now: Arrangement, node: int, parents: int
) -> dict[int, float] | None:
    families, sparsity = selector.families, selector.sparsity
    others = now.before[node] & selector.allowed[node] & ~parents
    return families.remembered(
        ("rough", node, parents, others, sparsity),
        lambda: rough_gains(families, node, nodes_of(parents), nodes_of(others), sparsity),
    )


def _rough_parents(selector: Selector, now: Arrangement, node: int) -> int:
    """Those of a node whose family shows few."""
    parents = now.parents[node]
    rough = parents.bit_count() < 3 and _rough(selector, now, node, parents)
    return mask_of(rough) if rough and len(rough) > 3 else 0


def _all_gains(selector: Selector, family: tuple[int, dict[int, float]]) -> dict[int, float]:
    """A sample measures a strong parent well enough, and far more cheaply than a long table."""
    node, gains = family
    strong = mask_of(parent for parent, gain in gains.items() if math.isnan(gain))
    return (
        gains | parent_gains(selector.families, node, mask_of(gains), strong) if strong else gains
    )


def _without_shortcuts(selector: Selector, now: Arrangement, node: int, parents: int) -> int:
    """Where the noise is not plainly additive, a relative of a cause mends a little of the fit.

    That little grows with all that the family explains. So a parent which is linked to another
    must gain a share of that beyond the penalty.
    """
    kept = selector.required[node]
    while selector.families.likelihood(node, parents) != "additive":
        related = [
            parent
            for parent in nodes_of(parents & ~kept)
            if now.parents[parent] & parents
            or any(now.parents[o] >> parent & 1 for o in nodes_of(parents))
        ]
        trials = [(selector.advantage([(node, parents, parents ^ 1 << p)]), p) for p in related]
        gain, weakest = max(trials, default=(-math.inf, 0))
        bar = _SHORTCUT_SHARE * selector.sparsity * selector.families.gain(node, parents)
        if -gain >= bar:
            break
        if selector.families.count > search_rows(len(now.order)):  # too costly to try them again
            kept |= mask_of(parent for each, parent in trials if -each >= bar)
        parents ^= 1 << weakest
    return parents


ROBUST = Method(_run, {"sparsity": 1.0}, max_rows=100_000, takes_categories=True)
