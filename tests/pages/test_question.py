"""The question, the rows' design, corrections, and the server's limits, on the Discover page."""

import numpy as np
import pandas as pd
import pytest

import nogam
from nogam.ui.jobs.limits import Room
from nogam.ui.jobs.server import server
from tests.pages.driving import (
    arrange,
    board_of,
    kept,
    press,
    result_of,
    run,
    upload,
    widget,
    words,
)

RUN = "Find the graph"


@pytest.fixture
def people():
    rng = np.random.default_rng(0)
    age = rng.uniform(20, 70, 200)
    hours = age / 5 + rng.gumbel(size=200)
    return pd.DataFrame({"age": age, "hours": hours, "pay": hours**2 + 9 * rng.gumbel(size=200)})


@pytest.fixture
def app(open_page):
    return open_page("discover")


def choices_of(app):
    return kept(app)["workbench:discover"].selection.choices


def test_the_first_example_has_an_outcome_and_sachs_has_the_peers_scores(app):
    assert widget(app.selectbox, "Which outcome").value == "body mass (g)"
    menu = widget(app.selectbox, "Or pick an example")
    assert menu.options[1].startswith("Sachs")
    menu.set_value("sachs")
    assert "SCORE 13, CAM 13" in words(run(app))


def test_the_answers_reach_the_run_and_one_click_undoes_the_preselection(app, people):
    upload(app, people)
    assert board_of(app) == (["age"], [], [])
    widget(app.selectbox, "Which outcome").set_value("pay")
    result = result_of(press(run(app), RUN))
    assert (result.outcome, result.cause_only) == ("pay", ("age",))
    assert result.kinds["age"] == "number"
    assert result.knowledge.suggested == ("age",)
    press(app, "Undo the preselection")
    assert board_of(app) == ([], [], [])
    assert (choices_of(app).outcome, choices_of(app).cause_only) == ("pay", ())
    assert choices_of(upload(app, people.head(150))).cause_only == ()


def test_choices_outlast_a_file_that_cannot_be_read(app, people):
    widget(upload(app, people).selectbox, "Which outcome").set_value("pay")
    assert upload(run(app), b"").error
    assert choices_of(upload(app, people)).outcome == "pay"


def test_a_group_is_preselected_and_can_be_cleared(app):
    upload(app, nogam.simulate(3, 0, 200, subjects=25).data)
    assert widget(app.selectbox, "Rows belong").value == "subject"
    widget(app.selectbox, "Rows belong").set_value(None)
    assert choices_of(run(app)).group is None
    assert choices_of(press(app, "Use it as the group")).group == "subject"


def test_a_time_is_offered_and_gives_lagged_columns(app):
    upload(app, nogam.simulate(2, 1, 200, lags=1).data)
    assert choices_of(app).time is None
    press(app, "Analyse as a time series")
    widget(app.number_input, "Lags").set_value(2)
    assert "x1 (t-2)" in result_of(press(run(app), RUN)).graph


def test_one_click_marks_a_treatment_as_randomised_and_the_board_keeps_that(app, people):
    upload(app, people.assign(treat=np.random.default_rng(1).integers(2, size=len(people))))
    assert choices_of(app).randomised == ()
    assert widget(press(app, "Yes, by chance").multiselect, "Was a column").value == ["treat"]
    assert "as in a trial" not in words(app)
    assert result_of(press(arrange(app, ["treat"]), RUN)).randomised == ("treat",)
    widget(app.selectbox, "Which outcome").set_value("treat")
    assert choices_of(run(app)).uncaused == () and not app.error


def test_weights_are_offered_and_can_be_cleared(app, own_data):
    upload(app, (own_data / "awkward" / "survey-weight.csv").read_bytes())
    assert choices_of(app).weights is None
    weights = choices_of(press(app, "Use it as the weights")).weights
    assert weights is not None and widget(app.selectbox, "Survey weights").value == weights
    widget(app.selectbox, "Survey weights").set_value(None)
    assert choices_of(run(app)).weights is None


def test_counts_are_offered_for_a_table_that_is_too_short_without_them(app):
    cells = pd.MultiIndex.from_product([["no", "yes"]] * 3, names=["drug", "severe", "well"])
    upload(app, cells.to_frame().assign(n=[36, 234, 25, 55, 6, 81, 71, 192]))
    assert widget(app.button, RUN).disabled
    assert len(result_of(press(press(app, "Use it as the counts"), RUN)).data) == 700


