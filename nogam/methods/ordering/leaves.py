"""The loop of Algorithm 1: take away the node whose residual best predicts its score."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from nogam.methods import Problem
from nogam.numerics import Array
from nogam.result import Progress, ScoreFit, Step

_PLOTTED_ROWS = 300
_CURVE_POINTS = 60
_PLOTTED_NODES = 30  # in a wide table, the likeliest leaves alone keep their fits


@dataclass(frozen=True, eq=False)
class Prediction:
    """One node's held-out `mse`, and the fit behind it."""

    mse: float
    fit: ScoreFit

    @classmethod
    def of(cls, mse: float, residual: Array, score: Array, fitted: Array) -> "Prediction":
        """It keeps the rows at evenly spaced ranks of the residual, and so its distribution."""
        ranked = np.argsort(residual)
        rows, knots = (
            ranked[np.linspace(0, len(ranked) - 1, min(count, len(ranked))).round().astype(int)]
            for count in (_PLOTTED_ROWS, _CURVE_POINTS)
        )
        return cls(mse, ScoreFit(residual[rows], score[rows], residual[knots], fitted[knots]))


def select_leaves(
    problem: Problem,
    predict: Callable[[list[int]], list[Prediction]],
    share: float,
    unscored: Sequence[int] = (),
    placed: Callable[[list[int]], None] = lambda _: None,
) -> tuple[list[int], list[Step]]:
    """The order, causes first, and its steps.

    `predict` gives a Prediction for each of the nodes that are left. Progress runs from 0 to
    `share`. The `unscored` nodes come as early as the constraints allow, in that order.
    `placed` is told the end of the order, the last node first, whenever that grows.
    """
    names, front = problem.names, list(unscored)
    scored = [node for node in range(len(names)) if node not in front]
    total = len(scored)
    leaves: list[int] = []
    steps = []
    while front or scored:
        possible = problem.constraints.possible_leaves(front + scored)
        eligible = [node for node in possible if node not in front]
        leaf = possible[-1]
        if eligible and len(scored) > 1:
            found = dict(zip(scored, predict(scored), strict=True))
            _, leaf = min((found[node].mse, node) for node in eligible)
            plotted = {leaf, *sorted(found, key=lambda node: found[node].mse)[:_PLOTTED_NODES]}
            step = Step(
                leaf=names[leaf],
                mse={names[node]: each.mse for node, each in found.items()},
                eligible=tuple(names[node] for node in eligible),
                fits={names[node]: found[node].fit for node in found if node in plotted},
            )
            steps.append(step)
            done = share * (1 - ((len(scored) - 1) / total) ** 2)
            problem.report(Progress(done, f"Chose leaf {len(steps)} of {total - 1}", step))
        leaves.append(leaf)
        placed(leaves)
        (scored if eligible else front).remove(leaf)
    return leaves[::-1], steps
