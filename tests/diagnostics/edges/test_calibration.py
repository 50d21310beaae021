import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from benchmarks import confidence
from nogam.diagnostics.edges.calibration import predict, read_terms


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
