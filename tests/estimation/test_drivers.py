import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import signal, special

from nogam import InputError, Knowledge, check, discover, effects
from nogam.model.design import Design
from nogam.sentences.summary import folded, rest_title, summarise
from tests.models import YES, checks_of, normals, result_of


def explained(columns, edges, doubted=(), hidden=(), categories=None, label=None, **fields):
    result = replace(result_of(columns, edges, categories=categories), **fields)
    checks = checks_of(result, doubted, hidden)
    found = effects(result, checks).explain("y", label)
    return found, {each.name: each for each in found.drivers}, summarise(result, checks, found)


def step(driver):
    return driver.after - driver.before


def test_causes_are_ranked_by_their_total_effect_and_companions_are_apart():
    a, m, b, c, s, n, noise = normals(7)
    m = m + 2 * a
    y = 1e6 * (m - 3 * b + noise)
    columns = {"a": a, "m": m, "b": b, "y": y, "c": c + y / 1e6, "s": s + a, "n": n}
    found, by_name, sentences = explained(columns, ["am", "my", "by", "yc", "as"])
    table = found.table()
    assert list(table)[:8] == [
        *("driver", "before", "after", "effect", "low", "high", "confidence", "adjust_for")
    ]
    assert list(table["driver"]) == ["b", "m", "a"]
    for name, slope in {"b": -3e6, "m": 1e6, "a": 2e6}.items():
        each = by_name[name]
        assert [each.before, each.after] == pytest.approx(np.quantile(columns[name], [0.25, 0.75]))
        assert each.effect == pytest.approx(slope * step(each), rel=0.1)
        assert each.low < each.effect == each.least == each.most < each.high
    assert (by_name["a"].path, by_name["a"].direct) == (("a", "m", "y"), False)
    assert by_name["a"].confidence == pytest.approx(0.95**2)
    reasons = dict(found.companion_table()[["companion", "reason"]].to_numpy())
    assert reasons.pop("s").startswith("Both depend on 'a'. The data rule out effects outside -")
    assert reasons == {"c": "It is an effect of 'y'."}
    assert list(table["verdict"]) == ["lowers", "raises", "raises"]
    assert all(each.low < 0 < each.high for each in found.others) and len(found.others) == 2
    assert sentences[0].startswith("The largest driver of 'y' is 'b'") and "lowers" in sentences[0]
    assert pickle.loads(pickle.dumps(found)) == found


def test_a_confounder_that_the_graph_missed_does_no_harm():
    z, x, noise = normals(3, 2000)
    x = x + 0.4 * z
    _, by_name, _ = explained({"z": z, "x": x, "y": x + 2 * z + noise}, ["xy", "zy"])
    assert by_name["x"].adjust_for == ("z",)
    assert by_name["x"].effect == pytest.approx(step(by_name["x"]), rel=0.06)


def test_a_yes_no_treatment_under_confounding_is_unbiased_and_covered():
    grid = special.ndtri((np.arange(999) + 0.5) / 999) * 0.7 * 3**0.5
    true = np.mean(special.expit(grid + 0.3) - special.expit(grid - 0.3))
    estimates = []
    for seed in range(25):
        causes, chance = normals(3, 500, seed), np.random.default_rng([seed, 1]).random((2, 500))
        push = 0.7 * causes.sum(axis=0)
        t = chance[0] < special.expit(push)
        y = chance[1] < special.expit(push + 0.6 * t - 0.3)
        result = result_of(
            dict(zip("abcty", [*causes, t, y], strict=True)),
            ["at", "bt", "ct", "ty"],
            categories={"t": YES, "y": YES},
        )
        result = replace(result, order=list("abcty"), kinds={"t": "binary", "y": "binary"})
        result = replace(result, cause_only=(), outcome="y")
        estimates.append(effects(result, checks_of(result)).effect("t"))
    assert (estimates[0].before, estimates[0].after) == YES
    assert np.mean([each.effect for each in estimates]) == pytest.approx(true, abs=0.025)
    assert np.mean([each.low < true < each.high for each in estimates]) >= 0.88
    assert np.mean([each.high - each.low for each in estimates]) < 0.25


