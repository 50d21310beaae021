"""Files of statistics programs, JSON, ARFF, Feather, and archives round them."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyreadstat
import pytest
import xlwt
from pyarrow.feather import write_feather

from nogam import InputError, read_table
from nogam.tables import ReadOptions, load_table, prepare
from nogam.tables.reading.formats.isolation import ParserFailure
from nogam.tables.reading.options import DESCRIPTIONS
from tests.tables.reading.samples import (
    ARFF,
    BODY,
    ROWS,
    TABLE,
    as_csv,
    as_ods,
    as_xlsx,
    as_zip,
    saved,
)

PLAIN = TABLE.set_axis(["HEAT", "FLOW", "GAIN"], axis=1)


@pytest.fixture
def written_by(tmp_path):
    def content(kind, table, **options):
        getattr(pyreadstat, f"write_{kind}")(table, str(tmp_path / "file"), **options)
        return (tmp_path / "file").read_bytes()

    return content


@pytest.mark.parametrize(
    ("kind", "program", "options"),
    [("sav", "spss", {"compress": True}), ("por", "spss", {}), ("xport", "sas", {})],
)
def test_the_programs_files(written_by, kind, program, options):
    table = load_table(written_by(kind, PLAIN, **options))
    assert (table.format, table.notes) == (program, [])
    pd.testing.assert_frame_equal(table.data, PLAIN)


@pytest.mark.parametrize("version", [114, 118])
def test_stata_keeps_single_precision_as_typed_and_dates_as_dates(version):
    table = PLAIN.astype("float32").assign(day=pd.date_range("2024-01-30", periods=60))
    options = {"version": version, "write_index": False, "convert_dates": {"day": "td"}}
    read = read_table(saved(lambda file: table.to_stata(file, **options)))
    pd.testing.assert_frame_equal(read.iloc[:, :3], PLAIN, check_exact=True)
    assert read["day"][2] == "2024-02-01"


def test_spss_labels_keep_the_order_of_their_codes_and_missing_codes_are_applied(written_by):
    survey = pd.DataFrame(
        {
            "mood": [3, 1, 2, 9, 1],
            "trust": [1, 2, 4, 5, 3],
            "age": [31, 47, 99, -1, 68],
            "town": ["b", "a", "x", "b", "a"],
            "twice": [1, 2, 2, 1, 3],
        }
    )
    labels = {
        "mood": {1: "sad", 2: "fair", 3: "glad", 4: "unused", 9: "refused"},
        "trust": {1: "none at all", 5: "complete"},
        "age": {99: "not asked"},
        "town": {"a": "Zug", "b": "Bern"},
        "twice": {1: "other", 2: "main", 3: "other"},
    }
    missing = {"mood": [9], "age": [{"lo": -9, "hi": -1}], "town": ["x"]}
    table = load_table(
        written_by(
            "sav",
            survey,
            variable_value_labels=labels,
            missing_ranges=missing,
            variable_measure={"mood": "ordinal"},
        )
    )
    expected = {
        "mood": pd.Categorical(["glad", "sad", "fair", None, "sad"], ["sad", "fair", "glad"], True),
        "trust": pd.Categorical.from_codes(
            [0, 1, 3, 4, 2], ["none at all", *"234", "complete"], True
        ),
        "age": [31, 47, 99, np.nan, 68],
        "town": pd.Categorical(["Bern", "Zug", None, "Bern", "Zug"], ["Zug", "Bern"]),
        "twice": pd.Categorical.from_codes([0, 1, 1, 0, 2], ["other (1)", "main", "other (3)"]),
    }
    pd.testing.assert_frame_equal(table.data, pd.DataFrame(expected))
    assert "9 ('refused') in 'mood'; -1 in 'age'; x in 'town'" in table.notes[1]
    assert "kept as numbers: 99 ('not asked') in 'age'" in table.notes[2]


def test_statas_lettered_codes_are_missing(written_by):
    labels = {"smokes": {0: "no", 1: "yes", "a": "refused"}}
    options = {"variable_value_labels": labels, "missing_user_values": {"smokes": ["a"]}}
    table = load_table(written_by("dta", pd.DataFrame({"smokes": [1, "a", 0]}), **options))
    assert table.data["smokes"].cat.codes.tolist() == [1, -1, 0]
    assert "a ('refused') in 'smokes'" in table.notes[1]


def test_sas_takes_its_labels_from_a_catalog_that_is_zipped_with_it():
    """The two files were written with ReadStat's C library, since Python has no writer."""
    archive = Path(__file__).with_name("trial-sas.zip")
    table = load_table(archive)
    assert table.data["arm"].tolist() == ["low", "placebo", "high", "low"]
    assert list(table.data["arm"].cat.categories) == ["placebo", "low", "high"]
    assert table.data["gain"].isna().sum() == 1 and "R in 'gain'" in table.notes[1]
    with zipfile.ZipFile(archive) as files:
        assert read_table(files.read("trial.sas7bdat"))["arm"].tolist() == [2, 1, 3, 2]
        with pytest.raises(InputError, match="Zip it with its sas7bdat"):
            read_table(files.read("formats.sas7bcat"))


