import numpy as np
import pytest
from scipy import stats

from nogam.numerics import factorise
from nogam.numerics.entropy import entropy
from nogam.numerics.lowrank import matched_score
from nogam.numerics.ridge import Menu, tuned_ridge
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


def test_ridge_keeps_the_blocks_that_matter_and_gives_the_plain_marginal_likelihood():
    rng = np.random.default_rng(0)
    features = rng.normal(size=(9, 200))
    target = rng.normal(size=5) @ features[:5] + rng.normal(size=200)
    options = np.tile(np.logspace(-3, 2, 11, dtype=np.float32), (9, 1))
    price = np.array([0, 1, 0, 0, 0, 1, 0, 0, 0.0])
    menu = Menu(options, np.repeat([0, 1, 2], [1, 4, 4]), price, np.arange(9) == 0)
    moments = (features @ target)[None]
    found = tuned_ridge(features @ features.T, moments, target @ target, 200, menu, np.ones(9))
    assert found.active.tolist() == [True] * 5 + [False] * 4
    covariance = np.eye(200) + (features[:5].T * found.variances) @ features[:5]
    assert found.volume - 1 == pytest.approx(np.linalg.slogdet(covariance)[1] / 2)
    plain = found.variances * (features[:5] @ np.linalg.solve(covariance, target))
    assert found.weights[0] == pytest.approx(plain)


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
