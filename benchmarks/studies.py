"""Tables as a study collects them, which no likelihood of the family model describes.

Someone chose an outcome, and recorded what might bear on it. So the graph is dense, most effects
are too small to find, the background is largely labels, and unrecorded traits touch everything.
"""

from __future__ import annotations

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import expit

from nogam.numerics import Array
from nogam.simulation.mechanisms import draw_curve
from nogam.simulation.noise import standard_noise

# Rows times columns squared. Larger tables would take most of the time, and add few edges.
MOST_WORK = 300_000

_KINDS = ("binary", "category", "rating", "number")
_KIND_SHARES = ((0.33, 0.1, 0.1, 0.47), (0.15, 0.05, 0.13, 0.67), (0.15, 0.0, 0.05, 0.8))
_LINK_SHARES = ((0.25, 0.6, 0.8), (0, 0.55, 0.8), (0, 0, 0.6))  # from one stage to another
_TRAITS, _CONFOUNDING = 3, 0.25
_TWINS = _SEQUELS = 0.2  # shares of the columns


@dataclass(frozen=True)
class Study:
    """The parts of a `Simulation` that say what is true."""

    data: pd.DataFrame
    graph: nx.DiGraph
    confounded: list[tuple[str, str]]
    feedback: tuple[()] = ()


def draw_study(seed: int) -> Study:
    """Columns come in three stages: the background, what follows from it, and the outcomes."""
    rng = np.random.default_rng([seed, 11])
    count, rows = int(rng.integers(4, 15)), round(150 * 40 ** rng.beta(2, 2))
    rows = min(rows, MOST_WORK // count**2)
    outcomes, background = 1 + (rng.random() < 0.4), max(round(count * rng.uniform(0.2, 0.5)), 1)
    stages = [0] * background + [1] * (count - background - outcomes) + [2] * outcomes
    names = [f"x{place + 1}" for place in rng.permutation(count)]
    usual = np.exp(rng.uniform(np.log(0.13), np.log(0.7)))  # effect, beside a noise of 1
    traits, blur = rng.normal(size=(_TRAITS, rows)), rng.uniform(0.3, 0.9)
    loadings = rng.laplace(0.5, 1, (count, _TRAITS)) * usual * rng.uniform(0.2, 1)
    shared = np.triu(np.abs(loadings @ loadings.T) > _CONFOUNDING * usual, k=1)
    graph, felt, columns, inner = nx.empty_graph(names, nx.DiGraph), {}, {}, np.empty(0)
    for place, (name, stage) in enumerate(zip(names, stages, strict=True)):
        if stage in stages[:place] and rng.random() < _TWINS:  # a second measure of the last one
            causes, shared[place - 1, place] = list(graph.pred[names[place - 1]]), True
            shared[:, place] |= shared[:, place - 1]
        else:
            odds = (_LINK_SHARES[stages[at]][stage] for at in range(place))
            causes = [cause for cause, p in zip(names, odds, strict=False) if rng.random() < p]
            pulls = [usual * rng.lognormal(0, 0.9) * _pull(felt[cause], rng) for cause in causes]
            if pulls and rng.random() < _SEQUELS:  # as the last grade all but fixes the next
                pulls[-1] = _standard(pulls[-1]) * 1.5 * 16 ** rng.random()
            inner = _standard(_response(pulls, rows, rng) + loadings[place] @ traits)
        graph.add_edges_from((cause, name) for cause in causes)
        error = blur * rng.random() * standard_noise("mixed", rows, rng)
        seen = _standard(inner + error * np.exp(rng.normal(0, 0.4) * np.tanh(inner)))
        columns[name], felt[name] = _recorded(seen, rng.choice(_KINDS, p=_KIND_SHARES[stage]), rng)
    pairs = ((names[a], names[b]) for a, b in np.argwhere(shared))
    confounded = [pair for pair in pairs if not graph.has_edge(*pair)]
    unanswered = rng.uniform(0, 0.3, count) * (rng.random(count) < 0.3) * (rng.random() < 0.3)
    data = pd.DataFrame(columns).mask(rng.random((rows, count)) < unanswered)
    return Study(data[sorted(names)], graph, confounded)


def _standard(values: Array) -> Array:
    return (values - values.mean()) / (values.std() or 1.0)


def _pull(cause: Array, rng: np.random.Generator) -> Array:
    """Advantages go together, so most effects have one sign. That hides their colliders."""
    if cause.dtype.kind == "i":
        return _standard(rng.normal(size=cause.max() + 1)[cause])
    pull = _standard(draw_curve(rng, 1, 1)(cause) + rng.normal() * cause)
    return pull * np.sign(pull @ cause) * (1 if rng.random() < 0.8 else -1)


def _response(pulls: list[Array], rows: int, rng: np.random.Generator) -> Array:
    """Rows differ in how far they respond, and each cause bends the noise's size and shape."""
    noise, other = (standard_noise("mixed", rows, rng) * rng.choice([-1, 1]) for _ in range(2))
    total, bend = np.zeros(rows), rng.uniform(0.3, 1.2)
    for pull in pulls:
        keenness = 2 * expit(bend * (rng.normal(0, 1.5) * other + rng.normal(0, 0.5, rows)))
        total += (pull + rng.normal() * pull.std()) * keenness
        tilt = bend * np.tanh(2 * pull)
        noise = noise * np.exp(rng.normal(0, 0.3) * tilt)
        noise += rng.normal(0, 0.6) * tilt * (np.hypot(1, noise) - 1.35)
    total += noise
    if pulls and rng.random() < 0.3:  # the strongest cause sets a limit, as age does to experience
        limit = _standard(max(pulls, key=np.std)) + rng.uniform(0, 1)
        total = total.std() * np.minimum(_standard(total), limit + 0.15 * other)
    return total


def _recorded(inner: Array, kind: str, rng: np.random.Generator) -> tuple[Array, Array]:
    """The column, and what its effects feel: positions of labels, or standard values."""
    ranks = (stats.rankdata(inner) - 0.5) / len(inner)
    if kind == "category":
        size = int(rng.integers(3, 7))
        appeal = np.outer(inner, rng.normal(0, 1.5, size)) + rng.normal(0, 0.6, size)
        labels = np.argmax(appeal + rng.gumbel(size=appeal.shape), axis=1)
        return np.array(list("pqrstu"), dtype=object)[labels], labels
    if kind == "number":
        law = (
            stats.beta(*rng.uniform(1, 4, 2)),
            stats.lognorm(rng.uniform(0.15, 0.9)),
            stats.t(rng.uniform(5, 30)),
        )[rng.integers(3)]
        values = _standard(law.ppf(ranks) if rng.random() < 0.7 else inner)
        if rng.random() < 0.2:
            values = np.maximum(values, np.quantile(values, rng.uniform(0.1, 0.6)))
        values = np.round(values * np.exp(rng.uniform(np.log(2), np.log(150))))
    else:
        size = 2 if kind == "binary" else rng.integers(3, 8)
        shares = rng.dirichlet(np.full(size, 2.0)) * 0.85 + 0.15 / size
        values = np.searchsorted(np.cumsum(shares)[:-1], ranks).astype(float)
    return values, _standard(values if kind == "binary" or rng.random() < 0.6 else inner)
