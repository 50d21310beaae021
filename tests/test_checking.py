import math
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest

from nogam import InputError, Knowledge, check, discover, simulate
from nogam.diagnostics.marks import Diagnostics
from tests.models import normals, result_of, true_result


@pytest.mark.parametrize("mechanism", ["gp", "additive", "neural", "linear"])
def test_a_true_model_gets_no_warning(mechanism):
    simulation = simulate(6, 8, mechanism=mechanism, noise="mixed", seed=1)
    checks = check(true_result(simulation))
    assert not checks.warning and checks.pairs == ()
    assert {each.verdict for each in checks.variables} == {"source", "passed"}


def test_uneven_noise_that_a_likelihood_explains_passes():
    a, b, noise = normals(3)
    checks = check(result_of({"a": a, "b": b, "y": a + b + np.exp(b / 2) * noise}, ["ay", "by"]))
    assert (checks.variables[-1].verdict, checks.variables[-1].likelihood) == ("passed", "uneven")
    assert not checks.warning


def test_noise_whose_size_follows_two_parents_jointly_fails_and_limits_the_answer():
    a, b, noise = normals(3)
    y = a + b + np.where(a * b > 0, 0.3, 2) * noise
    checks = check(result_of({"a": a, "b": b, "y": y}, ["ay", "by"]))
    assert checks.variables[-1].failed and checks.warning
    assert any("fits 'y' poorly" in finding for finding, _ in checks.limits)


def test_noise_that_changes_shape_at_an_even_spread_is_dependent():
    x, noise = normals(2)
    lumps = np.sign(noise) * (0.8 + 0.1 * normals(1, seed=1)[0])
    columns = {"x": x, "y": x + np.where(x > 0, noise, lumps)}
    assert check(result_of(columns, ["xy"])).variables[1].verdict == "dependent"


def test_a_hidden_common_cause_leaves_a_dependent_pair():
    hidden, root, a, b = normals(4)
    columns = {"r": root, "a": root + hidden**2 + a / 2, "b": np.sin(2 * hidden) + b / 3}
    checks = check(result_of(columns, ["ra"]))
    assert [({p.first, p.second}, p.linked) for p in checks.pairs] == [({"a", "b"}, False)]
    assert checks.warning and any("move together more" in finding for finding, _ in checks.limits)


def test_a_missed_edge_leaves_a_dependent_pair():
    a, noise = normals(2)
    [pair] = check(result_of({"a": a, "b": a + noise}, [])).pairs
    assert "miss a link" in pair.advice


@pytest.mark.slow
def test_hidden_causes_are_warned_of_on_the_graph_that_is_found():
    caught = 0
    for seed in range(6):
        drawn = simulate(6, 7, mechanism="monotone", noise="mixed", hidden=2, seed=seed)
        checks = check(discover(drawn.data))
        marked = {frozenset((e.source, e.target)) for e in checks.edges if e.hidden_cause}
        assert marked <= set(map(frozenset, drawn.confounded))
        caught += bool(marked and checks.warning)
    assert caught > 3


def test_the_checks_are_the_same_however_the_table_is_written():
    simulation = simulate(4, 4, 300, noise="gumbel", seed=2)
    data = simulation.data.round(1)
    other = (data * [1e-9, 1e9, 3, 1] + [0, 0, -5, 1e6]).sort_values("x2").iloc[:, ::-1]
    first, second = (check(result_of(each, simulation.graph.edges)) for each in (data, other))
    assert first.summary == second.summary
    for table, key in (("variable_table", "name"), ("edge_table", ["source", "target"])):
        tables = (getattr(c, table)().set_index(key).sort_index() for c in (first, second))
        pd.testing.assert_frame_equal(*(t.select_dtypes("number") for t in tables), atol=2e-3)


def test_residuals_are_the_noise_in_the_users_units():
    x, noise = normals(2)
    result = result_of({"x": x, "y": 5000 + 300 * np.sin(2 * x) + 40 * noise}, ["xy"])
    checks = check(result)
    error = checks.variables[1].residuals - 40 * noise[list(checks.plotted_rows)]
    assert np.abs(error).mean() < 5


