import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from benchmarks import confidence
from benchmarks.drawn import FITTED
from nogam.diagnostics.edges.calibration import predict, read_terms, stored_terms


def test_a_line_is_a_weight_times_ramps_that_level_off():
    terms = read_terms("header\ndirect,-1,,,,,,\ndirect,4,size,1,3,margin,6,2")
    for size, margin, total in ((2, 3, 0.5), (9, 0, 3), (0.5, 2, -1)):
        found = predict({"size": size, "margin": margin}, terms)
        assert found["direct"] == pytest.approx(expit(total))


def test_fitting_recovers_the_weights_behind_the_answers():
    lines = ["header", "hidden,0,,,,,,", "direct,0,,,,,,", "direct,0,size,0,1,margin,0,1"]
    terms = read_terms("\n".join([*lines, "direction,0,,,,,,"]))
    rng = np.random.default_rng(0)
    edges = pd.DataFrame(rng.uniform(size=(6000, 2)), columns=["size", "margin"])
    edges[["cause: exogenous", "known direction"]] = 0
    edges["linked"] = rng.random(6000) < expit(5 * edges["size"] * edges["margin"] - 1)
    edges["confounded"], edges["right"] = rng.random((2, 6000)) < [[0.12], [0.73]]
    weights = [term.weight for term in confidence.fit(edges, terms)]
    assert weights == pytest.approx([-2, -1, 5, 1], abs=0.3)


RENEW = "The calibration is stale. docs/evidence.md says how to renew it."


def test_the_stored_weights_are_those_that_the_stored_edges_give():
    terms = stored_terms()
    refitted = confidence.fit(confidence.stored_edges(FITTED), terms)
    weights = [term.weight for term in terms]
    assert [term.weight for term in refitted] == pytest.approx(weights, abs=0.011), RENEW


# Short tables with uneven noise, a warp, floors, labels and gaps, and a study.
@pytest.mark.parametrize("number", [10019, 10096, 10068, 10031, 10013, 20006])
def test_the_stored_edges_are_those_that_the_model_gives(number):
    stored = confidence.stored_edges([number]).set_index("edge").drop(columns="traits")
    today = confidence.examined(number).set_index("edge").drop(columns="traits")
    assert set(today.index) == set(stored.index) and set(today) == set(stored), RENEW
    assert np.allclose(today.loc[stored.index, list(stored)], stored, rtol=0.02, atol=0.02), RENEW
