"""Randomised columns, experiments, sampling weights and counts."""

import itertools

import numpy as np
import pandas as pd
import pytest

import nogam
from nogam import InputError
from nogam.formats import export, open_analysis
from nogam.formats.analysis import Analysis
from nogam.tables import Choices, inspect_table, prepare

N = 300
RNG = np.random.default_rng(4)
A, B, C = RNG.normal(size=(3, N))
BASE = pd.DataFrame({"a": A, "b": B, "c": C})
WEIGHTS = RNG.lognormal(0, 0.7, N)
CONDITION = RNG.choice(["none", "do_a", "both"], N)
TARGETS = {"do_a": ["a"], "both": ["a", "b"]}
CELLS = pd.DataFrame(
    itertools.product(["no", "yes"], repeat=3), columns=["severe", "drug", "recovered"]
).assign(n=[36, 234, 6, 81, 25, 55, 71, 192])


def said(table):
    return " ".join(table.notes)


def test_a_randomised_column_keeps_its_kind_and_has_no_causes():
    table = BASE.assign(dose=RNG.choice([0, 5, 20, 50], N))
    for also in ([], ["dose"]):
        found = prepare(table, Choices(randomised=["dose"], cause_only=also))
        assert found.cause_only == found.randomised == ("dose",)
        assert found.kinds["dose"] == prepare(table).kinds["dose"] == "ordered"


