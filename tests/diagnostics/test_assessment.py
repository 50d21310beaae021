from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from nogam import Knowledge, check, discover, simulate
from nogam.diagnostics.edges.confidence import CLEAR_MARGIN
from nogam.diagnostics.links import link_kind
from nogam.diagnostics.marks import Diagnostics
from tests.models import normals, result_of


def verdicts(columns, edges, knowledge=None):
    checks = check(result_of(columns, edges, knowledge))
    return {edge.source + edge.target: edge.verdict for edge in checks.edges}


def gaussian_chain():
    a, b, c, d = np.cumsum(normals(4), axis=0)
    return {"a": a, "b": b, "c": c, "d": d}, ["ab", "bc", "cd"]


def test_every_edge_of_a_linear_gaussian_chain_is_undecided():
    assert set(verdicts(*gaussian_chain()).values()) == {"undecided"}


def test_a_linear_gaussian_collider_directs_its_edges_and_those_below():
    a, b, c, d = normals(4)
    columns = {"a": a, "b": b, "c": a + b + c, "d": a + b + c + d}
    edges = check(result_of(columns, ["ac", "bc", "cd"])).edges
    # The reverse fits as well but for one more edge, so the margin is that edge's cost.
    assert all(edge.margin * 1000 > CLEAR_MARGIN for edge in edges)
    assert {edge.verdict for edge in edges} == {"decided"}


def test_a_linear_gaussian_triangle_is_undecided():
    a, b, c = normals(3)
    columns = {"a": a, "b": a + b, "c": 2 * a + b + c}
    assert set(verdicts(columns, ["ab", "bc", "ac"]).values()) == {"undecided"}


def test_knowledge_settles_an_edge_and_the_chain_below_it():
    found = verdicts(*gaussian_chain(), Knowledge(tiers=[["b"], ["c"]]))
    assert found == {"ab": "undecided", "bc": "known", "cd": "decided"}


@pytest.mark.parametrize("rule", [{"required": [("a", "b")]}, {"forbidden": [("b", "a")]}])
def test_an_edge_that_may_not_turn_is_known(rule):
    assert verdicts(*gaussian_chain(), Knowledge(**rule))["ab"] == "known"


def test_uniform_noise_decides_a_linear_link_and_exposes_its_reverse():
    a, noise = np.random.default_rng(0).uniform(size=(2, 1000))
    columns = {"a": a, "b": a + noise}
    [right], [wrong] = (check(result_of(columns, [edge])).edges for edge in ("ab", "ba"))
    assert (right.verdict, wrong.verdict) == ("decided", "reversed")
    assert wrong.undecided and not right.undecided
    # With additive noise alone it would be 1 + log(1/2). Uneven noise mends much of the reverse.
    assert 0.03 < right.margin < 1 + np.log(0.5)
    assert wrong.margin == pytest.approx(-right.margin)


def test_a_curve_decides_a_link_with_gaussian_noise():
    a, noise = normals(2)
    assert verdicts({"a": a, "b": a**3 + noise}, ["ab"]) == {"ab": "decided"}


def test_uneven_noise_is_no_reason_for_doubt():
    a, noise = normals(2)
    assert verdicts({"a": a, "b": 3 * a**2 + a * noise}, ["ab"]) == {"ab": "decided"}


@pytest.mark.parametrize("seed", range(5))
def test_a_linear_gaussian_chain_as_found_gets_no_confident_direction(seed):
    table = result_of(
        dict(zip("abcde", np.cumsum(normals(5, seed=seed), axis=0), strict=True)), []
    ).data
    checks = check(discover(table))
    assert len(checks.edges) == len(checks.questions) == 4
    assert max(edge.confidence for edge in checks.edges) < 0.8


def test_an_open_arrow_into_age_is_asked_about_first():
    a, b, c, d = normals(4)
    columns = {"a": a, "b": a + b, "pay": c, "age": c + d}
    for names in (columns, dict(zip(["pay", "age", "a", "b"], columns.values(), strict=True))):
        assert check(result_of(names, ["ab", ("pay", "age")])).questions[0] == ("pay", "age")


@pytest.mark.parametrize("effect", ["a", "age"])
def test_a_stated_direction_is_never_contradicted_by_a_margin(effect):
    a, noise = normals(2)
    table = result_of({"b": a, effect: a**2 + noise / 2}, []).data
    checks = check(discover(table, knowledge=Knowledge(tiers=[[effect], ["b"]])))
    [edge] = checks.edges
    assert (edge.source, edge.basis, edge.margin) == (effect, "stated", None)
    assert "reverse" not in edge.finding + edge.advice and not checks.notes


def bases(result):
    return {edge.source + edge.target: edge.basis for edge in check(result).edges}