def test_a_condition_is_offered_and_what_it_sets_can_be_changed(app, own_data):
    upload(app, (own_data / "awkward" / "interventions.csv").read_bytes())
    [targets] = choices_of(press(app, "Use it as the condition")).intervened.values()
    assert sorted(targets.values()) == [(), ("a",), ("b",)]
    [menu] = [each for each in app.multiselect if each.value == ["b"]]
    menu.set_value(["b", "y"])
    assert set(result_of(press(run(app), RUN)).design.intervened) == {"a", "b", "y"}
    widget(app.selectbox, "The experiment's").set_value(None)
    assert choices_of(run(app)).intervened == {}


def test_an_order_is_shown_and_can_be_changed(app, people):
    people["mood"] = np.resize(["low", "High", "medium"], len(people))
    order = widget(upload(app, people).multiselect, "From lowest")
    assert order.value == ["low", "medium", "High"]
    order.set_value(["medium", "low"])
    assert not choices_of(run(app)).orders
    widget(app.multiselect, "From lowest").set_value(["medium", "low", "High"])
    press(run(app), "Reverse the order")
    assert widget(app.multiselect, "From lowest").value == ["High", "low", "medium"]
    assert choices_of(app).orders == {"mood": ("High", "low", "medium")}


def test_an_open_formula_is_asked_about(app, people):
    upload(app, people.assign(other=people["pay"] * people["age"]))
    assert "Which was computed?" in words(app)
    assert "Which was computed?" not in words(press(app, "other"))
    assert choices_of(app).derived == ("other",)


def test_close_encodings_stand_side_by_side(app, people):
    names = ["Idő", "b", "c"]
    upload(app, people.set_axis(names, axis=1).to_csv(index=False).encode("cp1250"))
    readings = kept(app)["workbench:discover"].source.table.readings
    assert len(readings) > 1
    assert [each.value for each in app.text] == list(readings.values())
    other = list(readings)[1]
    press(app, next(each.label for each in app.button if each.label.startswith("Read as")))
    assert kept(app)["workbench:discover"].source.table.options.encoding == other


@pytest.mark.parametrize("limit", ["room", "time"])
def test_a_file_over_a_limit_leaves_the_table_and_choices(app, people, limit, monkeypatch):
    widget(upload(app, people, "people.csv").selectbox, "Which outcome").set_value("pay")
    run(app)
    if limit == "room":
        monkeypatch.setattr(server().room, "claim", Room(1).claim)
    else:
        monkeypatch.setitem(vars(server().limits), "quick_job_minutes", 1e-9)
    upload(app, b"a,b\n" + b"1.5,2.25\n" * 2_000_000, "large.csv")
    assert "'large.csv' was not read" in words(app)
    assert "NOGAM_" in words(app)
    assert "In use: **people.csv**" in words(app)
    assert choices_of(app).outcome == "pay"
    assert not widget(app.button, RUN).disabled


def test_erasing_leaves_nothing_of_the_visitors(app, people):
    press(upload(app, people, "people.csv"), RUN)
    token = app.session_state["visit"].token
    press(app, "Erase my tables, choices and results")
    assert server().visits.find(token) is None
    assert "people.csv" not in words(app)
    assert kept(app)["job:discover"].done is None


def test_a_correction_becomes_knowledge_and_undo_brings_the_earlier_result_back(app, people):
    first = result_of(press(upload(app, people), RUN))
    assert first.graph.has_edge("hours", "pay")
    for button, edges in (("Reverse", {("pay", "hours")}), ("Remove the link", set())):
        [edge] = result_of(app).graph.subgraph(["hours", "pay"]).edges
        widget(app.selectbox, "Open a link").set_value(edge)
        graph = result_of(press(run(app), button)).graph
        assert set(graph.subgraph(["hours", "pay"]).edges) == edges
        assert len(kept(app)["workbench:discover"].draft.rules) == 1
        assert "stale" not in words(app)
    assert "respect **1 required link**" in words(press(app, "Undo"))
    assert result_of(press(app, "Undo")) is first
    assert "respect" not in words(app)
