from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import nogam
from nogam.datasets import load_example
from nogam.simulation import MECHANISMS, NOISES

small_models = st.builds(
    nogam.simulate,
    nodes=st.just(5),
    edges=st.integers(3, 8),
    rows=st.just(250),
    mechanism=st.sampled_from(MECHANISMS),
    noise=st.sampled_from(NOISES),
    seed=st.integers(0, 99),
)


def edges(table, **options):
    return set(nogam.discover(table, **options).graph.edges)


@settings(max_examples=8)
@given(
    small_models,
    st.lists(st.sampled_from([1e-9, 1e-3, -1, 7, -1e4, 1e9]), min_size=5, max_size=5),
    st.lists(st.sampled_from([0, -273.15, 1e9]), min_size=5, max_size=5),
    st.booleans(),
)
def test_graph_is_the_same_in_other_units(simulation, factors, offsets, rounded):
    table = simulation.data.round(1) if rounded else simulation.data
    assert edges((table + offsets) * factors) == edges(table)


@settings(max_examples=8)
@given(small_models, st.permutations(range(5)), st.booleans())
def test_graph_is_the_same_for_other_names_and_orders_of_columns_and_rows(
    simulation, permutation, rounded
):
    table = simulation.data.round(1) if rounded else simulation.data
    names = {old: f"v{new}" for old, new in zip(table.columns, permutation[::-1], strict=True)}
    rewritten = table.iloc[:, permutation].sort_values("x2").rename(columns=names)
    assert edges(rewritten) == {(names[a], names[b]) for a, b in edges(table)}


@settings(max_examples=4)
@given(small_models, st.integers(0, 9))
def test_result_is_the_same_on_any_number_of_cores(simulation, seed):
    one, three = (nogam.discover(simulation.data, seed=seed, workers=count) for count in (1, 3))
    assert (one.order, one.moves) == (three.order, three.moves)
    assert [step.mse for step in one.steps] == [step.mse for step in three.steps]
    assert list(one.graph.edges(data=True)) == list(three.graph.edges(data=True))


@pytest.fixture(scope="module")
def model():
    return nogam.simulate(6, 7, mechanism="additive", noise="mixed", seed=3)


def test_finds_an_easy_graph_whole(model):
    assert edges(model.data) == set(model.graph.edges)


def test_integer_columns_keep_the_graph(model):
    table = (4 * model.data / model.data.std()).round().astype(int)
    assert edges(table) == set(model.graph.edges)


def test_duplicate_rows_keep_the_graph_and_get_a_note(model):
    result = nogam.discover(pd.concat([model.data, model.data[:600], model.data[:300]]))
    assert set(result.graph.edges) == set(model.graph.edges)
    assert len(result.data) == 1000
    assert any("900 duplicate rows" in note for note in result.notes)


def test_rows_that_repeat_by_chance_stay():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.integers(0, 12, size=(1000, 2)), columns=["a", "b"])
    assert len(nogam.discover(table).data) == 1000


def test_wild_outliers_keep_the_graph_and_get_a_note(model):
    table = model.data.copy()
    table.loc[5, "x1"], table.loc[70, "x4"] = 1e6, -1e300
    result = nogam.discover(table)
    assert set(result.graph.edges) == set(model.graph.edges)
    assert len(result.data) == 1000
    (note,) = (note for note in result.notes if "2 wild values" in note)
    assert "'x1' (as far as 1e+06)" in note
    assert "'x4'" in note


def test_wild_values_in_many_rows_keep_the_graph(model):
    table = model.data.copy()
    for position in range(6):
        table.iloc[position * 20 : position * 20 + 20, position] = 1e5 + np.arange(20)
    result = nogam.discover(table)
    assert set(result.graph.edges) == set(model.graph.edges)
    assert any("120 wild values" in note for note in result.notes)


def test_heavy_tails_keep_the_graph():
    noise = np.random.default_rng(0).standard_t(2, size=(4, 1000))
    a = noise[0]
    b = 4 * np.tanh(a) + noise[1]
    table = pd.DataFrame({"c": b + noise[2], "b": b, "apart": noise[3], "a": a})
    assert edges(table) == {("a", "b"), ("b", "c")}


@pytest.mark.slow
def test_independent_columns_give_almost_no_edges():
    found = [len(edges(nogam.simulate(10, 0, noise=n, seed=i).data)) for i, n in enumerate(NOISES)]
    assert np.mean(found) <= 0.3


