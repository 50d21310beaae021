"""Six real files, exactly as their owners saved them."""

import numpy as np
import pandas as pd
import pytest

from nogam import read_table
from nogam.tables import Choices, inspect_table


@pytest.fixture
def published(shared_data):
    def inspected(name, **choices):
        table = read_table(shared_data / "as-published" / name)
        report = inspect_table(table, Choices(**choices))
        return table, report, {column.name: column for column in report.columns}

    return inspected


def left_out(report):
    return {column.name: column.kind for column in report.columns if not column.used}


def test_wine_quality(published):
    table, report, columns = published("winequality-red.csv")
    assert table.shape == (1599, 12) and report.rows_used == 1599 - 240 and not left_out(report)
    assert table.iloc[0, :3].tolist() == [7.4, 0.7, 0]
    assert columns["quality"].distinct == 6 and table.duplicated().sum() == 240
    assert not any(column.missing_code for column in report.columns)


def test_air_quality(published):
    table, report, _ = published("AirQualityUCI.csv")
    assert table.shape == (9357, 15) and table["AH"][0] == 0.7578
    assert left_out(report) == {"Date": "date", "Time": "date"}
    assert {column.missing_code for column in report.columns[2:]} == {-200}
    assert "time series" in report.notes[-1]
    _, report, columns = published("AirQualityUCI.csv", missing=[-200])
    assert "90%" in columns["NMHC(GT)"].reason and not columns["NMHC(GT)"].used
    assert report.rows_complete == 6941


def test_auto_mpg(published):
    table, report, columns = published("auto-mpg.data")
    assert table.shape == (398, 9) and (columns["X4"].missing, report.rows_complete) == (6, 392)
    assert left_out(report) == {"X9": "text"} and table["X9"][1] == "buick skylark 320"


def test_real_estate(published):
    table, report, _ = published("real-estate.xlsx")
    assert table.shape == (414, 8) and left_out(report) == {"No": "row number"}


def test_sachs_workbook(published, shared_data):
    table, report, _ = published("sachs-cd3cd28.xls")
    assert "p44/42" in table and not left_out(report)
    np.testing.assert_allclose(table, pd.read_csv(shared_data / "sachs" / "data.csv"))


def test_light_tunnel_log(published):
    table, report, columns = published("light-tunnel-log.csv")
    varying = {name: kind for name, kind in left_out(report).items() if kind != "constant"}
    assert table.shape == (1000, 46) and len(left_out(report)) == 22 + len(varying)
    assert varying == {"counter": "row number"} and columns["v_board"].kind == "binary"
    assert columns["timestamp"].cautions == ["rises with the row"]
