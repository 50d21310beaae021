"""The robust method: low-rank leaf selection, an order search on local scores, then pruning."""

from dataclasses import replace
from itertools import count

from nogam.errors import check_positive
from nogam.methods import Found, Method, Problem
from nogam.methods.ordering.lowrank import lowrank_order
from nogam.methods.ordering.moves import OrderedDag
from nogam.methods.ordering.refinement import refine, reselect_parents
from nogam.methods.pruning.final import all_gains, final_parents, is_dense, rough_parents
from nogam.methods.pruning.selection import Selector, search_pool
from nogam.methods.pruning.strength import share_explained
from nogam.model.table import CanonicalTable, search_rows
from nogam.progress import Move, Progress, ScoreFit, Step

# Cells for the choice of edges: weak edges against memory, of which a cell takes about 200 bytes.
_MOST_CELLS = 2_000_000
_LEAVES_DONE = 0.05  # of the progress bar


def _run(problem: Problem, sparsity: float) -> Found:
    check_positive("sparsity", sparsity)
    table = CanonicalTable(
        problem.values, problem.names, problem.kinds, problem.design, problem.seed
    )
    signs = {name: table.signs[table.names.index(name)] for name in problem.names}

    def report(update: Progress) -> None:
        problem.report(replace(update, step=update.step and _as_given(update.step, signs)))

    constraints = problem.constraints.subset(table.nodes.tolist())
    inner = replace(
        problem, names=table.names, kinds=table.kinds, constraints=constraints, report=report
    )
    sampled = search_rows(len(table.names))
    local_scores = table.local_scores(sampled, problem.memory)
    rows, edges = len(table.rows), None
    most = max(min(rows, _MOST_CELLS // len(table.names)), sampled)
    selector = Selector(local_scores, constraints)
    order, steps, now, moves = _ordered(inner, selector)
    if problem.prune:
        whole = table.local_scores(most, problem.memory) if rows > sampled else local_scores
        chosen = _pruned(inner, Selector(whole, constraints, sparsity), now)
        edges = {
            (int(table.nodes[parent]), int(table.nodes[node])): share_explained(gain)
            for node, gains in chosen.items()
            for parent, gain in all_gains(selector, (node, gains)).items()
        }
    notes = table.notes
    if rows > sampled:
        note = f"The order was found on a random sample of {sampled:,} rows"
        if problem.prune:
            whole_table = "all " if most == rows else ""
            note += f", and the edges were chosen on {whole_table}{most:,}"
        notes.append(f"{note}.")
    start = tuple(table.names[node] for node in order)
    order = [int(table.nodes[node]) for node in now.order]
    return Found(
        order, edges, [_as_given(step, signs) for step in steps], moves, notes, start=start
    )


def _refinement_done(problem: Problem) -> float:
    """The share of the progress bar at which the order stands.

    In a long table most time goes to choosing the edges.
    """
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


def _ordered(
    problem: Problem, selector: Selector
) -> tuple[list[int], list[Step], OrderedDag, list[Move]]:
    """NoGAM's order with its steps, and the refined graph with the moves that led to it."""
    moves: list[Move] = []
    ticks, end, size = count(), _refinement_done(problem), len(problem.names)

    def tick() -> None:
        # The number of rounds is unknown, so the bar closes in on its end.
        left = 0.5 ** (next(ticks) / (3 * size))
        done = end - (end - _LEAVES_DONE) * left
        problem.report(Progress(done, f"Refining the order: {len(moves)} moved so far"))

    with search_pool(selector, problem.workers) as pool:
        order, steps = lowrank_order(problem, pool, _LEAVES_DONE)
        tick()
        now = reselect_parents(pool, OrderedDag(tuple(order), (0,) * size), tick)
        if is_dense(now):
            # Local scores miss a rough function's parents, and would let it move ahead of them.
            held = pool.map(rough_parents, range(size), now)
            earlier = [stated | rough for stated, rough in zip(selector.earlier, held, strict=True)]
            selector = selector.under(selector.rules._replace(earlier=earlier))
    with search_pool(selector, problem.workers) as pool:
        for node, gain, moved in refine(pool, now, tick):
            now, names = moved, tuple(problem.names[each] for each in moved.order)
            if node is not None:
                moves.append(Move(problem.names[node], gain / selector.local_scores.count, names))
    return order, steps, now, moves


def _pruned(problem: Problem, selector: Selector, now: OrderedDag) -> dict[int, dict[int, float]]:
    """Each node's final parents, with their gains."""
    chosen, last_first = {}, now.order[::-1]  # the slowest first, to keep every core busy
    with search_pool(selector, problem.workers) as pool:
        for node, gains in zip(last_first, pool.map(final_parents, last_first, now), strict=True):
            chosen[node] = gains
            done = 1 - (1 - _refinement_done(problem)) * (1 - len(chosen) / len(last_first)) ** 2
            problem.report(
                Progress(done, f"Choosing causes: variable {len(chosen)} of {len(now.order)}")
            )
    return chosen


ROBUST = Method(
    _run, {"sparsity": 1.0}, max_rows=100_000, takes_categories=True, takes_interventions=True
)
