from streamlit.testing.v1 import AppTest

from nogam.cli.app import app_script
from tests.pages.driving import PATIENCE_SECONDS, press, run, widget, words


def test_settings_and_knowledge_outlast_a_visit_to_another_page():
    app = run(AppTest.from_file(app_script(), default_timeout=PATIENCE_SECONDS))
    app.radio[0].set_value("paper")
    widget(press(app, "Add a tier").multiselect, "Tier 1").set_value(["sex"])
    run(app).switch_page("pages/simulate.py")
    assert run(app).title[0].value == "Simulate"
    assert app.radio[0].value == "robust"
    run(app.switch_page("pages/discover.py"))
    assert app.radio[0].value == "paper"
    assert widget(app.multiselect, "Tier 1").value == ["sex"]
    assert "respect **1 tier**" in words(app)
