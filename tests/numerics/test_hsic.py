import numpy as np
import pytest

from nogam.numerics.hsic import centred_kernel, log_p_value


def p_value(x, y):
    return np.exp(log_p_value(centred_kernel(x), centred_kernel(y)))


def test_independent_samples_are_rejected_at_about_the_stated_rate():
    rng = np.random.default_rng(0)
    p = [p_value(rng.normal(size=(100, 3)), rng.exponential(size=(100, 1))) for _ in range(400)]
    assert 0.02 < np.mean(np.less(p, 0.05)) < 0.08


def test_the_p_value_is_near_that_of_a_permutation_test():
    rng = np.random.default_rng(1)
    x = rng.normal(size=(150, 1))
    first, second = centred_kernel(x), centred_kernel(0.1 * x + rng.normal(size=(150, 1)))
    shuffles = (rng.permutation(150) for _ in range(1000))
    null = np.array([np.vdot(first, second[np.ix_(rows, rows)]) for rows in shuffles])
    expected = np.mean(null >= np.vdot(first, second))
    assert np.exp(log_p_value(first, second)) == pytest.approx(expected, abs=0.05)


def test_dependence_without_correlation_is_found_and_ranked():
    x, noise = np.random.default_rng(0).normal(size=(2, 600, 1))
    strong, weak = (
        log_p_value(centred_kernel(x), centred_kernel(x**2 + scale * noise)) for scale in (0.01, 1)
    )
    assert -np.inf < strong < weak < np.log(1e-6)


def test_a_constant_is_independent_of_anything():
    assert p_value(np.zeros((50, 1)), np.arange(50.0)[:, None]) == 1
