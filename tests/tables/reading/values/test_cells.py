"""Bounds, codes and short headers in legacy code pages."""

import numpy as np
import pandas as pd
import pytest

from nogam import read_table
from nogam.tables import load_table, prepare
from tests.tables.reading.samples import BODY, TABLE, as_csv, as_xlsx

LEVELS = (1 + np.arange(60) * 1.25).tolist()


def with_columns(save=as_csv, **columns):
    rows = zip(TABLE["gain"], *columns.values(), strict=True)
    return load_table(save([["gain", *columns], *rows]))


@pytest.mark.parametrize("save", [as_csv, as_xlsx])
def test_rows_of_bounds_are_no_header_and_no_footer(save):
    table = with_columns(save, level=["<0.5", *LEVELS[2:], "<0.5"], age=["80+", *LEVELS[2:], "80+"])
    assert table.data.iloc[[0, -1], 1:].to_numpy().tolist() == [[0.5, 80], [0.5, 80]]
    assert len(table.data) == 60 and table.notes == [
        "Read '<0.5' in 'level' as 0.5, the column's lowest value (2 cells).",
        "Read '80+' in 'age' as 80, the column's highest value (2 cells).",
    ]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("< 0.25", 0.25),
        ("≤0.5", 0.5),
        ("<5", 1),  # never above a measured value
        ("<LOD", 1),
        ("under 1", 1),
        (">1,000", 1000),
        (">= 90", 90),
        ("$100+", 100),
        ("90 or more", 90),
    ],
)
def test_bounds_as_people_write_them_even_when_most_cells_are(cell, value):
    cells = LEVELS[:20] + [cell] * 40
    assert with_columns(x=cells).data["x"].tolist() == LEVELS[:20] + [value] * 40


def test_a_bound_follows_the_decimal_mark_and_works_from_python():
    cells = [str(level).replace(".", ",") for level in LEVELS[1:]] + ["<0,5"]
    assert with_columns(x=cells).data["x"].min() == 0.5
    assert prepare(TABLE.assign(x=cells)).data["x"].min() == 0.5


def test_the_ends_of_a_short_scale_stay_steps_of_their_own():
    table = with_columns(years=["<1", 1, 2, "3+"] * 15)
    assert table.data["years"][:4].tolist() == [0, 1, 2, 3]


def test_a_header_of_bounds():
    rows = [["town", "<18", "18+"], *([f"t{n}", n * n, 7 * n] for n in range(40))]
    assert list(read_table(as_csv(rows))) == rows[0]


@pytest.mark.parametrize(
    "cells",
    [
        [f"C{n}" if n % 29 == 1 else str(500 + n) for n in range(60)],
        [f"{n}A" if n % 3 else str(n) for n in range(60)],
        [f"{n:03}" if n % 3 != 2 else f"A/5 {n}" for n in range(60)],
        [f"{250 + n}.01" if n % 10 else f"V{n}.8" for n in range(60)],
        ["0", "1+", "2+"] * 20,
        ["18-24", "25-64", "65+"] * 20,
        ["Never", "2", "3", "4", "Always"] * 12,
        ["1 - Not at all", *["2", "3"] * 29, "4 - Very"],
    ],
)
def test_codes_and_worded_scales_are_texts_and_cost_no_row(cells):
    for order in (cells, cells[::-1]):
        table = with_columns(x=order)
        assert table.data["x"].tolist() == order and table.notes == []


@pytest.mark.parametrize("strays", [["1O"], ["45kg", "about 50"], ["broken", "lost"]])
def test_a_few_slips_leave_a_measurement_numeric(strays):
    cells = [*range(30), *strays, *range(30 - len(strays))]
    assert with_columns(x=cells).data["x"].isna().sum() == len(strays)


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp1250", "Věk;Hmotnost;Výška"),
        ("cp1250", "Wiek;Płeć;Waga"),
        ("cp1254", "Yaş;Boy;Ağırlık"),  # noqa: RUF001
        ("cp1255", "גיל;משקל;גובה"),
        ("koi8-r", "Возраст;Вес;Рост"),  # noqa: RUF001
        ("koi8-r", "возраст;вес;рост"),
        ("cp1251", "возраст;вес;рост"),
        ("cp866", "Возраст;Вес;Рост"),  # noqa: RUF001
        ("cp1253", "Ηλικία;Βάρος;Ύψος"),
        ("cp1256", "العمر;الوزن;الطول"),
        ("cp949", "나이;체중;신장"),
        ("gbk", "température;年龄;Zürich"),
        ("big5", "年齡;體重;身高"),
        ("cp1252", "Età;Peso;Città"),
        ("cp1252", "Año;NO2 µg/m³;£"),
    ],
)
def test_short_headers_in_legacy_code_pages(encoding, header):
    table = load_table(as_csv([header.split(";"), *BODY], ";", encoding=encoding))
    assert ";".join(table.data) == header


def test_close_readings_are_offered_and_a_clear_one_stands_alone():
    content = as_csv([["Idő", "b", "c"], *BODY], encoding="cp1250")
    table = load_table(content)
    assert table.readings["cp1250"] == "Idő" and table.readings["cp1252"] == "Idõ"
    assert next(iter(table.readings)) == table.options.encoding
    assert "'Idő'" in table.notes[0] and "'Idõ'" in table.notes[0]
    clear = pd.DataFrame(BODY, columns=["Температура", "Давление", "Влажность"])
    assert load_table(clear.to_csv(index=False).encode("cp1251")).readings == {}
