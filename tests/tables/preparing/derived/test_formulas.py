"""Columns that are computed from others."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import nogam
from nogam.tables import Choices, inspect_table, prepare

N = 300
RNG = np.random.default_rng(2)
P = RNG.normal(170, 9, N).round(1)
Q = RNG.gamma(9, 8, N).round(1)
S = RNG.normal(size=N).round(2)
K = RNG.integers(1, 7, N)
BASE = pd.DataFrame({"p": P, "q": Q, "s": S, "k": K})


@pytest.mark.parametrize(
    ("values", "sources", "words"),
    [
        ((Q / (P / 100) ** 2).round(1), "pq", "product or ratio"),
        (Q / P, "pq", "product or ratio"),
        ((Q * S).round(3), "qs", "product or ratio"),
        ((Q * K).round(1), "qk", "product or ratio"),
        ((Q / K).round(2), "qk", "product or ratio"),
        (np.log(Q), "q", "logarithm"),
        (np.log10(Q).round(2), "q", "logarithm"),
        (np.log1p(K), "k", "logarithm"),
        (Q**2, "q", "square"),
        (S**2, "s", "square"),
        ((P - P.mean()) ** 2, "p", "square"),
        (np.sqrt(Q), "q", "formula"),
        (P + Q + K, "pqk", "sum"),
        (((P + Q) / 3).round(3), "pq", "sum"),
        (pd.cut(Q, [0, 50, 70, 90, 999], labels=False), "q", "binned"),
        (P > 175, "p", "binned"),
        (np.array(list("zamb"))[np.digitize(S, [-1, 0, 1])], "s", "binned"),
    ],
)
def test_a_computed_column_is_named_in_any_layout(values, sources, words):
    table = BASE.assign(x=values)
    gapped = table.mask(np.random.default_rng(0).random(table.shape) < 0.05)
    for changed in (table, table.iloc[::-1, ::-1], gapped):
        prepared = prepare(changed)
        assert {name: set(each) for name, each in prepared.derived.items()} == {"x": set(sources)}
        assert any(note.startswith("'x' is") and words in note for note in prepared.notes)


def test_a_derived_column_never_causes_its_sources():
    table = BASE[["p", "q"]].assign(x=(Q / P**2 * 1e4).round(1), bin=Q > 70)
    table["y"] = np.sin(table["x"] / 5) + RNG.uniform(-0.3, 0.3, N)
    result = nogam.discover(table)
    assert not nx.descendants(result.graph, "x") & {"p", "q"} and result.graph.has_edge("x", "y")
    edges = nogam.check(result).edge_table().query("target == 'x'")
    assert set(edges["source"]) == {"p", "q"} and not edges["undecided"].any()


def test_where_the_data_cannot_say_the_user_is_asked():
    a, b = RNG.gamma(5, size=(2, N))
    table = pd.DataFrame({"u": a, "v": b, "w": a * b})
    report = inspect_table(table)
    assert [set(names) for names in report.formulas] == [set("uvw")]
    assert "--derived" in report.limits[0][1] and not prepare(table).derived
    assert set(prepare(table, Choices(derived="v")).derived["v"]) == set("uw")
    assert list(prepare(table.rename(columns={"u": "w_per_v"})).derived) == ["w_per_v"]


def test_strong_links_and_clusters_are_no_formulas():
    noise = RNG.normal(size=N)
    table = BASE.assign(
        near=(Q * P * (1 + noise / 300)).round(1),
        species=(kind := S > 0.3).astype(int)[::-1],
        petal=5.5 * kind[::-1] + noise,
        shop_open=(shop := RNG.random(N) > 0.2),
        sales=shop * RNG.gamma(9, size=N),
    )
    report = inspect_table(table)
    assert not report.formulas and not any(column.derived_from for column in report.columns)


def test_what_is_computed_from_the_outcome_is_left_out():
    prepared = prepare(BASE.assign(log_q=np.log(Q), heavy=Q > 80), Choices(outcome="q"))
    assert prepared.left_out == dict.fromkeys(["log_q", "heavy"], "computed from the outcome")


def test_a_single_dummy_is_derived_from_its_category():
    region = RNG.choice(["north", "south", "west"], N)
    table = BASE.assign(region=region, is_north=region == "north")
    assert prepare(table).derived == {"is_north": ("region",)}


def test_formulas_are_found_among_others_and_when_coarsely_rounded():
    table = BASE.assign(log_q=np.log(Q).round(3), s_per_q=(S / Q).round(4))
    table["bmi"] = (Q / (P / 100) ** 2).round()
    assert prepare(table).derived == {"log_q": ("q",), "s_per_q": ("q", "s"), "bmi": ("p", "q")}


def test_a_formula_may_build_on_another():
    sales, cost = RNG.gamma(9, size=(2, N))
    table = pd.DataFrame({"sales": sales, "cost": cost, "profit": sales - cost})
    derived = prepare(table.assign(margin=1 - cost / sales)).derived
    assert set(derived) == {"profit", "margin"} and "sales" in derived["margin"]


def test_a_name_can_decide_which_column_is_computed():
    table = pd.DataFrame({"a": P, "b": Q, "c": P + Q})
    assert prepare(table).derived == {}
    assert prepare(table.rename(columns={"a": "total"})).derived == {"total": ("b", "c")}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("periods", "count"), [(10, 3), (12, 15), (40, 20)])
def test_indices_with_few_distinct_rows_give_no_formula(seed, periods, count):
    rng = np.random.default_rng(seed)
    indices = 100 * np.exp(rng.normal(0.02, 0.01, (periods, count)).cumsum(axis=0))
    period = rng.integers(periods, size=N)
    table = pd.DataFrame(indices.round(1)[period]).add_prefix("price ")
    found = prepare(table.assign(year=2000 + period * min(periods, 12) // periods, s=S))
    assert not found.derived and not found.left_out
    assert not any("formula" in note for note in found.notes)


def test_a_true_formula_is_found_on_few_distinct_rows():
    table = BASE[["p", "q"]].iloc[np.arange(N) % 12].reset_index(drop=True).assign(s=S)
    assert prepare(table.assign(total=table["p"] + table["q"])).derived == {"total": ("p", "q")}


def test_the_outcome_is_the_computed_column_where_nothing_else_decides():
    table = pd.DataFrame({"before": P, "after": Q, "x": Q - P})
    assert prepare(table, Choices(outcome="x")).derived == {"x": ("before", "after")}