@pytest.mark.parametrize("orient", ["records", "lines", "columns", "index", "split", "table"])
def test_json_as_pandas_writes_it(orient):
    options = {"orient": "records", "lines": True} if orient == "lines" else {"orient": orient}
    table = load_table(TABLE.to_json(**options).encode("utf-8-sig"))
    assert table.format == "json"
    pd.testing.assert_frame_equal(table.data.drop(columns="index", errors="ignore"), TABLE)


@pytest.mark.parametrize(
    "value", [ROWS, TABLE.to_dict("list"), {"meta": {"n": 1}, "got": {"rows": ROWS}}]
)
def test_json_as_lists(value):
    pd.testing.assert_frame_equal(read_table(json.dumps(value, indent=1).encode()), TABLE)


def test_json_records_may_be_nested_and_uneven():
    records = [
        {"who": {"age": 31}, "level": "<0.5", "ok": True, "tags": [1], "code": 7},
        {"who": {"age": None}, "level": 2.5, "ok": False, "code": "B7"},
        {"level": "1.5", "code": "C1"},
    ]
    table = load_table(json.dumps({"count": 3, "results": records}).encode())
    expected = {
        "who.age": [31, np.nan, np.nan],
        "level": [0.5, 2.5, 1.5],
        "ok": ["true", "false", None],
        "code": ["7", "B7", "C1"],
    }
    pd.testing.assert_frame_equal(table.data, pd.DataFrame(expected))
    assert "under 'results'" in table.notes[0] and "Skipped 'tags'" in table.notes[1]


def test_arff_keeps_its_names_and_the_declared_order():
    table = load_table(ARFF)
    expected = {
        "dose in mg": [1.5, np.nan, 2, 3, 0],
        "size": pd.Categorical.from_codes([0, 1, 2, 0, -1], ["small", "very, very big", "mid way"]),
        "remark": ["plain", "it's 5%", None, "sparse", "x y"],
    }
    pd.testing.assert_frame_equal(table.data, pd.DataFrame(expected))
    assert table.format == "arff" and "weights" in table.notes[0]


@pytest.mark.parametrize("kind", ["feather", "parquet"])
def test_stored_categories_keep_their_order(kind):
    grade = pd.Categorical(["high", "low", None] * 20, ["low", "mid", "high"], ordered=True)
    stored = TABLE.assign(grade=grade, site=["a", "b"] * 30)
    table = load_table(saved(getattr(stored, f"to_{kind}")))
    assert table.format == kind
    pd.testing.assert_frame_equal(table.data, stored)


@pytest.mark.parametrize(
    "pack",
    [gzip.compress, bz2.compress, lzma.compress, lambda b: as_zip({"x/t": gzip.compress(b)})],
)
def test_a_packed_file_reads_as_the_plain_one(pack):
    for content in (as_csv(ROWS, ";"), as_xlsx(ROWS), TABLE.to_json().encode()):
        pd.testing.assert_frame_equal(read_table(pack(content)), TABLE)


