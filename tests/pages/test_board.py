"""The board, a language model's suggestion and the leak question, as the server sees them."""

import json

import numpy as np
import pandas as pd
import pytest

from nogam import Knowledge
from nogam.formats import write_knowledge
from nogam.ui.jobs.queue import Job
from nogam.ui.jobs.server import server
from tests.pages.driving import (
    arrange,
    board_of,
    finish_jobs,
    kept,
    press,
    result_of,
    run,
    upload,
    widget,
    words,
)

pytestmark = pytest.mark.slow

RUN = "Find the graph"
REPLY = json.dumps({"tiers": [["age", "**boss**"], ["region", "hours"], ["pay"], ["car"]]})


@pytest.fixture
def people():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(100, 4)), columns=["age", "hours", "pay", "car"])
    return table.assign(region=rng.choice(["north", "south", "west"], 100))


@pytest.fixture
def app(open_page, people):
    app = upload(open_page("discover"), people)
    widget(app.selectbox, "Which outcome").set_value("pay")
    return run(app)


def knowledge_of(app):
    return kept(app)["workbench:discover"].draft.knowledge()


def paste(app, reply):
    widget(app.text_area, "Paste its reply").set_value(reply)
    return press(app, "Show it on the board")


def test_the_lanes_reach_the_run_and_an_empty_one_says_nothing(app):
    arrange(app, ["region"], [[], ["hours", "no such column"]], [["car"]])
    assert board_of(app) == (["region"], [[], ["hours"]], [["car"]])
    result = result_of(press(app, RUN))
    assert result.knowledge.tiers == (("region",), ("hours",), ("pay",), ("car",))
    assert (result.cause_only, result.order[-2:]) == (("region",), ["pay", "car"])


def test_an_edit_of_an_earlier_board_is_dropped(app):
    assert board_of(arrange(app, before=[["car"]], edition="earlier")) == (
        ["age", "region"],
        [],
        [],
    )


def test_another_outcome_keeps_the_order(app):
    arrange(app, ["age"], [["hours"]], [["car"]])
    widget(app.selectbox, "Which outcome").set_value("hours")
    assert board_of(run(app)) == (["age"], [], [["pay"], ["car"]])


def test_a_suggestion_counts_only_once_it_is_used(app):
    start = board_of(app), knowledge_of(app)
    suggested = ["age"], [["region", "hours"]], [["car"]]
    assert board_of(paste(app, REPLY)) == suggested
    assert "Dropped '**boss**'" in words(app)
    assert widget(app.button, RUN).disabled and knowledge_of(app) == start[1]
    arrange(app, before=[["car"]])
    assert (board_of(press(app, "Discard")), knowledge_of(app)) == start
    assert board_of(press(paste(app, REPLY), "Use this order")) == suggested
    result = result_of(press(app, RUN))
    assert result.cause_only == ("age",)
    assert set(result.knowledge.suggested) == set(result.data)


def test_a_suggestion_leaves_in_the_first_lane_what_the_visitor_put_there(app):
    assert board_of(paste(arrange(app, ["region"]), REPLY))[:2] == (
        ["region"],
        [["age"], ["hours"]],
    )
    assert "region" not in knowledge_of(press(app, "Use this order")).suggested


def test_a_bad_reply_leaves_the_board_and_the_text(app):
    start = board_of(arrange(app, before=[["hours"]]))
    assert board_of(paste(app, "I would rather not.")) == start
    assert "no complete JSON" in words(app)
    assert widget(app.text_area, "Paste its reply").value == "I would rather not."
    assert not widget(app.button, RUN).disabled


def test_a_suggestion_does_not_follow_to_another_table(app, people):
    press(paste(app, REPLY), "Use this order")
    assert (
        board_of(upload(app, people.assign(more=people["age"] ** 2 + people["car"].abs())))[1] == []
    )


def test_a_closed_tier_is_shown_and_can_be_opened(app):
    saved = write_knowledge(Knowledge([["hours", "car"]], no_edges_within=[0])).encode()
    stages = widget(upload(app, saved, "known.json", "Load knowledge").multiselect, "**Stages")
    assert stages.value == ["Stage 1"]
    stages.set_value([])
    assert knowledge_of(run(app)).no_edges_within == ()
    widget(app.multiselect, "**Stages").set_value(["Stage 1"])
    knowledge = knowledge_of(run(app))
    assert [knowledge.tiers[at] for at in knowledge.no_edges_within] == [("hours", "car")]


@pytest.mark.parametrize("answer", ["Yes, after it", "No, before it"])
def test_one_click_answers_the_leak_question(app, own_data, answer):
    assert "all but give" not in words(app)
    upload(app, (own_data / "awkward" / "after-outcome.csv").read_bytes())
    widget(app.selectbox, "Which outcome").set_value("churned")
    assert "all but give away **churned**" in words(run(app))
    assert "all but give" not in words(press(app, answer))
    later = {"refund_amount", "exit_survey_sent"} if answer.startswith("Yes") else set()
    assert set(knowledge_of(app).after("churned")) == later


def beside_the_result(app):
    """AppTest forgets an expander's state after each run."""
    app.session_state["discover-order"] = True
    return app


@pytest.mark.parametrize("first", [["age", "region"], ["age"]], ids=["tiers alone", "a choice too"])
def test_the_board_beside_the_result_runs_again(app, first):
    run(beside_the_result(press(app, RUN)))
    assert widget(app.button, "Run again with").disabled
    arrange(beside_the_result(app), first, [["hours"]], [["car"]], place="result")
    assert board_of(app) == board_of(app, "result") == (first, [["hours"]], [["car"]])
    assert "stale" in words(app)
    result = result_of(press(beside_the_result(app), "Run again with this order"))
    assert (list(result.cause_only), result.order[-2:]) == (first, ["pay", "car"])
    assert "stale" not in words(app)


def test_the_leak_question_beside_the_result_runs_again_at_once(app, own_data):
    upload(app, (own_data / "awkward" / "after-outcome.csv").read_bytes())
    widget(app.selectbox, "Which outcome").set_value("churned")
    press(run(app), RUN).button(key="leak-after-result").click()
    graph = result_of(finish_jobs(app)).graph
    assert set(graph.predecessors("churned")) == {"price", "support_calls"}
    assert "all but give" not in words(app) and "stale" not in words(app)


def test_an_earlier_tables_result_is_never_shown_without_its_mark(app, people, monkeypatch):
    press(app, RUN)
    upload(app, people.add_prefix("other "))
    assert "stale" in words(app) and app.tabs
    monkeypatch.setattr(server().queue, "submit", lambda *_, **__: Job(state="running"))
    widget(app.button, RUN).click()
    assert not run(app).tabs
    kept(app)["job:discover"].job.state = "cancelled"
    assert "stale" in words(run(app))
