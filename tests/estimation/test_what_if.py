from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from nogam import InputError, Knowledge, check, discover, effects, simulate
from nogam.diagnostics.marks import Diagnostics
from tests.models import normals, result_of, true_result


def test_the_band_covers_the_true_curve_in_the_users_units():
    misses = []
    for seed in range(20):
        x, noise = normals(2, 400, seed)
        columns = {"x": 1e6 + 50 * x, "y": 1e-6 * (np.sin(2 * x) + noise / 2)}
        curve = effects(result_of(columns, ["xy"])).curve("x", "y")
        truth = 1e-6 * np.sin(2 * (curve.x - 1e6) / 50)
        assert curve.high - curve.mean == pytest.approx(curve.mean - curve.low)
        misses.append(np.abs(curve.mean - truth) / (curve.high - curve.mean))
    # A 95% band that is neither too narrow nor too wide is missed by about its own half-width.
    assert np.quantile(misses, 0.95) == pytest.approx(1, abs=0.15)


def test_the_band_widens_where_the_noise_does():
    misses = []
    for seed in range(20):
        x, noise = normals(2, 400, seed)
        columns = {"x": x, "y": np.sin(2 * x) + np.exp(x) * noise / 2}
        curve = effects(result_of(columns, ["xy"])).curve("x", "y")
        misses.append(np.abs(curve.mean - np.sin(2 * curve.x)) / (curve.high - curve.mean))
        assert curve.high[-10] - curve.low[-10] > 2 * (curve.high[10] - curve.low[10])
    assert np.mean(np.array(misses) < 1) > 0.88


def test_a_curve_leaves_the_other_parents_as_observed():
    z, x, noise = normals(3)
    x = x + z
    result = result_of({"z": z, "x": x, "y": 4 * z - x + noise / 2}, ["zx", "zy", "xy"])
    curve = effects(result).curve("x", "y")
    assert curve.others == ("z",)
    assert np.polyfit(curve.data_x, curve.data_y, 1)[0] > 0.8
    assert np.polyfit(curve.data_x, curve.adjusted_y, 1)[0] == pytest.approx(-1, abs=0.06)
    assert np.polyfit(curve.x, curve.mean, 1)[0] == pytest.approx(-1, abs=0.06)


@pytest.mark.parametrize("mechanism", ["gp", "additive", "neural", "linear"])
def test_what_if_matches_the_simulators_intervention(mechanism):
    simulation = simulate(5, 6, 2000, mechanism=mechanism, noise="gumbel", units="random", seed=3)
    graph = simulation.graph
    variable = max(graph, key=lambda name: len(nx.descendants(graph, name)))
    value = simulation.data[variable].quantile(0.85)
    answer = effects(true_result(simulation)).what_if(variable, value)
    truth = simulation.intervene({variable: value}, rows=10_000)
    assert set(answer.after) == nx.descendants(graph, variable) and answer.cautions == ()
    distances = [stats.ks_2samp(answer.after[n], truth[n]).statistic for n in answer.after]
    unmoved = [stats.ks_2samp(answer.before[n], truth[n]).statistic for n in answer.after]
    assert max(distances) < 0.08 and max(unmoved) > 0.16


def test_what_if_is_right_under_confounding_where_plain_regression_has_the_wrong_sign():
    cases = 0
    for seed in range(12):
        simulation = simulate(3, 3, 2000, mechanism="linear", noise="uniform", seed=seed)
        _, cause, effect = nx.topological_sort(simulation.graph)
        x, y = simulation.data[cause], simulation.data[effect]
        value = x.mean() + x.std() / 2
        true = simulation.intervene({cause: value}, rows=50_000)[effect].mean() - y.mean()
        plain = np.polyfit(x, y, 1)[0] * (value - x.mean())
        if plain * true < 0 and abs(plain) > 0.1 * y.std():
            cases += 1
            [shift] = effects(discover(simulation.data)).what_if(cause, value).table()["shift"]
            assert shift == pytest.approx(true, rel=0.15)
    assert cases


def test_the_shifts_interval_covers_the_truth_through_a_chain():
    covered = []
    for seed in range(30):
        a, b, c = normals(3, 300, seed)
        columns = {"a": a, "b": a**2 + b, "c": 2 * (a**2 + b) + c}
        row = effects(result_of(columns, ["ab", "bc"])).what_if("a", 0).table().iloc[-1]
        covered.append(row["shift_low"] < -2 < row["shift_high"])
        assert row["shift_high"] - row["shift_low"] < 1.5
    assert np.mean(covered) >= 0.85


