"""Duplicates, repeated measures and time series."""

import numpy as np
import pandas as pd
import pytest

import nogam
from nogam import InputError
from nogam.tables import Choices, inspect_table, prepare

N = 400
RNG = np.random.default_rng(3)
A, B, C = RNG.normal(size=(3, N))
BASE = pd.DataFrame({"a": A, "b": B})
SUBJECT = np.arange(N) // 10
PANEL = BASE + 2 * RNG.normal(size=(40, 2))[SUBJECT]
WALK = BASE.ewm(alpha=0.2).mean()
HOURS = pd.date_range("2023-01-25", periods=N, freq="h")


def shuffled(table):
    return table.sample(frac=1, random_state=0)


def assert_lags_are_neighbours(prepared, table, lags=1):
    """The index of `table` counts the steps."""
    for lag in range(1, lags + 1):
        past = table["a"].reindex(prepared.data.index - lag)
        np.testing.assert_array_equal(prepared.data[f"a (t-{lag})"], past)


def test_copies_go_unless_a_left_out_column_tells_them_apart():
    twice = pd.concat([BASE, BASE[:150]], ignore_index=True)
    assert prepare(twice).data.index.tolist() == list(range(N))
    assert "150 duplicate rows" in prepare(twice).notes[0]
    named = twice.assign(customer=[f"C{n}" for n in twice.index])
    assert len(prepare(named).data) == N + 150
    for table in (twice, named):
        assert inspect_table(table).rows_used == len(nogam.discover(table).data)