def test_a_direction_rests_on_a_suggestion_only_where_no_statement_fixes_it():
    columns, edges = gaussian_chain()
    tiers = [["a"], ["b"], ["c"]]
    stated, part = Knowledge(tiers), Knowledge(tiers, suggested=["c"])
    assert bases(result_of(columns, edges, stated)) == {
        "ab": "stated",
        "bc": "stated",
        "cd": "data",
    }
    assert bases(result_of(columns, edges, part))["ab"] == "stated"
    assert bases(result_of(columns, edges, part))["bc"] == "suggested"
    confirmed = Knowledge(tiers, required=[("b", "c")], suggested=["a", "b", "c"])
    assert bases(result_of(columns, edges, confirmed))["bc"] == "stated"
    source = replace(result_of(columns, edges, confirmed), cause_only=("a",))
    assert bases(source)["ab"] == "suggested"
    assert bases(replace(source, randomised=("a",)))["ab"] == "stated"
    later = Knowledge([["c"], ["d"]], required=[("c", "d")], suggested=["c", "d"])
    assert bases(replace(result_of(columns, edges, later), outcome="c"))["bc"] == "stated"


def test_a_formulas_arrows_rest_on_the_formula():
    a, b = normals(2)
    result = result_of({"a": a, "b": b, "s": a + b}, ["as", "bs"])
    table = check(replace(result, derived={"s": ("a", "b")})).edge_table()
    assert table.columns[-1] == "basis" and set(table["basis"]) == {"formula"}
    assert set(table["confidence"]) == {1}


def test_the_arrow_into_a_follow_up_question_is_known():
    smoker, amount = normals(2)
    result = result_of({"s": smoker > 0, "n": np.where(smoker > 0, amount, 0)}, ["sn"])
    [edge] = check(replace(result, gates={"n": ("s", (0.0,))})).edges
    assert (edge.verdict, edge.basis, edge.confidence) == ("known", "follow-up", 1)


def test_a_randomised_column_is_never_said_to_share_a_hidden_cause():
    treat, noise = normals(2)
    result = result_of({"t": treat > 0, "y": (treat > 0) + noise}, [])
    assert "outside" in check(result).pairs[0].advice
    [pair] = check(replace(result, cause_only=("t",), randomised=("t",))).pairs
    assert "outside" not in pair.advice and "by chance" in pair.advice


@pytest.mark.parametrize("seed", range(5))
def test_a_link_through_a_hidden_cause_is_marked_and_the_direct_ones_are_not(seed):
    hidden, r, s, a, b = np.random.default_rng(seed).uniform(-1.7, 1.7, (5, 1000))
    columns = {"r": r, "s": s, "a": r + hidden + a / 2, "b": s + hidden + b / 2}
    checks = check(result_of(columns, ["ra", "sb", "ab", "rb"]))
    kinds = {edge.source + edge.target: edge.kind for edge in checks.edges}
    assert kinds["ab"] == "hidden" and kinds["rb"] != "arrow"
    assert kinds["ra"] == kinds["sb"] == "arrow"


def test_the_columns_of_the_edge_table_never_contradict_each_other():
    drawn = simulate(8, 11, 300, mechanism="monotone", traits=["kinds"], hidden=2, seed=1)
    table = check(discover(drawn.data)).edge_table()
    assert list(table.columns[6:10]) == ["error", "undecided", "confidence", "hidden_cause"]
    believed = (table["confidence"] >= 0.8) & ~table["hidden_cause"]
    assert 0 < believed.sum() < len(table)
    assert (believed == ~table["undecided"]).all()
    assert (believed == table["verdict"].isin(["decided", "known"])).all()


def test_signs_are_in_the_users_units():
    a, b, c, noise = normals(4)
    columns = {"a": a, "b": -1e3 * b, "c": c, "y": np.exp(a / 2) + b + c**2 + noise / 2}
    signs = {edge.source: edge.sign for edge in check(result_of(columns, ["ay", "by", "cy"])).edges}
    assert signs == {"a": "+", "b": "-", "c": "turns"}


def test_an_arrow_into_age_is_not_believed_until_it_is_stated():
    x, noise = normals(2)
    columns = {"pay": x, "age": x**3 + noise}
    [edge] = check(result_of(columns, [("pay", "age")])).edges
    assert edge.kind == "open" and "name, 'age'" in edge.finding and edge.confidence <= 0.05
    stated = Knowledge(tiers=[["pay"], ["age"]])
    assert check(result_of(columns, [("pay", "age")], stated)).edges[0].verdict == "known"


