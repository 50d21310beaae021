import pytest
from streamlit.testing.v1 import AppTest

from nogam import check, effects, stability
from nogam.evidence import Evidence
from tests.evidence.models import normals, result_of
from tests.pages.driving import PATIENCE_SECONDS, finish_jobs, press, run, widget, words

DOSE = "*dose*"


def page():
    import streamlit as st

    from nogam.ui.result import evidence

    result = st.session_state["result"]
    st.session_state["found"] = evidence.gather(result, "slot", st.session_state["saved"])
    evidence.verdict(result, "slot")
    evidence.edge_panel(result, "slot", st.session_state["edge"])
    for panel in (evidence.checks_panel, evidence.stability_panel, evidence.what_if_panel):
        panel(result, "slot")
    st.session_state["asked"] = evidence.last_what_if("slot")


def show(result, saved=None):
    app = AppTest.from_function(page, default_timeout=PATIENCE_SECONDS)
    for key, value in {"result": result, "saved": saved, "edge": None}.items():
        app.session_state[key] = value
    return finish_jobs(app)


@pytest.fixture(scope="module")
def sound():
    dose, noise, other = normals(3, 300)
    return result_of({DOSE: dose, "y": dose**2 + noise / 2, "z": other}, [(DOSE, "y")])


def test_the_checks_run_by_themselves_and_follow_the_result(sound):
    app = show(sound)
    assert check(sound).summary in words(app) and not app.warning
    x, noise = normals(2, 400)
    app.session_state["result"] = result_of({"x": x, "y": x * noise, "z": x + noise / 9}, ["xy"])
    text = words(finish_jobs(app))
    assert "Treat this graph with caution" in text and "found nothing" not in text
    assert widget(app.selectbox, "Variable").value == "y"
    assert "take its logarithm" in text and "still move together" in text


def test_saved_evidence_is_shown_without_running_again(sound):
    saved = Evidence(check(sound), stability(sound, 4, workers=1))
    app = show(sound, saved)
    assert app.session_state["found"].checks is saved.checks
    assert "4 resamples of 150 rows" in words(app)
    app.session_state["edge"] = DOSE, "y"
    text = words(run(app))
    assert "found it **100%**" in text and "fits clearly worse" in text
    assert any(r"**\*dose\*** varies" in each.value for each in app.markdown)


def test_resampling_gives_a_consensus_that_follows_the_slider():
    a, b, c, d = normals(4, 200)
    result = result_of({"a": a, "b": a**2 + b / 2, "c": c, "d": c + d}, ["ab", "cd"])
    app = show(result)
    widget(app.number_input, "Resamples").set_value(12)
    assert "consensus has **2 arrows**" in words(press(run(app), "Resample"))
    widget(app.slider, "Keep arrows").set_value(100)
    assert "consensus has **1 arrow**" in words(run(app))


def test_what_if_shows_the_models_shift_and_cautions_outside_the_range(sound):
    app = show(sound)
    widget(app.number_input, "to").set_value(2.0)
    shift = effects(sound).what_if(DOSE, 2.0).table()["shift"].item()
    assert f"Shift {shift:+.2f}" in words(run(app)) and not app.warning
    assert app.session_state["asked"] == (DOSE, 2.0)
    widget(app.number_input, "to").set_value(40.0)
    assert "outside the observed range" in words(run(app))
    widget(app.number_input, "to").set_value(1e12)
    assert "cannot be set" in words(run(app))


def test_a_graph_without_arrows_has_nothing_to_set():
    app = show(result_of(dict(zip("ab", normals(2, 50), strict=True)), []))
    assert "setting one variable changes no other" in words(app)