def test_rounded_values_raise_no_alarm():
    x, noise = normals(2)
    dose = np.round(2 * x)
    checks = check(result_of({"x": dose, "y": np.round(3 * np.sin(dose / 2) + noise)}, ["xy"]))
    assert not checks.warning and checks.edges[0].verdict == "decided"


@pytest.mark.parametrize("column", ["x", "y"])
def test_a_wild_cell_is_set_aside_with_a_note(column):
    x, noise = normals(2)
    columns = {"x": x, "y": x**2 + noise / 2}
    columns[column][7] = 1e6
    checks = check(result_of(columns, ["xy"]))
    assert f"1 in '{column}' (as far as 1e+06)" in checks.notes[0]
    assert not checks.warning and checks.variables[1].explained > 0.8
    assert np.isnan(checks.variables[1].residuals[checks.plotted_rows.index(7)])


@pytest.mark.parametrize("widths", [(1, 1, 1), (1, 3, 1)])
def test_a_category_can_be_a_parent(widths):
    x, noise = normals(2, 600)
    site = np.arange(600) % 3
    y = np.array([2, -1, 0.5])[site] * x + np.array(widths)[site] * noise / 2
    edges, labels = [("site", "y"), "xy"], {"site": ("north", "east", "south")}
    checks = check(result_of({"x": x, "y": y, "site": site}, edges, categories=labels))
    uneven = max(widths) > 1
    assert (checks.variables[-1].likelihood == "uneven") == uneven and not checks.warning
    directions = {edge.source: edge.verdict for edge in checks.edges}
    assert directions == {"site": "known", "x": "undecided" if uneven else "decided"}


def test_thirty_rows_are_checked_with_a_caveat():
    checks = check(true_result(simulate(5, 10, 30)))
    assert "With 30 rows" in checks.limits[0][0]


def test_many_rows_are_sampled_and_it_says_so():
    x, noise = normals(2, 50_000)
    checks = check(result_of({"x": x, "y": np.tanh(x) + noise / 3}, ["xy"]))
    assert checks.notes == ("Fitted on a random sample of 4,000 of the 50,000 rows.",)
    assert checks.rows == 4000 and not checks.warning


@pytest.mark.parametrize("rows", [30, 5000])
def test_degenerate_columns_give_finite_figures(rows):
    a, b = normals(2, rows)
    columns = {"a": a, "b": b > 0, "s": a + (b > 0), "r": np.arange(rows) == 3, "z": a.clip(0)}
    checks = check(result_of(columns, ["as", "bs", "sr", "rz", "az", "ab"]))
    for each in (*checks.variables, *checks.edges, *checks.pairs):
        assert all(math.isfinite(x) for x in astuple(each) if isinstance(x, float))
    assert all(np.isfinite(each.residuals).all() for each in checks.variables)


def test_knowledge_of_a_column_that_was_left_out_is_passed_over():
    x, noise = normals(2, 200)
    table = pd.DataFrame({"x": x, "y": x + noise, "same": 1.0})
    result = discover(table, knowledge=Knowledge(tiers=[["x", "same"], ["y"]]))
    assert [edge.verdict for edge in check(result).edges] == ["known"]


def test_undecided_edges_are_counted_and_marked_on_a_copy():
    x, noise = normals(2)
    result = result_of({"x": x, "y": x + noise}, ["xy"])
    checks = check(result)
    assert "1 open link" in checks.summary and not checks.warning
    assert Diagnostics(checks).mark(result).graph.edges["x", "y"]["undecided"] is True
    assert "undecided" not in result.graph.edges["x", "y"]


def test_progress_rises_to_one_and_can_cancel():
    result, seen = true_result(simulate(4, 3, 100)), []
    check(result, lambda report: seen.append(report.fraction))
    assert seen == sorted(seen) and seen[-1] == 1
    with pytest.raises(ZeroDivisionError):
        check(result, lambda _: 1 / 0)


def test_a_table_is_refused():
    with pytest.raises(InputError, match="discover"):
        check(simulate(3).data)
