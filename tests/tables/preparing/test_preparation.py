"""Which columns and rows are used, and what is said about them."""

import numpy as np
import pandas as pd
import pytest

from nogam import InputError
from nogam.simulation import simulate
from nogam.tables import Choices, inspect_table, prepare
from nogam.tables.limits import MAX_COLUMNS

N = 200
RNG = np.random.default_rng(0)
A, B, C = RNG.normal(size=(3, N))
BASE = pd.DataFrame({"a": A, "b": B})
CELSIUS = (15 + 8 * C).round(1)
DAYS = pd.date_range("2024-01-01", periods=N)


def report_on(name, values, **choices):
    return inspect_table(BASE.assign(**{name: values}), Choices(**choices)).columns[-1]


def said(table, **choices):
    return " ".join(prepare(table, Choices(**choices)).notes)


@pytest.mark.parametrize(
    ("name", "values", "reason"),
    [
        ("x", 5.0, "constant"),
        ("x", [0.3, 0.1 + 0.2] * 100, "constant"),
        ("x", np.nan, "empty"),
        ("x", np.arange(1, N + 1), "row number"),
        ("x", RNG.permutation(220)[:N], "row number"),
        ("Unnamed: 0", RNG.permutation(5000)[:N], "index"),
        ("patient_id", RNG.integers(1000, 1040, N), "identifier"),
        ("OrderID", RNG.integers(1e9, 2e9, N), "identifier"),
        ("x", [f"P-{n:04}" for n in range(N)], "identifier"),
        ("x", DAYS, "date"),
        ("x", DAYS.strftime("%d %b %Y"), "date"),
        ("x", DAYS.strftime("%Y-%m-%dT%H:%M:%S"), "date"),
        ("x", DAYS.strftime("%d.%m.%Y"), "date"),
        ("visit date", DAYS.strftime("%Y%m%d").astype(int), "date"),
        ("timestamp", 1.7e9 + 60.5 * np.arange(N), "date"),
        ("x", [f"felt fine on day {n}" for n in range(N)], "free text"),
        ("x", np.where(C > 0.5, C, np.nan), "mostly missing"),
        ("Subject", RNG.integers(1, 21, N), "identifier"),
        ("Sample No", RNG.permutation(5000)[:N], "identifier"),
        ("participant", [f"P{n % 20}" for n in range(N)], "identifier"),
        ("x", A, "copy of 'a'"),
        ("x", 1e9 - 1e3 * B, "copy of 'b'"),
        ("x", (A * 2.54).round(2), "copy of 'a'"),
        ("x", [float(f"{v:.4g}") for v in A * 1e-7], "copy of 'a'"),
        ("x", (3 * A).astype(np.float32), "copy of 'a'"),
        ("x", np.where(C > 1, np.nan, A / 7), "copy of 'a'"),
    ],
)
def test_left_out_with_the_reason(name, values, reason):
    prepared = prepare(BASE.assign(**{name: values}))
    assert list(prepared.data) == ["a", "b"] and len(prepared.data) == N
    assert reason in prepared.left_out[name]
    assert f"Left out '{name}' ({prepared.left_out[name]})." in prepared.notes


def test_a_copy_is_found_when_both_are_rounded():
    table = BASE.assign(celsius=CELSIUS, fahrenheit=(CELSIUS * 1.8 + 32).round())
    assert list(prepare(table).left_out) == ["fahrenheit"]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("sorted", np.sort(C)),
        ("sorted whole", np.sort(RNG.permutation(5000)[:N])),
        ("tiny", C * 1e-200),
        ("huge", C * 1e200),
        ("offset", C + 1e9),
        ("wild", np.r_[1e6, C[1:]]),
        ("rounded", C.round()),
        ("counts", RNG.poisson(50, N)),
        ("nearly a", A + 1e-6 * C),
        ("nearly a, offset", 1e9 + A + 1e-3 * C),
        ("nearly a, rounded", (A + 0.01 * C).round(3)),
        ("curve of a", A**3),
        ("NO", RNG.permutation(5000)[:N]),
        ("citric acid", RNG.integers(0, 90, N)),
        ("price index", RNG.permutation(5000)[:N]),
        ("days to due date", RNG.integers(0, 300, N)),
    ],
)
def test_a_measurement_is_never_left_out(name, values):
    prepared = prepare(BASE.assign(**{name: values}))
    np.testing.assert_array_equal(prepared.data[name], values)
    assert "sum" not in " ".join(prepared.notes)


def test_one_wild_row_makes_no_copies():
    table = BASE.assign(c=C)
    table.iloc[0] = 1e9
    prepared = prepare(table)
    assert not prepared.left_out and not prepared.notes
    ratings = pd.DataFrame({"p": A, "q": A + B / 3}).round().mask(BASE["b"] > 1.5, -999, axis=0)
    assert not prepare(ratings).left_out