def test_a_name_directs_an_arrow_that_the_data_cannot_and_a_note_says_so():
    x, noise = normals(2)
    named, plain = (
        check(result_of({name: x, "pay": x / 2 + noise}, [(name, "pay")])) for name in ("age", "x")
    )
    assert plain.edges[0].kind == "open" and not plain.notes
    assert (plain.edges[0].basis, named.edges[0].basis) == ("data", "name")
    assert named.edges[0].kind == "arrow" and "name of 'age'" in named.edges[0].finding
    assert named.notes == (
        "The direction of 1 arrow to believe rests on a name: nothing in a table usually causes "
        "'age'.",
    )
    assert not any("too weak" in finding for finding, _ in named.limits)


def test_no_margin_speaks_for_an_arrow_into_age_and_two_such_names_settle_nothing():
    x, noise = normals(2)
    [edge] = check(result_of({"age": x**2 + noise / 2, "x": x}, [("age", "x")])).edges
    assert edge.basis == "name" and "reverse" not in edge.finding
    both = {"year": x, "age": x**3 + noise}
    assert verdicts(both, [("year", "age")]) == {"yearage": "undecided"}


def test_an_edge_that_explains_nothing_is_not_believed_whatever_its_direction():
    a, b = normals(2)
    result = replace(result_of({"age": a, "b": b}, [("age", "b")]), method="paper")
    assert check(result).edges[0].confidence <= 0.5


def test_modest_effects_in_a_triangle_are_believed_once_their_direction_is_stated():
    a, b, noise = normals(3, 2000)
    columns = {"a": a, "b": 0.3 * a + b, "y": 0.2 * (a + b) + noise}
    tiers = Knowledge([["a"], ["b"], ["y"]])
    assert set(verdicts(columns, ["ab", "ay", "by"], tiers).values()) == {"known"}


@pytest.mark.parametrize("size", [0.2, 1])
def test_a_hidden_cause_that_merely_fits_as_well_is_not_marked(size):
    a, b, c, noise = normals(4, 2000)
    columns = {"a": a, "b": size * a + b, "c": c, "y": size * (2 * a + b + c) + noise}
    result = result_of(columns, ["ab", "ay", "by", "cy"], Knowledge([["a", "c"], ["b"], ["y"]]))
    assert not any(edge.hidden_cause for edge in check(result).edges)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [34, 47])
def test_a_strong_link_among_labels_is_not_marked_without_a_sign_of_a_hidden_cause(seed):
    drawn = simulate(
        10, 15, mechanism="monotone", noise="mixed", traits=["kinds", "gaps"], seed=seed
    )
    assert not any(edge.hidden_cause for edge in check(discover(drawn.data)).edges)


def test_no_link_between_noisy_copies_of_an_unseen_quantity_is_believed():
    unseen, *errors = normals(9, 500)
    copies = {f"g{at}": np.tanh((1 + at / 4) * unseen) + 0.1 * e for at, e in enumerate(errors)}
    checks = check(discover(result_of(copies, []).data))
    assert len(checks.edges) > 7 and not any(edge.kind == "arrow" for edge in checks.edges)


@pytest.mark.parametrize(("size", "weak"), [(0.35, True), (2, False)])
def test_the_data_alone_direct_no_arrow_where_the_links_are_called_weak(size, weak):
    x, noise = normals(2, 2000)
    checks = check(result_of({"x": x, "y": size * x**2 + noise}, ["xy"]))
    assert checks.edges[0].margin * 2000 > CLEAR_MARGIN
    assert checks.edges[0].kind == ("open" if weak else "arrow")
    assert any("too weak" in finding for finding, _ in checks.limits) == weak


def test_a_doubted_link_whose_direction_is_stated_is_not_open():
    a, b, c = normals(3)
    columns = {"a": a, "b": a + b / 4, "c": a + b / 4 + c / 4}
    result = result_of(columns, ["ab", "bc", "ac"], Knowledge([["a"], ["b"], ["c"]]))
    checks = check(result)
    assert checks.summary == "Found 2 arrows to believe and 1 unconfirmed arrow."
    assert checks.questions == ()
    marks = Diagnostics(checks).mark(result).graph.edges["a", "c"]
    assert marks["undecided"] and link_kind(marks) == "unconfirmed"


def test_an_experiment_directs_a_weak_linear_gaussian_link_and_counts_as_data():
    a, noise, chosen = normals(3, 1500)
    arm = np.array(["none", "do_a", "do_b"])[np.arange(1500) % 3]
    a = np.where(arm == "do_a", chosen, a)
    b = np.where(arm == "do_b", chosen, 0.6 * a + noise)
    table = pd.DataFrame({"a": a, "b": b, "arm": arm})
    checks = check(discover(table, intervened={"arm": {"do_a": ["a"], "do_b": ["b"]}}))
    assert checks.variables[1].explained < 0.35
    assert [(e.source, e.kind, e.basis) for e in checks.edges] == [("a", "arrow", "data")]
    assert not checks.warning
