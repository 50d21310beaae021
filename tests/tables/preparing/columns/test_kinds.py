"""The kind of each column, its labels and their order."""

import numpy as np
import pandas as pd
import pytest

import nogam
from nogam import InputError
from nogam.tables import Choices, inspect_table, prepare

N = 300
RNG = np.random.default_rng(1)
A, B, C = RNG.normal(size=(3, N))
BASE = pd.DataFrame({"a": A, "b": B})


def with_x(values, **choices):
    return prepare(BASE.assign(x=values), Choices(**choices))


def drawn(labels):
    return np.random.default_rng(0).choice(labels, N)


def decoded(prepared, name="x"):
    return prepared.data[name].map(dict(enumerate(prepared.categories[name]))).tolist()


@pytest.mark.parametrize(
    ("values", "kind"),
    [
        (C, "number"),
        (RNG.integers(18, 80, N), "number"),
        (RNG.poisson(2, N), "count"),
        (RNG.integers(1, 6, N), "ordered"),
        (RNG.integers(0, 5, N), "ordered"),
        (RNG.integers(1, 3, N), "binary"),
    ],
)
def test_numbers_have_the_same_kind_in_any_unit_and_row_order(values, kind):
    for changed in (values, values * 0.37, values * 1e6, np.sort(values)):
        prepared = with_x(changed)
        assert prepared.kinds["x"] == kind
        assert kind == "binary" or prepared.data["x"].tolist() == changed.tolist()


@pytest.mark.parametrize(
    "labels",
    [
        ("no", "yes"),
        ("False", "True"),
        ("N", "Y"),
        ("nein", "ja"),
        ("No Holiday", "Holiday"),
        ("placebo", "drug"),
        ("<=50K", ">50K"),
        ("low", "high"),
        (2, 10),
        (False, True),
    ],
)
def test_yes_is_at_position_one(labels):
    prepared = with_x(values := drawn(labels))
    assert prepared.kinds["x"] == "binary"
    assert prepared.data["x"].tolist() == (values == labels[1]).tolist()


@pytest.mark.parametrize(
    "scale",
    [
        "Strongly disagree|Disagree|Neither agree nor disagree|Agree|Strongly agree",
        "DISAGREE STRONGLY|DISAGREE SOMEWHAT|AGREE SOMEWHAT|AGREE STRONGLY",
        "very dissatisfied|somewhat dissatisfied|neutral|satisfied|very satisfied",
        "Not at all important|Slightly important|Moderately important|Extremely important",
        "very_unlikely|unlikely|likely|very_likely",
        "Never|Rarely|Sometimes|Often|Always",
        "never|monthly|weekly|daily",
        "Very low|Low|Medium|High|Very High",
        "none|mild|moderate|severe",
        "Poor|Fair|Good|Very good|Excellent",
        "1 - Not at all|2|3|4|5 - Very much",
        "Cold (1)|2|3|Hot (4)",
        "Not at all|2|3|4|Very much",
        "Strongly disagree|2|3|4|5|6|Strongly agree",
        "Very unhappy|2|Neutral|4|Very happy",
        "Never|2|3|4",
        "1 = Never|2 = Sometimes|3 = Always",
        "Under 18|18-24|25-34|35-64|65+",
        "Less than $10,000|$10,000 - $49,999|$50,000 or more",
        "(0, 5]|(5, 10]|(10, 100]",
        "1st|2nd|3rd",
    ],
)
def test_a_scale_is_ordered_and_its_order_is_shown(scale):
    labels = scale.split("|")
    prepared = with_x(values := drawn(labels))
    assert prepared.kinds["x"] == "ordered" and list(prepared.categories["x"]) == labels
    assert decoded(prepared) == list(values)
    assert f"'{labels[0]}' < '{labels[1]}'" in " ".join(prepared.notes)


@pytest.mark.parametrize(
    "labels", ["red|none|blue", "Site 1|Site 2|Site 3", "1 - wed|2 - single|3 - apart", "AA|Aa|aa"]
)
def test_other_labels_form_a_category(labels):
    prepared = with_x(values := drawn(labels.split("|")))
    assert prepared.kinds["x"] == "category" and decoded(prepared) == list(values)


def test_letter_case_is_no_answer_and_dont_know_has_no_place_on_a_scale():
    values = drawn(["agree", "Agree", "Agree", "Neutral", "Disagree", "Don't know"])
    prepared = with_x(values)
    assert prepared.categories["x"] == ("Disagree", "Neutral", "Agree")
    assert prepared.data["x"].isna().tolist() == (values == "Don't know").tolist()
    assert "Read 'agree' as 'Agree' in 'x'." in prepared.notes


