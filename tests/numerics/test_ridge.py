import numpy as np
import pytest

from nogam.numerics.ridge import PriorGrid, ard_ridge


def test_ridge_keeps_the_blocks_that_matter_and_gives_the_plain_marginal_likelihood():
    rng = np.random.default_rng(0)
    features = rng.normal(size=(9, 200))
    target = rng.normal(size=5) @ features[:5] + rng.normal(size=200)
    options = np.tile(np.logspace(-3, 2, 11, dtype=np.float32), (9, 1))
    penalty = np.array([0, 1, 0, 0, 0, 1, 0, 0, 0.0])
    priors = PriorGrid(options, np.repeat([0, 1, 2], [1, 4, 4]), penalty, np.arange(9) == 0)
    moments = (features @ target)[None]
    found = ard_ridge(features @ features.T, moments, target @ target, 200, priors, np.ones(9))
    assert found.active.tolist() == [True] * 5 + [False] * 4
    covariance = np.eye(200) + (features[:5].T * found.variances) @ features[:5]
    assert found.occam - 1 == pytest.approx(np.linalg.slogdet(covariance)[1] / 2)
    plain = found.variances * (features[:5] @ np.linalg.solve(covariance, target))
    assert found.weights[0] == pytest.approx(plain)
