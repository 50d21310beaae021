"""The reader returns a table or raises InputError, whatever it is given."""

import gzip
import io
import zipfile
from contextlib import suppress
from functools import reduce

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nogam import InputError, read_table
from nogam.tables import inspect_table
from nogam.tables.limits import MAX_FILE_BYTES, MEGABYTE
from tests.tables.reading.samples import (
    ARFF,
    ROWS,
    TABLE,
    as_csv,
    as_ods,
    as_xls,
    as_xlsx,
    as_zip,
    saved,
)

PIECES = [*'",;\t| \n\n\n\r.-#%(', "1", "2.5", "1,234", "1e999", "a", "NA", "é", "\0", "Total"]
PIECES += ["<1", "8+", "B7"]
OVERRIDES = st.fixed_dictionaries(
    {},
    optional={
        "encoding": st.sampled_from(["utf-8", "utf-16", "ascii", "cp1252", "hex", "idna"]),
        "separator": st.sampled_from([",", ";", " ", "1", "\\", "tab"]),
        "decimal": st.sampled_from(".,"),
        "skip_rows": st.integers(0, 4),
        "header_rows": st.integers(0, 4),
        "skip_footer": st.integers(0, 4),
    },
)


def read_or_refuse(content, **overrides):
    with suppress(InputError):
        table = read_table(content, **overrides)
        assert isinstance(table, pd.DataFrame) and table.columns.is_unique
        assert inspect_table(table).rows_read == len(table)


def damaged(content, rng):
    data = bytearray(content)
    for at in rng.integers(len(data), size=rng.integers(1, 6)):
        data[at : at + rng.integers(1, 3)] = rng.bytes(1)
    return bytes(data[: rng.integers(len(data))] if rng.random() < 0.2 else data)


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=60), OVERRIDES)
def test_any_text(pieces, overrides):
    read_or_refuse("".join(pieces).encode(), **overrides)


@given(st.sampled_from([b"", b"\xff\xfe", b"PAR1", b"PK\x03\x04", b"a,b\n"]), st.binary())
def test_any_bytes(start, rest):
    read_or_refuse(start + rest)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("write", "times"),
    [
        (lambda: as_csv(ROWS), 100),
        (TABLE.assign(site=["a", "b"] * 30).to_parquet, 100),
        (lambda: saved(TABLE.assign(site=pd.Categorical([*"ab"] * 30)).to_feather), 100),
        (lambda: TABLE.to_json(orient="table").encode(), 50),
        (lambda: ARFF, 100),
        (lambda: as_zip(a=gzip.compress(as_csv(ROWS))), 100),
        (lambda: saved(TABLE[["flow", "gain"]].to_stata), 4),
        (lambda: as_xlsx(ROWS), 15),
        (lambda: as_xls(ROWS), 15),
        (lambda: as_ods(TABLE), 15),
    ],
    ids=["csv", "parquet", "feather", "json", "arff", "zip", "stata", "xlsx", "xls", "ods"],
)
def test_any_damage_to_a_good_file(write, times):
    content, rng = write(), np.random.default_rng(0)
    for _ in range(times):
        read_or_refuse(damaged(content, rng))


def zipped(name, megabytes):
    def write(file):
        archive = zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED)
        archive.writestr(name, b"x")
        archive.filelist[0].file_size = megabytes * MEGABYTE
        archive.close()

    return saved(write)


def with_a_far_cell(cell):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(ROWS)))
    book.active[cell] = 1
    return saved(book.save)


def one_long_text_repeated():
    texts = pa.DictionaryArray.from_arrays(np.zeros(20_000, np.int32), ["x" * 100_000])
    return saved(lambda file: pq.write_table(pa.table({"a": texts}), file, store_schema=False))


def feather_that_claims_much():
    content = saved(lambda file: pd.DataFrame({"a": np.zeros(1000)}).to_feather(file))
    return content.replace(*(size.to_bytes(8, "little") for size in (8000, 3000 * MEGABYTE)))