def test_an_open_link_gives_a_range_and_names_the_order():
    x, m, noise = normals(3)
    m = m + x
    columns, edges = {"x": x, "m": m, "y": x + 2 * m + noise}, ["xm", "my", "xy"]
    _, by_name, _ = explained(columns, edges, doubted=["xm"])
    driver = by_name["x"]
    assert [driver.least, driver.most] == pytest.approx([step(driver), 3 * step(driver)], rel=0.12)
    assert driver.low < driver.least and "If 'm' comes before 'x'" in driver.caution

    for doubt, words in (
        ("doubted", "supposes that 'x' comes before"),
        ("hidden", "A hidden cause"),
    ):
        _, by_name, _ = explained({"x": x, "y": m}, ["xy"], **{doubt: ["xy"]})
        assert by_name["x"].least == 0 < by_name["x"].low and words in by_name["x"].caution


def test_a_column_drawn_as_an_effect_by_an_open_link_stays_in_sight():
    x, noise = normals(2)
    found, by_name, sentences = explained({"x": x, "y": 2 * x + noise}, ["yx"], doubted=["yx"])
    driver = by_name["x"]
    assert (driver.drawn, driver.verdict, found.companions) == (False, "depends", ())
    assert (
        driver.most == pytest.approx(2 * step(driver), rel=0.1) and driver.low == driver.least == 0
    )
    assert sentences[-1] == "Does 'x' come before 'y'?"


def test_a_category_is_compared_between_its_most_unlike_common_labels():
    site = np.r_[np.arange(595) % 3, [3] * 5]
    y = np.array([1, 3, 0, 9])[site] + normals(1, 600)[0]
    _, by_name, _ = explained({"s": site, "y": y}, ["sy"], categories={"s": tuple("abcd")})
    assert by_name["s"].change == "c to b" and by_name["s"].effect == pytest.approx(3, abs=0.3)


def test_a_categorical_outcome_is_the_share_of_one_label():
    x, noise = normals(2)
    columns = {"x": x, "y": np.digitize(x + noise, [-1, 0])}
    asked = {"categories": {"y": ("a", "b", "c")}, "kinds": {"y": "category"}, "order": ["x", "y"]}
    asked["cause_only"] = ()
    commonest, by_name, _ = explained(columns, ["xy"], **asked)
    assert commonest.label == "c" and by_name["x"].effect == pytest.approx(0.5, abs=0.07)
    _, by_name, sentences = explained(columns, ["xy"], label="a", **asked)
    assert by_name["x"].high < 0 and "lowers the share of 'a'" in sentences[0]


def test_a_curve_that_turns_is_not_passed_off_as_no_effect():
    x, noise = np.random.default_rng(0).uniform(-2, 2, (2, 400))
    result = discover(pd.DataFrame({"x": x, "y": (x - np.median(x)) ** 2 + noise / 4}), outcome="y")
    found = effects(result, checks := check(result)).explain()
    assert "turns" in found.drivers[0].caution
    assert "'y' both rises and falls with 'x'" in " ".join(summarise(result, checks, found))


def test_a_count_that_is_mostly_zero_still_has_a_contrast():
    x = np.random.default_rng(0).poisson(0.15, 1000)
    _, by_name, _ = explained({"x": x, "y": 2 * x + normals(1)[0]}, ["xy"])
    assert by_name["x"].change == "0 to 1" and by_name["x"].effect == pytest.approx(2, abs=0.3)


def test_gaps_in_columns_that_need_no_adjusting_do_not_use_up_the_rows():
    x, noise, *spare = normals(10)
    gaps = np.random.default_rng(1).random((8, 1000)) < 0.3
    columns = dict(zip("abcdefgh", np.where(gaps, np.nan, spare), strict=True))
    _, by_name, _ = explained(columns | {"x": x, "y": x + noise}, ["xy"])
    assert by_name["x"].low < step(by_name["x"]) < by_name["x"].high < by_name["x"].low + 0.5


def test_a_driver_that_is_never_seen_with_the_outcome_is_named_and_costs_no_other():
    x, m, noise = normals(3)
    first = np.arange(1000) < 500
    columns = {"x": np.where(first, x, np.nan), "m": m + x}
    columns["y"] = np.where(first, np.nan, m + x + noise)
    found, by_name, _ = explained(columns | {"z": noise}, ["xm", "my", "zy"])
    assert list(by_name) == ["m", "z"] and "'x' may be a driver" in " ".join(found.notes)
    assert "Gaps keep 'x' from being held fixed" in by_name["m"].caution


