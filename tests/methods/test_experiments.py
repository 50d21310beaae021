"""The robust method on rows in which a column was set by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import nogam
from nogam.model.design import Design
from nogam.model.table import CanonicalTable
from nogam.tables import prepare


def edges(data, marks):
    design = Design(intervened={name: np.asarray(each, float) for name, each in marks.items()})
    return set(nogam.discover(replace(prepare(data), design=design), workers=1).graph.edges)


def test_experiments_direct_a_linear_gaussian_graph():
    world = nogam.simulate(5, 6, 300, mechanism="linear", experiments=80, seed=2)
    condition = world.data.pop("condition")
    marks = {name: condition == f"do_{name}" for name in world.data}
    assert edges(world.data, marks) == set(world.graph.edges)


def test_the_awkward_experiment_is_a_chain(own_data):
    data = pd.read_csv(own_data / "awkward/interventions.csv")
    condition = data.pop("intervention")
    assert edges(data, {n: condition == f"do_{n}" for n in "ab"}) == {("a", "b"), ("b", "y")}


def chain(value):
    """a -> b -> c, with b set to `value` in the first 60 rows."""
    noise, marks = np.random.default_rng(0).normal(size=(3, 600)), np.arange(600) < 60
    b = np.where(marks, value, noise[0] + noise[1])
    return np.column_stack([noise[0], b, b + noise[2]]), marks.astype(float)


def test_a_value_that_was_set_is_neither_wild_nor_a_ceiling():
    values, marks = chain(80.0)
    table = CanonicalTable(values[:, :2], "ab", ["number"] * 2, Design(intervened={"b": marks}), 0)
    scores, (a, b) = table.local_scores(600), map(table.names.index, "ab")
    assert not table.notes
    assert scores.likelihood(b, 1 << a) == "additive"
    assert (scores.family_rows(b, 1 << a).count, scores.family_rows(a, 1 << b).count) == (540, 600)
    assert scores.log_bayes_factor(b, 1 << a) == pytest.approx(540 * np.log(2) / 2, rel=0.2)


def test_fits_are_not_remembered_across_different_experiments():
    (values, marks), memory = chain(1.0), {}
    for intervened in ({}, {"b": marks}, {"b": marks[::-1]}, {"c": marks}, {"b": marks}):
        table = CanonicalTable(values, "abc", ["number"] * 3, Design(intervened=intervened), 0)
        table.local_scores(600, memory)
    assert len(memory) == 4
