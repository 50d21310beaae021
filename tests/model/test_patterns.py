import numpy as np
import pytest

from nogam.model import patterns
from nogam.model.design import Design
from nogam.model.family import LIKELIHOODS
from nogam.model.likelihoods import multinomial, ordinal
from nogam.model.regression import Parents
from nogam.model.table import CanonicalTable


def variables(**columns):
    """The kinds and values by name, as the model's columns and their rows without a gap."""
    kinds, values = zip(*columns.values(), strict=True)
    table = CanonicalTable(np.column_stack(values), list(columns), kinds, Design(), 0)
    scores = table.local_scores(len(values[0]))
    return [scores.columns[table.names.index(name)] for name in columns], scores.rows(-1)


def fits(effect, parents):
    found = []
    for likelihood in LIKELIHOODS:
        found += filter(None, [likelihood(effect, parents, found)])
    return found


EFFECTS = {
    "additive": lambda x: ("number", x),
    "warped": lambda x: ("number", np.exp(x / 2)),
    "uneven": lambda x: ("number", x),
    "censored": lambda x: ("number", np.maximum(x, 0)),
    "ordinal": lambda x: ("ordered", np.digitize(x, [-1, 0, 1])),
    "multinomial": lambda x: ("category", np.digitize(x, [-1, 0, 1])),
}


@pytest.mark.parametrize("name", EFFECTS)
def test_grouped_rows_give_the_fit_of_the_single_rows(name, monkeypatch):
    rng = np.random.default_rng(0)
    label, rating = rng.integers(0, 3, 1500), rng.binomial(6, 0.4, 1500).astype(float)
    latent = (label - 1) * (rating - 2) / 2 + rng.normal(size=1500) * (0.4 + rating / 4)
    rating[::7] = np.nan
    (effect, *causes), rows = variables(
        y=EFFECTS[name](latent), label=("category", label), rating=("ordered", rating)
    )
    grouped = Parents(causes, rows)
    assert grouped.patterns.count <= 21
    monkeypatch.setattr(patterns, "_MOST_SHARE", 0)
    single = Parents(causes, rows)
    assert single.patterns.count == rows.count == 1285
    first, second = (next(f for f in fits(effect, p) if f.name == name) for p in (grouped, single))
    assert first.regression.basis.products.size
    assert first.gain == pytest.approx(second.gain, abs=0.05)
    assert first.centre == pytest.approx(second.centre, abs=0.01)
    assert first.score_residuals() == pytest.approx(second.score_residuals(), abs=0.05)


def test_more_combinations_than_an_integer_holds_stay_apart():
    flags = np.tile(np.vstack([np.eye(70), np.zeros(70)]), (3, 1))
    columns, rows = variables(**{f"x{at}": ("binary", each) for at, each in enumerate(flags.T)})
    assert patterns.patterns_of(columns, rows).sizes.tolist() == [3] * 71


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("likelihood", "kind"), [(multinomial, "category"), (ordinal, "ordered")])
def test_a_label_that_its_parent_fixes_gains_nearly_all_its_entropy(likelihood, kind, seed):
    rng = np.random.default_rng(seed)
    shares = rng.dirichlet(np.full(3 + seed % 6, 4))
    role = rng.choice(len(shares), 2000, p=shares)
    (effect, cause), rows = variables(y=(kind, role % 3), role=("category", role))
    counts = np.bincount(role % 3)
    entropy = -counts @ np.log(counts / 2000)
    assert 0.93 * entropy < likelihood.fit(effect, Parents([cause], rows), []).gain < entropy


def test_parents_that_all_tell_the_same_are_not_dropped_together():
    rng = np.random.default_rng(0)
    offline = rng.random(5000) < 0.25
    services = {name: np.where(offline, 0, rng.integers(1, 3, 5000)) for name in "abcde"}
    (effect, *causes), rows = variables(**{n: ("category", x) for n, x in services.items()})
    counts = np.bincount(offline)
    shared = -counts @ np.log(counts / 5000)
    assert 0.95 * shared < multinomial.fit(effect, Parents(causes, rows), []).gain < shared


def test_nearly_equal_parents_leave_a_long_tables_probit_sound():
    x, blur = np.random.default_rng(100_000).normal(size=(2, 100_000))
    (effect, *causes), rows = variables(
        y=("binary", x > 0), x=("number", x), twin=("number", x + 1e-4 * blur)
    )
    gain = ordinal.fit(effect, Parents(causes, rows), []).gain
    assert gain / 100_000 == pytest.approx(np.log(2), rel=0.03)
