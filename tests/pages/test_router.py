from streamlit.testing.v1 import AppTest

from nogam.cli.app import app_script
from tests.pages.driving import PATIENCE_SECONDS, arrange, board_of, run


def test_settings_and_knowledge_outlast_a_visit_to_another_page():
    app = run(AppTest.from_file(app_script(), default_timeout=PATIENCE_SECONDS))
    app.radio[0].set_value("paper")
    arrange(app, before=[["island"]])
    run(app).switch_page("pages/simulate.py")
    assert run(app).title[0].value == "Simulate"
    assert app.radio[0].value == "robust"
    run(app.switch_page("pages/discover.py"))
    assert app.radio[0].value == "paper"
    assert board_of(app)[1] == [["island"]]
