"""The robust method on what real tables have: labels, ratings, floors, heaps and gaps."""

import numpy as np
import pandas as pd
import pytest

import nogam
from nogam.formats import read_knowledge


def edges(table, **options):
    return set(nogam.discover(table, workers=1, **options).graph.edges)


@pytest.mark.slow
@pytest.mark.parametrize(
    "trait", ["kinds", "uneven", "multiplicative", "floored", "distorted", "gaps"]
)
def test_each_trait_costs_at_most_one_edge(trait):
    drawn = nogam.simulate(6, 7, mechanism="monotone", noise="mixed", traits=[trait], seed=3)
    result = nogam.discover(drawn.data, workers=1)
    assert result.data.shape == drawn.data.shape
    assert nogam.compare(result, drawn.graph).shd <= 1


@pytest.mark.parametrize("seed", range(3))
def test_graph_ignores_the_spelling_of_labels_and_the_order_of_rows_and_columns(seed):
    data = nogam.simulate(6, 7, 300, mechanism="monotone", traits=["kinds", "gaps"], seed=seed).data
    spelling = {"yes": "a", "no": "b", "pine": "1st", "ash": "zz", "oak": "m", "elm": "b"}
    other = data.sample(frac=1, random_state=1).iloc[:, ::-1].map(lambda x: spelling.get(x, x))
    first, second = (nogam.discover(each, workers=1).graph for each in (data, other))
    assert set(first.edges) == set(second.edges)
    for edge, marks in first.edges.items():
        assert second.edges[edge]["strength"] == pytest.approx(marks["strength"], abs=1e-3)


def test_a_yes_no_common_cause_leaves_no_edge_between_its_effects():
    rng = np.random.default_rng(0)
    smokes = rng.random(400) < 0.4
    table = pd.DataFrame({"smokes": np.where(smokes, "y", "n")})
    table["cough"], table["stain"] = 2.5 * smokes + rng.normal(size=(2, 400))
    assert set(map(frozenset, edges(table))) == {
        frozenset(["smokes", e]) for e in ("cough", "stain")
    }


def test_heaps_at_round_values_hide_no_edge():
    rng = np.random.default_rng(0)
    a, b = rng.normal(68, 2.5, (2, 900))
    table = pd.DataFrame({"a": a, "b": b, "child": 0.4 * a + 0.3 * b + rng.normal(20, 2.2, 900)})
    heaped = table.round().where(rng.random(table.shape) < 0.85, table.round(1))
    assert edges(heaped) == {("a", "child"), ("b", "child")}


@pytest.mark.parametrize("seed", range(4))
def test_a_weak_link_among_whole_numbers_is_weak(seed):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=(5, 300))
    x[1] += 0.25 * x[0]
    graph = nogam.discover(pd.DataFrame((8 * x.T + 50).round(), columns=list("abcde"))).graph
    assert all(strength < 0.15 for *_, strength in graph.edges(data="strength"))


def test_a_count_is_not_believed_to_cause_the_age_that_drives_it():
    rng = np.random.default_rng(0)
    age = rng.integers(18, 70, 400)
    table = pd.DataFrame({"visits": rng.poisson(age / 20), "age": age})
    [edge] = nogam.check(nogam.discover(table)).edges
    assert edge.source == "age" or edge.undecided


def test_gaps_in_a_mediator_add_no_shortcut():
    rng = np.random.default_rng(0)
    a, b, c = np.cumsum(rng.uniform(-1, 1, (3, 1000)), axis=0)
    table = pd.DataFrame({"a": a, "b": np.where(rng.random(1000) < 0.4, np.nan, b), "c": c})
    assert edges(table) == {("a", "b"), ("b", "c")}


def test_columns_that_are_never_present_together_get_no_edge():
    a, b, c = np.cumsum(np.random.default_rng(0).uniform(-1, 1, (3, 600)), axis=0)
    first = np.arange(600) % 2 == 0
    table = pd.DataFrame({"a": np.where(first, a, np.nan), "b": b, "c": np.where(first, np.nan, c)})
    assert set(map(frozenset, edges(table))) == {frozenset("ab"), frozenset("bc")}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_dropping_one_row_exchanges_no_parent_for_another(seed):
    """Graphs within a nat of each other do change places, as on seeds 0, 2 and 4."""
    data = nogam.simulate(8, 18, 600, mechanism="monotone", noise="mixed", seed=seed).data
    whole, less = edges(data), edges(data.drop(index=0))
    losing, gaining = ({effect for _, effect in each} for each in (whole - less, less - whole))
    assert len(whole & less) >= 12 and not losing & gaining


def test_galtons_three_causes_point_into_height(shared_data):
    found = edges(pd.read_csv(shared_data / "mixed/galton.csv"))
    assert {(cause, "Height") for cause in ("father", "mother", "Gender")} <= found


def test_every_column_of_a_survey_is_used(shared_data):
    table = pd.read_csv(shared_data / "mixed/students.csv")
    tiers = read_knowledge(shared_data / "mixed/students-tiers.txt")
    assert set(nogam.discover(table, knowledge=tiers).order) == set(table)


@pytest.mark.parametrize("seed", [14, 20])
def test_in_a_short_table_a_warp_does_not_turn_an_arrow(seed):
    world = nogam.simulate(10, 15, 200, mechanism="monotone", noise="mixed", seed=seed)
    assert not nogam.compare(nogam.discover(world.data, workers=1), world.graph).reversed