def test_pandas_categories_keep_their_order_or_their_lack_of_one():
    values = drawn(["gold", "tin", "silver"])
    ranked = with_x(pd.Categorical(values, ["lead", "tin", "silver", "gold"], ordered=True))
    assert ranked.kinds["x"] == "ordered" and ranked.categories["x"] == ("tin", "silver", "gold")
    assert decoded(ranked) == list(values)
    assert with_x(pd.Categorical(RNG.integers(0, 4, N))).kinds["x"] == "category"
    coded = ["Icy", "2", "3", "Boiling"]
    assert list(with_x(pd.Categorical(drawn(coded), coded)).categories["x"]) == coded


def test_the_user_overrules_kinds_and_orders():
    sites = RNG.integers(1, 5, N) * 5
    assert decoded(with_x(sites, kinds={"x": "category"})) == list(map(str, sites))
    assert with_x(sites, kinds={"x": "number"}).kinds["x"] == "number"
    assert with_x(C > 0, kinds={"x": "number"}).data["x"].tolist() == (C > 0).tolist()
    grades = drawn(["G10", "G2", "G1"])
    assert with_x(grades, kinds={"x": "ordered"}).categories["x"] == ("G1", "G2", "G10")
    turned = with_x(grades, orders={"x": ["g10", "G2", "G1"]})
    assert turned.categories["x"] == ("G10", "G2", "G1") and decoded(turned) == list(grades)
    assert with_x(drawn(["low", "mid", "high"]), kinds={"x": "category"}).kinds["x"] == "category"
    with pytest.raises(InputError, match="order of 'x' lacks 'G10'"):
        with_x(grades, orders={"x": ["G1", "G2"]})


def test_rare_labels_are_pooled_whatever_they_are_called():
    common = drawn(["p", "q", "r"])[:-28].tolist()
    for stem in ("aa", "zz"):
        prepared = with_x([*common, *(f"{stem} {chr(65 + n)}!" for n in range(28))][::-1])
        assert prepared.categories["x"] == ("p", "q", "r", "(other)")
        assert (prepared.data["x"][:28] == 3).all()
        assert "Pooled 28 rare labels of 'x'" in " ".join(prepared.notes)


def test_too_many_even_labels_are_left_out_and_refused_only_on_request():
    labels = [f"{chr(65 + n % 31)} town" for n in range(279)] + [None] * 21
    assert "more than 30 labels" in with_x(labels).left_out["x"]
    with pytest.raises(InputError, match="31 labels"):
        with_x(labels, kinds={"x": "category"})


def test_a_cause_only_column_may_be_any_number():
    assert with_x(C, cause_only="x").cause_only == ("x",)
    table = BASE.assign(age=RNG.integers(15, 20, N), site=RNG.integers(1, 4, N))
    kinds = prepare(table, Choices(cause_only=["age", "site"])).kinds
    assert (kinds["age"], kinds["site"]) == ("ordered", "category")


def test_a_copy_under_other_labels_is_left_out():
    years = RNG.integers(0, 4, N)
    table = BASE.assign(school=np.array(list("wzyx"))[years], years=years, p=C > 0, q=1 * (C <= 0))
    left_out = prepare(table).left_out
    assert list(left_out) == ["school", "q"] and "copy of 'years'" in left_out["school"]


@pytest.mark.parametrize("options", [{}, {"dtype": int}, {"drop_first": True}, {"prefix": ""}])
def test_one_hot_columns_become_one_category(options):
    region = pd.Series(drawn(["far east", "north", "south", "west"]))
    bare = {"prefix": None} if options.get("prefix") == "" else {}
    dummies = pd.get_dummies(region, **{"prefix": "home_region", **options, **bare})
    prepared = prepare(pd.concat([BASE, dummies], axis=1).assign(home_owner=C > 0))
    (name,) = set(prepared.data) - {"a", "b", "home_owner"}
    assert bare or name == "home_region"
    expected = region.replace("far east", "(none)") if "drop_first" in options else region
    assert decoded(prepared, name) == expected.tolist()
    assert "joined into" in prepared.left_out[dummies.columns[0]]


