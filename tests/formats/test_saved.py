import io
import json
import zipfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import nogam
from nogam import InputError
from nogam.formats import FORMATS, Analysis, export, open_analysis
from nogam.tables.limits import MEGABYTE
from tests.formats.samples import COST, DOSE, GAIN, SOURCE, trial_file
from tests.tables.test_bad_files import damaged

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


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (trial_file, "not a saved analysis"),
        (lambda: VERSION_1.read_bytes()[:-200], "damaged or cut off"),
        (lambda: rewritten(lambda record: record.update(version=3)), "Update nogam"),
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