@pytest.mark.parametrize("seed", range(8))
def test_simulations_lose_nothing_and_get_no_false_alarm(seed):
    mechanism = ["gp", "linear"][seed % 2]
    table = simulate(nodes=12, edges=40, rows=60, mechanism=mechanism, seed=seed).data
    assert prepare(table).notes == []


def test_the_choice_depends_neither_on_units_nor_on_row_order():
    table = BASE.assign(
        row=np.arange(N), copy=3 * A + 1, flag=C > 0, near=B + 1e-4 * C, few=C.round(), flat=2.0
    )
    expected = prepare(table).left_out
    assert list(expected) == ["row", "copy", "flat"]
    for factor in (1e-9, 0.37, 1e9):
        other = table.sort_values("a")
        other[["a", "near", "few", "flat"]] *= factor
        assert prepare(other).left_out == expected


@pytest.mark.parametrize("digits", [2, 15])
def test_an_exact_sum_is_named_and_kept(digits):
    table = pd.DataFrame({"total": A + B, "a": A, "other": C, "b": B}).round(digits)
    assert "'total' is an exact sum of 'a' and 'b'" in said(table)
    assert not prepare(table).left_out


def test_a_cause_only_column_holds_positions_of_its_labels():
    site = RNG.choice(["Oslo", "Lima", "Pune"], N)
    table = BASE.assign(site=site, arm=np.where(C > 0, 5, 2.5))
    prepared = prepare(table, Choices(cause_only=["site", "arm"]))
    assert prepared.categories == {"site": ("Lima", "Oslo", "Pune"), "arm": ("2.5", "5")}
    assert [prepared.categories["site"][int(at)] for at in prepared.data["site"]] == list(site)


def test_chosen_columns_are_used_against_the_rules_with_a_caution():
    table = BASE.assign(row=np.arange(N), flat=1)
    prepared = prepare(table, Choices(columns=["a", "row", "flat"]))
    assert list(prepared.data) == ["a", "row"]
    assert prepared.left_out == {"b": "not chosen", "flat": "constant: one value only"}
    assert "'row' is used as chosen, though it is a row number." in prepared.notes
    assert list(prepare(table.assign(c=C), Choices(exclude="a")).data) == ["b", "c"]


def test_stray_words_in_a_dataframe_are_named():
    cells = [*C[:-2], "ask Sam", None]
    prepared = prepare(BASE.assign(x=pd.Series(cells, dtype=object)))
    np.testing.assert_array_equal(prepared.data["x"], [*C[:-2], np.nan, np.nan])
    assert "'ask Sam' in row 198" in prepared.notes[0]


@pytest.mark.parametrize("code", [-999, -200, -9, 9999, 99])
def test_a_missing_code_is_pointed_out_and_applied_on_request(code):
    table = BASE.assign(x=np.r_[[code] * 5, 20 + 3 * C[5:]])
    assert inspect_table(table).columns[2].missing_code == code
    assert f"--missing={code}" in said(table)
    assert prepare(table).data["x"].count() == N
    for choice in ({"missing": [code]}, {"missing": {"x": [str(code)]}}, {"likely_missing": True}):
        assert prepare(table, Choices(**choice)).data["x"].count() == N - 5
    assert "changed nothing" in said(table, missing={"a": [code]})


def test_an_ordinary_extreme_is_no_code():
    for values in (np.clip(100 * C, -200, 99), RNG.integers(-1, 2, N), RNG.integers(0, 100, N)):
        assert report_on("x", values).missing_code is None


def test_rows_with_gaps_are_kept_and_the_assumption_is_stated():
    table = BASE.assign(c=C)
    table.loc[:2, "a"], table.loc[:9, "c"], table.loc[20, "b"] = np.nan, np.nan, -np.inf
    table.loc[30] = np.nan
    before, prepared = table.copy(), prepare(table)
    assert prepared.data.isna().sum().to_dict() == {"a": 3, "b": 1, "c": 10}
    for words in (
        "14 cells of 597 are missing, most in 'c' (10), 'a' (3) and 'b' (1)",
        "188 of 199 rows are complete",
        "missing at random",
        "Left out 1 row with no value",
        "Infinite values count as missing: 1 in 'b'",
    ):
        assert words in said(table)
    assert table.equals(before)


def test_the_other_methods_get_the_numeric_columns_in_complete_rows_with_their_copies():
    table = BASE.assign(few=C.round(), arm=np.where(C > 0, 5, 2.5), site=["p", "q", "r", None] * 50)
    table.loc[:9, "a"] = np.nan
    table = pd.concat([table, table[100:]], ignore_index=True)
    assert len(prepare(table).data) == N
    plain = prepare(table).numeric("paper")
    pd.testing.assert_frame_equal(
        plain.data, table[["a", "b", "few"]].dropna(), check_index_type=False
    )
    notes = " ".join(plain.notes)
    assert "paper method takes only numbers, so it left out 'arm' and 'site'" in notes
    assert "10 incomplete rows of 300" in notes
    assert "duplicate" not in notes and "are kept" not in notes
    chosen = prepare(table, Choices(columns=["b", "arm"])).numeric()
    assert chosen.data.equals(table[["b", "arm"]]) and not chosen.categories


