import numpy as np
import pandas as pd
import pytest

import nogam
from benchmarks.networks import random_network
from nogam.model.design import Design
from nogam.model.fitted import Fitted
from nogam.model.likelihoods import contingency, multinomial, ordinal
from nogam.model.regression import Parents
from nogam.model.table import CanonicalTable


def family(kind="category", design=None, **columns):
    """The first column as the effect, and the others as its parents by name."""
    values = np.column_stack(list(columns.values()))
    table = CanonicalTable(values, list(columns), [kind] * len(columns), design or Design(), 0)
    scores = table.local_scores(len(values))
    named = {name: scores.columns[table.names.index(name)] for name in columns}
    effect = named.pop(next(iter(columns)))
    return effect, named, Parents(list(named.values()), scores.rows(0))


def gain(**columns):
    effect, _, parents = family(**columns)
    return contingency.fit(effect, parents, []).gain


def noisy_sum(rows=900):
    rng = np.random.default_rng(0)
    a, b = rng.integers(0, 3, (2, rows))
    return np.where(rng.random(rows) < 0.85, (a + b) % 3, rng.integers(0, 3, rows)), a, b


def test_evidence_is_the_product_of_each_rows_predictive_probability():
    y, a, _ = noisy_sum(60)
    counts, total = np.zeros((3, 4), dtype=int), 0.0  # one cell stays empty
    for level, cell in zip(y, a, strict=True):
        total += np.log((counts[level, cell] + 1 / 12) / (counts[:, cell].sum() + 1 / 4))
        counts[level, cell] += 1
    assert contingency.log_evidence(counts) == pytest.approx(total)


def test_equivalent_graphs_gain_the_same():
    y, a, b = noisy_sum()
    assert gain(y=y, a=a, b=b) + gain(a=a, b=b) == pytest.approx(
        gain(a=a, y=y, b=b) + gain(y=y, b=b)
    )


@pytest.mark.parametrize("kind", ["category", "ordered"])
def test_predictions_are_the_cells_shares_with_their_sampling_error(kind):
    y, a, b = noisy_sum()
    effect, named, parents = family(kind, y=y, a=a, b=b)
    fitted = Fitted(contingency.fit(effect, parents, []), effect, named, parents.rows.chosen)
    at, cell = ({"a": np.array([1.0]), "b": np.array([1.0])}, np.arange(1)), y[(a == 1) & (b == 1)]
    seen = cell == 2 if kind == "category" else cell
    assert fitted.mean(*at).ravel()[-1] == pytest.approx(seen.mean(), abs=0.015)
    rng = np.random.default_rng(0)
    draws = [fitted.drawn(rng).mean(*at).ravel()[-1] for _ in range(300)]
    assert np.std(draws) == pytest.approx(seen.std() / np.sqrt(len(seen)), rel=0.25)
    own = {name: each.values for name, each in named.items()}
    assert fitted.moved(own) == pytest.approx(effect.values)


def test_the_screen_counts_what_a_parent_adds_and_what_it_would_cost_to_lose():
    y, a, b = noisy_sum()
    effect, named, parents = family(y=y, a=a, b=b)
    both = contingency.fit(effect, parents, [])
    one = contingency.fit(effect, Parents([named["a"]], parents.rows), [])
    assert one.gain_with(named["b"], named["b"].bins[0]) == pytest.approx(both.gain - one.gain)
    assert both.losses()[1] == pytest.approx(both.gain - one.gain)


def test_a_table_is_not_counted_across_subjects():
    y, a, _ = noisy_sum()
    effect, _, parents = family(design=Design(subjects=np.arange(900) // 30), y=y, a=a)
    assert contingency.fit(effect, parents, []) is None


@pytest.mark.parametrize("name", ["VENTLUNG", "INTUBATION", "MINVOL"])
def test_logit_and_probit_hold_up_on_parents_that_all_but_copy_each_other(shared_data, name):
    """Such parents made the fits drop every block at once, or diverge and claim any gain."""
    data = pd.read_csv(shared_data / "networks/alarm.csv", dtype=str)
    names = ["VENTLUNG", "INTUBATION", "VENTALV", "MINVOL", "VENTTUBE"]
    codes = {each: pd.factorize(data[each])[0] for each in names}
    own = codes.pop(name)
    for likelihood, y in ((multinomial, own), (ordinal, own == np.bincount(own).argmax())):
        effect, _, parents = family(y=y, **codes)
        counts = np.bincount(y)
        entropy, table = -counts @ np.log(counts / len(y)), gain(y=y, **codes)
        assert 0.8 * table < likelihood.fit(effect, parents, []).gain < entropy


def test_the_graph_of_a_network_ignores_the_spelling_of_its_labels():
    data, _ = random_network(8, 9, 1500, seed=1)
    respelt = data.replace({"ash": "z", "elm": "k", "oak": "b", "pine": "m"})
    first, second = (nogam.discover(each, workers=1) for each in (data, respelt))
    assert set(first.graph.edges) == set(second.graph.edges)
    assert len(first.graph.edges) > 6


def test_a_cause_that_shows_only_beside_two_others_is_found():
    a, b, c, noise = np.random.default_rng(0).random((4, 2000)) < [[0.3], [0.3], [0.5], [0.05]]
    data = pd.DataFrame({"a": a, "b": b, "c": c, "y": (a | b) ^ (a & c) ^ noise})
    assert set(nogam.discover(data, workers=1).graph.edges) == {(x, "y") for x in "abc"}