def test_a_column_that_was_randomised_by_subject_is_analysed_by_subject():
    table = BASE.assign(who=np.arange(N) // 5, arm=np.arange(N) // 5 % 2, w=WEIGHTS)
    found = prepare(table, Choices(group="who", randomised="arm", weights="w"))
    assert found.randomised == ("arm",) and len(found.data) == 60
    np.testing.assert_allclose(found.design.weights, WEIGHTS.reshape(60, 5).mean(axis=1))


def test_the_condition_marks_the_rows_and_is_no_variable():
    found = prepare(BASE.assign(condition=CONDITION), Choices(intervened={"condition": TARGETS}))
    assert list(found.data) == ["a", "b", "c"] and "Nothing was set under 'none'" in said(found)
    np.testing.assert_array_equal(found.design.intervened["a"], CONDITION != "none")
    np.testing.assert_array_equal(found.design.intervened["b"], CONDITION == "both")
    assert list(found.without({"a": "why"}).design.intervened) == ["b"]


def test_conditions_may_be_numbers_and_several_and_follow_the_sorted_rows():
    table = BASE.assign(p=(C > 0) * 1, q=C > 1, t=np.arange(N)[::-1])
    choices = Choices(intervened={"p": {1: "a"}, "q": {True: "b"}}, time="t")
    found = prepare(table, choices)
    for name, least in (("a", 0), ("b", 1)):
        np.testing.assert_array_equal(found.design.intervened[name], found.data["c"] > least)


@pytest.mark.parametrize("setting", [0, 99, -1])
def test_what_a_column_was_set_to_is_no_missing_code(setting):
    table = BASE.assign(condition=CONDITION, a=np.where(CONDITION == "none", A + 10, setting))
    if setting == 0:
        table.loc[CONDITION == "both", "a"] = A[CONDITION == "both"] + 10
    assert inspect_table(table[["a", "b"]]).columns[0].missing_codes == (setting,)
    table.loc[:4, "a"] = -999
    found = prepare(table, Choices(intervened={"condition": TARGETS}, likely_missing=True))
    assert found.data["a"].isna().tolist() == [True] * 5 + [False] * (N - 5)


def test_rows_without_a_weight_are_left_out_openly():
    weights = np.r_[0, 0, np.nan, WEIGHTS[3:]]
    found = prepare(BASE.assign(w=weights), Choices(weights="w", likely_missing=True, log="w"))
    assert list(found.data) == ["a", "b", "c"] and found.design.weight_column == "w"
    np.testing.assert_array_equal(found.design.weights, WEIGHTS[3:])
    for words in ("1 row with no weight", "2 rows with a weight of 0", "graph does not use"):
        assert words in said(found)


def test_weights_with_two_values_stay_numbers_and_fit_the_rows_of_every_method():
    table = BASE.assign(w=np.where(A > 0, 2.5, 7), b=BASE["b"].mask(C > 1))
    found = prepare(pd.concat([table, table[:40]]), Choices(weights="w")).numeric()
    np.testing.assert_array_equal(found.design.weights, np.where(found.data["a"] > 0, 2.5, 7))


def test_a_table_of_counts_is_the_table_of_its_rows():
    found = prepare(CELLS.reset_index(), Choices(counts="n"))
    assert list(found.data) == ["severe", "drug", "recovered"]
    assert found.data.value_counts().sort_index().tolist() == CELLS["n"].tolist()
    assert not found.limits and "duplicate" not in said(found)


@pytest.mark.parametrize("factor", [10**4, 10**12, 1e300])
def test_a_huge_total_is_sampled_the_same_way_each_time(factor):
    table = CELLS.assign(n=CELLS["n"] * factor)
    first, second = (prepare(table, Choices(counts="n")) for _ in range(2))
    assert first.data.equals(second.data) and "sample of 100,000" in said(first)
    shares = first.data.value_counts(normalize=True).sort_index()
    np.testing.assert_allclose(shares, CELLS["n"] / 700, atol=0.004)


@pytest.mark.parametrize(
    ("values", "choices", "cause"),
    [
        (A, {"weights": "x"}, "negative in 1.. rows"),
        (CONDITION, {"weights": "x"}, "must be numbers"),
        (0, {"weights": "x"}, "None of the weights"),
        (WEIGHTS, {"counts": "x"}, "whole numbers.*--weights"),
        (-1, {"counts": "x"}, "negative"),
        (2, {"counts": "xx"}, "no column 'xx'. Did you mean 'x'"),
        (2, {"counts": "x", "weights": "x"}, "as the weights and as the counts"),
        (2, {"counts": "x", "lags": 1}, "no lags"),
        (A > 0, {"randomised": "x", "outcome": "x"}, "as randomised and as the outcome"),
        (CONDITION, {"intervened": {"x": {"do_A": "a"}}}, "label 'do_A'.*Did you mean 'do_a'"),
        (CONDITION, {"intervened": {"x": {"do_a": "aa"}}}, "no column 'aa'"),
        (CONDITION, {"intervened": {"x": {"do_a": "x"}}}, "is the condition"),
        (CONDITION, {"intervened": {"x": ["a"]}}, "Give each label"),
    ],
)
def test_refusals_name_the_cause(values, choices, cause):
    with pytest.raises(InputError, match=cause):
        prepare(BASE.assign(x=values), Choices(**choices))


def test_the_choices_follow_renames_and_survive_saving():
    table = BASE.assign(k=CONDITION, w=WEIGHTS, n=RNG.integers(1, 3, N))
    choices = Choices(randomised="c", intervened={"k": TARGETS}, weights="w", counts="n")
    for name in "ackwn":
        choices = choices.renamed(name, name.upper())
    assert choices.intervened == {"K": {"do_a": ("A",), "both": ("A", "b")}}
    assert Choices(**choices.keywords()) == choices
    result = nogam.discover(table, workers=1, **choices.keywords())
    opened = open_analysis(export(Analysis(table, result, choices), "analysis"))
    assert opened.choices == choices and opened.result.randomised == ("C",)
    design = opened.result.design
    np.testing.assert_array_equal(design.weights, np.repeat(WEIGHTS, table["n"]))
    assert design.weight_column == "W" and list(design.intervened) == ["A", "b"]


@pytest.mark.parametrize(
    ("name", "values", "offered"),
    [
        ("survey_weight", 900 * WEIGHTS, True),
        ("WTMEC2YR", 900 * WEIGHTS, True),
        ("FinalWeight", 900 * WEIGHTS, True),
        ("wt", WEIGHTS / WEIGHTS.mean(), True),
        ("weight", 75 + 14 * A[::-1], False),
        ("final_weight", 75 + 14 * A[::-1], False),
        ("weight_kg", WEIGHTS / WEIGHTS.mean(), False),
        ("parcel weight", 5 * WEIGHTS, False),
    ],
)
def test_sampling_weights_are_offered_and_a_bodys_weight_is_not(name, values, offered):
    report = inspect_table(BASE.assign(**{name: values}))
    assert report.weights == (name if offered else None)
    assert ("--weights" in said(report)) == offered


def test_counts_are_offered_even_for_a_refused_table_and_a_count_of_visits_is_not():
    report = inspect_table(CELLS)
    assert report.counts == "n" and "--counts" in report.problem
    grid = pd.DataFrame(itertools.product("abcd", "uvw", range(4)), columns=["p", "q", "r"])
    values = RNG.poisson(9, 48)
    assert inspect_table(grid.assign(Freq=values)).counts == "Freq"
    assert inspect_table(grid.assign(Freq=values), Choices(outcome="Freq")).counts is None
    assert inspect_table(grid.assign(n_visits=values)).counts is None
    assert inspect_table(pd.concat([grid, grid]).assign(count=RNG.poisson(9, 96))).counts is None
    assert inspect_table(BASE.assign(count=RNG.poisson(3, N))).counts is None


@pytest.mark.parametrize(
    ("name", "targets"),
    [
        ("run", {"obs": [], "do(a)": ["a"], "do(a, b)": ["a", "b"]}),
        ("line", {"wild type": [], "C_KO": ["c"]}),
        ("perturbation", {"control": [], "b": ["b"]}),
        ("condition", {"pma": [], "ly": [], "u0126": []}),
    ],
)
def test_a_condition_is_offered_with_the_columns_that_its_labels_name(name, targets):
    report = inspect_table(BASE.assign(**{name: RNG.choice(list(targets), N)}))
    assert report.intervened == {name: targets} and "--intervened" in said(report)


@pytest.mark.parametrize(
    ("name", "labels"),
    [("condition", ["poor", "fair", "good"]), ("intervention", ["yes", "no"]), ("grade", [*"abc"])],
)
def test_a_state_an_arm_or_a_grade_is_no_condition(name, labels):
    assert not inspect_table(BASE.assign(**{name: RNG.choice(labels, N)})).intervened


def test_duplicates_that_chance_explains_stay_in_a_long_table():
    rng, rows = np.random.default_rng(0), 30_000
    table = pd.DataFrame({name: rng.integers(0, 3, rows) for name in "abcde"})
    table["spent"] = np.maximum(rng.exponential(200, rows), 30).round(2)
    assert table[table["spent"] > 30].duplicated().sum() > 10
    assert len(prepare(table).data) == rows
    assert len(prepare(pd.concat([table, table[:900]])).data) < rows + 200
