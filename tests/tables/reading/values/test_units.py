"""Magnitudes, mixed units and durations."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

from nogam import read_table
from nogam.tables import Choices, load_table, prepare
from tests.tables.reading.samples import as_csv, as_xlsx


def rows_of(name, cells):
    return [["n", "m", name], *([n / 7, n**2 % 11, cells[n % len(cells)]] for n in range(36))]


@pytest.mark.parametrize(
    ("name", "cells", "values"),
    [
        ("x", ["$1.2M", "$850K", "-$2.5B", "$950"], [1.2e6, 850e3, -2.5e9, 950]),
        ("x", ["850K", "1.2M", "3k"], [850e3, 1.2e6, 3e3]),
        ("x", ["12.5k", "950", "870"], [12_500, 950, 870]),
        ("x", ["£1.2m", "£3m", "£0.7m"], [1.2e6, 3e6, 0.7e6]),
        ("x", ["1,5 Mio €", "2,25 Mrd €", "3 Mio €"], [1.5e6, 2.25e9, 3e6]),
        ("x", ["2 million", "1.5 billion", "7 million"], [2e6, 1.5e9, 7e6]),
        ("x", ["293 K", "300 K", "310.5 K"], [293, 300, 310.5]),
        ("x", ["5 m", "7 m", "9.5 m"], [5, 7, 9.5]),
        ("x", ["850 g", "1.1 kg", "2kg"], [850, 1100, 2000]),
        ("x", ["800 m", "1.5 km", "3 km"], [800, 1500, 3000]),
        ("x", ["512 MB", "1.5 GB", "2 GB"], [512, 1500, 2000]),
        ("x", ["45 min", "2 h", "1.5 hours"], [45, 120, 90]),
        ("x", ["1h 30m", "45m", "2h 5m 3s"], [5400, 2700, 7503]),
        ("x", ["PT1H5M", "PT30S", "PT2M"], [3900, 30, 120]),
        ("x", ["3:10", "0:59", "1:02:03"], [190, 59, 3723]),
        ("time", ["25:00:00", "01:30:00", "12:00:30"], [90_000, 5400, 43_230]),
        ("call length", ["14:30", "23:05", "08:00"], [870, 1385, 480]),
        ("x", ["1 days 02:00:00", "0 days 00:00:30", "2 days 00:00:00"], [93_600, 30, 172_800]),
    ],
)
def test_amounts_in_several_scales_and_durations_are_numbers(name, cells, values):
    rows = rows_of(name, cells)
    table = load_table(as_csv(rows))
    assert table.data[name][: len(values)].tolist() == values
    assert any(f"'{name}'" in note for note in table.notes)
    from_python = prepare(pd.DataFrame(rows[1:], columns=rows[0]))
    assert from_python.data[name][: len(values)].tolist() == values


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("Time", ["08:30:00", "09:15:00", "10:00:00"]),
        ("x", ["08:30", "14:15", "21:00"]),
        ("x", ["1A", "2B", "3K", "4M"]),
        ("x", ["5 kg", "3 km", "2 h"]),
    ],
)
def test_times_of_day_codes_and_units_that_do_not_fit_stay_texts(name, cells):
    assert read_table(as_csv(rows_of(name, cells)))[name][: len(cells)].tolist() == cells


def test_a_time_of_day_is_a_duration_on_request():
    table = read_table(as_csv(rows_of("time", ["2:03:45", "3:00:00", "4:10:00"])))
    assert prepare(table, Choices(kinds={"time": "number"})).data["time"][0] == 7425


def test_a_number_without_a_unit_among_mixed_ones_gets_a_caution():
    assert "with no unit" in load_table(as_csv(rows_of("x", ["850 g", "1 kg", "7"]))).notes[0]


def test_a_workbooks_durations_are_seconds():
    cells = [timedelta(hours=hours) for hours in (0.5, 15, 30)]
    np.testing.assert_array_equal(
        read_table(as_xlsx(rows_of("time", cells)))["time"][:3], [1800, 54_000, 108_000]
    )
