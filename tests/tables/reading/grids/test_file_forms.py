"""A file as people save it gives the table of a clean one, and says what was done."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from nogam import InputError, read_table
from nogam.tables import ReadOptions, load_table, prepare
from tests.tables.reading.samples import (
    BODY,
    NAMES,
    ROWS,
    TABLE,
    as_csv,
    as_lines,
    as_ods,
    as_xls,
    as_xlsx,
    saved,
    written,
)

EUROPEAN = str.maketrans(".,", ",.")
COMMAS = written(lambda x: str(x).translate(EUROPEAN))
BLANK = ["", "", ""]

# name -> (rows, a phrase of the note that must say so)
LAYOUTS = {
    "clean": (ROWS, None),
    "title": ([["Trial of 2024"], [], *ROWS], "row 1 above"),
    "padded title": ([["Trial", "", ""], BLANK, *ROWS], "row 1 above"),
    "title touching the header": ([["Trial, second run"], *ROWS], "row 1 above"),
    "export details": ([["Rows:", 60], ["Version:", 3.1], *ROWS], "rows 1 and 2 above"),
    "long preamble": ([*([f"# setting {n}"] for n in range(120)), *ROWS], "rows 1 to 120 above"),
    "units": ([NAMES, ["°C", "l/s", "kg"], *BODY], "those of row 1"),
    "some units": ([NAMES, ["", "l/s", ""], *BODY], "those of row 1"),
    "groups": ([["Input", "", "Output"], *ROWS], "those of row 2"),
    "header again": ([*ROWS[:20], NAMES, *ROWS[20:]], "row 21: the header again"),
    "empty rows": ([[], *ROWS[:9], [], BLANK, *ROWS[9:], BLANK], "2 empty rows"),
    "empty columns": ([["", row[0], "", *row[1:]] for row in ROWS], None),
    "trailing separators": ([[*row, "", ""] for row in ROWS], None),
    "trailing separator in the data": ([NAMES, *([*row, ""] for row in BODY)], None),
    "footnotes": ([*ROWS, [], ["* estimated"], ["Source", "survey of 2020"]], "63 and 64 below"),
    "total": ([*ROWS, ["Total", 1e5, 30.5]], "row 62 below"),
    "bare total": ([*ROWS, TABLE.sum().round(4).tolist()], "row 62: the sums"),
    "remark": ([*ROWS[:30], ["sensor replaced"], *ROWS[30:]], "row 31"),
    "padded names": ([[f" {name}\xa0" for name in NAMES], *BODY], None),
    "decomposed accent": ([["tempe\u0301rature", *NAMES[1:]], *BODY], None),
    "decimal commas": (COMMAS, "decimal mark is a comma"),
    "thousands commas": (written("{:,}".format), "Thousands separators"),
    "thousands points": (written(lambda x: f"{x:,}".translate(EUROPEAN)), "Thousands"),
    "thousands spaces": (written(lambda x: f"{x:,}".replace(",", "\u202f")), "Thousands"),
    "thousands apostrophes": (written(lambda x: f"{x:,}".replace(",", "'")), "Thousands"),
    "percent": (written("{} %".format), "Dropped '%'"),
    "dollars": (written(lambda x: f"{'-' * (x < 0)}${abs(x):,}"), "Dropped '$'"),
    "euros": (written(lambda x: f"{x:,} €".translate(EUROPEAN)), "Dropped '€'"),
    "francs": (written("CHF {}".format), "Dropped 'CHF'"),
    "unit in each cell": (written("{} kg".format), "Dropped 'kg'"),
    "brackets": (written(lambda x: f"({-x})" if x < 0 else str(x)), None),
    "trailing minus": (written(lambda x: f"{-x}-" if x < 0 else f"+{x}"), None),
    "typographic minus": (written(lambda x: str(x).replace("-", "\u2212")), None),
    "kept as text": (written("'{}".format), None),
    "exponents": (written("{:.6E}".format), None),
    "padded numbers": (written("  {} ".format), None),
}
TEXTS = {
    "byte-order mark": as_csv(ROWS, encoding="utf-8-sig"),
    "UTF-16": as_csv(ROWS, "\t", "\r\n", "utf-16"),
    "UTF-16 unmarked": as_csv(ROWS, encoding="utf-16-be"),
    "UTF-32": as_csv(ROWS, encoding="utf-32"),
    "cp1252": as_csv(ROWS, encoding="cp1252"),
    "Mac": as_csv(ROWS, end="\r", encoding="mac-roman"),
    "DOS": as_csv(ROWS, end="\r\n", encoding="cp850") + b"\x1a",
    "pipes": as_csv(ROWS, "|"),
    "all quoted": as_csv(ROWS, quoting=csv.QUOTE_ALL),
    "declared separator": b"sep=:\n" + as_csv(ROWS, ":"),
    "space after comma": as_lines(ROWS, ", "),
    "aligned": TABLE.to_string(index=False).encode(),
    "spaces and tabs": as_lines([(a, f"{b}\t{c}") for a, b, c in ROWS], "   "),
    "spaces and decimal commas": as_lines(COMMAS),
    "spaces and a title": b"Results of trial 7\n\n" + as_lines(ROWS) + b"Source: a survey, 2020\n",
    "tabs and decimal commas": as_lines(COMMAS, "\t"),
    "NumPy": b"# " + as_lines(ROWS),
    "NumPy with a remark": b"# run 5\n# " + as_lines(ROWS),
    "spaces and some units": as_lines([NAMES, ["°C", "l/s"], *BODY]),
    "uneven tabs": as_lines(
        [(a, "\t" * (at % 2) + str(b), c) for at, (a, b, c) in enumerate(ROWS)], "\t"
    ),
    "single quotes": as_csv(ROWS, quotechar="'", quoting=csv.QUOTE_ALL),
    "R": as_lines([NAMES, *([f'"{at + 1}"', *row] for at, row in enumerate(BODY))]),
    "pandas": TABLE.to_csv().encode(),
}
SAVERS = {"commas": as_csv, "semicolons": lambda rows: as_csv(rows, ";"), "xlsx": as_xlsx}


@pytest.mark.parametrize("saver", SAVERS)
@pytest.mark.parametrize("form", LAYOUTS)
def test_layouts_and_spellings(form, saver):
    rows, phrase = LAYOUTS[form]
    table = load_table(SAVERS[saver](rows))
    pd.testing.assert_frame_equal(table.data, TABLE, check_exact=True)
    assert phrase is None or phrase in " ".join(table.notes)
    assert set(table.notes) <= set(prepare(table.data).notes)


@pytest.mark.parametrize("form", TEXTS)
def test_encodings_and_separators(form):
    pd.testing.assert_frame_equal(prepare(read_table(TEXTS[form])).data, TABLE, check_exact=True)


@pytest.mark.parametrize("form", ["title", "groups", "footnotes", "euros", "empty rows"])
def test_the_guesses_given_back_as_overrides_read_the_same_table(form):
    content = as_csv(LAYOUTS[form][0], ";")
    again = load_table(content, load_table(content).options)
    pd.testing.assert_frame_equal(again.data, TABLE)


def test_each_format_is_told_by_its_content(tmp_path):
    files = {"xls": as_xls(ROWS), "ods": as_ods(TABLE), "parquet": TABLE.to_parquet()}
    for kind, content in files.items():
        (tmp_path / "data.csv").write_bytes(content)
        table = load_table(tmp_path / "data.csv")
        assert (table.format, table.notes) == (kind, [])
        pd.testing.assert_frame_equal(table.data, TABLE)


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
def test_rows_that_a_spreadsheet_left_in_one_cell_are_split(save):
    table = load_table(save([[",".join(map(str, row))] for row in ROWS]))
    assert table.data.equals(TABLE) and "split into columns" in table.notes[0]


def test_an_open_file_can_be_read_twice_in_either_mode():
    for file in (io.BytesIO(as_csv(ROWS)), io.StringIO(as_csv(ROWS).decode())):
        assert read_table(file).equals(TABLE) and read_table(file).equals(TABLE)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Температура", "Давление", "Влажность воздуха"]),
        ("cp1250", ["ciśnienie", "prędkość", "długość łuku"]),
        ("cp1252", ["Größe", "Fläche m²", "Temp °C"]),
        ("shift_jis", ["気温の平均", "湿度", "風の速さ"]),
        ("gbk", ["平均温度", "相对湿度", "风的速度"]),
    ],
)
def test_legacy_code_pages_are_guessed_and_said_to_be(encoding, names):
    content = as_csv([names, *BODY], encoding=encoding)
    table = load_table(content)
    assert list(table.data) == names and "guessed" in table.notes[0]
    assert load_table(content, ReadOptions(encoding=encoding)).notes == []


@pytest.mark.parametrize("saver", SAVERS)
def test_without_a_header_no_row_is_lost(saver):
    rows = [["?", "", BODY[0][2]], *BODY[1:]]
    table = load_table(SAVERS[saver](rows))
    assert list(table.data) == ["X1", "X2", "X3"] and "no header" in table.notes[0]
    np.testing.assert_array_equal(table.data["X3"], TABLE["gain"])


def test_a_header_of_numbers():
    for names in (["0", "1", "2"], ["2019", "2020", "2021"], ["id", "10", "25"]):
        assert list(read_table(as_csv([names, *BODY]))) == names
    odd = as_csv([[5, 7, 20], *BODY])
    assert list(read_table(odd, header_rows=1)) == ["5", "7", "20"]
    assert len(read_table(as_csv([[0, 1, 2], *BODY]), header_rows=0)) == 61


def test_two_header_rows_are_joined_where_neither_is_enough():
    rows = [["before", "", "after"], ["x", "y", "x"], *BODY]
    assert list(read_table(as_csv(rows))) == ["before x", "before y", "after x"]


def test_repeated_and_empty_names_are_replaced_with_a_note():
    table = load_table(as_csv([["a", "a", "a_2", ""], *([*row, row[0] ** 2] for row in BODY)]))
    assert list(table.data) == ["a", "a_3", "a_2", "Unnamed 4"]
    assert "column 2 is 'a_3'" in table.notes[0]


@pytest.mark.parametrize("gap", ["NA", "n/a", "?", "*", "-", ".", "NULL", "NaN", "#N/A", ""])
def test_marks_for_missing(gap):
    for at in (0, 30, 59):
        body = [list(row) for row in BODY]
        body[at][0] = body[at][1] = gap
        table = load_table(as_csv([NAMES, *body]))
        assert table.data.isna().sum().tolist() == [1, 1, 0] and len(table.data) == 60
        assert table.notes == [f"Read '{gap}' as missing in 'température' and 'flow'."] * bool(gap)


@pytest.mark.parametrize("at", [0, 1, 30, 59])
def test_a_stray_word_is_named_with_its_row(at):
    body = [list(row) for row in BODY]
    body[at][1] = "broken"
    table = load_table(as_csv([["Title"], [], NAMES, *body]))
    assert list(table.data) == NAMES and table.data["flow"].isna().sum() == 1
    assert f"'broken' in row {at + 4}" in table.notes[-1]


def test_a_whole_row_of_stray_words_is_no_header():
    rows = [NAMES, [1, "", ""], ["off"] * 3, *BODY[:30], ["ask", "the", "lab"], *BODY[30:]]
    pd.testing.assert_frame_equal(read_table(as_csv(rows)).dropna(ignore_index=True), TABLE)


def test_an_ambiguous_number_is_pointed_out_and_can_be_overridden():
    rows = [["a", "b"], *([f"{n % 9 + 1},{200 + n}", n * n] for n in range(40))]
    for separator, guess, other, value in ((",", 1200, ",", 1.2), (";", 1.2, ".", 1200)):
        table = load_table(as_csv(rows, separator))
        assert table.data["a"][0] == guess
        assert any("'1,200' in 'a' are ambiguous" in note for note in table.notes)
        assert read_table(as_csv(rows, separator), decimal=other)["a"][0] == value


def test_three_decimals_in_a_plain_file_raise_no_doubt():
    rows = [["a", "b"], *([f"1.{200 + n}", f"2.{300 + n}"] for n in range(40))]
    assert load_table(as_csv(rows)).notes == []


def test_a_workbooks_own_numbers_never_follow_the_decimal_mark():
    rows = [["typed", "text"], *([1.234 + n, f"{n},5"] for n in range(40))]
    assert read_table(as_xlsx(rows), decimal=",").iloc[0].tolist() == [1.234, 0.5]


def test_mixed_signs_in_a_column_get_a_caution():
    rows = [["share", "n"], *([f"{n}%" if n % 2 else n / 100, n * n] for n in range(40))]
    assert "check their units" in load_table(as_csv(rows)).notes[0]


def test_text_with_separators_and_line_breaks_stays_in_its_cell():
    remarks = [f'one, two; "three"\nline {n}, more' for n in range(60)]
    table = load_table(TABLE.assign(remark=remarks).to_csv(index=False).encode())
    assert table.data["remark"].tolist() == remarks and table.notes == []


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_long_file_keeps_its_rows_and_their_numbers(end):
    body = [[f"{n}.5", "x" * 1000, n * n] for n in range(9000)]
    body[7][1], body[8500][2] = "two,\nlines", "oops"
    table = load_table(as_csv([["a", "b", "c"], *body], end=end))
    assert table.data["a"].tolist() == [n + 0.5 for n in range(9000)]
    assert "'oops' in row 8503" in table.notes[0]


def test_a_line_with_an_extra_field_is_skipped_not_shifted():
    table = load_table(as_csv([*ROWS[:10], [1, 234.5, 6, 7], *ROWS[10:]]))
    pd.testing.assert_frame_equal(table.data, TABLE)
    assert "row 11: not the 3 fields" in table.notes[0]


def test_a_last_line_that_is_cut_off_is_reported():
    for kept in (3, 9):
        table = load_table(as_csv(ROWS) + b"11.2,5120.5,0.3"[:kept])
        assert len(prepare(table.data).data) == 60
        assert "cut off" in " ".join(table.notes)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (as_lines(COMMAS, ","), "3 names, but the rows have 6 fields"),
        (as_lines([*ROWS[:9], ['"1', 2, 3], *ROWS[9:], ['"end"']], ","), "Line 10 opens a quote"),
        (as_csv([*ROWS[:40], NAMES[::-1], *ROWS[40:]]), "Row 41 .* second table"),
        (as_lines([["a", "flow rate", "c"], *BODY]), "4 names, but the rows have 3 fields"),
        (as_csv([NAMES]), "no rows of data"),
    ],
    ids=["unquoted decimal commas", "open quote", "second table", "spaced name", "header alone"],
)
def test_what_would_be_misread_is_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        read_table(content)


def test_the_first_sheet_with_a_table_is_read_and_the_others_are_named():
    later = [["p", "q"], *(row[:2] for row in BODY)]
    book = as_xlsx(About=[["Made in", 2020]], Blank=[], Spring=ROWS, Autumn=later)
    table = load_table(book)
    assert (table.options.sheet, table.sheets) == ("Spring", ("About", "Spring", "Autumn"))
    assert "also data in 'Autumn'" in table.notes[0]
    assert list(read_table(book, sheet="Autumn")) == ["p", "q"]
    with pytest.raises(InputError, match="Did you mean 'Autumn'"):
        read_table(book, sheet="autum")


def test_rows_keep_their_numbers_when_the_table_stands_away_from_the_corner():
    body = [["", "", *row] for row in ROWS]
    body[5][3] = "oops"
    assert "'oops' in row 9" in load_table(as_xlsx([[], [], [], *body])).notes[0]


def test_an_override_that_does_not_apply_is_said_not_to():
    assert "sheet has no effect" in load_table(as_csv(ROWS), ReadOptions(sheet="A")).notes[0]


def test_parquet_columns_of_every_kind():
    table = TABLE.assign(
        day=pd.date_range("2024-01-01", periods=60).date,
        stamp=pd.date_range("2024-01-01", periods=60, tz="UTC"),
        site=pd.Categorical(["a", "b", "c"] * 20),
        lists=[[1, 2]] * 60,
        written=[f"{n * n},5" for n in range(60)],
    ).set_axis(np.arange(60) ** 2)
    prepared = prepare(read_table(saved(table.to_parquet)))
    assert list(prepared.data) == [*NAMES, "site", "written"] and prepared.data["written"][2] == 4.5
    kinds = {column.name: column.kind for column in prepared.columns if not column.used}
    assert kinds == {
        "day": "date",
        "stamp": "date",
        "__index_level_0__": "identifier",
    }
    assert "Skipped 'lists'" in prepared.notes[0]
