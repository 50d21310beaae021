"""Awkward names, and an analysis that uses every field."""

import networkx as nx
import numpy as np
import pandas as pd

import nogam
from nogam.diagnostics.marks import Diagnostics
from nogam.formats import Analysis, write_table
from nogam.tables import Choices, ReadOptions, prepare

NAMES = [
    "blood pressure",
    'the "best" one',
    "größe 温度",
    "=SUM(A1)",
    "@home",
    "it's a,b;c",
    "<b>R&amp;D</b>",
    "a -> b: [c]",
    "C:\\new",
    "node",
    "7",
]
DOSE, GAIN, COST = "dose (µg)", "=1+1", "</script><img src=x onerror=\"alert('a')\">"
SOURCE = "it's <i>a trial.csv"


def trial_file():
    rng = np.random.default_rng(3)
    dose, arm = rng.uniform(-2, 2, 120), rng.choice(["drug", "placebo"], 120)
    gain = dose**2 + 2 * (arm == "drug") + rng.uniform(-0.4, 0.4, 120)
    cost = np.exp(np.sin(gain) + rng.uniform(-0.2, 0.2, 120))
    dose[4] = -999
    columns = {"No": range(120), DOSE: dose, "arm": arm, GAIN: gain, COST: cost}
    table = pd.DataFrame(columns).assign(spare=rng.normal(size=120))
    return ("A trial\n" + write_table(table.round(4))).encode()


def full_analysis():
    table = nogam.read_table(trial_file(), separator="comma")
    choices = Choices(cause_only=["arm"], log=[COST], missing={DOSE: [-999]}, exclude=["spare"])
    knowledge = nogam.Knowledge(
        [[DOSE, "arm"], [GAIN]], unlinked=[(DOSE, COST)], no_edges_within=[0]
    )
    result = nogam.discover(prepare(table, choices), knowledge=knowledge, seed=2, sparsity=1.5)
    stability = nogam.stability(result, 3, fraction=0.7, workers=1)
    return Analysis(
        table,
        result,
        choices,
        SOURCE,
        ReadOptions(separator="comma"),
        truth=nx.DiGraph([(DOSE, GAIN), ("arm", GAIN), (GAIN, COST), ("spare", COST)]),
        evidence=Diagnostics(nogam.check(result), stability),
        what_if=("arm", "drug"),
    )
