import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from nogam import InputError, Knowledge, check, discover, effects, simulate
from nogam.evidence import Evidence
from tests.evidence.models import normals, result_of, true_result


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
    model = effects(Evidence(check(result)).mark(result))
    for variable in "xy":
        assert "undecided directions: 'x' to 'y'" in model.what_if(variable, 0).cautions[-1]


def test_a_category_is_set_by_its_label(model):
    assert model.what_if("site", "west").table()["shift"].item() == pytest.approx(1.5, abs=0.1)
    assert model.what_if("site", 7.0).table()["shift"].item() == pytest.approx(-1.5, abs=0.1)
    table = model.curve("site", "y").table()
    assert list(table["value"]) == ["7", "west"]
    assert np.diff(table["mean"]).item() == pytest.approx(3, abs=0.15)


def test_a_variable_without_effects_changes_nothing(model):
    answer = model.what_if("y", 0)
    assert answer.table().empty and "changes nothing" in answer.cautions[0]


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
