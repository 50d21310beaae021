"""NoGAM's leaf selection on low-rank kernels."""

import numpy as np

from nogam.methods import Problem
from nogam.methods.ordering.leaves import Prediction, select_leaves
from nogam.numerics import Single
from nogam.numerics.lowrank import matched_score, residual_given_rest, score_from_residual
from nogam.result import Step


def lowrank_order(problem: Problem, points: Single, share: float) -> tuple[list[int], list[Step]]:
    """Algorithm 1 on `points`, the standardised columns as rows."""

    def predict(remaining: list[int]) -> list[Prediction]:
        left = points[remaining]
        scores = matched_score(left)

        def predict_one(variable: int) -> Prediction:
            residual, score = residual_given_rest(left, variable), scores[variable]
            errors, fitted = score_from_residual(residual, score)
            return Prediction(float(np.mean(errors**2)), residual, score, fitted)

        return list(problem.spread(predict_one, range(len(remaining))))

    return select_leaves(problem, predict, share)
