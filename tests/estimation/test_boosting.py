import numpy as np
import pytest

from nogam.estimation.boosting import shows_steps


def binned(seed, rows=2000):
    rng = np.random.default_rng(seed)
    return rng.integers(32, size=(rows, 8)).astype(float), rng


@pytest.mark.parametrize(
    "pattern",
    [
        lambda x: x[:, 0] > 20,
        lambda x: (x[:, 1] > 15) ^ (x[:, 2] > 15),
        lambda x: (x[:, 3] < 9) & (x[:, 4] > 18),
    ],
)
def test_a_step_and_a_product_of_steps_show(pattern):
    inputs, rng = binned(0)
    assert shows_steps(
        inputs, 0.6 * (pattern(inputs) - pattern(inputs).mean()) + rng.normal(size=2000)
    )


def test_a_rare_label_at_either_end_has_its_step():
    rng = np.random.default_rng(0)
    rare = rng.random(2000) < 0.05
    for column in (rare, ~rare):
        assert shows_steps(column[:, None] * 1.0, rare - rare.mean() + rng.normal(size=2000))


def test_uneven_and_heavy_noise_mostly_shows_none():
    alarms = 0
    for seed in range(30):
        inputs, rng = binned(seed)
        alarms += shows_steps(inputs, rng.standard_t(3, 2000) * np.exp(inputs[:, 0] / 8))
    assert alarms <= 15
