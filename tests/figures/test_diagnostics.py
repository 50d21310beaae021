from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from nogam import check, discover, effects, simulate
from nogam.diagnostics.stability.frequencies import Stability
from nogam.estimation.answers import Band, Curve, WhatIf
from nogam.figures.diagnostics import (
    curve_figure,
    pair_figure,
    residual_figure,
    stability_matrix,
    what_if_figure,
)
from tests.models import normals, result_of

SITE, DOSE, YIELD = "<i>site", "<b>dose", "<a href='x'>yield"


@pytest.fixture(scope="module")
def result():
    dose, noise = normals(2, 300)
    site = np.arange(300) % 2
    columns = {SITE: site, DOSE: dose, YIELD: site + dose + np.exp(dose / 2) * noise}
    return result_of(columns, [(SITE, YIELD), (DOSE, YIELD)], categories={SITE: ("<s>a", "b")})


@pytest.fixture(scope="module")
def checks(result):
    return check(result)


def one_edge(names):
    counts = np.array([[0, 8, 0], [2, 0, 0], [0, 0, 0.0]])
    return Stability(tuple(names), 10, 150, 0, counts, counts / 10, (), ())


def test_names_and_labels_stay_text_in_every_figure(result, checks):
    model = effects(result)
    figures = [
        *(residual_figure(result, checks, name) for name in result.order),
        residual_figure(result, checks, YIELD, SITE),
        *(pair_figure(result, checks, name, YIELD) for name in (SITE, DOSE)),
        *(curve_figure(model.curve(*edge)) for edge in result.graph.edges),
        what_if_figure(model.what_if(DOSE, 1)),
        stability_matrix(one_edge(result.order)),
    ]
    for figure in figures:
        text = str(figure.to_dict())
        assert "&lt;" in text
        assert not any(tag in text for tag in ("<i>", "<b>", "<a ", "<s>"))


def test_residuals_stand_against_the_parent_that_widens_them(result, checks):
    variables = [replace(each, spread_parent=DOSE) for each in checks.variables]
    checks = replace(checks, variables=variables)
    points, low, high, bars, _ = residual_figure(result, checks, YIELD).data
    np.testing.assert_array_equal(points.x, result.data[DOSE].iloc[list(checks.plotted_rows)])
    gaps = np.subtract(high.y, low.y)
    assert gaps[-1] > 2 * gaps[0]
    assert np.sum(bars.x) * (bars.y[1] - bars.y[0]) == pytest.approx(1)


def test_the_matrix_has_the_cause_in_the_row():
    found = one_edge("abc")
    assert stability_matrix(found).data[0].z[0, 1] == 0.8
    assert stability_matrix(found, linked=True).data[0].z[1, 0] == 1


def test_the_curve_shows_the_rows_as_observed_on_request(result):
    curve = effects(result).curve(DOSE, YIELD)
    assert sorted(curve_figure(curve, adjusted=False).data[0].y) == sorted(result.data[YIELD])
    np.testing.assert_array_equal(curve_figure(curve).data[0].y, curve.adjusted_y)


def test_the_shifted_distribution_lies_where_the_table_says(result):
    answer = effects(result).what_if(DOSE, 1.5)
    means = [np.average(trace.x, weights=trace.y) for trace in what_if_figure(answer).data]
    assert means == pytest.approx(
        answer.table().loc[0, ["mean_before", "mean_after"]].tolist(), abs=0.1
    )


def curve_of(x, data_x, data_y, labels=(), **more):
    mean = np.linspace(0.2, 0.7, len(x))
    rows = data_x, data_y, data_y
    return Curve("c", "e", (), labels, (), (), x, mean, mean - 0.1, mean + 0.1, *rows, **more)


def test_a_yes_no_effect_is_a_probability_beside_the_shares_in_rows_with_gaps():
    x = np.linspace(0, 1, 400)
    y = (x > 0.5).astype(float)
    x[::7], y[::11] = np.nan, np.nan
    figure = curve_figure(curve_of(np.linspace(0, 1, 9), x, y, label="<s>yes"))
    assert figure.layout.yaxis.title.text == "Probability: e is &lt;s&gt;yes"
    assert figure.layout.yaxis.tickformat == ".0%"
    assert list(figure.data[0].y) == pytest.approx([0, 0.5, 1], abs=0.02)


def test_a_label_that_no_fitted_row_has_shifts_no_other_label():
    x = np.array([0.0, 2.0])
    figure = curve_figure(curve_of(x, x.repeat(20), np.linspace(0, 1, 40), ("north", "west")))
    axis = figure.layout.xaxis
    assert dict(zip(axis.tickvals, axis.ticktext, strict=True)) == {0: "north", 2: "west"}
    assert list(figure.data[-1].x) == [0, 2]


@pytest.mark.parametrize("labels", [(), ("low", "high")])
def test_a_categorical_effect_has_a_probability_for_each_label(labels):
    x = np.array([0.0, 1.0])
    means = {"bus": [0.2, 0.5], "car": [0.3, 0.4], "foot": [0.5, 0.1]}
    shares = {label: Band(*np.array([mean] * 3)) for label, mean in means.items()}
    figure = curve_figure(curve_of(x, x, x, labels, label="bus", shares=shares))
    assert {each.name: list(each.y) for each in figure.data if each.name} == means


def test_what_if_shows_the_share_of_each_label():
    before = pd.DataFrame({"way: bus": [0.2, 0.4], "way: car": [0.8, 0.6]})
    after = pd.DataFrame({"way: bus": [0.5, 0.7], "way: car": [0.5, 0.3]})
    shares = {name: ("way", name[5:]) for name in before}
    figure = what_if_figure(WhatIf("x", 1, (), (), before, after, before.std(), shares=shares))
    assert figure.layout.yaxis.ticktext == ("bus", "car")
    np.testing.assert_allclose([each.x for each in figure.data], [[0.3, 0.7], [0.6, 0.4]])


def test_every_kind_of_column_with_gaps_has_finite_figures():
    table = simulate(7, 9, 250, mechanism="monotone", traits=["kinds", "gaps"], seed=3).data
    result = discover(table, workers=1)
    checks, model = check(result, workers=1), effects(result)
    figures = [residual_figure(result, checks, name) for name in result.order]
    figures += [pair_figure(result, checks, *edge) for edge in result.graph.edges]
    figures += [curve_figure(model.curve(*edge)) for edge in result.graph.edges]
    assert result.categories and result.data.isna().any(axis=None) and len(figures) > 15
    for trace in (trace for figure in figures for trace in figure.data):
        assert len(trace.x) and np.isfinite(np.r_[trace.x, trace.y]).all()
