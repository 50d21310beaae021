import numpy as np
import pytest

from nogam import InputError
from nogam.simulation.inversion import inversion
from nogam.simulation.noise import FAMILIES


# From 2,000,000 rows and the exact reverse regression.
@pytest.mark.parametrize(
    ("delta", "expected"), [(0, (2.708, 2.944, 3.061, 3.036)), (0.1, (2.708, 2.928, 3.061, 3.029))]
)
def test_total_entropies_match_the_reference(delta, expected):
    example = inversion(delta, rows=200_000)
    forward, reverse = example.forward, example.reverse
    totals = (forward.total, reverse.total, forward.gaussian_total, reverse.gaussian_total)
    assert totals == pytest.approx(expected, abs=0.007)


@pytest.mark.parametrize("delta", [0, 0.1])
def test_only_the_gaussian_verdict_is_wrong_at_the_papers_sample_size(delta):
    for seed in range(100, 110):
        example = inversion(delta, seed=seed)
        assert example.gaussian_margin < 0 < example.margin


@pytest.mark.parametrize("noise", FAMILIES)
def test_every_family_has_the_variance_of_the_uniform(noise):
    example = inversion(0.5, noise, width=6, rows=20_000)
    assert example.noise.var() == pytest.approx(3, rel=0.1)
    assert np.allclose(example.effect, example.cause**1.5 + example.noise)
    assert np.allclose(example.reverse.fitted + example.reverse.residuals, example.cause)


@pytest.mark.parametrize(
    "bad", [{"delta": -1}, {"delta": np.nan}, {"noise": "mixed"}, {"width": 0}, {"rows": 3}]
)
def test_bad_settings_are_refused_by_name(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        inversion(**bad)


def test_a_margin_is_too_close_to_call_only_where_the_sample_cannot_tell():
    examples = [inversion(seed=seed) for seed in range(5)]
    assert not any(each.close or each.gaussian_close for each in examples)
    # A straight link from a normal cause fits as well backwards, by its variances alone.
    straight = [inversion(0, "uniform", seed=seed, shape="normal") for seed in range(10)]
    assert sum(each.gaussian_close for each in straight) >= 8
    assert not any(each.close or each.symmetric for each in straight)
    assert inversion(0, "normal", shape="normal").symmetric and not inversion(0, "normal").symmetric
