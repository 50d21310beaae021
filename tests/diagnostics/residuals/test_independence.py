import numpy as np
import pytest

from nogam.diagnostics.residuals.independence import (
    embed_category,
    embed_jointly,
    embed_number,
    embed_residuals,
    heteroscedasticity,
    hsic,
)
from tests.models import normals

TESTS = {
    "numbers": lambda x, e: hsic(embed_number(e), embed_number(x)),
    "residuals": lambda x, e: hsic(embed_residuals(e), embed_number(x)),
    "categories": lambda x, e: hsic(embed_number(e), embed_category(np.sign(x))),
    "spread": lambda x, e: heteroscedasticity(e, x),
}


@pytest.mark.parametrize("test", TESTS)
def test_p_values_are_uniform_under_independence(test):
    draws = (normals(2, 200, seed) for seed in range(300))
    p = np.array([TESTS[test](x, np.exp(e)).p_value for x, e in draws])
    assert 0.02 < np.mean(p < 0.05) < 0.09
    assert 0.4 < np.mean(p < 0.5) < 0.6


@pytest.mark.parametrize("test", TESTS)
def test_noise_that_grows_with_the_cause_is_found(test):
    x, e = normals(2, 500)
    assert TESTS[test](x, e * np.exp(x / 2)).p_value < 1e-6


def test_a_slightly_wrong_curve_is_not_taken_for_dependence():
    rng = np.random.default_rng(0)
    x = rng.normal(size=2000)
    residuals = rng.exponential(size=2000) + 0.1 * np.sin(2 * x)
    assert hsic(embed_number(residuals), embed_number(x)).p_value < 1e-3
    assert hsic(embed_residuals(residuals), embed_number(x)).p_value > 0.02


def test_dependence_on_two_parents_together_is_found():
    a, b, e = normals(3)
    shape = embed_residuals(e * np.where(a * b > 0, 1, 3))
    assert min(hsic(shape, embed_number(x)).p_value for x in (a, b)) > 0.01
    assert hsic(shape, embed_jointly(np.column_stack([a, b]))).p_value < 1e-6


def test_spread_ratio_is_that_of_the_groups():
    group, e = np.arange(4000) % 2, normals(1, 4000)[0]
    found = heteroscedasticity(e * (1 + 2 * group), group, categorical=True)
    assert found.effect_size == pytest.approx(3, rel=0.1)
