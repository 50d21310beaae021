"""The loop of Algorithm 1: take away the node whose residual best predicts its score."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from nogam.methods import Problem
from nogam.numerics import Array
from nogam.result import Progress, ScoreFit, Step

_PLOTTED_ROWS = 300
_CURVE_POINTS = 60


@dataclass(frozen=True, eq=False)
class Prediction:
    """One node's `score` at each row, `fitted` from its `residual`, with the held-out `mse`."""

    mse: float
    residual: Array
    score: Array
    fitted: Array


def select_leaves(
    problem: Problem, predict: Callable[[list[int]], list[Prediction]], share: float
) -> tuple[list[int], list[Step]]:
    """The order, causes first, and its steps.

    `predict` gives a Prediction for each of the nodes that are left. Progress runs from 0 to
    `share`. Cause-only columns come first and take no part.
    """
    names = problem.names
    remaining = [node for node in range(len(names)) if node not in problem.categorical]
    total = len(remaining)
    leaves: list[int] = []
    steps = []
    while len(remaining) > 1:
        found = dict(zip(remaining, predict(remaining), strict=True))
        eligible = problem.constraints.possible_leaves(remaining)
        _, leaf = min((found[node].mse, node) for node in eligible)
        step = Step(
            leaf=names[leaf],
            mse={names[node]: each.mse for node, each in found.items()},
            eligible=tuple(names[node] for node in eligible),
            fits={names[node]: _thinned(each) for node, each in found.items()},
        )
        steps.append(step)
        leaves.append(leaf)
        remaining.remove(leaf)
        done = share * (1 - (len(remaining) / total) ** 2)
        problem.report(Progress(done, f"Chose leaf {len(steps)} of {total - 1}", step))
    return sorted(problem.categorical) + remaining + leaves[::-1], steps


def _thinned(prediction: Prediction) -> ScoreFit:
    """The rows at evenly spaced ranks of the residual, which keeps its distribution."""
    ranked = np.argsort(prediction.residual)
    rows, knots = (
        ranked[np.linspace(0, len(ranked) - 1, min(count, len(ranked))).round().astype(int)]
        for count in (_PLOTTED_ROWS, _CURVE_POINTS)
    )
    residual = prediction.residual
    return ScoreFit(
        residual[rows], prediction.score[rows], residual[knots], prediction.fitted[knots]
    )