def test_the_other_methods_lose_a_column_that_the_complete_rows_make_constant():
    table = BASE.assign(c=np.r_[[np.nan] * 9, C[9:]], x=np.r_[C[:9], np.zeros(N - 10), np.nan])
    plain = prepare(table).numeric()
    assert plain.left_out == {"x": "constant in the complete rows"} and len(plain.data) == N - 9
    with pytest.raises(InputError, match="rows are complete"):
        prepare(BASE.where(np.c_[A, A] * [1, -1] > -0.15)).numeric()


def test_a_logarithm_is_suggested_and_taken():
    assert report_on("x", np.exp(C)).log_suggested
    assert not report_on("x", 10 + C).log_suggested
    assert not report_on("x", np.exp(C) - 1).log_suggested
    np.testing.assert_allclose(prepare(BASE.assign(x=np.exp(C)), Choices(log="x")).data["x"], C)


def test_a_time_series_gets_a_caution():
    assert "time series" in said(BASE.assign(x=np.cumsum(C)))
    assert "time series" not in said(BASE.sort_values("a"))


def test_the_histogram_counts_every_value():
    column = report_on("x", np.r_[np.nan, C[1:]])
    assert column.histogram == tuple(np.histogram(C[1:], 16)[0])
    assert (column.low, column.high) == (C[1:].min(), C[1:].max())


def test_arrays_and_odd_labels_get_distinct_names():
    assert list(prepare(BASE.to_numpy()).data) == ["X1", "X2"]
    assert list(prepare(BASE.to_numpy().tolist()).data) == ["X1", "X2"]
    assert list(prepare(BASE.set_axis([1, "1"], axis=1)).data) == ["1", "1_2"]
    assert list(prepare(BASE.astype("Float64")).data) == ["a", "b"]


def test_a_wide_table_opens_and_the_user_chooses():
    table = pd.DataFrame(RNG.normal(size=(40, MAX_COLUMNS + 1))).add_prefix("v")
    assert f"{MAX_COLUMNS + 1} usable columns" in inspect_table(table).problem
    assert prepare(table, Choices(exclude=["v0"])).data.shape == (40, MAX_COLUMNS)


@pytest.mark.parametrize(
    ("data", "choices", "cause"),
    [
        (BASE[:29], {}, "29 rows. At least 30"),
        (BASE[:0], {}, "0 rows"),
        (BASE[["a"]], {}, "Only one numeric column, 'a'"),
        (BASE[[]], {}, "No numeric column"),
        (BASE.map("it is {}".format), {}, r"No numeric column.*free text.*--kind"),
        (BASE.assign(b=1), {}, r"Left out 'b' \(constant"),
        (BASE.map("well, {}".format), {}, "or its kind"),
        (BASE.map("{0};{0}".format), {}, "Check the separator"),
        (BASE, {"log": ["a"]}, "'a' goes down to .* above 0"),
        (BASE.assign(c=DAYS.astype(str)), {"cause_only": ["c"]}, "200 different values"),
        (BASE, {"cause_only": ["a", "b"]}, "Every column is a cause only"),
        (BASE.assign(c=1), {"outcome": "c"}, r"outcome 'c' cannot be used \(constant"),
        (BASE, {"kinds": {"a": "category"}}, "200 different values.*Choose number or ordered"),
        (BASE, {"kinds": {"a": "nominal"}}, "Unknown kind 'nominal'"),
        (BASE, {"kinds": ["a"]}, "Give a dict"),
        (BASE.assign(c=["u", "v"] * 100), {"kinds": {"c": "number"}}, "texts such as 'u'"),
        (BASE, {"rename": {"a": "b"}}, "another column's"),
        (BASE, {"rename": {"aa": "c"}}, "no column 'aa' to rename"),
        (BASE, {"lags": -1}, "at least 0"),
        (BASE, {"columns": ["A"]}, "Did you mean 'a'"),
        (BASE, {"cause_only": ["a"], "outcome": "a"}, "Choose one"),
        (BASE * 1j, {}, "complex"),
        (A, {}, "1 dimensions"),
        ("data.csv", {}, "read_table"),
        (None, {}, "Give a DataFrame"),
    ],
)
def test_refusals_name_the_cause(data, choices, cause):
    with pytest.raises(InputError, match=cause):
        prepare(data, Choices(**choices))


def test_a_far_too_wide_table_is_refused_before_any_column_is_described(monkeypatch):
    monkeypatch.delattr("nogam.tables.preparing.preparation.describe_table")
    with pytest.raises(InputError, match="5,000 columns, and at most 300"):
        prepare(np.random.default_rng(0).normal(size=(200, 5000)))
