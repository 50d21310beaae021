import re

import pytest
from streamlit.testing.v1 import AppTest

from nogam.cli.app import app_script
from nogam.simulation.inversion import inversion
from tests.pages.driving import PATIENCE_SECONDS, run, words


@pytest.fixture
def open_page():
    """Through the router, which the page needs for its link to Simulate."""

    def open_page(name, **query):
        app = AppTest.from_file(app_script(), default_timeout=PATIENCE_SECONDS)
        app.switch_page(f"pages/{name}.py").query_params.update(query)
        return run(app)

    return open_page


def verdicts(app):
    """Each card's title, with the arrow that it shows."""
    return dict(re.findall(r"\*\*(.+)\*\*\n## (X. [→?] X.)", words(app)))


def test_it_opens_on_the_papers_example_where_only_the_gaussian_verdict_is_wrong(open_page):
    app = open_page("gaussian_trap")
    assert verdicts(app) == {
        "Assuming Gaussian noise": "X₂ → X₁",
        "Allowing any noise": "X₁ → X₂",
        "NoGAM as published": "X₁ → X₂",
    }
    example = inversion()
    for direction in (example.forward, example.reverse):
        assert f"{direction.total:.3f}" in words(app)
        assert f"{direction.gaussian_total:.3f}" in words(app)
    assert "is wrong for a straight link, and **flips at δ ≈ 0.3" in words(app)
    assert len(app.get("plotly_chart")) == 7

    app.slider(key="trap-setting-delta").set_value(0.8)
    assert verdicts(run(app))["Assuming Gaussian noise"] == "X₁ → X₂"


def test_every_control_reaches_the_sample_from_a_link(open_page):
    app = open_page("gaussian_trap", delta="0.5", noise="gumbel", width="6", rows="300", seed="4")
    assert f"{inversion(0.5, 'gumbel', 6, 300, 4).reverse.total:.3f}" in words(app)


def test_a_bad_link_is_explained(open_page):
    app = open_page("gaussian_trap", delta="7", rows="200")
    assert "delta is '7'" in words(app) and len(verdicts(app)) == 3


def test_a_change_of_unit_moves_the_published_graph_only(open_page):
    text = words(open_page("gaussian_trap", rows="200", column="x5", factor="1000"))
    assert re.search(r"As published\*\* .*arrows? changed", text)
    assert re.search(r"Robust\*\* .*the same graph", text)
