import numpy as np
import pytest

from nogam import Knowledge, check, discover, simulate
from nogam.evidence.overall import ranked_questions
from tests.evidence.models import normals, result_of


def verdicts(columns, edges, knowledge=None):
    checks = check(result_of(columns, edges, knowledge))
    return {edge.source + edge.target: edge.verdict for edge in checks.edges}


def gaussian_chain():
    a, b, c, d = np.cumsum(normals(4), axis=0)
    return {"a": a, "b": b, "c": c, "d": d}, ["ab", "bc", "cd"]


def test_every_edge_of_a_linear_gaussian_chain_is_undecided():
    assert set(verdicts(*gaussian_chain()).values()) == {"undecided"}


def test_a_linear_gaussian_collider_decides_its_edges_and_those_below():
    a, b, c, d = normals(4)
    columns = {"a": a, "b": b, "c": a + b + c, "d": a + b + c + d}
    assert set(verdicts(columns, ["ac", "bc", "cd"]).values()) == {"decided"}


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


def test_the_first_question_is_the_one_that_settles_a_chain():
    doubts = {("x", "y"): (0.45, set()), ("a", "b"): (0.4, set()), ("b", "c"): (0.4, {("a", "b")})}
    assert ranked_questions(doubts) == (("a", "b"), ("x", "y"), ("b", "c"))


def test_an_open_arrow_into_age_is_asked_about_first():
    a, b, c, d = normals(4)
    columns = {"a": a, "b": a + b, "pay": c, "age": c + d}
    for names in (columns, dict(zip(["pay", "age", "a", "b"], columns.values(), strict=True))):
        assert check(result_of(names, ["ab", ("pay", "age")])).questions[0] == ("pay", "age")


def test_knowledge_against_a_clear_margin_is_obeyed_with_a_note():
    a, noise = normals(2)
    table = result_of({"a": a, "b": a**2 + noise / 2}, []).data
    for tiers, said in (("ba", True), ("ab", False)):
        result = discover(table, knowledge=Knowledge(tiers=[[name] for name in tiers]))
        assert list(result.graph.edges) == [tuple(tiers)]
        assert any("favour the reverse" in note for note in check(result).notes) == said


def test_a_link_through_a_hidden_cause_is_marked_and_the_direct_ones_are_not():
    hidden, r, s, a, b = np.random.default_rng(0).uniform(-1.7, 1.7, (5, 1000))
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
