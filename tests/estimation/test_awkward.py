"""The invented tables that a release got wrong, from the file to the answer."""

import pytest

import nogam


@pytest.fixture
def run(own_data):
    def model_of(name, outcome, **choices):
        table = nogam.read_table(own_data / "awkward" / f"{name}.csv")
        result = nogam.discover(table, outcome=outcome, workers=1, **choices)
        return result, nogam.effects(result)

    return model_of


def verdicts(model):
    return dict(model.drivers()[["driver", "verdict"]].to_numpy())


def test_simpsons_paradox_depends_on_the_order_until_that_is_known(run):
    answer = run("simpson", "recovered")[1].effect("drug")
    assert answer.verdict == "depends" and "'severe' come before 'drug'" in answer.cautions[0]
    _, model = run("simpson", "recovered", cause_only=["severe"])
    assert model.effect("drug").effect == pytest.approx(0.12, abs=0.02)
    assert verdicts(model) == {"severe": "lowers", "drug": "raises"}


def test_an_email_with_opposite_effects_shows_both(run):
    table = run("opposite-segments", "spend")[1].effect("email").segments()
    assert dict(table[["segment", "effect"]].to_numpy()) == pytest.approx(
        {"loyal": -20, "new": 20}, abs=2
    )


def test_each_switch_of_an_exclusive_or_depends_on_the_other(run):
    _, model = run("xor", "lamp")
    assert set(verdicts(model)) == {"switch_a", "switch_b"}
    for cause, other in (("switch_a", "switch_b"), ("switch_b", "switch_a")):
        table = model.effect(cause).segments()
        assert set(table["column"]) == {other} and (table["effect"].abs() > 0.8).all()


def test_a_survey_weight_is_pointed_out_and_changes_the_effect(run):
    assert "--weights" in " ".join(run("survey-weight", "score")[0].notes)
    answer = run("survey-weight", "score", weights="survey_weight")[1].effect("voucher")
    assert answer.low < 1 < answer.high < 3


def test_a_change_score_is_not_driven_by_its_own_terms(run):
    [row] = run("change-score", "gain")[1].drivers().itertuples()
    assert (row.driver, row.verdict) == ("tutoring", "raises")
    assert row.effect == pytest.approx(5, abs=0.5)


def test_what_follows_the_outcome_is_asked_about_and_then_gives_way(run):
    result, _ = run("after-outcome", "churned")
    [asked] = [note for note in result.notes if "come after it?" in note]
    assert "'refund_amount'" in asked and "'exit_survey_sent'" in asked
    order = nogam.Knowledge([["churned"], ["refund_amount", "exit_survey_sent"]])
    result, model = run("after-outcome", "churned", knowledge=order)
    assert verdicts(model) == {"price": "raises", "support_calls": "raises"}
    assert "come after it?" not in " ".join(result.notes)


def test_plans_with_one_hazard_are_not_said_to_differ(run):
    result, model = run("censored-churn", "churned")
    assert "one censored outcome" in " ".join(result.notes)
    assert verdicts(model)["plan"] == "unclear" and "tenure_months" not in verdicts(model)