def test_the_tables_of_a_zip_archive_are_chosen_as_sheets_are():
    small = [["p", "q"], *(row[:2] for row in BODY)]
    tables = {"a.csv": as_csv(small), "b.xlsx": as_xlsx(One=ROWS, Two=small)}
    content = as_zip(tables | {"README.txt": "x" * 9999, "__MACOSX/._a.csv": "x", "c.pdf": "x"})
    table = load_table(content)
    assert table.sheets == ("a.csv", "b.xlsx", "b.xlsx:One", "b.xlsx:Two")
    assert "also holds 'a.csv'" in table.notes[0] and table.data.equals(TABLE)
    assert load_table(content, table.options).data.equals(TABLE)
    for sheet in ("a.csv", "b.xlsx:Two"):
        chosen = load_table(content, ReadOptions(sheet=sheet))
        assert (list(chosen.data), chosen.notes) == (["p", "q"], [])
    with pytest.raises(InputError, match=r"Did you mean 'a\.csv'"):
        read_table(content, sheet="a.cvs")


def far_xlsx(cell):
    book = openpyxl.load_workbook(io.BytesIO(as_xlsx(Far=[[1]], Data=ROWS)))
    book["Far"][cell] = 1
    return saved(book.save)


def far_xls():
    book = xlwt.Workbook()
    far, data = book.add_sheet("Far"), book.add_sheet("Data")
    far.write(0, 0, 1), far.write(65535, 150, 1)
    for at, place in np.ndindex(len(ROWS), 3):
        data.write(at, place, ROWS[at][place])
    return saved(book.save)


def far_ods():
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    far = (
        f'<table:table table:name="Far"><table:table-row>{cell}</table:table-row>'
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell/>'
        '</table:table-row><table:table-row><table:table-cell table:number-columns-repeated="900"/>'
        f"{cell}</table:table-row></table:table><table:table "
    )
    archive = zipfile.ZipFile(io.BytesIO(as_ods(TABLE)))
    files = {name: archive.read(name) for name in archive.namelist()}
    text = files["content.xml"].decode().replace("<table:table ", far).replace("Sheet1", "Data")
    return as_zip(files | {"content.xml": text})


@pytest.mark.slow
@pytest.mark.parametrize(
    "write",
    [lambda: far_xlsx("XFD1048576"), lambda: far_xlsx("Z1048576"), far_xls, far_ods],
    ids=["xlsx, last cell", "xlsx, last row", "xls", "ods"],
)
def test_a_far_cell_blocks_only_its_own_sheet(write):
    content = write()
    table = load_table(content)
    assert table.data.equals(TABLE) and table.sheets == ("Far", "Data")
    assert "Passed over 'Far'" in table.notes[0]
    assert read_table(content, sheet="Data").equals(TABLE)
    with pytest.raises(InputError, match=r"'Far' spans.*stray cells.*'Data'"):
        read_table(content, sheet="Far")


def test_spss_nominal_numbers_are_labels_and_descriptions_travel(written_by):
    table = PLAIN.assign(JOB=[1, 2, 10] * 20, AGE=[20, 30, 40, 50] * 15)
    options = {"variable_measure": dict.fromkeys(["JOB", "AGE"], "nominal")}
    read = read_table(written_by("sav", table, column_labels={"JOB": "Main job"}, **options))
    assert (prepare(read).kinds["JOB"], prepare(read).kinds["AGE"]) == ("category", "ordered")
    assert read.attrs[DESCRIPTIONS] == {"JOB": "Main job"}


