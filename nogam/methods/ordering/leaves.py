"""Leaf elimination: build an order from its end, by taking away the likeliest leaf each time.

NoGAM (Algorithm 1 of Montagna et al. 2023), SCORE and RESIT differ only in a leaf's cost.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from nogam.methods import Problem
from nogam.numerics import Array
from nogam.progress import Progress, ScoreFit, Step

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
    fits: Callable[[], Mapping[int, ScoreFit]] = dict,
) -> tuple[list[int], list[Step]]:
    """The order, causes first, and its steps. Of the nodes that may be last, the cheapest is.

    Args:
        costs: gives the cost of each node that is left, in their order.
        share: progress runs from 0 to this.
        unscored: nodes without a cost. They come as early as the constraints allow, in this order.
        fits: gives the fits behind the latest costs, for the step's record.
    """
    front = list(unscored)
    scored = [node for node in range(len(problem.names)) if node not in front]
    total = len(scored)
    leaves: list[int] = []
    steps: list[Step] = []
    while front or scored:
        possible = problem.constraints.possible_leaves(front + scored)
        eligible = [node for node in possible if node not in front]
        leaf = possible[-1]
        if eligible and len(scored) > 1:
            cost = dict(zip(scored, map(float, costs(scored)), strict=True))
            leaf = min(eligible, key=cost.__getitem__)
            steps.append(_step(problem.names, cost, fits(), leaf, eligible))
            done = share * (1 - ((len(scored) - 1) / total) ** 2)
            problem.report(Progress(done, f"Chose leaf {len(steps)} of {total - 1}", steps[-1]))
        leaves.append(leaf)
        (scored if eligible else front).remove(leaf)
    return leaves[::-1], steps


def nogam_order(
    problem: Problem,
    predict: Callable[[list[int]], list[Prediction]],
    share: float,
    unscored: Sequence[int] = (),
) -> tuple[list[int], list[Step]]:
    """Algorithm 1's order and steps: the leaf is the node whose residual best predicts its score.

    `predict` gives a Prediction for each node that is left. See `eliminate_leaves` for the rest.
    """
    latest: dict[int, ScoreFit] = {}

    def errors(remaining: list[int]) -> list[float]:
        predictions = predict(remaining)
        latest.update(zip(remaining, (each.fit for each in predictions), strict=True))
        return [each.mse for each in predictions]

    return eliminate_leaves(problem, errors, share, unscored, lambda: latest)


def _step(
    names: list[str],
    cost: Mapping[int, float],
    fits: Mapping[int, ScoreFit],
    leaf: int,
    eligible: list[int],
) -> Step:
    plotted = {leaf, *sorted(cost, key=cost.__getitem__)[:_PLOTTED_NODES]}
    return Step(
        leaf=names[leaf],
        mse={names[node]: each for node, each in cost.items()},
        eligible=tuple(names[node] for node in eligible),
        fits={names[node]: fits[node] for node in cost if node in plotted and node in fits},
    )
