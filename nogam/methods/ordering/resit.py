"""RESIT's first phase (Peters et al. 2014): a leaf's residuals are independent of the rest."""

from collections.abc import Iterable

from nogam.methods import Problem
from nogam.methods.ordering.leaves import eliminate_leaves
from nogam.numerics.additive import AdditiveFits
from nogam.numerics.hsic import centred_kernel, log_p_value


def resit_order(problem: Problem, fits: AdditiveFits, share: float) -> list[int]:
    """The order, causes first. Progress runs from 0 to `share`."""

    def dependences(remaining: list[int]) -> Iterable[float]:
        def dependence(node: int) -> float:
            others = [other for other in remaining if other != node]
            residuals = centred_kernel(fits.residuals(node, others)[:, None])
            return -log_p_value(residuals, centred_kernel(fits.standardised[:, others]))

        return problem.spread(dependence, remaining)

    return eliminate_leaves(problem, dependences, share)[0]
