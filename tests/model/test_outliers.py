import numpy as np
import pytest

from nogam.model.outliers import wild_cells


@pytest.mark.parametrize("value", [40, -999, 1e300, -1.7e308])
@pytest.mark.parametrize("count", [1, 40])
def test_values_far_from_the_rest_are_wild(value, count):
    column = np.random.default_rng(0).normal(size=500)
    column[:count], column[-5:] = value, np.nan
    assert np.flatnonzero(wild_cells(column)).tolist() == list(range(count))


def test_long_tails_and_rare_events_are_not():
    rng = np.random.default_rng(0)
    rain = np.where(rng.random(2000) < 0.05, rng.exponential(size=2000), 0)
    assert not wild_cells(rain).any()
    assert not wild_cells(rng.lognormal(size=2000)).any()
