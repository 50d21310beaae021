import numpy as np
import pytest
from scipy import linalg, optimize

from nogam.evidence.basis import Axis, Basis, gaussian_kernel
from nogam.evidence.gaussian_process import _Likelihood, fit_process
from nogam.numerics.threads import spread_over
from nogam.simulation.mechanisms import draw_mechanism
from tests.evidence.models import normals


@pytest.fixture(autouse=True)
def one_thread():
    with spread_over(1):
        yield


def axes_of(parents, categorical=()):
    return [Axis.of(x, categorical=k in categorical) for k, x in enumerate(parents.T)]


def mixed_problem(rows):
    a, b, noise = normals(3, rows)
    group = np.arange(rows) % 3
    parents = np.column_stack([a, group, b])
    return parents, axes_of(parents, [1]), np.sin(a * b) + group * a + 0.3 * noise


def test_gradient_matches_finite_differences():
    parents, axes, target = mixed_problem(150)
    trust = np.linspace(0.5, 2, 150)[:, None]
    likelihood = _Likelihood(Basis(axes, 12), parents, target, trust)
    settings = likelihood.start + 0.3 * normals(1, len(likelihood.start))[0]
    error = optimize.check_grad(
        lambda s: likelihood.cost(s)[0], lambda s: likelihood.cost(s)[1], settings, epsilon=1e-5
    )
    assert error < 1e-3 * np.linalg.norm(likelihood.cost(settings)[1])


def test_residuals_are_those_of_refitting_without_the_row():
    parents, axes, target = mixed_problem(80)
    fit = fit_process(parents, axes, target, fine=True)
    features, centred = fit.features(parents), target - target.mean()
    whitening = linalg.inv(fit.root / fit.noise)
    system = whitening.T @ whitening
    for row in (0, 17, 79):
        own = features[row]
        moments = features.T @ centred - own * centred[row]
        weights = np.linalg.solve(system - np.outer(own, own), moments)
        assert fit.residuals[row] == pytest.approx(centred[row] - own @ weights, abs=1e-4)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_it_is_as_accurate_as_the_exact_process_with_the_true_settings(count):
    *columns, noise = normals(count + 1)
    parents = np.column_stack(columns)
    target = draw_mechanism("gp", count, np.random.default_rng(1))(parents) + 0.7 * noise
    inverse = linalg.inv(gaussian_kernel(parents, parents) + 0.49 * np.eye(len(target)))
    exact = inverse @ target / np.diag(inverse)
    fit = fit_process(parents, axes_of(parents), target, fine=True)
    assert fit.residuals.var() < 1.03 * exact.var()
    assert fit.noise == pytest.approx(0.7, rel=0.08)


@pytest.mark.parametrize("column", [0, 1])
def test_mean_features_equal_the_plain_average(column):
    parents, axes, target = mixed_problem(100)
    fit = fit_process(parents, axes, target, fine=True)
    values = np.array([0.0, 1.0, 2.0])
    for value, fast in zip(values, fit.mean_features(parents, column, values), strict=True):
        changed = parents.copy()
        changed[:, column] = value
        np.testing.assert_allclose(fast, fit.features(changed).mean(axis=0), atol=1e-9)


def test_a_target_without_noise_is_fitted():
    parents = normals(2, 300).T
    fit = fit_process(parents, axes_of(parents), parents.sum(axis=1), fine=True)
    assert np.abs(fit.residuals).max() < 1e-3
