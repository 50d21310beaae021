"""NoGAM's leaf selection on low-rank kernels."""

import numpy as np

from nogam.methods import Problem
from nogam.methods.ordering.leaves import Prediction, nogam_order
from nogam.methods.pruning.selection import Selector
from nogam.numerics import Single
from nogam.numerics.lowrank import matched_score, residual_given_rest, score_from_residual
from nogam.parallel import Pool
from nogam.progress import Step

Key = tuple[str, tuple[int, ...], int]  # some nodes, of which so many leading ones are judged

# With more columns left than this, each is judged among its nearest neighbours alone. Kernels blur
# in many dimensions, but a small neighbourhood can miss a child.
_WHOLE = 10
_NEIGHBOURS = 6
# Rows for this stage. It only gives the search its start, so more would cost more than they save.
_ROWS = 2000


def lowrank_order(
    problem: Problem, pool: Pool[Selector], share: float
) -> tuple[list[int], list[Step]]:
    """Algorithm 1 on the columns that have a score, given those that nothing can cause."""
    local_scores = pool.state.local_scores
    sources = np.flatnonzero(~problem.constraints.allowed.any(axis=0)).tolist()
    labelled = [
        at for kind in ("binary", "category") for at, k in enumerate(problem.kinds) if k == kind
    ]
    first = [at for at in sources if problem.constraints.before[at].any()]
    given = [at for at in first if not local_scores.columns[at].nominal]

    def predict(remaining: list[int]) -> list[Prediction]:
        nodes = (*remaining, *given)
        keys: list[Key] = [("leaves", nodes, len(remaining))]
        if len(nodes) > _WHOLE:
            near = local_scores.closeness[np.ix_(remaining, nodes)]
            ranked = np.argsort(-near, axis=1, kind="stable")[:, :_NEIGHBOURS]
            keys = [
                ("leaves", (node, *sorted(nodes[at] for at in best if row[at] > 0)), 1)
                for node, row, best in zip(remaining, near, ranked, strict=True)
            ]
        list(pool.map(_remembered, [key for key in keys if key not in local_scores.cache]))
        return [each for key in keys for each in local_scores.cache[key]]

    unscored = list(dict.fromkeys(first + labelled))
    return nogam_order(problem, predict, share, unscored)


def _remembered(selector: Selector, key: Key) -> list[Prediction]:
    local_scores, (_, nodes, count) = selector.local_scores, key
    return local_scores.cached(key, lambda: _predictions(local_scores.points[nodes, :_ROWS], count))


def _predictions(points: Single, count: int) -> list[Prediction]:
    """The prediction of each of the first `count` variables among `points`, (variables, rows)."""
    found = []
    for variable, score in enumerate(matched_score(points)[:count]):
        residual = residual_given_rest(points, variable)
        errors, fitted = score_from_residual(residual, score)
        found.append(Prediction.of(float(np.mean(errors**2)), residual, score, fitted))
    return found
