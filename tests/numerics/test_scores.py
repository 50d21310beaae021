import numpy as np
import pytest

from nogam.numerics.lowrank import matched_score
from nogam.numerics.stein import stein_score


@pytest.mark.parametrize(
    "estimate", [stein_score, lambda values: matched_score(values.T.astype(np.float32)).T]
)
def test_score_of_a_gaussian_is_near_the_exact_one(estimate):
    covariance = np.array([[1, 0.6], [0.6, 1]])
    values = np.random.default_rng(0).multivariate_normal([0, 0], covariance, 1000)
    exact = -values @ np.linalg.inv(covariance)
    assert np.median(abs(estimate(values) - exact)) < 0.25