@pytest.mark.parametrize("tie", ["subjects", "time"])
def test_intervals_count_what_is_independent(tie):
    x, noise, change = normals(3, 3000)
    who = np.arange(3000) % 20
    design = Design(group="who", subjects=who)
    slope = 1 + change[who]
    if tie == "time":
        design, slope = Design(time="day"), 1 + signal.lfilter([0.2], [1, -0.98], change)
    columns, widths = {"x": x, "y": slope * x + noise}, []
    for each in (Design(), design):
        result = replace(result_of(columns, ["xy"]), design=each)
        model = effects(result, checks_of(result))
        row, shift = model.drivers("y").iloc[0], model.what_if(shift={"x": 1}).errors["y"]
        curve = model.curve("x", "y")
        widths.append([row["high"] - row["low"], shift, np.median(curve.high - curve.low)])
    assert (np.divide(widths[1], widths[0]) > 1.8).all()


def test_drivers_and_what_if_name_the_lag():
    x, noise = np.random.default_rng(0).uniform(-1, 1, (2, 400))
    model = effects(
        result := discover(pd.DataFrame({"x": x, "y": np.roll(x, 2) + noise / 3}), lags=2)
    )
    found = model.explain("y")
    assert [(each.name, each.lag) for each in found.drivers] == [("x (t-2)", 2)]
    assert "2 steps later" in " ".join(summarise(result, check(result), found))
    assert "2 steps after the change in 'x'" in model.what_if("x (t-2)", 0.5).notes[-1]
    assert "change 'x (t-2)'" in model.what_if("x", 0.5).notes[-1]


def test_the_effects_do_not_depend_on_the_order_of_rows_and_columns():
    z, x, noise = normals(3, 300)
    table = pd.DataFrame({"z": z, "x": x + z, "y": np.sin(x + z) + z + noise / 2})
    tiers = Knowledge([["z"], ["x"], ["y"]])
    first, second = (
        effects(discover(each, knowledge=tiers)).drivers("y")
        for each in (table, table.iloc[::-1, ::-1])
    )
    pd.testing.assert_frame_equal(first, second, rtol=1e-4)
    assert first["confidence"].between(0, 1).all()


def test_galtons_sons_are_about_five_inches_taller(shared_data):
    result = discover(pd.read_csv(shared_data / "mixed" / "galton.csv"), outcome="Height")
    first = effects(result).drivers().iloc[0]
    assert abs(first["effect"]) == pytest.approx(5.2, abs=0.15) and first["driver"] == "Gender"


def test_the_summary_of_a_graph_claims_only_the_arrows_to_believe():
    result = result_of(dict(zip("abcd", normals(4, 50), strict=True)), ["ab", "bc", "cd"])
    claim, doubt, hidden = summarise(result, checks_of(result, ["bc"], ["cd"]))
    assert claim == "Well supported: 'a' raises 'b'."
    assert doubt.startswith("'b' and 'c' go together") and "outside the table" in hidden
    assert "raises" not in " ".join(summarise(result, checks_of(result, ["ab", "bc", "cd"])))
    assert "None has been checked" in summarise(result)[1]


def test_a_question_that_cannot_be_answered_is_refused():
    x, y = normals(2, 100)
    result = result_of({"x": x, "y": y}, [])
    model = effects(result, checks_of(result))
    assert model.drivers("y").empty
    for arguments, cause in (((), "no outcome"), (("yy",), "Did you mean"), (("y", 1), "label")):
        with pytest.raises(InputError, match=cause):
            model.drivers(*arguments)
    with pytest.raises(InputError, match="not the checks of this result"):
        effects(result, checks_of(result_of({"x": x, "y": y}, ["xy"])))


def test_drivers_beyond_the_leading_rows_are_counted_as_drivers():
    *causes, idle, noise = normals(10, 600)
    table = pd.DataFrame(causes).T.add_prefix("x").assign(idle=idle, y=sum(causes) + noise)
    found = effects(discover(table, outcome="y", workers=1), workers=1).explain()
    assert rest_title(found, folded(found)) == "2 more drivers and 1 other column"
