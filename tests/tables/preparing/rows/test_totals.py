"""Rows of totals among the rows that they sum."""

import numpy as np
import pandas as pd
import pytest

from nogam.tables import prepare

RNG = np.random.default_rng(6)
COUNTIES = pd.DataFrame(
    {
        "state": np.repeat([*"ABCDEFGH"], 12),
        "county": [f"Place {n}" for n in range(96)],
        "people": RNG.lognormal(9, 1, 96).round(),
        "cases": RNG.lognormal(5, 1, 96).round(),
        "rate": RNG.uniform(5, 9, 96).round(2),
    }
)
STATES = COUNTIES.groupby("state", as_index=False).agg(
    {"people": "sum", "cases": "sum", "rate": "mean"}
)
STATES["county"] = STATES["state"] + " state"
NATION = pd.DataFrame([{"county": "Nation", **COUNTIES[["people", "cases"]].sum()}])


def by_state(*parts):
    return pd.concat(parts).sort_values("state", kind="stable")


@pytest.mark.parametrize(
    "table",
    [
        by_state(STATES, COUNTIES).drop(columns="state"),
        by_state(COUNTIES, STATES).drop(columns="state"),
        pd.concat([COUNTIES, STATES]).sample(frac=1, random_state=0),
        pd.concat([COUNTIES[:50], NATION, COUNTIES[50:]]),
        pd.concat([NATION, by_state(STATES, COUNTIES)]),
    ],
)
def test_rows_that_sum_others_are_left_out_with_a_note(table):
    found = prepare(table.reset_index(drop=True))
    assert sorted(found.data["people"]) == sorted(COUNTIES["people"])
    assert any("of totals" in note for note in found.notes)


def test_labelled_totals_that_do_not_add_up_are_pointed_out():
    rough = STATES.assign(county=STATES["state"] + " total", people=STATES["people"] + 99)
    found = prepare(by_state(COUNTIES, rough.assign(cases=rough["cases"] + 7)))
    assert len(found.data) == 104 and "'A total'" in found.limits[0][0]


@pytest.mark.parametrize("seed", range(12))
def test_no_row_is_a_total_by_chance(seed):
    rng = np.random.default_rng(seed)
    rows, columns = (60, 3000)[seed % 2], 1 + seed % 4
    heaped = (rng.lognormal(2, 1, (rows, 1)) + rng.poisson(0.5, (rows, columns))).round() * 1959.3
    values = heaped if seed < 8 else rng.lognormal(6, 1, (rows, columns)).round()
    table = pd.DataFrame(values).assign(kind=rng.choice(["Total hip", "knee", "hand"], rows))
    found = prepare(table.assign(x=rng.normal(size=rows)))
    assert len(found.data) == rows and not any("total" in note for note in found.notes)
