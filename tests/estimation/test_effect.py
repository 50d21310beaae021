"""One effect, on results whose graph has no edge unless the test draws one."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special

from nogam import InputError, Knowledge, effects
from nogam.estimation.assessment import assess
from nogam.estimation.queries import Response
from nogam.estimation.requests import Request
from nogam.model.design import Design
from tests.models import YES, checks_of, normals, result_of


def model_of(columns, tiers=(), labels=None, edges=(), **fields):
    """A column of booleans is yes/no, and the last column is the outcome."""
    labels = {n: YES for n, x in columns.items() if x.dtype == bool} | (labels or {})
    kinds = dict.fromkeys(columns, "number") | {
        n: "binary" if len(x) == 2 else "category" for n, x in labels.items()
    }
    result = result_of(columns, edges, Knowledge(tiers), labels)
    given = {"cause_only": fields.get("randomised", ()), "outcome": list(columns)[-1]}
    result = replace(result, order=list(columns), kinds=kinds, **given | fields)
    return effects(result, checks_of(result, ["".join(edge) for edge in edges]))


def coin(chance, seed=1):
    return np.random.default_rng(seed).random(len(chance)) < chance


def covers(answer, true):
    return answer.low < true < answer.high


@pytest.fixture(scope="module")
def confounded():
    z, noise = normals(2, 2000)
    t = coin(special.expit(z))
    return {"z": z, "t": t, "y": (2 + z) * t - 5 * z + noise}


def test_an_effect_needs_no_edge_and_is_adjusted_for_what_comes_before(confounded):
    answer = model_of(confounded, [["z"], ["t"]]).effect("t", "y")
    assert (answer.before, answer.after, answer.adjust_for) == ("no", "yes", ("z",))
    assert answer.verdict == "raises" and covers(answer, 2) and answer.high - answer.low < 0.35


def test_the_treated_and_a_segment_have_effects_of_their_own(confounded):
    model, z = model_of(confounded, [["z"], ["t"]]), confounded["z"]
    assert covers(model.effect("t", among="treated"), 2 + z[confounded["t"]].mean())
    part = model.effect("t", where={"z": (None, 0)})
    assert covers(part, 2 + z[z <= 0].mean()) and part.rows == (z <= 0).sum()
    assert model.effect("t", before="yes").effect == pytest.approx(-model.effect("t").effect)


def test_an_order_that_no_one_stated_is_tried_both_ways_and_asked_about(confounded):
    columns = {"n": normals(1, 2000, 5)[0], **confounded}
    answer = model_of(columns).effect("t")
    assert answer.verdict == "depends" and answer.low < 0 and covers(answer, 2)
    assert answer.cautions[0].startswith("Does 'z' come before 't'?")
    later = model_of(columns, [["t"], ["z"]]).effect("t")
    assert later.verdict == "lowers" and "z" not in later.adjust_for


def test_a_number_is_compared_between_any_two_values():
    z, x, noise = normals(3, 2000)
    x = x + z / 2
    model = model_of({"z": z, "x": x, "y": x**2 + 2 * z + noise}, [["z"], ["x"]])
    for before, after in ((0, 1), (-1.5, 0), (1, -1)):
        answer = model.effect("x", "y", before, after)
        assert covers(answer, after**2 - before**2) and answer.high - answer.low < 0.8
    assert "guess" in " ".join(model.effect("x", after=30).cautions)


def test_an_effect_of_a_ratings_lowest_step_alone_is_not_missed():
    rating = np.random.default_rng(1).choice(5, 1000, p=[0.1, 0.2, 0.3, 0.3, 0.1])
    answer = model_of({"x": rating, "y": (rating == 0) + normals(1)[0]}).effect("x")
    assert (answer.change, answer.verdict) == ("0 to 4", "lowers") and covers(answer, -1)


def test_a_randomised_cause_has_no_hidden_confounder_and_is_not_adjusted_for_what_follows():
    z, m, noise = normals(3)
    t = coin(np.full(1000, 0.3))
    columns = {"z": z, "t": t, "m": m + t, "y": 3 * z + m + t + noise}
    plain = model_of(columns, randomised=("t",)).effect("t")
    precise = model_of(columns, [["z"], ["t"]], randomised=("t",)).effect("t")
    assert plain.effect == pytest.approx(
        np.diff(pd.Series(columns["y"]).groupby(t).mean()), abs=0.02
    )
    assert (plain.adjust_for, precise.adjust_for) == ((), ("z",)) and covers(precise, 1)
    assert precise.high - precise.low < (plain.high - plain.low) / 2
    assert precise.sensitivity is None and not precise.cautions


def test_all_rows_count():
    t, noise = coin(np.full(40_000, 0.5)), normals(1, 40_000)[0]
    answer = model_of({"t": t, "y": t + noise}, randomised=("t",)).effect("t")
    assert answer.rows == 40_000 and answer.high - answer.low == pytest.approx(0.039, abs=0.002)


def test_poor_overlap_is_said_and_the_treated_are_offered():
    z, noise = normals(2, 3000)
    t = coin(0.6 * special.expit(6 * (z - 1)))
    model = model_of({"z": z, "t": t, "y": t * (1 + z) + z + noise}, [["z"], ["t"]])
    everyone, treated = model.effect("t"), model.effect("t", among="treated")
    assert "Poor overlap" in everyone.cautions[0] and "on the treated" in everyone.cautions[0]
    assert covers(everyone, 1) and everyone.overlap.before[0] > 0.6 > everyone.overlap.after[0]
    assert not treated.overlap.poor and covers(treated, 1 + z[t].mean())


def test_a_confounder_as_strong_as_the_robustness_value_would_erase_the_effect():
    u, z, x, noise = normals(4, 4000)
    columns = {"u": u, "z": z, "x": x + u + z / 4, "y": noise + 2**0.5 * u + z / 4}
    hidden = model_of({n: columns[n] for n in "zxy"}, [["z"], ["x"]]).effect("x").sensitivity
    # u explains half of what is left of x, and half of what is left of y given x.
    assert hidden.robustness == pytest.approx(0.5, abs=0.08) and hidden.strength < 0.05
    columns["y"] = columns["y"] + columns["x"]
    seen = model_of(columns, [["u", "z"], ["x"]]).effect("x").sensitivity
    assert seen.column == "u" and seen.strength == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("numeric", [False, True])
def test_effects_that_cancel_are_found_as_segments_and_as_a_driver(numeric):
    age, x, noise = normals(3)
    x = x if numeric else x > 0
    model = model_of({"w": age, "x": x, "y": np.sign(age) * x + noise})
    answer = model.effect("x", before=0, after=1)
    table = answer.segments()
    assert list(table) == ["column", "segment", "effect", "low", "high"]
    assert list(table["column"]) == ["w", "w"] and table["segment"][0].startswith("at most")
    assert table["high"][0] < 0 < table["low"][1] and covers(answer, 0)
    assert "x" in list(model.drivers()["driver"])


@pytest.mark.slow
def test_chance_seldom_shows_a_driver_or_a_segment():
    drivers = segments = 0
    for seed in range(20):
        *causes, noise = normals(7, 250, seed)
        columns = dict(zip("abcdef", causes, strict=True))
        drivers += not model_of(columns | {"y": noise}).drivers().empty
        t = coin(special.expit(causes[0]), seed)
        one_effect = model_of(
            columns | {"t": t, "y": t + causes[0] + noise}, [list(columns), ["t"]]
        )
        segments += not one_effect.effect("t").segments().empty
    assert drivers <= 2 and segments <= 2


def test_weights_give_the_effect_in_the_weighted_population():
    group, t = normals(2, 2000) > 0
    columns = {"group": group, "t": t, "y": 10.0 * group * t + normals(1, 2000, 1)[0]}
    design = Design(weight_column="w", weights=np.where(group, 1.0, 9.0))
    weighted = model_of(columns, design=design)
    assert covers(weighted.effect("t"), 1) and covers(model_of(columns).effect("t"), 5)
    assert weighted.what_if("t", "yes").table()["shift"].item() == pytest.approx(0.5, abs=0.15)


def test_a_category_is_compared_between_labels_that_a_row_can_switch_between():
    online, pick = normals(2, 2000) > -0.5
    backup = np.where(online, 1 + pick, 0)
    columns = {
        "online": online,
        "backup": backup,
        "y": 5 * online - (backup == 2) + normals(1, 2000, 1)[0],
    }
    labels = {"backup": ("offline", "no", "yes")}
    answer = model_of(columns, [["online"], ["backup"]], labels).effect("backup")
    assert answer.change == "no to yes" and covers(answer, -1) and answer.rows == online.sum()
    assert not answer.overlap.poor and "it applies" in answer.cautions[-1]


def test_a_formulas_terms_are_no_drivers_and_are_not_all_held_fixed():
    first, noise = normals(2)
    t = coin(special.expit(-first))
    second = first / 2 + t + noise
    columns = {"pre": first, "t": t, "post": second, "y": second - first}
    model = model_of(columns, [["pre"], ["t", "post"]], derived={"y": ("pre", "post")})
    assert list(model.drivers()["driver"]) == ["t"] and covers(model.effect("t"), 1)
    assert "arithmetic" in model.effect("post").cautions[0]


@pytest.mark.parametrize(("time", "event"), [("months_employed", "quit"), ("futime", "death")])
def test_longer_follow_up_is_not_taken_for_an_effect_on_a_censored_outcome(time, event):
    rng = np.random.default_rng(0)
    early, risky = rng.random((2, 2000)) < 0.5
    happens, ends = rng.exponential(np.where(risky, 10, 30)), np.where(early, 30, 5)
    columns = {
        "early": early,
        "risky": risky,
        time: np.minimum(happens, ends),
        event: happens < ends,
    }
    model = model_of(columns)
    found = model.explain()
    assert {x.name: x.verdict for x in found.drivers} == {"early": "unclear", "risky": "raises"}
    assert "censored" in found.notes[0] and time not in found.drivers[0].adjust_for
    assert model.effect(time).verdict == "unclear"


def test_rows_in_which_a_mediator_was_set_by_hand_do_not_dilute_the_effect():
    a, b, noise = normals(3)
    by_hand = 1.0 * (np.arange(1000) < 500)
    b = b + a * (1 - by_hand)
    design = Design(intervened={"b": by_hand})
    model = model_of({"a": a, "b": b, "y": b + noise}, [["a"], ["b"]], design=design)
    assert covers(model.effect("a", "y", 0, 1), 1) and model.effect("b").rows == 1000


def test_labels_are_compared_within_subjects():
    who, (level, noise) = np.arange(1000) % 50, normals(2)
    t = coin(special.expit(2 * level[who]))
    design = Design(group="who", subjects=1.0 * who)
    answer = model_of({"t": t, "y": t + 3 * level[who] + noise}, design=design).effect("t")
    assert covers(answer, 1) and answer.high - answer.low < 0.5


def test_what_if_gives_the_same_answer_as_effect_where_the_graph_has_the_wrong_one(confounded):
    model = model_of(confounded, [["z"], ["t"]], edges=["ty"])
    untreated = model.what_if("t", "yes", where={"t": "no"}).table().iloc[0]
    answer = model.effect("t", before="yes", after="no", among="treated")
    assert [untreated[each] for each in ("shift", "shift_low", "shift_high")] == pytest.approx(
        [-answer.effect, -answer.high, -answer.low], abs=0.03
    )
    yes, no = (model.what_if("t", label).table()["shift"].item() for label in ("yes", "no"))
    assert yes - no == pytest.approx(model.effect("t").effect)
    assert model_of(confounded, [["z"], ["t"]]).what_if("t", "yes").table()["shift"].item() > 0


def test_the_model_and_its_answers_can_be_pickled(confounded):
    model = model_of(confounded, [["z"], ["t"]])
    answer, table = model.effect("t"), model.drivers()
    again = pickle.loads(pickle.dumps(model))
    assert again.effect("t") == pickle.loads(pickle.dumps(answer)) and again.drivers().equals(table)


def test_another_process_would_give_the_same_effect(confounded):
    inquiry = model_of(confounded)._inquiry
    asked = Response.of(inquiry.model, "y"), Request("t")
    assert assess(pickle.loads(pickle.dumps(inquiry)), *asked) == assess(inquiry, *asked)


def test_the_first_drivers_come_before_the_rest_are_done(confounded):
    reports = []
    model_of(confounded, [["z"], ["t"]]).explain(progress=reports.append)
    assert reports[0].partial is None and [x.name for x in reports[1].partial.drivers] == ["z"]


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"cause": "t", "outcome": "z"}, "cannot act on 'z'"),
        ({"cause": "y"}, "both the cause and the outcome"),
        ({"cause": "tt"}, "Did you mean 't'"),
        ({"cause": "t", "before": "no", "after": "no"}, "two different"),
        ({"cause": "t", "after": "perhaps"}, "no category 'perhaps'"),
        ({"cause": "z", "after": "high"}, "Give a number"),
        ({"cause": "t", "among": "some"}, "all, treated"),
        ({"cause": "z", "where": {"t": "yes"}}, "comes after 'z'"),
        ({"cause": "t", "where": {"t": "yes"}}, 'among="treated"'),
        ({"cause": "t", "where": {"t": "yes"}}, "'t' itself"),
        ({"cause": "t", "where": {"z": (3, None)}}, "Widen the segment"),
        ({"cause": "t", "where": "z"}, "Give a dict"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(confounded, asked, cause):
    with pytest.raises(InputError, match=cause):
        model_of(confounded, [["z"], ["t"]]).effect(**asked)