def test_rows_that_agree_by_chance_or_on_a_floor_stay():
    coarse = pd.DataFrame({"a": A.round(1), "b": B.round(1), "c": (5 * C).round(), "d": A > B})
    floored = pd.DataFrame({"a": A, "b": B, "c": C}).where(np.c_[A, A, A] > -0.5, 0)
    for table in (coarse, floored):
        assert table.duplicated().any() and len(prepare(table).data) == N


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("patient_id", 1000 + 7 * SUBJECT),
        ("Subject", SUBJECT // 2 + 1),
        ("unit", SUBJECT),
        ("who", [f"K-{n}" for n in SUBJECT]),
        ("who", [chr(0x3B1 + n % 20) + chr(97 + n // 20) + " x" for n in SUBJECT]),
    ],
)
def test_a_column_of_subjects_is_noticed_in_any_row_order(name, values):
    table = shuffled(PANEL.assign(**{name: values}))
    assert inspect_table(table).group == name and "--group" in prepare(table).limits[0][1]
    prepared = prepare(table, Choices(group=name))
    assert list(prepared.data) == ["a", "b"] and not prepared.limits
    assert (pd.factorize(prepared.design.subjects)[0] == pd.factorize(table[name])[0]).all()


def test_a_measurement_or_a_category_is_no_group():
    dose, job = np.arange(N) % 20, RNG.choice(list("abcdefghijkl"), N)
    table = BASE.add(np.sin(dose / 3) * 3 + pd.factorize(job)[0], axis=0)
    assert inspect_table(shuffled(table.assign(dose=dose, job=job))).group is None


def test_what_is_constant_within_subjects_is_left_out_or_analysed_by_subject():
    table = PANEL.assign(id=SUBJECT, cured=SUBJECT % 3 == 0, fed=C > 0)
    within = prepare(table, Choices(group="id"))
    assert "constant within each subject" in within.left_out["cured"]
    between = prepare(table, Choices(group="id", outcome="cured"))
    expected = table.groupby("id").mean()
    np.testing.assert_allclose(between.data, expected)
    assert between.design.subjects is None and list(between.categories) == ["cured"]


@pytest.mark.parametrize(
    "columns",
    [
        {"when": HOURS},
        {"when": HOURS.tz_localize("UTC").tz_convert("Asia/Tokyo")},
        {"when": HOURS.strftime("%Y-%m-%dT%H:%M:%S")},
        {"when": HOURS.strftime("%d/%m/%Y"), "clock": HOURS.strftime("%H.%M.%S")},
        {"when": HOURS.strftime("%I:%M %p"), "on": HOURS.strftime("%m/%d/%y")},
        {"when": HOURS.normalize(), "Hour": HOURS.hour},
        {"year": HOURS.year, "month": HOURS.month, "day": HOURS.day, "hour": HOURS.hour},
        {"timestamp": 1.7e12 + 3.6e6 * np.arange(N) + RNG.integers(0, 9000, N)},
        {"date": pd.date_range("2020-01-01", periods=N).strftime("%Y%m%d").astype(int)},
        {"when": pd.date_range("1980-01-01", periods=N, freq="MS").strftime("%d.%m.%Y")},
        {"when": pd.date_range("1980-01-01", periods=N, freq="ME").strftime("%b %Y")},
        {"when": pd.period_range("1900", periods=N, freq="Q")},
        {"when": pd.date_range("2010-01-04", periods=N, freq="7D").strftime("%G-W%V")},
        {"step": 0.1 * np.arange(N)},
    ],
    ids=lambda columns: str(next(iter(columns.values()))[0]),
)
def test_rows_are_sorted_by_any_form_of_time_and_no_lag_crosses_a_gap(columns):
    table, time = WALK.assign(**columns).drop([100, 200, 201]), next(iter(columns))
    assert inspect_table(shuffled(table)).time in columns
    prepared = prepare(shuffled(table), Choices(time=time, lags=2))
    assert list(prepared.data) == ["a", "b", "a (t-1)", "b (t-1)", "a (t-2)", "b (t-2)"]
    assert prepared.data.index.tolist() == table.index.drop([0, 1, 101, 102, 202, 203]).tolist()
    assert_lags_are_neighbours(prepared, table, lags=2)
    assert prepared.design.lagged["b (t-2)"] == ("b", 2)
    assert "uneven step (found: 2)" in " ".join(prepared.notes)


def test_a_table_that_is_sorted_by_a_category_is_no_series():
    table = BASE.add(3 * (kind := np.arange(N) // 100), axis=0).assign(kind=kind.astype(str))
    assert inspect_table(table).lags == 0
    assert inspect_table(WALK.assign(kind=kind)).lags == 1


def test_one_drifting_column_of_many_is_noted_but_no_limit():
    report = inspect_table(BASE.assign(c=C, drift=np.cumsum(A[::-1])))
    assert report.lags == 1 and "time series" in report.notes[-1] and not report.limits
    assert "time series" in inspect_table(WALK).limits[0][0]


def test_without_a_time_the_lags_follow_the_rows_and_keep_their_kind():
    report = inspect_table(WALK)
    assert (report.time, report.lags) == (None, 1)
    assert inspect_table(BASE.assign(date=HOURS)).lags == 0
    table = WALK.assign(on=1.0 * (C > 0))
    table.loc[50] = np.nan, np.nan, np.nan
    prepared = prepare(table, Choices(lags=1))
    assert_lags_are_neighbours(prepared, table)
    assert prepared.categories["on (t-1)"] == prepared.categories["on"]
    assert prepared.design.trends.shape[1] == len(prepared.data) == N - 2


@pytest.mark.parametrize("visit", [np.arange(N) % 10, [f"V{n % 10 + 1}" for n in range(N)], None])
def test_no_lag_crosses_subjects(visit):
    table = PANEL.assign(id=SUBJECT)
    if visit is None:
        given, time = table.iloc[np.argsort(np.arange(N) % 10, kind="stable")], None
    else:
        given, time = shuffled(table.assign(visit=visit)), "visit"
    prepared = prepare(given, Choices(group="id", time=time, lags=1))
    assert prepared.data.index.tolist() == [n for n in range(N) if n % 10]
    assert_lags_are_neighbours(prepared, table)
    assert prepared.design.subjects.tolist() == (prepared.data.index // 10).tolist()


def test_repeated_times_are_refused_with_the_group_unless_they_are_few():
    report = inspect_table(PANEL.assign(id=SUBJECT, day=np.arange(N) % 10), Choices(time="day"))
    assert "share their time" in report.problem and "'id' names the subjects" in report.problem
    table = WALK.assign(t=np.r_[0:100, 99, 101:N])
    prepared = prepare(table, Choices(time="t"))
    assert not {99, 100, 101} & set(prepared.data.index)
    assert "2 rows share their time" in " ".join(prepared.notes)


@pytest.mark.parametrize(
    ("table", "choices", "cause"),
    [
        (
            BASE.assign(t=np.exp(np.arange(N) ** 1.5 / 20)),
            {"time": "t", "lags": 3},
            "leave out the t",
        ),
        (BASE, {"lags": 390}, "fewer lags"),
        (BASE.assign(t=RNG.choice(list("xyz"), N)), {"time": "t"}, "no dates"),
        (BASE.assign(id=np.arange(N)), {"group": "id"}, "No value of 'id' repeats"),
        (BASE.assign(**{"a (t-1)": C}), {"lags": 1}, "name of a lag"),
        (BASE.assign(t=5), {"time": "t", "lags": 0}, "two times"),
        (BASE.assign(t=np.nan), {"time": "t"}, "two times"),
    ],
)
def test_refusals_name_the_cause(table, choices, cause):
    with pytest.raises(InputError, match=cause):
        prepare(table, Choices(**choices))


@pytest.mark.parametrize(
    ("shape", "dated", "words"),
    [
        (lambda t: np.sqrt(t / N) + np.tanh((t - 250) / 60), False, "slow trend."),
        (lambda t: np.exp(np.sin(2 * np.pi * t / 24)), True, "a daily cycle and a weekly cycle."),
        (lambda t: np.sin(2 * np.pi * t / 17.3), False, "a cycle of 17.3 steps"),
        (lambda t: t % 7 >= 5, False, "a cycle of 7 steps"),
        (lambda t: (t % 24 // 9 == 1) & ((t // 24 + 2) % 7 < 5), True, "a weekly cycle."),
        (lambda t: t >= 170, False, "a sudden shift at step 170"),
    ],
)
def test_the_functions_of_time_hold_a_shared_trend_or_cycle(shape, dated, words):
    shared = shape(np.arange(N)) / np.std(shape(np.arange(N)))
    table = BASE.add(2 * shared, axis=0).assign(when=HOURS, count=np.arange(N) / 2)
    prepared = prepare(table, Choices(time="when" if dated else None, lags=1))
    trends, shared = prepared.design.trends, shared[1:] - shared[1:].mean()
    assert np.var(shared - shared @ trends.T @ trends / len(shared)) < 0.01
    assert (
        words in " ".join(prepared.notes) and "function of the time" in prepared.left_out["count"]
    )


def test_no_cycle_is_found_in_noise_or_in_a_walk():
    for seed in range(5):
        noise = np.random.default_rng(seed).normal(size=(300, 4))
        notes = prepare(np.c_[noise[:, :2], noise[:, 2:].cumsum(axis=0)], Choices(lags=1)).notes
        assert notes[1].endswith("Taken out: a slow trend.")


def test_a_trial_that_is_sorted_by_arm_and_a_measurement_is_no_series():
    trial = BASE.assign(arm=C > 0, b=A + B / 2).sort_values(["arm", "a"])
    assert inspect_table(trial).lags == 0
    assert inspect_table(WALK.assign(arm=np.arange(N) < 150)).lags == 1
