"""Take away one leaf at a time, for methods that have no prediction of the score to record."""

from collections.abc import Callable, Iterable

from nogam.methods import Problem
from nogam.result import Progress


def peel(
    problem: Problem, costs: Callable[[list[int]], Iterable[float]], share: float
) -> list[int]:
    """The order, causes first. Of the nodes left, the one of least cost that may come last does."""
    total = len(problem.names)
    remaining, leaves = list(range(total)), []
    while len(remaining) > 1:
        cost = dict(zip(remaining, costs(remaining), strict=True))
        leaves.append(min(problem.constraints.possible_leaves(remaining), key=cost.__getitem__))
        remaining.remove(leaves[-1])
        problem.report(Progress(share * len(leaves) / total, f"{len(remaining)} left to order"))
    return remaining + leaves[::-1]