REFUSED = {
    "is empty": lambda: b"",
    "only empty lines": lambda: b"\n \n,,\n",
    "binary": lambda: np.random.default_rng(0).bytes(5000),
    "compressed file is damaged or cut off": lambda: gzip.compress(as_csv(ROWS))[:-20],
    "packed more than 3 times": lambda: reduce(lambda b, _: gzip.compress(b), range(4), b"1,2"),
    "compressed or packed": lambda: b"7z\xbc\xaf\x27\x1c",
    "'data.csv' unpacks to 600 MB": lambda: zipped("data.csv", 600),
    "Feather file unpacks to 3,000 MB": feather_that_claims_much,
    "Feather file is damaged": lambda: saved(TABLE.to_feather)[:-50],
    "Stata file is damaged": lambda: saved(TABLE[["flow", "gain"]].to_stata)[:-100],
    "pickle": lambda: saved(TABLE.to_pickle),
    "another program's binary": lambda: saved(lambda file: np.save(file, TABLE)),
    "PDF": lambda: b"%PDF-1.7\n",
    "HTML or XML": lambda: TABLE.to_html().encode(),
    "JSON file is damaged or cut off at line 2": lambda: b'{"a": 1}\n{"a": ',
    "JSON file holds no table": lambda: b'{"name": "nogam", "version": 1}',
    "Line 4 of the ARFF file has 2 values": lambda: b"@relation r\n@attribute a real\n@data\n1,2",
    "workbook is damaged or cut off": lambda: as_xlsx(ROWS)[:-300],
    "damaged": lambda: as_xls(ROWS)[:1500],
    "Parquet file is damaged or cut off": lambda: TABLE.to_parquet()[:-50],
    "not valid utf-16": lambda: as_csv(ROWS, encoding="utf-16")[:-1],
    "not a workbook": lambda: zipped("README", 1),
    "Every sheet": lambda: as_xlsx([]),
    "workbook unpacks to 1,500 MB": lambda: zipped("xl/workbook.xml", 1500),
    "stray cells": lambda: with_a_far_cell("XFD1048576"),
    "spans 500,000 rows": lambda: with_a_far_cell("J500000"),
    "Parquet file unpacks to 1,907 MB": one_long_text_repeated,
    "30,000 columns": lambda: b",".join([b"1"] * 30_000),
    "not a table": lambda: b"1,2\n" * 5000 + b",".join([b"1"] * 10_000),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_the_refusal_names_the_cause(cause):
    with pytest.raises(InputError, match=cause):
        read_table(REFUSED[cause]())


@pytest.mark.parametrize("kind", ["<f8", "<f4", "<i4", "<i8"])
def test_raw_numbers_under_a_line_of_text_are_never_read_as_text(kind):
    with pytest.raises(InputError, match="binary"):
        read_table(b"name,size\n" + np.arange(32, 127).repeat(9).astype(kind).tobytes())


def test_a_binary_header_above_much_text_is_refused():
    with pytest.raises(InputError, match="binary"):
        read_table(b"\x01\0\x03\0\x02" + as_csv(ROWS))


def test_unpacking_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr("nogam.tables.reading.archives.MAX_FILE_BYTES", 2 * MEGABYTE)
    with pytest.raises(InputError, match="unpacks to more than 2 MB"):
        read_table(gzip.compress(b"1,2\n" * MEGABYTE)[:-8])  # its damaged end is never reached


def test_a_file_over_the_limit_is_refused_by_its_size(tmp_path):
    with open(tmp_path / "large.csv", "wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than 500 MB"):
        read_table(tmp_path / "large.csv")


@pytest.mark.parametrize("source", ["no such file.csv", ".", "a\0b", 3, None])
def test_what_is_no_file(source):
    with pytest.raises(InputError, match=r"Cannot read|not a file"):
        read_table(source)


@pytest.mark.parametrize(
    "override",
    [{"encoding": "klingon"}, {"separator": ";;"}, {"decimal": ";"}, {"skip_rows": -1}],
)
def test_a_bad_override(override):
    with pytest.raises(InputError, match=str(*override.values())):
        read_table(as_csv(ROWS), **override)
