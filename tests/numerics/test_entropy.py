import pytest
from scipy import stats

from nogam.numerics.entropy import entropy


@pytest.mark.parametrize("law", [stats.norm(), stats.uniform(), stats.expon(), stats.t(2)])
def test_entropy_is_near_the_exact_value(law):
    assert entropy(law.rvs(20_000, random_state=0)) == pytest.approx(law.entropy(), abs=0.04)
