"""Skip logic, tick boxes, codes and scales, as surveys have them."""

import numpy as np
import pandas as pd
import pytest

from nogam import read_table
from nogam.tables import Choices, inspect_table, prepare

N = 400
RNG = np.random.default_rng(5)
A, B, C, U = *RNG.normal(size=(3, N)), RNG.uniform(size=N)
BASE = pd.DataFrame({"a": A, "b": B})
OPEN = RNG.uniform(size=N) < 0.35
YES_NO = np.where(OPEN, "yes", "no")
AMOUNT = RNG.integers(1, 40, N)
NOT_APPLY = "(does not apply)"


def drawn(labels, seed=0):
    return np.random.default_rng(seed).choice(labels, N)


def asked(values, rows=OPEN):
    return pd.Series(values).where(rows)


def decoded(prepared, name="x"):
    return prepared.data[name].map(dict(enumerate(prepared.categories[name]))).tolist()


@pytest.mark.parametrize(
    ("name", "gate", "words"),
    [
        ("smoker", YES_NO, "'smoker' is 'no'"),
        ("status", np.where(OPEN, "now", drawn(["never", "gave up"])), "'gave up' or 'never'"),
        ("cars", np.where(OPEN, drawn([1, 2, 3]), 0), "'cars' is 0"),
        ("area", np.where(OPEN, 10 + 30 * U, 0), "'area' is 0"),
        ("age", np.where(OPEN, 18 + AMOUNT, drawn(range(19), 1)), "'age' is 0 to 18"),
    ],
)
def test_gaps_that_another_column_decides_mean_does_not_apply(name, gate, words):
    found = prepare(BASE.assign(**{name: gate}, x=asked(RNG.integers(1, 40, N))))
    column, closed = found.gates["x"]
    assert column == name and (found.data[name].isin(closed) == ~OPEN).all()
    assert ((found.data["x"] == 0) == ~OPEN).all() and words in " ".join(found.notes)


def test_each_kind_of_follow_up_gets_a_value_of_its_own_and_keeps_its_real_gaps():
    answered = OPEN & (U > 0.1)
    table = BASE.assign(
        garage=YES_NO,
        built=asked(1950 + AMOUNT, answered),
        finish=asked(drawn(["tiled", "bare", "painted"])),
        heated=asked(drawn([0, 1], 1)),
        liked=np.where(OPEN, drawn(["Agree", "Neutral", "Disagree"], 2), "Not applicable"),
    )
    found = prepare(table)
    assert found.gates == dict.fromkeys(["built", "finish", "heated", "liked"], ("garage", (0,)))
    assert (found.data["built"][~OPEN] == 1951).all()
    assert (found.data["built"].isna() == (OPEN & ~answered)).all()
    assert decoded(found, "finish") == table["finish"].fillna(NOT_APPLY).tolist()
    assert found.categories["heated"] == (NOT_APPLY, "0", "1")
    assert found.categories["liked"] == (NOT_APPLY, "Disagree", "Neutral", "Agree")
    assert list(prepare(table, Choices(columns=list(table))).numeric().data) == ["a", "b", "built"]


def test_a_follow_up_may_gate_the_next_and_a_code_may_mark_the_skip():
    quit_ = drawn(["yes", "no"], 3)
    table = BASE.assign(
        years=np.where(OPEN & (quit_ == "yes"), AMOUNT, -9), quit=asked(quit_), ever=YES_NO
    )
    found = prepare(table, Choices(missing=[-9]))
    assert {name: gate for name, (gate, _) in found.gates.items()} == {
        "quit": "ever",
        "years": "quit",
    }
    assert found.data.notna().all(axis=None)


def test_the_outcome_keeps_its_gaps_and_its_own_follow_up_is_left_out():
    table = BASE.assign(left=YES_NO, x=asked(AMOUNT))
    assert prepare(table, Choices(outcome="x")).data["x"].isna().sum() == (~OPEN).sum()
    assert "follows the outcome" in prepare(table, Choices(outcome="left")).left_out["x"]


