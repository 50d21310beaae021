"""Runs in the peers' environment, where nogam is not installed: a line of JSON in, a line out.

A request has `method`, `values` (a list of rows), `seed` and any options. The answer has `seconds`
and `arrows`, pairs of columns with the cause first, where a link without a direction is listed both
ways. It may have `order` and `confounded` too, or only `error`. Every method keeps its defaults.
"""

import json
import random
import sys
import time
import warnings
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

Answer = dict[str, Any]


def _pairs(mask: Any) -> list[list[int]]:
    return np.argwhere(mask).tolist()


def _pattern(ends: Any) -> Answer:
    """causal-learn holds the mark at i of the edge between i and j in [i, j]: 1 is a head."""
    two_heads = (ends == 1) & (ends.T == 1)
    return {"arrows": _pairs((ends == -1) | two_heads)}


def _pc(package: Any, values: Any) -> Answer:
    return _pattern(package.pc(values, show_progress=False).G.graph)


def _boss(package: Any, values: Any) -> Answer:
    return _pattern(package.boss(values, verbose=False).graph)


def _fci(package: Any, values: Any, test: str = "fisherz") -> Answer:
    ends = package.fci(values, test, show_progress=False)[0].graph
    return {
        "arrows": _pairs((ends != 0) & (ends != 1)),
        "confounded": _pairs(np.triu((ends == 1) & (ends.T == 1))),
    }


def _lingam(package: Any, values: Any) -> Answer:
    model = package.DirectLiNGAM().fit(values)
    order = [int(column) for column in model.causal_order_]
    return {"arrows": _pairs(model.adjacency_matrix_.T), "order": order}


def _cam_uv(package: Any, values: Any) -> Answer:
    weights = package.CAMUV().fit(values).adjacency_matrix_.T
    return {"arrows": _pairs(weights == 1), "confounded": _pairs(np.triu(np.isnan(weights)))}


def _var_lingam(package: Any, values: Any, lags: int) -> Answer:
    """The cause at lag k of column i is numbered k * columns + i."""
    model = package.VARLiNGAM(lags, criterion=None).fit(values)
    return {"arrows": _pairs(np.hstack(model.adjacency_matrices_).T)}


def _topic(package: Any, values: Any) -> Answer:
    model = package.Topic(score_type="gam")
    model.fit(pd.DataFrame(values).rename(columns=str))
    return {
        "arrows": [[int(cause), int(effect)] for cause, effect in model.graph_.edges],
        "order": [int(column) for column in model.topological_order_],
    }


_METHODS: dict[str, tuple[str, Any]] = {
    "pc": ("causallearn.search.ConstraintBased.PC", _pc),
    "boss": ("causallearn.search.PermutationBased.BOSS", _boss),
    "fci": ("causallearn.search.ConstraintBased.FCI", _fci),
    "lingam": ("lingam", _lingam),
    "cam-uv": ("lingam", _cam_uv),
    "var-lingam": ("lingam", _var_lingam),
    "topic": ("causalchange", _topic),
}


def _answer(method: str, values: list[list[float]], seed: int, **options: Any) -> Answer:
    module, run = _METHODS[method]
    package, table = import_module(module), np.array(values)
    import_module("pygam")  # TOPIC imports it on first use, which is no part of its time
    random.seed(seed)  # BOSS shuffles with it
    start = time.process_time()
    found = run(package, table, **options)
    return {**found, "seconds": time.process_time() - start}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    answers, sys.stdout = sys.stdout, sys.stderr  # some of the packages print
    for line in sys.stdin:
        try:
            answer = _answer(**json.loads(line))
        except Exception as error:
            answer = {"error": f"{type(error).__name__}: {error}"}
        print(json.dumps(answer), file=answers, flush=True)
