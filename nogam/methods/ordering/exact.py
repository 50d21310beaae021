"""NoGAM's leaf selection as published, on whole kernel matrices."""

from collections.abc import Callable
from functools import partial

import numpy as np

from nogam.methods import Problem
from nogam.methods.ordering.leaves import Prediction, nogam_order
from nogam.numerics import Array
from nogam.numerics.stein import stein_score
from nogam.progress import Step

Regressor = Callable[[Array, Array], tuple[Array, Array]]


def exact_order(problem: Problem, regress: Regressor, share: float) -> tuple[list[int], list[Step]]:
    """The order and its steps by Algorithm 1 of Montagna et al. (2023).

    `regress(inputs, target)` gives held-out errors, and in-sample fitted values for the plots.
    Progress runs from 0 to `share`.
    """

    def predict(remaining: list[int]) -> list[Prediction]:
        values = problem.values[:, remaining]
        # Steps 1 and 2: the score at every row, and each variable's residual given the rest.
        jobs: list[Callable[[], Array]] = [partial(stein_score, values)]
        jobs += [partial(residual_of, values, column) for column in range(len(remaining))]
        scores, *residuals = problem.spread(lambda job: job(), jobs)
        # Step 3: predict each score from its residual. Step 4, the least error, is in `leaves`.
        return list(problem.spread(score_from_residual, zip(residuals, scores.T, strict=True)))

    def residual_of(values: Array, column: int) -> Array:
        return regress(np.delete(values, column, axis=1), values[:, column])[0]

    def score_from_residual(pair: tuple[Array, Array]) -> Prediction:
        residual, score = pair
        errors, fitted = regress(residual[:, None], score)
        return Prediction.of(float(np.mean(errors**2)), residual, score, fitted)

    return nogam_order(problem, predict, share)
