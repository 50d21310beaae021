"""The result's panels, on graphs and marks that the tests set by hand."""

import json
import re
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from streamlit.testing.v1 import AppTest

from nogam import check, discover, effects, stability
from nogam.diagnostics.links import MEANINGS
from nogam.diagnostics.marks import Diagnostics
from nogam.estimating import Effects
from nogam.estimation.scenarios import Scenario
from nogam.formats import Analysis, export
from nogam.sentences.numbers import amounts
from nogam.ui.jobs import background
from tests.models import normals, result_of
from tests.pages.driving import (
    PATIENCE_SECONDS,
    finish_jobs,
    kept,
    press,
    run,
    upload,
    widget,
    words,
)
from tests.pages.driving import result_of as shown_result

pytestmark = pytest.mark.slow

DOSE = "*dose* <i>"


def page():
    import streamlit as st

    from nogam.tables import load_table
    from nogam.ui.jobs import background
    from nogam.ui.result.outcome import outcome
    from nogam.ui.result.store import known
    from nogam.ui.widgets.state import Inputs, Selection, Source

    state = st.session_state
    state["slot-tab"] = state["tab"]
    if result := state.pop("result", None):
        table = load_table(result.data.to_csv(index=False).encode())
        inputs = Inputs(Source("t.csv", 0, table), Selection(table), None, {}, state["saved"])
        background.keep("slot", result, inputs)
    job = background.finished("slot")
    outcome("slot", state.get("current", job.stamp))
    state["known"] = known(job.value)


def show(result, saved=None, tab="Answer"):
    app = AppTest.from_function(page, default_timeout=PATIENCE_SECONDS)
    for key, value in {"result": result, "saved": saved, "tab": tab}.items():
        app.session_state[key] = value
    return finish_jobs(run(app))


def markup(app):
    return " ".join(each.proto.body for each in app.get("html"))


def rows(app):
    table = app.table[0].value.map(lambda cell: cell.replace("\\", "").replace("\u2060", ""))
    return table.to_numpy().tolist()


def drawn(app):
    """The names on the picture."""
    traces = json.loads(app.get("plotly_chart")[-1].proto.spec)["data"]
    return {name for trace in traces if trace["mode"] == "text" for name in trace["text"]}


@pytest.fixture(scope="module")
def sound():
    dose, noise, other = normals(3, 300)
    return result_of({DOSE: dose, "y": dose**2 + noise / 2, "z": other}, [(DOSE, "y")])


@pytest.fixture(scope="module")
def chain():
    """dose -> b -> y -> z, and b -> w."""
    dose, b, y, z, w = normals(5, 300)
    b = dose + b
    y = -2 * b + y
    columns = {DOSE: dose, "b": b, "y": y, "z": y + z, "w": b / 2 + w}
    return result_of(columns, [(DOSE, "b"), "by", "yz", "bw"])


@pytest.fixture(scope="module")
def marked(chain):
    marks = {
        "b": {"verdict": "undecided", "confidence": 0.55, "sign": "+", "hidden_cause": False},
        "w": {"verdict": "decided", "confidence": 0.9, "sign": "+", "hidden_cause": False},
        "y": {"verdict": "decided", "confidence": 0.96, "sign": "-", "hidden_cause": False},
        "z": {"verdict": "doubtful", "confidence": 0.2, "sign": "turns", "hidden_cause": True},
    }
    checks = check(chain)
    edges = tuple(replace(edge, **marks[edge.target]) for edge in checks.edges)
    return Diagnostics(
        replace(checks, edges=edges, limits=(("Few *rows*.", "Get more (--rows)."),))
    )


def test_the_checks_run_by_themselves_and_follow_the_result(sound):
    app = show(sound, tab="Checks")
    assert check(sound).summary in words(app) and not app.warning
    x, noise = normals(2, 400)
    other = result_of({"x": x, "y": x + noise, "z": x + noise + x**2 / 9}, ["xy"])
    app.session_state["result"] = other
    text = words(finish_jobs(app))
    assert check(other).summary in text and check(sound).summary not in text
    assert check(other).pairs[0].finding in text


def test_the_table_the_legend_and_the_summary_speak_of_three_kinds(chain, marked):
    app = show(chain, marked)
    assert rows(app) == [
        ["b", "y", "arrow to believe", "the data", "falls", "96%", "50%"],
        ["b", "w", "arrow to believe", "the data", "rises", "90%", "50%"],
        [DOSE, "b", "open link", "the data", "rises", "55%", "50%"],
        ["y", "z", "may be a hidden cause", "the data", "turns", "20%", "50%"],
    ]
    assert all(
        meaning in markup(app) for kind, meaning in MEANINGS.items() if kind != "unconfirmed"
    )
    assert "Few *rows*. Get more." in words(app) and not app.warning


