from collections import defaultdict

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from benchmarks import confidence, terms
from nogam.diagnostics.edges.confidence import edge_probabilities, read_calibration


def test_a_line_is_a_weight_times_ramps_that_level_off():
    lines = ["header", "direct,-1,,,,,,", "direct,4,gain,1,3,margin,6,2"]
    calibration = read_calibration("\n".join(lines))
    for gain, margin, total in ((2, 3, 0.5), (9, 0, 3), (0.5, 2, -1)):
        features = defaultdict(float, gain=gain, margin=margin)
        assert edge_probabilities(features, calibration).direct == pytest.approx(expit(total))


def test_fitting_recovers_the_probabilities_behind_the_answers(monkeypatch):
    monkeypatch.setattr(terms, "TERMS", 4)
    rng = np.random.default_rng(0)
    names = ["gain", "margin", "idle"]
    edges = pd.DataFrame(rng.uniform(2, 3, (3000, 3)), columns=names)
    chance = expit(5 * (edges["gain"] - 2) * (edges["margin"] - 2) - 1)
    rules = ["no margin", "cause: stated source", *confidence._RULES]
    edges = edges.assign(**dict.fromkeys([*confidence._FACTS, *rules], 0))
    edges["linked"] = rng.random(3000) < chance
    edges["right"], edges["confounded"] = rng.random((2, 3000)) < 0.1
    calibration = read_calibration(confidence.fit(edges, workers=1))
    found = [
        edge_probabilities(defaultdict(float, each), calibration)
        for each in edges.to_dict("records")
    ]
    assert np.abs([each.direct for each in found] - chance).mean() < 0.04
    assert np.mean([each.hidden for each in found]) == pytest.approx(0.1, abs=0.02)
