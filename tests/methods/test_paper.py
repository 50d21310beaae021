import json
import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pygam import LinearGAM, s
from sklearn.linear_model import Lasso

import nogam
from nogam.evaluation.plain import plain_order
from nogam.methods.pruning.cam import _best_smoothing


@pytest.mark.parametrize("case", ["gumbel-5", "exponential-6", "laplace-4"])
def test_agrees_with_the_authors_library(own_data, case):
    expected = json.loads((own_data / "parity/expected.json").read_text())[case]
    table = pd.read_csv(own_data / f"parity/{case}.csv")
    result = nogam.discover(table, "paper", alpha=expected["alpha"], gamma=expected["gamma"])
    assert result.order == expected["order"]
    for step, reference in zip(result.steps, expected["steps"], strict=True):
        assert step.leaf == reference["leaf"]
        assert step.mse == pytest.approx(reference["mse"], rel=1e-6)
    assert len(set(result.graph.edges) ^ set(map(tuple, expected["pruned_edges"]))) <= 1


@pytest.mark.parametrize(
    ("scale", "options", "regressor"),
    [
        (1, {}, None),
        (80, {}, None),  # the kernel on one residual is then of full rank
        (1, {"regressor": "lasso"}, Lasso(alpha=0.01)),
    ],
)
def test_agrees_with_the_plain_version(scale, options, regressor):
    table = scale * nogam.simulate(4, rows=253, noise="gumbel", seed=1).data
    order, steps = plain_order(table.to_numpy(), regressor)
    result = nogam.discover(table, "paper", prune=False, **options)
    assert result.order == list(table.columns[order])
    for step, mse in zip(result.steps, steps, strict=True):
        assert list(step.mse.values()) == pytest.approx(list(mse.values()), rel=1e-6)


def test_sachs_comes_out_as_in_the_paper():
    table, truth = nogam.datasets.load_example("sachs")
    scores = nogam.compare(nogam.discover(table, "paper"), truth)
    assert (scores.d_top, scores.sid) == (8, 45)
    assert scores.shd <= 13


def test_smoothing_is_what_the_grid_search_of_pygam_chooses():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(300, 1))
    chosen = set()
    for signal in (np.sin(3 * x[:, 0]), x[:, 0]):
        y = signal + rng.normal(size=300) / 2
        grid = [0.1, 0.5, 1, 5, 10, 20, 50, 80, 100]
        model = LinearGAM(s(0, n_splines=10), fit_intercept=False)
        model.gridsearch(x, y, lam=grid, progress=False)
        term = s(0, n_splines=10, lam=1).compile(x)
        ours = _best_smoothing(term.build_columns(x).toarray(), term.build_penalties().toarray(), y)
        assert ours == model.lam[0][0]
        chosen.add(ours)
    assert len(chosen) == 2


def test_a_higher_cutoff_keeps_more_edges():
    table = nogam.simulate(5, 3, 200, seed=2).data
    strict, loose = (nogam.discover(table, "paper", cutoff=c).graph.edges for c in (1e-3, 0.9))
    assert set(strict) < set(loose)


def test_memory_is_a_few_square_matrices_whatever_the_columns():
    rows = 400
    table = nogam.simulate(14, rows=rows).data
    nogam.discover(table.iloc[:50, :2], "paper", prune=False)  # imports are not counted
    tracemalloc.start()
    nogam.discover(table, "paper", prune=False, workers=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 5 * rows * rows * 8


def test_a_long_table_is_sampled_with_a_note():
    table = nogam.simulate(2, rows=3500).data
    result = nogam.discover(table, "paper", prune=False)
    assert len(result.data) == 3000
    assert any("3,000 of the 3,500 rows" in note for note in result.notes)


@pytest.mark.parametrize("factor", [1e-12, 1e12])
def test_extreme_units_give_a_graph_and_mixed_ones_a_caution(factor):
    table = nogam.simulate(3, rows=100).data
    assert nx.is_directed_acyclic_graph(nogam.discover(table * factor, "paper").graph)
    table["x2"] *= factor
    assert any("scales differ widely" in note for note in nogam.discover(table, "paper").notes)