@pytest.mark.parametrize("delta", [0, 0.1])
def test_example_1_of_the_paper_is_oriented_correctly(delta):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        cause, noise = rng.uniform(-2.5, 2.5, 2000), rng.uniform(-1.5, 1.5, 2000)
        table = pd.DataFrame({"y": np.sign(cause) * abs(cause) ** (1 + delta) + noise, "x": cause})
        assert edges(table) == {("x", "y")}


def test_causes_that_act_only_as_a_product_are_found():
    a, b, noise, apart = np.random.default_rng(0).normal(size=(4, 600))
    table = pd.DataFrame({"y": a * b + noise / 2, "a": a, "b": b, "apart": apart})
    assert edges(table) == {("a", "y"), ("b", "y")}


def test_many_parents_of_a_rough_function_are_found():
    rng = np.random.default_rng(0)
    causes = 1.2 * rng.normal(size=(1000, 6))
    waves = np.cos(causes @ rng.normal(size=(6, 500)) + rng.uniform(0, 2 * np.pi, 500))
    table = pd.DataFrame(causes, columns=list("abcdef"))
    table["y"] = waves @ rng.normal(size=500) / 16 + 0.5 * rng.normal(size=1000)
    table["apart"] = rng.normal(size=1000)
    tiers = nogam.Knowledge(tiers=[[*"abcdef", "apart"], ["y"]])
    assert edges(table, knowledge=tiers) == {(cause, "y") for cause in "abcdef"}


def test_a_cause_in_a_short_table_is_not_held_behind_its_effects():
    world = nogam.simulate(10, 20, 200, mechanism="monotone", noise="mixed", seed=67)
    assert edges(world.data) == set(world.graph.edges)


def test_a_move_in_a_short_table_goes_on_past_a_small_loss():
    world = nogam.simulate(8, 16, 150, mechanism="linear", noise="mixed", seed=2)
    assert nogam.compare(nogam.discover(world.data), world.graph).shd <= 3


def test_strength_is_the_share_of_remaining_variance():
    a, b, noise = np.random.default_rng(0).normal(size=(3, 3000))
    table = pd.DataFrame({"a": a, "b": b, "y": 2 * a + b / 2 + noise})
    graph = nogam.discover(table).graph
    assert graph.edges["a", "y"]["strength"] == pytest.approx(4 / 5, abs=0.03)
    assert graph.edges["b", "y"]["strength"] == pytest.approx(0.25 / 1.25, abs=0.03)


def test_sparsity_thins_and_thickens_the_graph(model):
    counts = [len(edges(model.data, sparsity=value)) for value in (0.01, 1, 60)]
    assert counts[0] >= counts[1] > counts[2]


def test_moves_lead_from_the_leaves_to_the_final_order():
    result = nogam.discover(load_example("sachs")[0])
    leaves = [step.leaf for step in result.steps]
    start = (*(set(result.order) - set(leaves)), *leaves[::-1])
    assert result.start == start
    orders = [start, *(move.order for move in result.moves)]
    assert len(orders) > 1
    assert list(orders[-1]) == result.order
    for move, (old, new) in zip(result.moves, pairwise(orders), strict=True):
        assert move.gain > 0
        assert old.index(move.node) != new.index(move.node)


def test_a_category_can_be_a_cause():
    rng = np.random.default_rng(0)
    site = rng.integers(0, 3, 600)
    x = np.array([0, 3, 1])[site] + rng.uniform(-1, 1, 600)
    table = pd.DataFrame({"x": x, "y": np.sin(2 * x) + rng.uniform(-0.5, 0.5, 600)})
    table["site"] = np.array(["north", "east", "south"])[site]
    assert edges(table, cause_only=["site"]) == {("site", "x"), ("x", "y")}


def test_a_long_table_is_ordered_on_a_sample_that_may_miss_a_rare_value():
    table = nogam.simulate(3, 2, 9000, seed=1).data
    expected = edges(table)
    for row in range(4):
        table[f"rare {row}"] = np.isin(np.arange(9000), [row, row + 10]) * (1.0 + np.arange(9000))
    result = nogam.discover(table, columns=list(table.columns))
    assert expected <= set(result.graph.edges)
    assert nx.is_directed_acyclic_graph(result.graph)
    assert any("sample of 4,000 rows" in note for note in result.notes)


@pytest.mark.parametrize(("folder", "most"), [("sachs", 14), ("light-tunnel", 19)])
def test_real_data_with_a_known_graph(shared_data, folder, most):
    result = nogam.discover(pd.read_csv(shared_data / folder / "data.csv"))
    assert nogam.compare(result, pd.read_csv(shared_data / folder / "edges.csv")).shd <= most
