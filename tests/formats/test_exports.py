"""The picture, the report and the Python lines."""

import io
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from PIL import Image

import nogam
from nogam.datasets import load_example
from nogam.diagnostics.marks import Diagnostics
from nogam.formats import Analysis, export, export_notes, open_analysis, python_lines
from nogam.formats.picture import graph_png, graph_svg
from nogam.sentences.summary import summarise
from nogam.tables import Choices, prepare
from tests.browser.driver import find_chromium, open_browser
from tests.formats.samples import COST, DOSE, GAIN, NAMES, SOURCE, trial_file


def executed(analysis):
    names = {}
    exec(python_lines(analysis), names)
    return names


def test_the_python_lines_repeat_the_run(analysis, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / SOURCE).write_bytes(trial_file())
    again = executed(replace(analysis, consensus=0.6))
    assert again["result"].data.equals(analysis.result.data)
    assert list(again["result"].graph.edges.data()) == list(analysis.result.graph.edges.data())
    assert again["result"].knowledge == analysis.result.knowledge
    assert again["checks"].summary == analysis.evidence.checks.summary
    assert again["stability"].frequency.equals(analysis.evidence.stability.frequency)
    assert set(again["consensus"].edges) == set(analysis.evidence.stability.consensus(0.6).edges)


def test_the_python_lines_of_a_version_1_analysis_still_run(tmp_path, monkeypatch):
    old = open_analysis(Path(__file__).with_name("analysis-v1.nogam"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / SOURCE).write_bytes(trial_file())
    again = executed(old)
    assert set(again["result"].order) == set(old.result.order)
    assert again["what_if"].value == "drug"
    assert b"What if arm is drug?" in export(old, "html")


@pytest.mark.parametrize("method", ["robust", "paper"])
def test_the_python_lines_and_the_saved_file_carry_every_choice(method, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    drawn = nogam.simulate(3, 3, 240, mechanism="monotone", subjects=8, lags=1).data
    drawn.assign(arm=list("abc") * 80, spare=drawn["x1"] ** 3).to_csv("data.csv", index=False)
    table = nogam.read_table("data.csv")
    design = {"group": "subject", "time": "time", "lags": 1} if method == "robust" else {}
    choices = Choices(
        **design,
        rename={"x1": "dose"},
        kinds={"arm": "category"},
        cause_only=["arm"],
        exclude=["spare"],
        outcome="x3",
    )
    result = nogam.discover(prepare(table, choices), method, workers=1)
    model = nogam.effects(result, checks := nogam.check(result))
    asked = model.what_if(shift={"dose": 1}, where={"x2": (0, None)})
    analysis = Analysis(
        table,
        result,
        choices,
        evidence=Diagnostics(checks),
        what_if=asked.scenario,
        drivers=model.explain(),
    )
    reopened = open_analysis(export(analysis, "analysis"))
    assert (reopened.drivers, reopened.what_if) == (analysis.drivers, asked.scenario)
    again = executed(reopened)
    assert again["result"].data.equals(result.data) and again["result"].outcome == "x3"
    assert again["drivers"].equals(model.drivers()) and len(again["drivers"])
    assert again["what_if"].table().equals(asked.table())


def test_the_python_lines_of_an_example_need_no_file():
    table, _ = load_example("diabetes")
    result = nogam.discover(table, "paper", prune=False, gamma=0.01)
    again = executed(Analysis(table, result, example="diabetes"))["result"]
    assert (again.order, again.settings) == (result.order, result.settings)


def test_the_svg_holds_each_name_as_text_and_each_edge_with_its_marks(graph):
    root = ElementTree.fromstring(graph_svg(graph))
    groups = {group.findtext("{*}title"): group for group in root.findall("{*}g")}
    assert set(groups) == {*(f"{a} → {b}" for a, b in graph.edges), *NAMES}
    texts = [text.text for text in root.findall(".//{*}text")]
    assert "<b>R&amp;D</b>" in texts and "open link" in texts
    assert texts.count("50%") == len(graph.edges)
    dashed = [title for title, group in groups.items() if group.findall("*[@stroke-dasharray]")]
    assert dashed == [f"{NAMES[0]} → {NAMES[1]}"]


def test_the_png_draws_the_names():
    def ink(name):
        picture = Image.open(io.BytesIO(graph_png(nx.empty_graph([name], nx.DiGraph))))
        return (np.asarray(picture.convert("L")) < 80).sum()

    assert ink("größe") > ink("grosse") / 2 > 100 and ink(".") < 100


def test_what_a_format_changes_is_said(analysis):
    assert "'dose (µg)' as 'dose_(µg)'" in export_notes(analysis, "tetrad")[0]
    assert "'=1+1' as a formula" in export_notes(analysis, "csv")[0]
    assert export_notes(analysis, "graphml") == []


def test_the_edge_list_keeps_its_columns_when_it_has_no_edges(analysis):
    bare = nx.create_empty_copy(analysis.result.graph)
    evidence = replace(analysis.evidence, checks=None)
    empty = replace(analysis, result=replace(analysis.result, graph=bare), evidence=evidence)
    assert export(empty, "csv") == b"source,target,strength,frequency\n"
    assert b"No link was found" in export(empty, "html")


@pytest.mark.slow
def test_the_report_opens_offline_and_names_stay_text(analysis, tmp_path):
    if find_chromium() is None:
        pytest.skip("Chromium is not installed")
    path = tmp_path / "report.html"
    found = nogam.effects(analysis.result, analysis.evidence.checks).explain(COST)
    analysis = replace(analysis, drivers=found)
    path.write_bytes(export(analysis, "html"))
    requests, faults = [], []
    with open_browser() as browser:
        page = browser.new_context(offline=True).new_page()
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: faults.append(line.text) if line.type == "error" else None)
        page.goto(path.as_uri(), timeout=120_000)
        assert page.evaluate("document.body.scrollHeight") < 2000
        finding = summarise(analysis.result, analysis.evidence.checks, analysis.drivers)
        assert page.locator(".verdict").first.inner_text() == " ".join(finding)
        ranked = page.locator(".drivers .effect > :first-child strong").all_inner_texts()
        assert sorted(ranked) == sorted(each.name for each in found.drivers) and ranked[0] == GAIN
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        page.wait_for_function("() => !document.querySelector('.plot:not(:has(.main-svg))')")
        assert page.locator(".plot").count() >= 7 and page.locator("img, i").count() == 0
        assert page.locator("h1").inner_text() == f"{GAIN} {found.drivers[0].verdict} {COST}"
        assert page.title() == f"Causal graph of {SOURCE}"
        edges = page.locator("details", has_text="Every link").locator("table").inner_text()
        assert f"{DOSE}\t{GAIN}" in edges and f"{GAIN}\t{COST}" in edges
        assert page.locator("pre").text_content() == python_lines(analysis)
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    assert faults == []