def test_flags_that_are_rare_or_named_by_the_user_stay_apart():
    rare = BASE.assign(has_cat=np.arange(N) < 9, has_dog=np.arange(N) > N - 9)
    assert not prepare(rare).left_out
    table = pd.concat([BASE, pd.get_dummies(drawn(list("pqr")), prefix="k")], axis=1)
    assert prepare(table, Choices(columns=list(table))).data.shape[1] == 5
    assert prepare(table, Choices(outcome="k")).outcome == "k"


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        (np.where(A > 1, 0, (70 + 12 * C).round()), (0,)),
        (np.where(A > 0, 0, np.exp(5 + C / 2).round()), (0,)),
        (drawn([1, 2, 3, 4, 5] * 4 + [8, 9]), (8, 9)),
        (drawn([0, 1] * 9 + [9]), (9,)),
        (drawn([1, 2, 3, 4] * 5 + [-9, 99]), (-9, 99)),
        (np.maximum(C, 0).round(2), ()),
        (RNG.poisson(6, N) * (A > -1), ()),
        (np.r_[RNG.poisson(1, N - 2).clip(0, 5), 8, 8], ()),
        (drawn([3, 4, 5, 6, 8]), ()),
        (RNG.integers(1, 10, N), ()),
    ],
)
def test_likely_codes_head_the_limits_and_one_choice_applies_them(values, codes):
    report = inspect_table(BASE.assign(x=values, zeros=RNG.poisson(1, N)))
    assert sorted(report.columns[2].missing_codes) == list(codes)
    assert len(report.limits) == len(codes) and all("code" in x for x, _ in report.limits)
    applied = prepare(BASE.assign(x=values, zeros=RNG.poisson(1, N)), Choices(likely_missing=True))
    assert applied.data.isna().sum().tolist() == [0, 0, np.isin(values, codes).sum(), 0]


def test_censored_cells_are_ends_and_codes_with_letters_are_no_numbers():
    level = np.exp(C).round(2)
    cells = np.where(level < 0.5, "<0.5", np.where(level >= 4, "4+", level.astype(str)))
    x = with_x(cells).data["x"]
    assert x.count() == N and x[level < 0.5].max() <= 0.5 and x[level >= 4].min() >= 4
    tickets = [f"{n * 37}" if n % 3 else f"PC{n * 37}" for n in range(N)]
    prepared = with_x(tickets)
    assert "x" in prepared.left_out and len(prepared.data) == N


def test_renamed_columns_answer_to_either_name():
    table = BASE.assign(x=np.exp(C))
    for name in ("x", "dose"):
        prepared = prepare(table, Choices(rename={"x": "dose"}, log=[name], outcome=name))
        assert list(prepared.data) == ["a", "b", "dose"] and prepared.logged == ("dose",)
    swapped = prepare(table, Choices(rename={"a": "b", "b": "a"}, exclude="a"))
    assert swapped.data["b"].tolist() == A.tolist() and "a" in swapped.left_out
    twice = Choices(kinds={"x": "ordered"}).renamed("x", "y").renamed("y", "z")
    assert twice.keywords() == {"kinds": {"z": "ordered"}, "rename": {"x": "z"}}
    assert twice.renamed("z", "x").rename == {}


def test_roots_are_suggested_by_name_or_by_a_grid_and_never_applied():
    names = ["Age (years)", "patientSex", "birth_year", "Region", "wage", "age at death", "hours"]
    table = pd.DataFrame(RNG.normal(size=(N, len(names))), columns=names)
    table = table.assign(volts=np.arange(N) % 12, arm=np.arange(N) // 60, die=RNG.integers(0, 6, N))
    report = inspect_table(table := table.sample(frac=1, random_state=0))
    assert report.roots == (*names[:4], "volts", "arm")
    assert prepare(table).cause_only == () and "--cause-only" in report.suggestions[0]
    chosen = prepare(table, report.with_roots(Choices()))
    assert chosen.cause_only == report.roots and chosen.kinds == prepare(table).kinds


def test_ranks_are_a_measurement_and_a_shuffled_row_number_is_none():
    ranks = pd.Series(A**2 + C / 2).rank()
    assert with_x(ranks).data["x"].tolist() == ranks.tolist()
    assert "row number" in with_x(RNG.permutation(N)).left_out["x"]
    assert "row number" in prepare(BASE.assign(No=ranks)).left_out["No"]
    table = nogam.simulate(10, rows=100, traits=["distorted"], seed=3).data
    assert list(prepare(table).data) == list(table)