def test_columns_analysed_as_logarithms_come_back_in_the_tables_units():
    x, noise = np.exp(normals(2) / 2)
    table = pd.DataFrame({"x": 100 * x, "y": 3 * x**2 * noise})
    model = effects(discover(table, knowledge=Knowledge([["x"], ["y"]]), log=["x", "y"]))
    curve = model.curve("x", "y")
    assert curve.x[[0, -1]] == pytest.approx([table["x"].min(), table["x"].max()])
    assert curve.mean == pytest.approx(3 * (curve.x / 100) ** 2, rel=0.15)
    assert "geometric" in curve.notes[0]
    row = model.what_if("x", 200).table().iloc[0]
    assert row["mean_before"] == pytest.approx(table["y"].mean())
    assert row["shift_low"] < 12 * np.exp(1 / 8) - row["mean_before"] < row["shift_high"]
    assert 0.2 < row["shift_high"] - row["shift_low"] < 3
    assert model.what_if("x", table["x"].max()).cautions == ()
    with pytest.raises(InputError, match="positive number"):
        model.what_if("x", 0)


@pytest.fixture(scope="module")
def model():
    x, noise = normals(2, 600)
    site = np.arange(600) % 2
    columns = {"site": site, "x": x, "y": 3 * site + x + noise / 2}
    return effects(result_of(columns, [("site", "y"), "xy"], categories={"site": ("7", "west")}))


def test_a_value_outside_the_observed_range_gets_a_caution(model):
    assert model.what_if("x", 1).cautions == ()
    far = model.what_if("x", 8)
    assert "outside the observed range" in far.cautions[0]
    assert far.table()["shift"].item() == pytest.approx(8, rel=0.1)


def test_a_combination_that_the_data_lack_gets_a_caution():
    z, x, noise = normals(3)
    x = z + x / 20
    columns = {"z": z, "x": x, "y": np.sin(2 * x * z) + noise / 10}
    [caution] = effects(result_of(columns, ["zx", "zy", "xy"])).what_if("x", 1.5).cautions
    assert "Few rows" in caution


def test_an_undecided_direction_gets_a_caution():
    x, noise = normals(2)
    result = result_of({"x": x, "y": x + noise}, ["xy"])
    model = effects(Diagnostics(check(result)).mark(result))
    for variable in "xy":
        assert "undecided directions: 'x' to 'y'" in model.what_if(variable, 0).cautions[-1]


def test_a_category_is_set_by_its_label(model):
    assert model.what_if("site", "west").table()["shift"].item() == pytest.approx(1.5, abs=0.1)
    assert model.what_if("site", 7.0).table()["shift"].item() == pytest.approx(-1.5, abs=0.1)
    table = model.curve("site", "y").table()
    assert list(table["value"]) == ["7", "west"]
    assert np.diff(table["mean"]).item() == pytest.approx(3, abs=0.15)


def test_a_variable_without_arrows_is_not_said_to_have_no_effect(model):
    answer = model.what_if("y", 0)
    assert answer.table().empty and "rules out no effect" in answer.cautions[0]


@pytest.mark.parametrize("value", ["high", None, np.nan, np.inf, 1e300, 10**400, [1]])
def test_a_value_that_is_no_usable_number_is_refused(model, value):
    with pytest.raises(InputError, match="Give a number"):
        model.what_if("x", value)


def test_unknown_names_edges_and_labels_are_refused(model):
    with pytest.raises(InputError, match="Did you mean 'site'"):
        model.what_if("sight", 1)
    with pytest.raises(InputError, match="no edge from 'y' to 'x'"):
        model.curve("y", "x")
    with pytest.raises(InputError, match="'7' and 'west'"):
        model.what_if("site", "east")


def shift_of(answer):
    return answer.table().set_index("variable")["shift"]


