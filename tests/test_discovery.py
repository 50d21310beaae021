import inspect
import re
import subprocess
import sys
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

import nogam
from nogam.datasets import EXAMPLES, load_example
from nogam.discovery import METHODS
from nogam.tables import Choices

both_methods = pytest.mark.parametrize("method", ["robust", "paper"])


@pytest.fixture(scope="module")
def table():
    return nogam.simulate(4, rows=200, seed=5).data


def test_the_public_names_are_these():
    assert set(nogam.__all__) == {
        *("discover", "Knowledge", "simulate", "read_table", "compare", "InputError"),
        *("stability", "check", "effects", "suggest", "plot", "report"),
    }
    assert all(callable(getattr(nogam, name)) for name in nogam.__all__)


def test_every_argument_of_a_public_function_is_named_and_documented():
    for name in set(nogam.__all__) - {"InputError"}:
        function = getattr(nogam, name)
        for argument in inspect.signature(function).parameters:
            assert re.search(rf"^ +[*\w, ]*\b{argument}\b[\w, ]*:", function.__doc__, re.M), (
                name,
                argument,
            )
    assert {each.name for each in fields(Choices)} < set(
        inspect.signature(nogam.discover).parameters
    )


def test_the_examples_need_no_import_of_their_own():
    code = "import nogam; nogam.datasets.load_example('penguins')"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_discovery_does_not_load_streamlit():
    code = "import sys, nogam; nogam.discover; sys.exit('streamlit' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@both_methods
def test_the_parts_of_a_result_agree(table, method):
    result = nogam.discover(table, method)
    assert [step.leaf for step in result.steps] == [min(s.mse, key=s.mse.get) for s in result.steps]
    assert [len(step.mse) for step in result.steps] == [4, 3, 2]
    assert list(result.steps[0].fits) == list(table.columns)
    assert result.adjacency.to_numpy().sum() == len(result.graph.edges) > 0
    for cause, effect, strength in result.graph.edges(data="strength"):
        assert result.order.index(cause) < result.order.index(effect)
        assert result.adjacency.loc[cause, effect] == 1
        assert 0 <= strength <= 1


@both_methods
def test_plotted_residuals_keep_the_sign_of_their_column(method):
    skewed = np.random.default_rng(0).exponential(size=(2, 300))
    result = nogam.discover(pd.DataFrame({"up": skewed[0], "down": -skewed[1]}), method)
    fits = result.steps[0].fits
    assert np.median(fits["up"].residual) < 0 < np.median(fits["down"].residual)
    assert all((np.diff(fit.curve_residual) >= 0).all() for fit in fits.values())


@both_methods
def test_progress_rises_to_one_and_carries_each_step(table, method):
    updates = []
    result = nogam.discover(table, method, progress=updates.append)
    fractions = [update.fraction for update in updates]
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    reported = [(u.step.leaf, list(u.step.mse.items())) for u in updates if u.step]
    assert reported == [(step.leaf, list(step.mse.items())) for step in result.steps]


@both_methods
def test_without_pruning_the_graph_is_complete(table, method):
    result = nogam.discover(table, method, prune=False)
    assert result.order == nogam.discover(table, method).order
    assert len(result.graph.edges) == 6


@both_methods
def test_settings_repeat_the_run_and_the_table_is_untouched(table, method):
    given = table.copy()
    result = nogam.discover(given, method, seed=3)
    again = nogam.discover(given, method, **result.settings)
    assert list(again.graph.edges(data=True)) == list(result.graph.edges(data=True))
    assert given.equals(table)


def test_an_array_is_read_like_a_table(table):
    found = nogam.discover(table.to_numpy()).adjacency
    assert (found.to_numpy() == nogam.discover(table).adjacency.to_numpy()).all()


@both_methods
def test_few_rows_many_columns_and_an_exact_sum_give_a_graph(method):
    wide = nogam.simulate(12, rows=30).data
    wide["sum"] = wide["x1"] + wide["x2"]
    assert len(nogam.discover(wide, method).order) == 13


def test_the_sample_of_a_long_table_does_not_depend_on_its_sorting(table, monkeypatch):
    monkeypatch.setitem(METHODS, "robust", replace(METHODS["robust"], max_rows=100))
    first, second = (nogam.discover(t) for t in (table, table.sort_values("x1")))
    assert sorted(first.data["x2"]) == sorted(second.data["x2"])
    assert any("100 of the 200 rows" in note for note in first.notes)


def test_the_sample_of_a_long_panel_holds_whole_subjects_and_drops_a_rare_flag(monkeypatch):
    monkeypatch.setitem(METHODS, "robust", replace(METHODS["robust"], max_rows=100))
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(5000, 2)), columns=["a", "b"])
    table = table.assign(id=table.index // 5, rare=table.index == 7)
    result = nogam.discover(table, group="id", prune=False)
    ids = table["id"][result.data.index]
    assert set(ids.value_counts()) == {5}
    assert (pd.factorize(ids)[0] == result.design.subjects).all()
    assert "varies so rarely" in result.left_out["rare"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "best"}, "Choose one of: robust, paper"),
        ({"alpha": 0.1}, "no option 'alpha'. Leave it out, or use the paper method"),
        ({"sparsity": 0}, "sparsity is 0. Give a number above 0"),
        ({"seed": -1}, "seed is -1"),
        ({"workers": 0}, "workers is 0"),
        ({"knowledge": {"tiers": []}}, "Give a nogam.Knowledge"),
        ({"method": "paper", "cutoff": 2}, "at most 1"),
        ({"method": "paper", "gamma": float("nan")}, "gamma is nan"),
        ({"method": "paper", "alpha": 1e-300}, "alpha is 1e-300, too small"),
        ({"method": "paper", "regressor": "forest"}, "kernel, lasso"),
        ({"method": "paper", "regressor": "lasso", "gamma": 1}, "Lasso has no gamma"),
    ],
)
def test_a_bad_argument_is_refused_by_name(table, arguments, message):
    with pytest.raises(nogam.InputError, match=message):
        nogam.discover(table, **arguments)


def test_the_built_in_sachs_is_the_observational_set(shared_data):
    data, truth = load_example("sachs")
    assert data.equals(pd.read_csv(shared_data / "sachs/data.csv"))
    assert nogam.compare(truth, pd.read_csv(shared_data / "sachs/edges.csv")).shd == 0


def test_the_built_in_diabetes_is_unscaled():
    data, truth = load_example("diabetes")
    assert (data.shape, data["age"].max(), truth) == ((442, 11), 79, None)


@pytest.mark.parametrize("key", EXAMPLES)
def test_each_example_gives_a_graph(key):
    assert nogam.discover(load_example(key)[0]).graph.edges
