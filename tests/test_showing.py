import sys
from types import SimpleNamespace

import pandas as pd
import pytest

import nogam
from nogam import notebook
from tests.models import normals

DOSE = "<img src=x> dose"


@pytest.fixture(scope="module")
def table():
    z, dose, noise = normals(3, 200)
    return pd.DataFrame({"z": z, DOSE: dose + z, "y": 2 * (dose + z) + z**2 + noise})


@pytest.fixture(scope="module")
def answers(table):
    result = nogam.discover(table, knowledge=nogam.Knowledge([["z"], [DOSE]]), outcome="y")
    checks = nogam.check(result)
    return result, checks, nogam.effects(result, checks)


def test_a_notebook_shows_the_graph_and_the_tables_with_names_as_text(answers):
    result, checks, model = answers
    shown = [result, checks, model, model.effect(DOSE), model.what_if(DOSE, 1)]
    pages = [each._repr_html_() for each in [*shown, nogam.stability(result, 2, workers=1)]]
    assert all("&lt;img src=x&gt;" in page and "<img" not in page for page in pages)
    assert "<svg" in pages[0] and checks.summary in pages[1] and "raises" in pages[2]
    assert "undecided" not in result.graph.edges[DOSE, "y"]


def test_each_answer_has_its_figure(answers):
    result, checks, model = answers
    [bars] = nogam.plot(result.steps[0]).data[:1]
    assert sorted(bars.x) == pytest.approx(sorted(result.steps[0].mse.values()))
    assert nogam.plot(result, checks).to_json() != nogam.plot(result).to_json()
    for each in (model.effect(DOSE), model.curve(DOSE, "y"), model.what_if(DOSE, 1)):
        assert nogam.plot(each).data
    for wrong, cause in ((checks, "no figure of a Checks"), (model.effect("z"), "no propensity")):
        with pytest.raises(nogam.InputError, match=cause):
            nogam.plot(wrong)


def test_the_report_opens_with_the_answer(answers, tmp_path):
    page = nogam.report(answers[0], path=tmp_path / "report.html")
    assert " y most</h1>" in page and "<img src=x>" not in page
    assert (tmp_path / "report.html").read_text(encoding="utf-8") == page


def test_a_kernel_gets_a_bar_for_long_work_only(table, monkeypatch):
    drawn = []
    handle = SimpleNamespace(update=drawn.append)
    display = SimpleNamespace(HTML=str, display=lambda bar, display_id: drawn.append(bar) or handle)
    monkeypatch.setitem(sys.modules, "ipykernel", object())
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    monkeypatch.setattr(notebook, "_SECONDS_BEFORE_BAR", float("inf"))
    nogam.discover(table)
    assert not drawn
    monkeypatch.setattr(notebook, "_SECONDS_BEFORE_BAR", 0)
    result = nogam.discover(table, outcome="y")
    for work in (lambda: None, lambda: nogam.check(result), nogam.effects(result).drivers):
        work()
        assert drawn[0].startswith("<progress") and drawn[-1] == ""
        drawn.clear()