def test_a_shift_a_percentage_and_a_value_combine_on_a_segment():
    a, b, noise = normals(3)
    site, b = np.arange(1000) % 2, 10 + a + b
    columns = {"site": site, "a": a, "b": b, "y": (1 + site) * b + noise / 2}
    edges = ["ab", "by", ("site", "y")]
    model = effects(result_of(columns, edges, categories={"site": ("east", "west")}))
    assert shift_of(model.what_if(shift={"b": 1}))["y"] == pytest.approx(1.5, abs=0.06)
    assert shift_of(model.what_if(percent={"b": -10}))["y"] == pytest.approx(-1.5, abs=0.06)
    # A shifted variable still follows its causes, and one that is set does not.
    assert shift_of(model.what_if(shift={"a": 0.5, "b": 0.5}))["y"] == pytest.approx(1.5, abs=0.1)
    held = model.what_if("b", 10, shift={"a": 1})
    assert shift_of(held).to_dict() == pytest.approx(shift_of(model.what_if("b", 10)).to_dict())
    part = model.what_if(shift={"b": 1}, where={"site": "west", "a": (0, None)})
    inside = (site == 1) & (a >= 0)
    assert part.rows == inside.sum() and shift_of(part)["y"] == pytest.approx(2, abs=0.1)
    assert part.before["y"].mean() == pytest.approx(columns["y"][inside].mean())
    assert str(part.scenario) == "b rises by 1, where site is west and a is at least 0"
    assert model.what_if(part.scenario).table().equals(part.table())
    assert "of the rows outside" in model.what_if(shift={"b": 4}).cautions[0]


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({}, "Nothing is changed"),
        ({"shift": 3}, "Give a dict"),
        ({"shift": {"site": 1}}, "has labels"),
        ({"percent": {"site": 1}}, "has labels"),
        ({"shift": {"x": "much"}}, "cannot be shifted"),
        ({"percent": {"x": np.nan}}, "cannot change by"),
        ({"to": {"x": 1}, "shift": {"x": 1}}, "two ways"),
        ({"to": {"x": 1}, "where": {"x": (50, 60)}}, "None of the 600"),
        ({"to": {"x": 1}, "where": {"x": "high"}}, "holds numbers"),
        ({"to": {"x": 1}, "where": {"site": "east"}}, "no category 'east'"),
    ],
)
def test_a_scenario_that_makes_no_sense_is_refused(model, asked, cause):
    with pytest.raises(InputError, match=cause):
        model.what_if(**asked)


@pytest.fixture(scope="module")
def labelled():
    x, first, second, third = normals(4, 2000)
    sold = x + first > 0
    columns = {
        "x": x,
        "sold": sold,
        "plan": np.digitize(x + second, [-1, 1]),
        "y": 2 * sold + third,
    }
    labels = {"sold": ("no", "yes"), "plan": ("free", "basic", "pro")}
    result = result_of(columns, [("x", "sold"), ("x", "plan"), ("sold", "y")], categories=labels)
    kinds = {"x": "number", "sold": "binary", "plan": "category", "y": "number"}
    return effects(replace(result, order=list(columns), kinds=kinds, cause_only=()))


def test_the_curve_of_an_effect_with_labels_is_a_probability(labelled):
    curve = labelled.curve("x", "sold")
    assert curve.label == "yes" and curve.mean == pytest.approx(stats.norm.cdf(curve.x), abs=0.05)
    assert ((curve.low >= 0) & (curve.low <= curve.mean) & (curve.high <= 1)).all()
    curve = labelled.curve("x", "plan")
    assert sum(band.mean for band in curve.shares.values()) == pytest.approx(1)
    assert curve.shares["pro"].mean == pytest.approx(stats.norm.cdf(curve.x - 1), abs=0.07)
    assert list(curve.table()["label"].unique()) == ["free", "basic", "pro"]


def test_what_if_gives_shares_and_passes_through_labels(labelled):
    table = labelled.what_if("x", 1).table().set_index("variable")
    sold = stats.norm.cdf(1)
    true = {
        "sold": sold,
        "plan: free": 0.023,
        "plan: basic": 0.477,
        "plan: pro": 0.5,
        "y": 2 * sold,
    }
    assert table["mean_after"].to_dict() == pytest.approx(true, abs=0.08)
    assert list(table["label"]) == ["yes", "free", "basic", "pro", ""]
    assert shift_of(labelled.what_if("sold", True))["y"] == pytest.approx(1, abs=0.1)


def test_rows_with_gaps_take_part():
    a, b, c = normals(3)
    gaps = np.random.default_rng(1).random((3, 1000)) < 0.2
    columns = dict(zip("abc", np.where(gaps, np.nan, [a, a + b, 2 * (a + b) + c]), strict=True))
    model = effects(result_of(columns, ["ab", "bc"]))
    answer, curve = model.what_if(shift={"a": 1}), model.curve("b", "c")
    assert answer.rows == 1000 and shift_of(answer).to_list() == pytest.approx([1, 2], abs=0.2)
    assert np.isfinite(curve.data_y).all() and curve.mean == pytest.approx(2 * curve.x, abs=0.5)
