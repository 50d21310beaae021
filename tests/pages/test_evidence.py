"""The result's panels, on graphs and marks that the tests set by hand."""

import json
import re
from dataclasses import replace

import pytest
from streamlit.testing.v1 import AppTest

from nogam import check, effects, stability
from nogam.evidence import Evidence, Scenario
from nogam.evidence.interventions import Effects
from nogam.evidence.links import MEANINGS
from tests.evidence.models import normals, result_of
from tests.pages.driving import PATIENCE_SECONDS, finish_jobs, run, widget, words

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
    outcome("slot", job.stamp)
    state["known"] = known(job.value)


def show(result, saved=None, tab="Graph"):
    app = AppTest.from_function(page, default_timeout=PATIENCE_SECONDS)
    for key, value in {"result": result, "saved": saved, "tab": tab}.items():
        app.session_state[key] = value
    return finish_jobs(app)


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
    return Evidence(replace(checks, edges=edges, limits=(("Few *rows*.", "Get more (--rows)."),)))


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
        ["b", "y", "arrow to believe", "falls", "96%", "50%"],
        ["b", "w", "arrow to believe", "rises", "90%", "50%"],
        [DOSE, "b", "direction open", "rises", "55%", "50%"],
        ["y", "z", "may be a hidden cause", "rises and falls", "20%", "50%"],
    ]
    assert all(meaning in markup(app) for meaning in MEANINGS.values())
    assert "**Few *rows*.** Get more." in words(app) and not app.warning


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
    app = show(result, Evidence(checks))
    assert len(drawn(app)) == 40 and "without the 260 farthest" in words(app)
    widget(app.selectbox, "Narrow to").set_value("c299")
    assert drawn(run(app)) == {f"c{299 >> step}" for step in range(10)}
    app.session_state["tab"] = "Replay"
    assert "too large to draw whole" in words(run(app))


def test_an_outcome_picked_afterwards_gets_its_drivers_from_a_job(chain, marked, monkeypatch):
    found = effects(chain, marked.checks).explain("y")
    monkeypatch.setattr(Effects, "__init__", lambda *_: pytest.fail("fitted in the server"))
    app = show(chain, marked)
    widget(app.selectbox, "What drives").set_value("y")
    shown = markup(finish_jobs(app))
    expected = ["b", found.amount(found.drivers[0].effect), "*dose* &lt;i&gt;"]
    assert re.findall("<span><strong>(.*?)</strong>", shown)[:3] == expected
    assert expected[1].startswith("-") and "Path: *dose* &lt;i&gt; → b → y" in shown
    assert found.amount(found.drivers[0].low) in shown and "could be" in shown
    assert "The largest driver of 'y' is 'b'" in words(app) and "**w** (association" in words(app)

    app.session_state["slot-elsewhere"] = True
    assert f"**Adjust for** {DOSE}" in words(run(app))
    assert re.search(r'"b" \[exposure\]', app.code[1].value) and "dowhy" in app.code[0].value
    widget(app.selectbox, "Open a link").set_value(("b", "y"))
    assert "The mean of **y** as **b** varies" in words(run(app))
    app.session_state["tab"] = "What if"
    assert "If b is" in words(run(app)) and not app.error


def test_saved_evidence_is_shown_without_running_again(sound):
    saved = Evidence(check(sound), stability(sound, 4, workers=1))
    app = show(sound, saved, "Stability")
    assert app.session_state["known"].evidence.checks is saved.checks
    assert "4 resamples of 150 rows" in words(app)
    app.session_state["tab"] = "Graph"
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


def test_a_graph_without_links_has_nothing_to_change():
    app = show(result_of(dict(zip("ab", normals(2, 50), strict=True)), []), tab="What if")
    assert "changing one variable changes no other" in words(app)
