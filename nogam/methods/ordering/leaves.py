"""Leaf elimination: build an order from its end, by taking away the likeliest leaf each time.

NoGAM (Algorithm 1 of Montagna et al. 2023), SCORE and RESIT differ only in a leaf's cost.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from nogam.methods import Problem
from nogam.numerics import Array
from nogam.result import Progress, ScoreFit, Step

# What a step keeps for its plots: their detail against the size of a saved analysis.
_PLOTTED_ROWS = 300
_CURVE_POINTS = 60
_PLOTTED_NODES = 30  # in a wide table, the likeliest leaves alone keep their fits


@dataclass(frozen=True, eq=False)
class Prediction:
    """How well one node's residual predicts its score: the held-out `mse`, and the fit."""

    mse: float
    fit: ScoreFit

    @classmethod
    def of(cls, mse: float, residual: Array, score: Array, fitted: Array) -> "Prediction":
        """A prediction that keeps, of arrays (rows,), the rows at evenly spaced ranks of the
        residual.
        """
        ranked = np.argsort(residual)
        rows, knots = (
            ranked[np.linspace(0, len(ranked) - 1, min(count, len(ranked))).round().astype(int)]
            for count in (_PLOTTED_ROWS, _CURVE_POINTS)
        )
        return cls(mse, ScoreFit(residual[rows], score[rows], residual[knots], fitted[knots]))


def eliminate_leaves(
    problem: Problem,
    costs: Callable[[list[int]], Iterable[float]],
    share: float,
    unscored: Sequence[int] = (),
    record: Callable[[int, list[int]], Step] | None = None,
    placed: Callable[[list[int]], None] = lambda _: None,
) -> list[int]:
    """The order, causes first. Of the nodes left that may come last, that of least cost does.

    Args:
        costs: gives the cost of each node that is left, in their order.
        share: progress runs from 0 to this.
        unscored: nodes without a cost. They come as early as the constraints allow, in this order.
        record: given the leaf and the nodes that were eligible, the step to report.
        placed: is told the end of the order, the last node first, whenever that grows.
    """
    front = list(unscored)
    scored = [node for node in range(len(problem.names)) if node not in front]
    total = len(scored)
    leaves: list[int] = []
    while front or scored:
        possible = problem.constraints.possible_leaves(front + scored)
        eligible = [node for node in possible if node not in front]
        leaf = possible[-1]
        if eligible and len(scored) > 1:
            cost = dict(zip(scored, costs(scored), strict=True))
            leaf = min(eligible, key=cost.__getitem__)
            done = share * (1 - ((len(scored) - 1) / total) ** 2)
            message = f"Chose leaf {total - len(scored) + 1} of {total - 1}"
            problem.report(Progress(done, message, record(leaf, eligible) if record else None))
        leaves.append(leaf)
        placed(leaves)
        (scored if eligible else front).remove(leaf)
    return leaves[::-1]


def nogam_order(
    problem: Problem,
    predict: Callable[[list[int]], list[Prediction]],
    share: float,
    unscored: Sequence[int] = (),
    placed: Callable[[list[int]], None] = lambda _: None,
) -> tuple[list[int], list[Step]]:
    """Algorithm 1's order and steps: the leaf is the node whose residual best predicts its score.

    `predict` gives a Prediction for each node that is left. See `eliminate_leaves` for the rest.
    """
    latest: dict[int, Prediction] = {}
    steps: list[Step] = []

    def errors(remaining: list[int]) -> list[float]:
        latest.clear()
        latest.update(zip(remaining, predict(remaining), strict=True))
        return [each.mse for each in latest.values()]

    def record(leaf: int, eligible: list[int]) -> Step:
        steps.append(_step(problem.names, latest, leaf, eligible))
        return steps[-1]

    return eliminate_leaves(problem, errors, share, unscored, record, placed), steps


def _step(
    names: list[str], found: Mapping[int, Prediction], leaf: int, eligible: list[int]
) -> Step:
    plotted = {leaf, *sorted(found, key=lambda node: found[node].mse)[:_PLOTTED_NODES]}
    return Step(
        leaf=names[leaf],
        mse={names[node]: each.mse for node, each in found.items()},
        eligible=tuple(names[node] for node in eligible),
        fits={names[node]: found[node].fit for node in found if node in plotted},
    )
