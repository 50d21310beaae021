import numpy as np
import pytest
from scipy import stats

from nogam.numerics import factorise
from nogam.numerics.entropy import entropy
from nogam.numerics.lowrank import matched_score
from nogam.numerics.ridge import _LINEAR_RIDGE, _RIDGES, RidgePath
from nogam.numerics.stein import stein_score


@pytest.mark.parametrize("law", [stats.norm(), stats.uniform(), stats.expon(), stats.t(2)])
def test_entropy_is_near_the_exact_value(law):
    assert entropy(law.rvs(20_000, random_state=0)) == pytest.approx(law.entropy(), abs=0.04)


@pytest.mark.parametrize(
    "estimate", [stein_score, lambda values: matched_score(values.T.astype(np.float32)).T]
)
def test_score_of_a_gaussian_is_near_the_exact_one(estimate):
    covariance = np.array([[1, 0.6], [0.6, 1]])
    values = np.random.default_rng(0).multivariate_normal([0, 0], covariance, 1000)
    exact = -values @ np.linalg.inv(covariance)
    assert np.median(abs(estimate(values) - exact)) < 0.25


def test_ridge_path_finds_the_best_marginal_likelihood():
    rng = np.random.default_rng(0)
    features = rng.normal(size=(8, 60))
    prior = np.cov(rng.normal(size=(6, 30)))
    targets = rng.normal(size=(2, 8)) @ features / 3 + rng.normal(size=(2, 60))

    def plain_cost(target, ridge):
        linear, rest = features[:2], features[2:]
        covariance = np.eye(60) + linear.T @ linear / _LINEAR_RIDGE
        covariance += rest.T @ np.linalg.solve(ridge * prior, rest)
        variance = target @ np.linalg.solve(covariance, target) / 60
        return 30 * np.log(variance) + np.linalg.slogdet(covariance)[1] / 2

    path = RidgePath(features, 2, prior, targets)
    for index, target in enumerate(targets):
        expected = min(plain_cost(target, ridge) for ridge in _RIDGES)
        fitted, complexity = path.best(index).fit(target)
        assert path.costs[index] == pytest.approx(expected)
        assert 30 * np.log(np.mean((target - fitted) ** 2)) + complexity == pytest.approx(expected)


@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_cholesky_agrees_with_numpy_and_reports_failure(precision):
    matrix = np.asfortranarray(np.cov(np.random.default_rng(0).normal(size=(5, 20))), precision)
    expected = np.linalg.cholesky(matrix)
    assert not factorise.cholesky(-matrix)
    assert factorise.cholesky(matrix)
    assert np.allclose(np.tril(matrix), expected, atol=1e-6)


@pytest.mark.parametrize("matrix", [np.eye(3), np.ones((3, 2), order="F"), np.eye(6)[::2, ::2]])
def test_lapack_is_never_handed_a_layout_that_it_would_misread(matrix):
    with pytest.raises(ValueError, match="Fortran order"):
        factorise.cholesky(matrix)
