import io
import json
import zipfile
from contextlib import suppress
from dataclasses import is_dataclass, replace
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nogam
from nogam import InputError
from nogam.diagnostics.marks import Diagnostics
from nogam.estimation.scenarios import Scenario
from nogam.formats import FORMATS, Analysis, export, open_analysis
from nogam.formats.records import saved_fields
from nogam.tables import Choices, prepare
from nogam.tables.limits import MEGABYTE
from tests.formats.samples import COST, DOSE, GAIN, SOURCE, trial_file
from tests.tables.reading.test_bad_files import damaged

VERSION_1 = Path(__file__).with_name("analysis-v1.nogam")


def rewritten(change=None, sizes=None):
    buffer = io.BytesIO()
    with zipfile.ZipFile(VERSION_1) as old, zipfile.ZipFile(buffer, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            if change and name == "analysis.json":
                record = json.loads(content)
                change(record)
                content = json.dumps(record)
            new.writestr(name, content)
        for name, size in (sizes or {}).items():
            new.getinfo(name).file_size = size
    return buffer.getvalue()


def panel_analysis():
    """Every kind of column, gaps, subjects, lags, a formula, and all evidence."""
    rng = np.random.default_rng(4)
    price, units = rng.gamma(9, size=(2, 240)).round(1)
    size = pd.Categorical.from_codes(rng.integers(0, 3, 240), ["tin", "gold", "gem"], ordered=True)
    table = pd.DataFrame({"shop": np.arange(240) // 20, "p": price, "units": units, "size": size})
    table["day"] = pd.to_datetime("2024-01-01") + pd.to_timedelta(np.arange(240) % 20, "D")
    table["total"] = (price * units).round(2)
    table["back"] = np.where(units + rng.logistic(size=240) > 9, "yes", "no")
    table.loc[::30, "p"] = -999
    choices = Choices(
        rename={"p": "price"}, kinds={"size": "ordered"}, orders={"back": ["no", "yes"]},
        derived=["total"], cause_only=["size"], likely_missing=True, outcome="back",
        group="shop", time="day", lags=1,
    )  # fmt: skip
    result = nogam.discover(prepare(table, choices), workers=1)
    checks = nogam.check(result)
    return Analysis(
        table,
        result,
        choices,
        evidence=Diagnostics(checks, nogam.stability(result, 2, workers=1)),
        what_if=Scenario(shift={"units": 1}, where={"size": ["gem"], "price": (5, None)}),
        drivers=nogam.effects(result, checks).explain("back"),
    )


def assert_same(first, second):
    if is_dataclass(first):
        for name in saved_fields(first):
            assert_same(getattr(first, name), getattr(second, name))
    elif isinstance(first, pd.DataFrame):
        assert list(first) == list(second) and first.astype(str).equals(second.astype(str))
    elif isinstance(first, nx.DiGraph):
        assert nx.utils.graphs_equal(first, second)
    elif isinstance(first, dict):
        assert_same(list(first.items()), list(second.items()))
    elif isinstance(first, list | tuple):
        for pair in zip(first, second, strict=True):
            assert_same(*pair)
    else:
        np.testing.assert_equal(first, second)


def test_every_field_comes_back_but_the_fitted_families():
    analysis = panel_analysis()
    opened = open_analysis(export(analysis, "analysis"))
    assert_same(analysis, opened)
    assert analysis.result.memory and not opened.result.memory
    again, first = prepare(opened.table, opened.choices), analysis.result
    assert again.data.equals(first.data) and again.categories == first.categories


def test_an_analysis_comes_back_whole(analysis):
    analysis = replace(analysis, consensus=0.6)
    content = export(analysis, "analysis")
    opened = open_analysis(content)
    pd.testing.assert_frame_equal(opened.table, analysis.table)
    pd.testing.assert_frame_equal(opened.result.data, analysis.result.data)
    assert opened.table.attrs == analysis.table.attrs
    for field in ("choices", "source", "options", "consensus", "what_if", "comparison"):
        assert getattr(opened, field) == getattr(analysis, field)
    for field in ("method", "order", "moves", "notes", "settings", "knowledge", "categories"):
        assert getattr(opened.result, field) == getattr(analysis.result, field)
    for new, old in zip(opened.result.steps, analysis.result.steps, strict=True):
        assert new.mse == old.mse
        np.testing.assert_array_equal(new.fits[new.leaf].score, old.fits[old.leaf].score)
    assert opened.evidence.checks.edges == analysis.evidence.checks.edges
    assert opened.evidence.stability.frequency.equals(analysis.evidence.stability.frequency)
    assert export(opened, "analysis") == content


@pytest.mark.parametrize("method", ["paper", "ges"])
def test_other_methods_and_plain_dataframes_are_saved_too(method):
    table = nogam.simulate(nodes=3, edges=2, rows=50).data.set_axis([" a", 2, "c"], axis=1)
    table = table.assign(mixed=["x", 1.5] * 25).set_axis([f"r{n}" for n in range(50)])
    result = nogam.discover(table, method)
    opened = open_analysis(export(Analysis(table, result), "analysis"))
    assert list(opened.result.graph.edges(data=True)) == list(result.graph.edges(data=True))


def test_version_1_opens_and_exports():
    opened = open_analysis(VERSION_1)
    assert opened.source == SOURCE and opened.table.shape == (120, 6)
    assert set(opened.graph.edges) == {(DOSE, GAIN), ("arm", GAIN), (GAIN, COST)}
    assert opened.result.settings == {"seed": 2, "prune": True, "sparsity": 1.5}
    assert opened.result.knowledge.unlinked == ((DOSE, COST),) and opened.result.logged == (COST,)
    assert opened.choices.missing == {DOSE: (-999,)} and len(opened.result.data) == 119
    assert opened.evidence.stability.resamples == 3 and len(opened.evidence.checks.edges) == 3
    assert all(export(opened, key) for key in FORMATS)


def test_version_1_keeps_its_meaning_and_can_be_worked_on(tmp_path, monkeypatch):
    opened = open_analysis(VERSION_1)
    result = opened.result
    assert result.cause_only == ("arm",) and result.kinds["arm"] == "binary"
    assert set(result.left_out) == {"No", "spare"}
    assert all(edge.confidence is None for edge in opened.evidence.checks.edges)
    drivers = nogam.effects(result).drivers(GAIN).set_index("driver")
    assert drivers.at["arm", "effect"] == pytest.approx(-2, abs=0.3)  # from drug to placebo
    assert nogam.discover(result, knowledge=result.knowledge).graph.edges == result.graph.edges
    assert_same(opened, open_analysis(export(opened, "analysis")))
    (tmp_path / "trial.csv").write_bytes(trial_file())
    monkeypatch.chdir(tmp_path)
    exec(export(replace(opened, source="trial.csv"), "python"), names := {})
    assert names["result"].graph.edges == result.graph.edges


def test_version_2_opens_and_exports():
    opened = open_analysis(VERSION_1.with_name("analysis-v2.nogam"))
    result, design = opened.result, opened.result.design
    assert (result.outcome, result.cause_only) == ("back", ("size",))
    assert result.categories["size (t-1)"] == ("tin", "gold", "gem")
    assert set(result.derived["total"]) == {"price", "units"}
    assert result.data.shape == (228, 10) and result.data["price"].isna().sum() == 4
    assert (design.group, design.time, design.lags, design.subjects.max()) == ("shop", "day", 1, 11)
    assert opened.choices.rename == {"p": "price"} and opened.what_if.shift == {"units": 1}
    assert opened.drivers.drivers[0].name == "units" and opened.graph.has_edge("units", "back")
    assert opened.drivers.drivers[0].verdict == "raises"
    assert all(0 <= edge.confidence <= 1 for edge in opened.evidence.checks.edges)
    assert all(export(opened, key) for key in FORMATS)


def test_version_3_opens_and_exports():
    opened = open_analysis(VERSION_1.with_name("analysis-v3.nogam"))
    result, design = opened.result, opened.result.design
    assert result.randomised == ("arm",) and result.gates == {"a day": ("smoker", (0.0,))}
    assert result.knowledge.suggested == ("a day", "mass")
    assert design.weight_column == "w" and len(design.weights) == 400
    assert design.intervened["mass"].sum() == (opened.table["condition"] == "diet").sum()
    bases = {(edge.source, edge.target): edge.basis for edge in opened.evidence.checks.edges}
    assert (bases["smoker", "mass"], bases["smoker", "a day"]) == ("suggested", "follow-up")
    arm = next(each for each in opened.drivers.drivers if each.name == "arm")
    assert arm.verdict == "raises"
    assert list(arm.detail.segments()["effect"]) == pytest.approx([0.462, 11.882], abs=1e-3)
    assert all(export(opened, key) for key in FORMATS)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (trial_file, "not a saved analysis"),
        (lambda: VERSION_1.read_bytes()[:-200], "damaged or cut off"),
        (lambda: rewritten(lambda record: record.update(version=4)), "Update nogam"),
        (lambda: rewritten(sizes={"arrays.float64": 900 * MEGABYTE}), "unpacks to 900 MB"),
        (lambda: rewritten(lambda r: r["analysis"]["result"]["order"].reverse()), "damaged"),
        (lambda: rewritten(lambda r: r["analysis"]["result"]["settings"].update(x=1)), "damaged"),
    ],
    ids=["table", "cut", "newer", "large", "order", "setting"],
)
def test_refusals_name_the_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        open_analysis(content())


def test_a_damaged_file_opens_whole_or_is_refused():
    rng = np.random.default_rng(0)

    def spoil(record):
        holder, key = record, "analysis"
        while isinstance(inner := holder[key], dict | list) and inner and rng.random() < 0.85:
            keys = list(inner) if isinstance(inner, dict) else range(len(inner))
            holder, key = inner, keys[rng.integers(len(keys))]
        holder[key] = [None, -1, 1e300, "x", [], {}][rng.integers(6)]

    for at in range(150):
        content = rewritten(spoil) if at % 5 else damaged(VERSION_1.read_bytes(), rng)
        with suppress(InputError):
            opened = open_analysis(content)
            assert all(export(opened, key) for key in ("csv", "python", "svg"))