@pytest.mark.parametrize("seed", range(10))
def test_gaps_at_random_or_merely_likelier_in_one_group_have_no_gate(seed):
    rng = np.random.default_rng(seed)
    table = pd.DataFrame(rng.integers(1, 4 + 3 * seed, (120, 12))).add_prefix("q")
    table = table.mask(rng.uniform(size=table.shape) < 0.04 * seed)
    table["x"] = asked(rng.normal(size=120), rng.uniform(size=120) > 0.7 * (table["q0"] == 1))
    assert not prepare(table).gates


@pytest.mark.parametrize("apply", [False, True])
def test_zeros_that_another_column_decides_are_no_code(apply):
    upstairs = np.where(U < 0.55, (700 + 120 * C).round(), 0)
    table = BASE.assign(x=upstairs, style=np.where(U < 0.55, "two floors", drawn(["flat", "hut"])))
    assert inspect_table(table.drop(columns="style")).columns[2].missing_codes == (0,)
    found = prepare(table, Choices(likely_missing=apply))
    assert (found.data["x"] == upstairs).all() and not found.limits


@pytest.mark.parametrize("marks", [("Email", "Chat"), (1, 1), (1, 2), ("x", "✓")])
def test_a_set_of_tick_boxes(marks):
    table = BASE.assign(x=asked([marks[0]] * N), y=asked([marks[1]] * N, U < 0.95))
    found = prepare(table)
    assert found.kinds["x"] == "binary" and (found.data["x"] == OPEN).all()
    assert (found.data["y"] == (U < 0.95)).all()


def test_a_lone_tick_box_but_no_unit_and_no_constant_with_gaps():
    assert (prepare(BASE.assign(x=asked(drawn(["x", "X"])))).data["x"] == OPEN).all()
    assert (prepare(BASE.assign(x=asked(["Newsletter"] * N))).data["x"] == OPEN).all()
    for table in (
        BASE.assign(mass=asked(C, U < 0.7), x=asked(["kg"] * N, U < 0.7)),
        BASE.assign(x=asked(["Peru"] * N, U < 0.95)),
        BASE.assign(x=asked([1] * N), y=asked([5] * N)),
    ):
        assert "x" in prepare(table).left_out


@pytest.mark.parametrize(
    ("options", "separator"),
    [
        (["Bus", "Car", "On foot"], ", "),
        (["Bus", "Car"], ";"),
        (["Web (mail, chat)", "Yes, by post", "Phone", "Shop", "Fax", "Radio"], ", "),
        (["1", "2", "3", "4"], ","),
    ],
)
def test_several_choices_in_a_cell_become_yes_no_columns(options, separator):
    ticks = np.random.default_rng(0).uniform(size=(N, len(options))) < 0.4
    cells = [separator.join(np.array(options)[row]) for row in ticks]
    found = prepare(read_table(BASE.assign(x=cells).to_csv(index=False).encode()))
    assert len(found.data.columns) == 2 + len(options) and "split" in found.left_out["x"]
    np.testing.assert_array_equal(found.data[[f"x: {option}" for option in options]], ticks)
    chosen = prepare(BASE.assign(x=cells), Choices(columns=["a", "x"]))
    assert list(chosen.data) == [name for name in found.data if name != "b"]


@pytest.mark.parametrize(
    "labels",
    [
        ["Austin, Texas", "Dallas, Texas", "Reno, Nevada", "Salem, Oregon", "Salem, Ohio"],
        ["No", "Yes, often", "Yes, sometimes", "Yes"],
        ["Married", "Married, spouse absent", "Single", "Widowed"],
        ["$0 - $9,999", "$10,000 - $19,999", "$20,000 or more"],
    ],
)
def test_a_label_with_a_comma_is_one_label(labels):
    assert set(prepare(BASE.assign(x=drawn(labels))).categories["x"]) == set(labels)


@pytest.mark.parametrize("name", ["zip_code", "Postcode", "county", "village no", "home_zip"])
def test_codes_are_no_quantities_and_are_offered_as_the_group(name):
    many = inspect_table(BASE.assign(**{name: drawn(RNG.integers(10_000, 99_999, 45))}))
    assert not many.columns[2].used and many.group == name
    assert prepare(BASE.assign(**{name: drawn([3, 4, 8, 11])})).kinds[name] == "category"


