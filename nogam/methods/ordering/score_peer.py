"""SCORE (Rolland et al. 2022): with Gaussian noise, a leaf's score has a constant slope."""

from nogam.methods import Problem
from nogam.methods.ordering.leaves import eliminate_leaves
from nogam.numerics import Array
from nogam.numerics.stein import stein_hessian_diagonal
from nogam.progress import Step


def score_order(problem: Problem, share: float) -> tuple[list[int], list[Step]]:
    """The order, and its steps with each slope's variance. Progress runs from 0 to `share`."""

    def slope_variances(remaining: list[int]) -> Array:
        return stein_hessian_diagonal(problem.values[:, remaining]).var(axis=0)

    return eliminate_leaves(problem, slope_variances, share)
