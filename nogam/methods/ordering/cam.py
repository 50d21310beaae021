"""CAM's greedy search (Buehlmann, Peters and Ernest 2014): add the likeliest edge, until full."""

import numpy as np

from nogam.methods import Problem
from nogam.numerics import Mask
from nogam.numerics.additive import AdditiveFits
from nogam.progress import Progress

_ROWS_A_PARENT = 20  # the bound on a node's parents in the authors' package


def cam_search(problem: Problem, share: float) -> tuple[list[int], Mask]:
    """The order, causes first, and the unpruned graph. Progress runs from 0 to `share`."""
    rows, size = problem.values.shape
    constraints, fits = problem.constraints, AdditiveFits(problem.values)
    graph, precedes = constraints.required.copy(), constraints.before.copy()
    most_parents = max(round(rows / _ROWS_A_PARENT), 1)
    gains = np.zeros((size, size))

    def addable() -> Mask:
        return constraints.allowed & ~graph & ~precedes.T & (graph.sum(axis=0) < most_parents)

    def rescore(node: int) -> None:
        # The Gaussian log-likelihood is a sum over nodes of minus the log residual variance.
        parents = np.flatnonzero(graph[:, node]).tolist()
        causes = np.flatnonzero(addable()[:, node]).tolist()
        if causes:
            after = [fits.unexplained(node, [*parents, cause]) for cause in causes]
            gains[causes, node] = np.log(fits.unexplained(node, parents)) - np.log(after)

    for node in range(size):
        rescore(node)
    while (choices := addable()).any():
        cause, effect = divmod(int(np.where(choices, gains, -np.inf).argmax()), size)
        graph[cause, effect] = True
        itself = np.eye(size, dtype=bool)
        precedes |= np.outer((precedes | itself)[:, cause], (precedes | itself)[effect])
        rescore(effect)
        added = int(graph.sum())
        problem.report(Progress(share * 2 * added / size**2, f"Added edge {added}"))
    # In a transitively closed graph, a cause has fewer ancestors than its effect.
    return np.argsort(precedes.sum(axis=0), kind="stable").tolist(), graph
