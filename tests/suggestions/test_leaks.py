import numpy as np
import pandas as pd
import pytest

import nogam
from nogam import Knowledge
from nogam.suggestions.leaks import explained_shares, likely_leaks
from nogam.tables import Choices, Prepared, prepare

LEAKS = {"refund_amount", "exit_survey_sent"}


@pytest.fixture(scope="module")
def table(own_data):
    data = nogam.read_table(own_data / "awkward" / "after-outcome.csv")
    return prepare(data, Choices(outcome="churned"))


def test_what_follows_the_outcome_is_asked_about_and_its_causes_are_not(table):
    assert set(likely_leaks(table)) == LEAKS
    assert likely_leaks(Prepared(table.data)) == []


@pytest.mark.parametrize(
    ("knowledge", "settled"),
    [
        (Knowledge([["churned"], ["refund_amount"]], suggested=["refund_amount"]), True),
        (Knowledge([["refund_amount"], ["churned"]]), True),
        (Knowledge(forbidden=[("churned", "refund_amount")]), True),
        (Knowledge([["refund_amount"], ["churned"]], suggested=["refund_amount"]), False),
        (Knowledge([["price"], ["refund_amount", "churned"]]), False),
    ],
)
def test_an_answered_question_is_not_asked_again(table, knowledge, settled):
    assert set(likely_leaks(table, knowledge)) == ({"exit_survey_sent"} if settled else LEAKS)


def test_gaps_can_give_a_number_away_and_a_formulas_own_term_does_not_count():
    rng = np.random.default_rng(0)
    y, noise = rng.normal(size=(2, 600))
    data = pd.DataFrame({"y": y, "copy": np.exp(y + noise / 10), "term": y, "cause": y + noise})
    assert likely_leaks(Prepared(data, outcome="y", derived={"y": ("term",)})) == ["copy"]
    blanks = pd.DataFrame({"y": 1.0 * (y > 0), "reason": np.where(y > 0, noise, np.nan)})
    assert likely_leaks(Prepared(blanks, outcome="y", kinds={"y": "binary"})) == ["reason"]


def test_the_share_is_the_adjusted_r_squared_of_a_one_way_analysis_of_variance():
    data = pd.DataFrame(
        {"x": np.repeat([0.0, 1.0], 20), "y": np.repeat([0, 1, 0, 1], [18, 2, 2, 18])}
    )
    table = Prepared(data, outcome="y", kinds={"y": "binary"})
    assert explained_shares(table, ["x"]) == {"x": pytest.approx(1 - (1 - 0.8**2) * 39 / 38)}