def test_phone_numbers_go_and_amounts_with_like_names_stay():
    table = BASE.assign(phone=RNG.integers(2 * 10**9, 9 * 10**9, N), hospital=RNG.poisson(1, N))
    table = table.assign(**{"lines of code": AMOUNT * 7, "county_income": drawn(range(900, 999))})
    assert list(prepare(table).left_out) == ["phone"]
    assert prepare(table).kinds["hospital"] == "count"


def test_a_code_under_any_name_is_offered_where_its_rows_resemble_each_other():
    place = drawn(range(40))
    table = BASE + 2 * RNG.normal(size=(40, 2))[place]
    assert inspect_table(table.assign(v7=RNG.integers(10_000, 99_999, 40)[place])).group == "v7"


@pytest.mark.parametrize(
    ("values", "shares", "codes"),
    [
        ([-1, 1, 2, 3, 4], None, {-1}),
        ([-1, 1, 2], [1, 5, 5], {-1}),
        ([-1, *range(11)], None, {-1}),
        ([-2, -1, 1, 2, 3, 4, 5, 9], [1, 1, 5, 5, 5, 5, 5, 1], {-2, -1, 9}),
        ([-2, -1, 0, 1, 2], None, set()),
        ([-2, -1, 1, 2], [1, 1, 3, 3], set()),
        ([-1, 0, 1], None, set()),
        ([-1, 0, 1, 2, 3, 4], [1, 4, 9, 9, 4, 1], set()),
    ],
)
def test_a_negative_number_below_a_short_scale_is_a_likely_code(values, shares, codes):
    cells = drawn(np.repeat(values, shares or 1))
    assert set(inspect_table(BASE.assign(x=cells)).columns[2].missing_codes) == codes


@pytest.mark.parametrize(
    ("stored", "kinds"),
    [
        (["Seed", "Sprout", "Bloom", "Fruit"], {"x": "ordered"}),
        (["Strongly agree", "Agree", "Disagree", "Strongly disagree"], {}),
        (["Never", "Now and then", "Often", "Always"], {}),
    ],
)
def test_a_stored_scale_keeps_the_order_of_its_codes(stored, kinds):
    labels = [*stored, "Don't know"]
    for ordered in (False, True):
        cells = pd.Categorical(drawn(labels), labels, ordered)
        found = prepare(BASE.assign(x=cells), Choices(kinds=kinds))
        assert found.kinds["x"] == "ordered" and list(found.categories["x"]) == stored


def test_an_order_that_a_program_made_by_the_alphabet_is_not_kept():
    cells = pd.Categorical(drawn(["low", "medium", "high"]))
    assert prepare(BASE.assign(x=cells)).categories["x"] == ("low", "medium", "high")


@pytest.mark.parametrize("kinds", [{}, {"x": "ordered"}])
@pytest.mark.parametrize("extra", [[], ["Other"]])
def test_an_open_range_is_never_put_first(kinds, extra):
    labels = ["< 18", "18-29", "30-44", "45-60", "> 60", *extra]
    found = prepare(BASE.assign(x=drawn(labels)), Choices(kinds=kinds))
    if extra and not kinds:
        assert found.kinds["x"] == "category"
    else:
        assert list(found.categories["x"]) == labels


@pytest.mark.parametrize(
    ("usual", "odd"),
    [
        ("Agree", "Agree."),
        ("Tokyo", "\uff34okyo"),
        ("A", "\uff21"),
        ("USA", "U.S.A."),
        ("是", "是。"),
    ],
)
def test_a_full_stop_or_a_wide_letter_makes_no_new_label(usual, odd):
    found = prepare(BASE.assign(x=drawn([usual, usual, usual, odd, "v1.5", "v15"])))
    assert set(found.categories["x"]) == {usual, "v1.5", "v15"}
    assert f"Read '{odd}' as '{usual}' in 'x'." in found.notes
