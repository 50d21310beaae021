"""The flags that choose columns and rows, through `nogam inspect`."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from nogam.cli.inspect import command


@pytest.fixture
def inspect(tmp_path):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"id": np.arange(120) // 6, "t": np.arange(120) % 6})
    table["a=b"] = np.where(np.arange(120) % 20, rng.normal(50, 5, 120).round(1), 0)
    table["size"] = rng.choice(["tiny", "big, very", "so-so"], 120)
    table["site"] = rng.integers(1, 4, 120)
    table.to_csv(path := tmp_path / "table.csv", index=False)
    return lambda *flags: CliRunner().invoke(command, [str(path), "--json", *flags])


def test_each_flag_reaches_its_choice(inspect):
    done = inspect(
        *("--rename", "a=b=dose", "--kind", "site=category", "--likely-missing"),
        *("--order", 'size=tiny, so-so,"big, very"', "--outcome", "dose"),
        *("--group", "id", "--time", "t", "--lags", "2", "--cause-only", "site"),
    )
    report = json.loads(done.stdout)
    columns = {column["name"]: column for column in report["columns"]}
    assert (report["problem"], report["rows_used"]) == (None, 80)
    assert columns["dose"]["missing"] == 6 and columns["dose"]["original"] == "a=b"
    assert columns["size"]["labels"] == ["tiny", "so-so", "big, very"]
    assert columns["site"]["used_as"] == "category" and columns["site"]["cause_only"]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(("--kind", "site"), "name, = and a value"), (("--kind", "sitte=count"), "mean 'site'")],
)
def test_a_wrong_flag_is_refused(inspect, flags, cause):
    assert cause in str(inspect(*flags).exception)


def test_the_flags_for_experiments_weights_and_counts(inspect):
    done = inspect(
        *("--intervened", "size=big, very:a=b", "--intervened", "size=tiny:a=b,t"),
        *("--randomised", "t", "--weights", "id", "--counts", "site"),
    )
    report = json.loads(done.stdout)
    assert [column["reason"] for column in report["columns"] if not column["used"]] == [
        "the weights",
        "the condition",
        "the counts",
    ]
    assert report["columns"][1]["cause_only"] and report["rows_read"] > 200
    assert "Nothing was set under 'so-so'." in " ".join(report["notes"])
    assert "COLUMN=LABEL:NAME" in str(inspect("--intervened", "size=tiny").exception)