@pytest.mark.parametrize(
    ("kind", "form", "name", "stored", "read"),
    [
        ("sav", "TIME11", "X", 100_000, 100_000),
        ("sav", "DTIME11", "X", 200_000, 200_000),
        ("sav", "TIME8", "START", 52_200, "14:30:00"),
        ("sav", "EDATE10", "X", 13_928_889_600 + 86_400, "2024-03-05"),
        ("sav", "DATETIME20", "X", 13_928_889_600 + 61, "2024-03-04 00:01:01"),
        ("xport", "TIME8.", "X", 100_000, 100_000),
        ("xport", "YYMMDD10.", "X", 366, "1961-01-01"),
        ("xport", "DATETIME20.", "X", 90, "1960-01-01 00:01:30"),
        ("dta", "%tdDD/NN/CCYY", "X", 366, "1961-01-01"),
        ("dta", "%tcCCYY.NN.DD_HH:MM", "X", 90_000, "1960-01-01 00:01:30"),
        ("dta", "%tcHH:MM:SS", "X", 90_000, 90),
        ("dta", "%tm", "X", 13, "1961-02"),
        ("dta", "%tqCCYY!qq", "X", -1, "1959Q4"),
        ("dta", "%ty", "X", 2020, 2020),
    ],
)
def test_stored_dates_and_durations(written_by, kind, form, name, stored, read):
    table = pd.DataFrame({name: [stored, np.nan], "Y": [1.0, 2.0]})
    cells = read_table(written_by(kind, table, variable_format={name: form}))[name]
    assert cells[0] == read and pd.isna(cells[1])


def test_a_date_may_have_a_missing_code(written_by):
    table = pd.DataFrame({"born": [13_928_889_600.0, -99], "y": [1, 2]})
    options = {"variable_format": {"born": "DATE11"}, "missing_ranges": {"born": [-99]}}
    assert read_table(written_by("sav", table, **options))["born"].isna().tolist() == [False, True]


def test_texts_that_are_stored_as_views_as_polars_stores_them():
    texts = pa.array(["low", None, "a text of more than twelve bytes"], pa.string_view())
    coded = pa.DictionaryArray.from_arrays(
        pa.array([2, None, 0], pa.uint32()), pa.array(["p", "q", "r"], pa.string_view())
    )
    table = read_table(saved(lambda file: write_feather(pa.table({"a": texts, "b": coded}), file)))
    assert table.fillna({"a": ""})["a"].tolist() == ["low", "", texts[2].as_py()]
    assert table["b"].cat.codes.tolist() == [2, -1, 0]


def test_a_parsers_own_limit_is_not_called_damage(monkeypatch, written_by):
    def fail(*_):
        raise ParserFailure("Traceback\nOverflowError: date value out of range\n")

    monkeypatch.setattr("nogam.tables.reading.formats.labelled.unpack_apart", fail)
    with pytest.raises(InputError, match=r"could not be read \('date value out of range'\)"):
        read_table(written_by("sav", PLAIN))


@pytest.mark.parametrize("mode", ["w", "w:gz", "w:xz"])
def test_a_tar_archive_is_opened_as_a_zip_archive_is(mode):
    def write(file):
        with tarfile.open(fileobj=file, mode=mode) as archive:
            for name, content in {"./d/a.csv": as_csv(ROWS), "d/b.csv": as_csv(ROWS[:9])}.items():
                member = tarfile.TarInfo(name)
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))

    pd.testing.assert_frame_equal(read_table(saved(write)), TABLE)
    assert len(read_table(saved(write), sheet="d/b.csv")) == 8


@pytest.mark.parametrize(("shape", "years"), [((32, 40), False), ((50, 4), True), ((4, 6), False)])
def test_json_with_a_text_index_says_which_way_it_was_read_and_can_be_turned(shape, years):
    table = pd.DataFrame(np.arange(shape[0] * shape[1]).reshape(shape) + 0.5)
    table = table.add_prefix("row ", axis=0).add_prefix("200" if years else "c")
    read = load_table(table.to_json().encode())
    pd.testing.assert_frame_equal(read.data, table.reset_index(drop=True))
    assert "taken as the columns" in read.notes[0] and read.sheets == ("columns", "rows")
    turned = read_table(table.to_json(orient="index").encode(), sheet="rows")
    pd.testing.assert_frame_equal(turned, read.data)


@pytest.mark.parametrize("orient", ["columns", "index"])
def test_json_whose_columns_differ_in_type_is_read_the_right_way_round(orient):
    table = pd.DataFrame({"a": [1.5, 2.5], "b": ["u", "v"], "c": [3.5, 4.5]}, index=["p", "q"])
    read = load_table(table.to_json(orient=orient).encode())
    assert list(read.data) == ["a", "b", "c"] and not read.notes
