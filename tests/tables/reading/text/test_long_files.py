"""The quick ways through a long text give what the plain way gives, notes included."""

import csv

import numpy as np
import pandas as pd
import pytest

from nogam import InputError
from nogam.tables import load_table
from nogam.tables.reading.text import blocks
from nogam.tables.reading.text.delimited import split
from nogam.tables.reading.values import numbers
from tests.tables.reading.samples import as_csv, as_lines

EUROPEAN = str.maketrans(".,", ",.")
STYLES = {
    "plain": (str, as_csv),
    "quoted": (str, lambda rows: as_csv(rows, end="\r\n", quoting=csv.QUOTE_ALL)),
    "whole": (round, lambda rows: as_csv(rows, "\t")),
    "spaced": (lambda x: f"{x:9}", as_lines),
    "commas": (lambda x: str(x).translate(EUROPEAN), lambda rows: as_csv(rows, ";")),
    "grouped": (lambda x: f"{x:,}".translate(EUROPEAN), lambda rows: as_csv(rows, ";")),
    "American": ("{:,}".format, lambda rows: as_csv(rows, "|")),
}
ODD = ["", "NA", "nan", "?", "inf", "oops", "<0.5", "1.234", "1,234", "0.123,4", "12.34.567", "1,5"]
ODD += ["1234.567,1", " 7 ", "007", "B7", "two\nlines", "Total", 'a "b', "1e3", "+4", "0x1F"]


def long_file(style, rng, slips):
    written, save = STYLES[style]
    values = (rng.normal(size=(600, 3)) * [5, 5e3, 5e6]).round(2).tolist()
    rows = [[*map(written, row), str(rng.choice(["Zug", "1.234", "St.Gallen"]))] for row in values]
    for at in range(0, 600, 7):
        rows[at][1] = "NA"
    for at in rng.integers(600, size=slips):
        rows[at][rng.integers(4) % len(rows[at])] = str(rng.choice(ODD))
        whole_rows = [[""] * 4, ["a", "b", "c", "site"], ["remark"], [*rows[at], "1"]]
        if rng.random() < 0.3:
            rows[at] = whole_rows[rng.integers(4)]
    return save([["Title"], ["a", "b", "c", "site"], *rows, ["Source: none"]])


def outcome(content):
    try:
        table = load_table(content)
    except InputError as error:
        return pd.DataFrame(), str(error)
    return table.data, (table.options, table.notes)


@pytest.fixture
def same_both_ways(monkeypatch):
    def compare(content):
        monkeypatch.setattr(blocks, "_EDGE_BYTES", len(content))
        data, said = outcome(content)
        monkeypatch.setattr(blocks, "_EDGE_BYTES", 1500)
        monkeypatch.setattr(blocks, "_BYTES_AT_ONCE", 1500)
        monkeypatch.setattr(blocks, "_BYTES_A_COLUMN", 0)
        quick, also_said = outcome(content)
        assert also_said == said
        pd.testing.assert_frame_equal(quick, data, check_exact=True)
        return quick

    return compare


@pytest.mark.slow
@pytest.mark.parametrize("style", STYLES)
def test_any_slips_in_a_long_file(style, same_both_ways):
    rng = np.random.default_rng(0)
    clean = long_file(style, rng, 0)
    assert same_both_ways(clean).shape == (600, 4)
    assert set(split(clean, load_table(clean).options.separator, True).bulk.numbers) == {0, 1, 2}
    for _ in range(8):
        same_both_ways(long_file(style, rng, 5))


def test_a_column_that_turns_into_codes_keeps_its_earlier_cells(same_both_ways):
    codes = [f"{n:05}" if n < 900 else f"B{n}" for n in range(1500)]
    rows = [["code", "x"], *([code, n / 8] for n, code in enumerate(codes))]
    assert same_both_ways(as_csv(rows))["code"].tolist() == codes


def test_matching_by_shapes_is_matching_each_cell():
    rng = np.random.default_rng(0)
    texts = ["".join(rng.choice([*"00159.,-"], rng.integers(8))) for _ in range(6000)]
    cells, pattern = numbers.pa.array(texts), f"^-?{numbers._digits(',')}$"
    each = numbers.pc.match_substring_regex(cells, pattern).to_pylist()
    assert numbers._shaped(cells, pattern).tolist() == each
