import numpy as np
import pytest

from nogam.numerics.additive import AdditiveFits


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(0)
    inputs = rng.uniform(-2, 2, (600, 6))
    noise = rng.normal(size=600) / 3
    return np.column_stack([inputs, np.sin(2 * inputs[:, 0]) + inputs[:, 1] ** 2 + noise]), noise


def test_residuals_recover_the_noise(table):
    values, noise = table
    residuals = AdditiveFits(values).residuals(6, [1, 0]) * values[:, 6].std()
    assert np.std(residuals - noise) < 0.2 * noise.std()


@pytest.mark.parametrize("inputs", [[], [0], [3, 0, 1]])
def test_unexplained_is_the_variance_of_the_residuals(table, inputs):
    fits = AdditiveFits(table[0])
    assert fits.unexplained(6, inputs) == pytest.approx(fits.residuals(6, inputs).var())


def test_smoothing_flattens_columns_that_do_not_matter(table):
    fits = AdditiveFits(table[0])
    gain = 1 - fits.unexplained(6, range(6)) / fits.unexplained(6, [0, 1])
    # Four splines with no penalty would explain 36 rows' worth by chance.
    assert gain * 600 < 18


def test_repeated_and_two_valued_columns_are_fitted(table):
    x = table[0][:, 0]
    fits = AdditiveFits(np.column_stack([x, x, x > 0, 1e9 + 3 * x]))
    assert fits.unexplained(3, [0, 1, 2]) < 1e-9
