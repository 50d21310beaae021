"""RESIT's second phase (Peters et al. 2014): drop a parent if the residuals stay independent."""

import math

from nogam.methods import Problem
from nogam.numerics.additive import AdditiveFits
from nogam.numerics.hsic import centred_kernel, log_p_value
from nogam.progress import Progress


def resit_prune(
    problem: Problem, fits: AdditiveFits, order: list[int], cutoff: float, start: float
) -> list[tuple[int, int]]:
    """The edges that a test at level `cutoff` keeps. Progress runs from `start` to 1."""
    constraints = problem.constraints
    edges = []
    for position, node in enumerate(order[1:], start=1):
        done = start + (1 - start) * position / len(order)
        problem.report(Progress(done, f"Testing the causes of variable {position + 1}"))
        earlier = centred_kernel(fits.standardised[:, order[:position]])
        parents = [cause for cause in order[:position] if constraints.allowed[cause, node]]
        for cause in [each for each in parents if not constraints.required[each, node]]:
            others = [parent for parent in parents if parent != cause]
            residuals = centred_kernel(fits.residuals(node, others)[:, None])
            if log_p_value(residuals, earlier) > math.log(cutoff):
                parents = others
        edges += [(parent, node) for parent in parents]
    return edges
