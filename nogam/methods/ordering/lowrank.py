"""NoGAM's leaf selection on low-rank kernels."""

import numpy as np

from nogam.methods import Problem
from nogam.methods.ordering.leaves import Prediction, select_leaves
from nogam.model.families import Families
from nogam.model.gaps import donors
from nogam.numerics import Single
from nogam.numerics.canonical import standardise
from nogam.numerics.lowrank import matched_score, residual_given_rest, score_from_residual
from nogam.result import Step

_WHOLE = 10  # with more columns left than this, each is judged among its neighbours alone
_NEIGHBOURS = 6
_ROWS = 2000


def lowrank_order(
    problem: Problem, families: Families, share: float
) -> tuple[list[int], list[Step]]:
    """Algorithm 1 on the columns that have a score, given those that nothing can cause."""
    columns = families.columns
    filled = np.array([c.spread[rows] for c, rows in zip(columns, donors(columns), strict=True)])
    levelled = families.rows(0).level(filled)[:, :_ROWS]
    points = np.ascontiguousarray(standardise(levelled.T).T, dtype=np.float32)
    sources = np.flatnonzero(~problem.constraints.allowed.any(axis=0)).tolist()
    labelled = [
        at for kind in ("binary", "category") for at, k in enumerate(problem.kinds) if k == kind
    ]
    first = [at for at in sources if problem.constraints.before[at].any()]
    given = [at for at in first if not columns[at].nominal]

    def predictions(nodes: tuple[int, ...], count: int) -> list[Prediction]:
        key = ("leaves", nodes, count)
        return families.remembered(key, lambda: _predictions(points[list(nodes)], count))

    def predict(remaining: list[int]) -> list[Prediction]:
        nodes = (*remaining, *given)
        if len(nodes) <= _WHOLE:
            return predictions(nodes, len(remaining))
        near = families.closeness[np.ix_(remaining, nodes)]
        ranked = np.argsort(-near, axis=1, kind="stable")[:, :_NEIGHBOURS]
        return [
            predictions((node, *sorted(nodes[at] for at in best if row[at] > 0)), 1)[0]
            for node, row, best in zip(remaining, near, ranked, strict=True)
        ]

    return select_leaves(problem, predict, share, list(dict.fromkeys(first + labelled)))


def _predictions(points: Single, count: int) -> list[Prediction]:
    """Those of the first `count` variables among `points`."""
    found = []
    for variable, score in enumerate(matched_score(points)[:count]):
        residual = residual_given_rest(points, variable)
        errors, fitted = score_from_residual(residual, score)
        found.append(Prediction.of(float(np.mean(errors**2)), residual, score, fitted))
    return found
