import numpy as np
import pytest

from nogam.estimation.segments import _welch


def test_every_cut_has_the_statistic_of_its_two_weighted_sides():
    rng = np.random.default_rng(0)
    bands, weights = rng.integers(5, size=400), rng.uniform(0.2, 3, 400)
    scores = 50 + (bands > 2) + rng.normal(size=400) * (1 + bands)

    def mean_and_variance(side):
        mean = np.average(scores[side], weights=weights[side])
        return mean, np.sum((weights[side] * (scores[side] - mean) / weights[side].sum()) ** 2)

    for cut, found in zip(
        (0, 2, 3), _welch(scores, weights, bands, np.array([0, 2, 3])), strict=True
    ):
        (low, first), (high, second) = map(mean_and_variance, (bands <= cut, bands > cut))
        assert found == pytest.approx(abs(low - high) / np.sqrt(first + second))
