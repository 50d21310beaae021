import numpy as np
import pytest
from scipy import optimize, special, stats

from nogam.model.design import Design
from nogam.model.fitted import Fitted
from nogam.model.table import CanonicalTable

ROWS = 1500


def fitted(y, kind="number", design=None, **parents):
    names = ["y", *parents]
    kinds = [kind, *("category" if name == "site" else "number" for name in parents)]
    table = CanonicalTable(
        np.column_stack([y, *parents.values()]), names, kinds, design or Design(), 0
    )
    local_scores, node = table.local_scores(len(y)), table.names.index("y")
    others = {name: local_scores.columns[at] for at, name in enumerate(table.names) if at != node}
    everything = (1 << len(names)) - 1
    fit = local_scores.fit(node, everything ^ 1 << node)
    return Fitted(fit, local_scores.columns[node], others, local_scores.rows(everything).chosen)


def draws(seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=ROWS), rng.normal(size=ROWS), rng


def labels(x, rng):
    return np.argmax(np.outer(x, [-1.5, 0, 1.5]) + rng.gumbel(size=(len(x), 3)), axis=1)


# name: (column, its kind, its mean at x)
CASES = {
    "additive": (lambda x, e, r: 2 * np.sin(x) + e, "number", lambda x: 2 * np.sin(x)),
    "warped": (lambda x, e, r: np.exp(x + e / 2), "number", lambda x: np.exp(x + 1 / 8)),
    "uneven": (lambda x, e, r: 2 * x + e * (0.2 + np.abs(x)), "number", lambda x: 2 * x),
    "ordinal": (lambda x, e, r: x + e > 0, "binary", special.ndtr),
    "censored": (
        lambda x, e, r: np.maximum(2 * x + r.exponential(size=ROWS) - 1, 0),
        "number",
        lambda x: np.where(x > 0.5, 2 * x, np.exp(2 * x - 1)),
    ),
    "multinomial": (
        lambda x, e, r: labels(x, r),
        "category",
        lambda x: special.softmax(np.outer(x, [-1.5, 0, 1.5]), axis=1),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_each_likelihood_wins_on_its_own_data_and_gives_the_true_mean(name):
    (draw, kind, truth), (x, noise, rng) = CASES[name], draws()
    model, grid = fitted(draw(x, noise, rng), kind, x=x), np.linspace(-1, 1, 5)
    assert model.likelihood == name
    slack = 0.15 if kind == "number" else 0.05
    assert model.mean({"x": grid}, np.arange(5)) == pytest.approx(truth(grid), abs=slack)


@pytest.mark.parametrize("name", CASES)
def test_an_unrelated_parent_gains_nothing(name):
    (draw, kind, _), (x, noise, rng) = CASES[name], draws(1)
    assert fitted(draw(x, noise, rng), kind, other=rng.normal(size=ROWS)).fit.gain < 0


@pytest.mark.parametrize("name", CASES)
def test_rows_keep_their_values_under_their_own_parents(name):
    (draw, kind, _), (x, noise, rng) = CASES[name], draws(2)
    model = fitted(draw(x, noise, rng), kind, x=x)
    own = {"x": model._parents["x"].values}
    assert model.moved(own) == pytest.approx(model._effect.values)
    assert np.mean(model.moved({"x": own["x"] + 1}) != model._effect.values) > 0.2


@pytest.mark.parametrize("seen", [lambda y: y, np.exp, stats.rankdata, lambda y: -1e6 * y**3])
def test_gain_is_the_mutual_information_on_any_monotone_scale(seen):
    x, noise, _ = draws()
    exact = -ROWS / 2 * np.log(1 - np.corrcoef(x, x + noise)[0, 1] ** 2)
    assert exact - 30 < fitted(seen(x + noise), x=x).fit.gain < exact + 10


def test_ordered_probit_agrees_with_a_plain_maximisation():
    x, noise, _ = draws()
    level = np.searchsorted([-1, 0.2, 1.5], x + noise)

    def cost(p):
        cuts = np.r_[-np.inf, p[1:], np.inf]
        below = [special.ndtr(cuts[level + step] - p[0] * x) for step in (0, 1)]
        return -np.log(below[1] - below[0]).sum()

    best = optimize.minimize(cost, [1, -1, 0, 1], method="Nelder-Mead")
    ratio = -best.fun + ROWS * stats.entropy(np.bincount(level))
    fit = fitted(level, "ordered", x=x).fit
    assert ratio - 7 < fit.gain < ratio - 2  # less one weight's Occam factor
    assert fit.centre.std() == pytest.approx(best.x[0] * x.std(), rel=0.05)


def test_a_yes_no_parent_gives_at_most_its_own_entropy():
    x, noise, _ = draws()
    assert fitted(x + noise, x=1.0 * (x > 0)).fit.gain < ROWS * -np.log(1 - 1 / np.pi) / 2 + 40


def test_a_label_that_decides_a_column_gives_a_finite_gain():
    site = np.arange(ROWS) % 3
    assert fitted(site == 1, "binary", site=site).fit.gain == pytest.approx(ROWS * 0.6365, rel=0.06)


def test_levels_of_subjects_are_no_gain():
    x, noise, rng = draws()
    subjects = np.arange(ROWS) // 30
    level = 3 * rng.normal(size=50)[subjects]
    alone, given = (
        fitted(level + noise, design=Design(subjects=subjects), **parents).fit.gain
        for parents in ({}, {"x": level + x})
    )
    assert given < alone


def test_posterior_draws_spread_as_the_standard_error_of_a_slope():
    x, noise, rng = draws()
    model, ends = fitted(x + 2 * noise, x=x), {"x": np.array([-0.5, 0.5])}
    slopes = [np.diff(model.drawn(rng).mean(ends, np.arange(2))) for _ in range(200)]
    assert np.std(slopes) == pytest.approx(2 / np.sqrt(ROWS), rel=0.25)