def test_filters_and_narrowing_say_what_they_hide(chain, marked):
    app = show(chain, marked)
    widget(app.slider, "Least confidence").set_value(50)
    assert [row[0] for row in rows(run(app))] == ["b", "b", DOSE]
    assert "Showing 3 of 4 links" in words(app) and "w" in drawn(app)
    widget(app.selectbox, "Narrow to").set_value("z")
    assert len(drawn(run(app))) == 4 and "w" not in drawn(app)
    widget(app.slider, "Least strength").set_value(60)
    assert "no links to list" in words(run(app))


def test_a_wide_graph_starts_narrowed_and_its_other_tabs_open():
    names = [f"c{number}" for number in range(300)]
    edges = [(names[index // 2], names[index]) for index in range(1, 300)]
    result = result_of(dict(zip(names, normals(300, 40), strict=True)), edges)
    checks = check(result_of(result.data[names[:2]], []))
    app = show(result, Diagnostics(checks))
    assert len(drawn(app)) == 40 and "without the 260 farthest" in words(app)
    widget(app.selectbox, "Narrow to").set_value("c299")
    assert drawn(run(app)) == {f"c{299 >> step}" for step in range(10)}
    widget(app.selectbox, "What drives").set_value("c200")
    assert drawn(run(app)) == {f"c{200 >> step}" for step in range(9)}


def test_an_outcome_picked_afterwards_gets_its_drivers_from_a_job(chain, marked, monkeypatch):
    found = effects(chain, marked.checks).explain("y")
    monkeypatch.setattr(Effects, "__init__", lambda *_: pytest.fail("fitted in the server"))
    app = show(chain, marked)
    widget(app.selectbox, "What drives").set_value("y")
    shown = markup(finish_jobs(app))
    first = found.drivers[0]
    size, low, high = amounts(first.effect, first.low, first.high, share=False)
    assert re.findall("<span><strong>(.*?)</strong>", shown)[:3] == ["b", size, "*dose* &lt;i&gt;"]
    assert size.startswith("-") and f"{low} to {high}" in shown
    assert app.header[0].value == "b lowers y" and "lowers 'y' by" in words(app)

    app.session_state["slot-other-columns"] = True
    assert "**w** goes with it, but is not shown to drive it" in words(run(app))
    press(app, "Open b")
    assert f"holds fixed {DOSE}" in words(app) and "a hidden cause would have to" in words(app)
    widget(app.number_input, "What if it goes from").set_value(0.0)
    widget(app.number_input, "to").set_value(1.0)
    app.session_state["slot-elsewhere"] = True
    assert float(re.search(r"0 to 1 lowers 'y' by (\S+)", words(run(app)))[1]) == pytest.approx(
        2, abs=0.3
    )
    assert re.search(r'"b" \[exposure\]', app.code[1].value) and "dowhy" in app.code[0].value
    widget(app.selectbox, "Open a link").set_value(("b", "y"))
    assert "The average of **y** as **b** varies" in words(run(app))
    app.session_state["tab"] = "What if"
    assert "If b is" in words(run(app)) and not app.error


def test_saved_evidence_is_shown_without_running_again(sound):
    saved = Diagnostics(check(sound), stability(sound, 4, workers=1))
    app = show(sound, saved, "Stability")
    assert app.session_state["known"].evidence.checks is saved.checks
    assert "4 resamples of 150 rows" in words(app)
    app.session_state["tab"] = "Answer"
    widget(run(app).selectbox, "Open a link").set_value((DOSE, "y"))
    text = words(run(app))
    assert "found it 100%" in text and saved.checks.edges[0].finding in text
    assert any(r"**\*dose\* \<i\>** varies" in each.value for each in app.caption)


def test_resampling_gives_a_consensus_that_follows_the_slider():
    a, b, c, d = normals(4, 200)
    result = result_of({"a": a, "b": a**2 + b / 2, "c": c, "d": c + d}, ["ab", "cd"])
    app = show(result, tab="Stability")
    widget(app.number_input, "Resamples").set_value(12)
    widget(run(app).button, "Resample").click()
    assert "consensus has **2 arrows**" in words(finish_jobs(app))
    widget(app.slider, "Keep arrows").set_value(100)
    assert "consensus has **1 arrow**" in words(run(app))


def test_what_if_shows_the_models_shift_and_cautions_outside_the_range(sound):
    app = show(sound, tab="What if")
    widget(app.number_input, "Set to").set_value(2.0)
    shift = effects(sound).what_if(DOSE, 2.0).table()["shift"].item()
    assert f"Shift {shift:+.2f}" in words(run(app)) and not app.warning
    assert app.session_state["known"].what_if == Scenario({DOSE: 2.0})
    widget(app.number_input, "Set to").set_value(40.0)
    assert "outside the observed range" in words(run(app))
    widget(app.number_input, "Set to").set_value(1e12)
    assert "cannot be set" in words(run(app))


def test_a_what_if_outlives_a_correction(sound):
    app = show(sound, tab="What if")
    asked = app.session_state["known"].what_if
    app.session_state["result"], app.session_state["tab"] = replace(sound), "Answer"
    assert finish_jobs(app).session_state["known"].what_if == asked is not None


def test_an_old_result_is_marked_during_a_run_and_hidden_during_another_tables(sound, monkeypatch):
    app = show(sound)
    shown = kept(app)["job:slot"].done.stamp
    coming = SimpleNamespace(active=True, stamp=replace(shown, settings={"seed": 1}))
    monkeypatch.setattr(background, "pending", lambda key: coming if key == "slot" else None)
    app.session_state["current"] = coming.stamp
    assert "This result is stale" in words(run(app))
    coming.stamp = replace(shown, source=replace(shown.source, identity=1))
    assert "among 3 variables" not in words(run(app))


def test_what_if_takes_a_shift_a_percentage_a_label_and_a_segment():
    dose, price, noise = normals(3, 300)
    site = np.arange(300) % 2
    columns = {"site": site, "dose": dose, "price": price + 10}
    columns["y"] = 3 * site + 2 * dose - price + noise / 4
    result = result_of(
        columns, [(name, "y") for name in list(columns)[:3]], None, {"site": ("a", "b")}
    )
    app = show(result, tab="What if")
    widget(app.multiselect, "Change").set_value(["site", "dose", "price"])
    widget(app.multiselect, "Only in rows").set_value(["site", "dose"])
    widget(run(app).selectbox, "How dose").set_value("shift")
    widget(app.selectbox, "How price").set_value("percent")
    widget(app.multiselect, "site is").set_value(["a"])
    widget(app.number_input, "dose to").set_value(0.0)
    widget(run(app).number_input, "Shift by").set_value(0.5)
    widget(app.number_input, "Change by").set_value(-5.0)
    text = words(run(app))
    where = {"site": ("a",), "dose": (None, 0.0)}
    asked = Scenario({"site": "b"}, {"dose": 0.5}, {"price": -5.0}, where)
    assert app.session_state["known"].what_if == asked
    assert f"The segment has {((site == 0) & (dose <= 0)).sum()} rows" in text
    assert float(re.search(r"Shift (\S+)", text)[1]) == pytest.approx(3 + 1 + 0.5, abs=0.3)


def test_one_click_answers_a_question_and_undo_brings_it_back(open_page):
    a, noise = normals(2, 300)
    app = press(
        upload(open_page("discover"), pd.DataFrame({"a": a, "b": a + noise})), "Find the graph"
    )
    [(cause, effect)] = shown_result(app).graph.edges
    assert rows(app)[0][:3] == [cause, effect, "open link"]
    press(app, f"{effect} → {cause}")
    assert shown_result(app).knowledge.required == ((effect, cause),)
    assert rows(app)[0][:3] == [effect, cause, "arrow to believe"]
    assert "Which comes first" not in words(app) and "stale" not in words(app)
    assert "Which comes first" in words(press(app, "Undo"))
    assert not shown_result(press(app, "No link")).graph.edges


def test_a_correction_against_clear_data_is_obeyed(open_page):
    a, noise = normals(2, 300)
    table = pd.DataFrame({"a": a, "b": a**2 + noise / 2})
    app = press(upload(open_page("discover"), table), "Find the graph")
    widget(app.selectbox, "Open a link").set_value(("a", "b"))
    press(run(app), "Reverse")
    assert list(shown_result(app).graph.edges) == [("b", "a")]


def test_a_saved_analysis_shows_the_drivers_that_it_stored(open_page):
    a, noise = normals(2, 200)
    table = pd.DataFrame({"a": a, "b": a**2 + a + noise / 2})
    result = discover(table)
    checks = check(result)
    found = effects(result, checks).explain("b")
    found = replace(found, drivers=(replace(found.drivers[0], effect=123.0),))
    saved = export(Analysis(table, result, evidence=Diagnostics(checks), drivers=found), "analysis")
    assert "+123" in markup(finish_jobs(upload(open_page("discover"), saved, "a.nogam")))
