"""Draw a causal model, then draw a table from it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from nogam.errors import InputError, check_choice, check_whole
from nogam.simulation.equations import DynamicCause, Scale
from nogam.simulation.graphs import GRAPHS, RANDOM_GRAPHS, lagged_links, unlinked_pairs
from nogam.simulation.mechanisms import MECHANISMS, draw_curve
from nogam.simulation.noise import NOISES
from nogam.simulation.recording import Measurement, record, with_gaps
from nogam.simulation.system import DrawnRows, System, draw_system
from nogam.simulation.traits import ColumnSpec, check_traits, plan_columns

UNITS = ("raw", "standardised", "random")

_FIRST_HOUR = np.datetime64("2024-01-01T00:00:00")


@dataclass(frozen=True, eq=False)
class Simulation:
    """Simulated `data` and the true `graph`, whose edges run from cause to effect.

    Attributes:
        graph: acyclic. Each node has its `kind`. With lags it has nodes such as "x1 (t-1)".
        confounded: the pairs of columns that share a hidden cause. No edge joins them.
        feedback: the edges that act against an edge of `graph`, and so are not in it.
        design: the `group`, `time`, `lags` and `intervened` to pass to `discover`, if any.
    """

    data: pd.DataFrame = field(repr=False)
    graph: nx.DiGraph
    confounded: list[tuple[str, str]]
    feedback: list[tuple[str, str]]
    design: dict[str, Any]
    _system: System = field(repr=False)
    _measurements: dict[str, Measurement] = field(repr=False)

    def intervene(
        self, values: Mapping[str, float | str], *, rows: int = 1000, seed: int = 0
    ) -> pd.DataFrame:
        """New rows from the same model with some variables set, in the units or labels of `data`.

        They come from the whole population, without selection or gaps. In a series the variables
        are held at every step.

        Args:
            values: the value of each variable that is set.
            rows: how many to draw.
            seed: fixes their noise, which is the same for any `values`.
        """
        check_whole("rows", rows, least=1)
        check_whole("seed", seed, least=0)
        fixed = {}
        for name, value in values.items():
            check_choice("variable", name, self._measurements)
            measurement = self._measurements[name]
            fixed[measurement.equation.column] = measurement.true_value(name, value)
        rng = np.random.default_rng(seed)
        drawn = self._system.draw(rows, rng, fixed)
        read = {
            name: measurement.read(drawn.values[:, measurement.equation.column], rng)
            for name, measurement in self._measurements.items()
        }
        return _with_design(pd.DataFrame(read).assign(**values), drawn, self.design)


def simulate(
    nodes: int = 10,
    edges: int | None = None,
    rows: int = 1000,
    *,
    graph: str = "er",
    mechanism: str = "gp",
    noise: str = "normal",
    units: str = "raw",
    seed: int = 0,
    traits: Iterable[str] = (),
    hidden: int = 0,
    subjects: int = 0,
    lags: int = 0,
    experiments: int = 0,
) -> Simulation:
    """Draw a random causal model, by default with additive noise, and `rows` rows from it.

    Neither a column's position nor its name says anything about the causal order.

    Args:
        nodes: the number of variables.
        edges: the exact number of edges between them; by default one a node, where that many fit.
        rows: the number of rows. The same seed gives the same model for any number.
        graph: "er" (Erdos-Renyi) or "sf" (scale-free, by preferential attachment).
        mechanism: how parents act: "gp" (a Gaussian process of them all), "additive" (one of
            each), "neural" (a tanh network), "linear", or "monotone" (a bent line of each, nine in
            ten of them monotone, with an occasional product).
        noise: "normal", "beta", "exponential", "gamma", "gumbel", "laplace", "uniform",
            "student", or "mixed" for a random family a variable.
        units: "raw", "standardised", or "random" for a factor from 0.1 to 10 a column.
        seed: fixes the model and the rows.
        traits: any of "kinds", "uneven", "multiplicative", "floored", "capped", "distorted",
            "rounded", "gaps", "mismeasured", "feedback", "selection", "unequal", "weak", "tight",
            "trend" and "season". `nogam.simulation.TRAITS` describes each.
        hidden: how many unrecorded variables there are, each a cause of two columns.
        subjects: shares the rows among this many subjects, each with its own level of every
            variable, and adds the column "subject".
        lags: makes the rows hours, and adds the column "time". Each variable follows its own
            last value, and half of `edges` reach back by up to this many steps.
        experiments: adds this many rows for each variable, in which it is set by hand to random
            values from its usual range, and the column "condition", as in "do_x1" or "observed".

    Returns:
        An object with the table `data`, the true `graph`, the `confounded` pairs, the `feedback`
        edges, the `design` to pass to `discover`, and `intervene` for rows under an intervention.

    Raises:
        InputError: for an unknown choice, or counts that the nodes or rows have no room for.

    >>> simulation = simulate(nodes=4, edges=3, rows=100, noise="gumbel")
    >>> simulation.data.shape, simulation.graph.number_of_edges()
    ((100, 4), 3)
    """
    check_whole("nodes", nodes, least=2)
    check_whole("rows", rows, least=2)
    counts = {"hidden": hidden, "subjects": subjects, "lags": lags, "experiments": experiments}
    for name, count in {"seed": seed, **counts}.items():
        check_whole(name, count, least=0)
    check_choice("graph", graph, GRAPHS)
    check_choice("mechanism", mechanism, MECHANISMS)
    check_choice("noise", noise, NOISES)
    check_choice("units", units, UNITS)
    traits = check_traits(traits)
    edges = min(nodes, nodes * (nodes - 1) // 2) if edges is None else edges
    check_whole("edges", edges, least=0)
    present = edges // 2 if lags else edges
    _check_room(nodes, edges, present, hidden, rows, subjects, lags)
    in_time = bool(lags or traits & {"trend", "season"})
    if experiments and (subjects or in_time):
        raise InputError(
            "Experiments are drawn as independent rows. Leave out either them, or the subjects, "
            "lags, trend and season."
        )

    model_rng, row_rng, unit_rng, trait_rng, record_rng = np.random.default_rng(seed).spawn(5)
    adjacency = RANDOM_GRAPHS[graph](nodes, present, model_rng)
    order = model_rng.permutation(nodes)
    parents = {int(column): order[adjacency[:, at]].tolist() for at, column in enumerate(order)}
    links = sorted((cause, effect) for effect in parents for cause in parents[effect])
    pairs = [sorted(order[pair].tolist()) for pair in unlinked_pairs(adjacency, hidden, trait_rng)]
    for unseen, pair in enumerate(pairs, start=nodes):
        parents = {unseen: [], **parents}
        for column in pair:
            parents[column].append(unseen)
    dynamic_causes = _draw_dynamic_causes(
        nodes, links, edges - present, lags, "feedback" in traits, trait_rng
    )
    plans = plan_columns(nodes, traits, trait_rng) + [ColumnSpec() for _ in pairs]
    system = draw_system(
        parents, dynamic_causes, plans,
        mechanism=mechanism, noise=noise, subjects=subjects, lags=lags, rng=model_rng,
    )  # fmt: skip

    drawn = system.draw(2 * rows if "selection" in traits else rows, row_rng, {})
    if "selection" in traits:
        chosen = drawn.values[:, trait_rng.choice(nodes, 2, replace=False)]
        appeal = Scale.of(chosen)(chosen).sum(axis=1) + 0.5 * row_rng.normal(size=2 * rows)
        drawn = drawn.take(np.sort(np.argsort(appeal)[rows:]))
    if experiments:
        drawn = _with_experiments(system, drawn, nodes, experiments, row_rng)

    names = [f"x{column + 1}" for column in range(nodes)]
    factors = 10 ** unit_rng.uniform(-1, 1, nodes) if units == "random" else np.ones(nodes)
    equations = {each.column: each for each in system.equations}
    measurements, columns = {}, {}
    for column, name in enumerate(names):
        unit = None if units == "standardised" else Scale(0.0, factors[column])
        measurements[name], columns[name] = record(
            equations[column], drawn.values[:, column], record_rng, unit
        )
    data = pd.DataFrame(columns)
    if "gaps" in traits:
        data = with_gaps(data, drawn.values, record_rng)

    design: dict[str, Any] = {"group": "subject"} if subjects else {}
    if experiments:
        labels = {f"do_{name}": [name] for name in names}
        conditions = np.repeat(["observed", *labels], [rows, *[experiments] * nodes])
        data.insert(0, "condition", conditions.astype(object))
        design["intervened"] = {"condition": labels}
    if in_time:
        design |= {"time": "time", "lags": lags}
    truth = nx.DiGraph()
    for lag in range(lags + 1):
        truth.add_nodes_from(
            (lagged_name(name, lag), {"kind": plan.kind})
            for name, plan in zip(names, plans, strict=False)
        )
    truth.add_edges_from((names[cause], names[effect]) for cause, effect in links)
    back = [
        (dynamic, names[effect])
        for effect in sorted(dynamic_causes)
        for dynamic in dynamic_causes[effect]
    ]
    truth.add_edges_from((lagged_name(names[e.column], e.lag), to) for e, to in back if e.lag)
    return Simulation(
        _with_design(data, drawn, design),
        truth,
        [(names[first], names[second]) for first, second in sorted(pairs)],
        [(names[dynamic.column], to) for dynamic, to in back if not dynamic.lag],
        design,
        system,
        measurements,
    )


def _with_experiments(
    system: System, observed: DrawnRows, nodes: int, rows: int, rng: np.random.Generator
) -> DrawnRows:
    """The observed rows, then `rows` more under a perfect intervention on each node in turn."""
    blocks = [observed.values]
    for column in range(nodes):
        usual = system.draw(rows, rng, {}).values[:, column]
        blocks.append(system.draw(rows, rng, {column: usual}).values)
    values = np.vstack(blocks)
    return DrawnRows(values, np.zeros(len(values), dtype=int), np.arange(len(values)))


def _check_room(
    nodes: int, edges: int, present: int, hidden: int, rows: int, subjects: int, lags: int
) -> None:
    pairs = nodes * (nodes - 1) // 2
    room = 2 * pairs if lags else pairs
    if edges > room:
        raise InputError(
            f"{nodes} nodes have room for {room} edges, not {edges}. "
            "Ask for fewer edges or more nodes."
        )
    if hidden > pairs - present:
        raise InputError(
            f"Each hidden cause needs a pair of nodes without an edge, and there are "
            f"{pairs - present}, not {hidden}. Ask for fewer hidden causes or edges, or more nodes."
        )
    if 2 * subjects > rows:
        raise InputError(
            f"{rows} rows cannot give {subjects} subjects two each. "
            "Ask for fewer subjects or more rows."
        )
    if lags >= rows // max(subjects, 1):
        raise InputError(
            f"A series of {rows // max(subjects, 1)} rows is too short for {lags} lags. "
            "Ask for fewer lags or more rows."
        )


def _draw_dynamic_causes(
    nodes: int,
    links: list[tuple[int, int]],
    lagged: int,
    lags: int,
    feedback: bool,
    rng: np.random.Generator,
) -> dict[int, list[DynamicCause]]:
    """For each column, the causes that come from the past or from its own effects."""
    dynamic_causes = defaultdict(list)
    if lags:
        for column in range(nodes):
            dynamic_causes[column].append(DynamicCause(column, 1, rng.uniform(0.3, 0.6)))
        for cause, effect, lag in lagged_links(nodes, lags, lagged, rng):
            dynamic_causes[effect].append(DynamicCause(cause, lag, curve=draw_curve(rng, 0.5, 0.9)))
    if feedback:
        for index in rng.permutation(len(links))[: (len(links) + 4) // 5]:
            cause, effect = links[index]
            dynamic_causes[cause].append(DynamicCause(effect, 0, curve=draw_curve(rng, 0.3, 0.6)))
    return dynamic_causes


def lagged_name(name: str, lag: int) -> str:
    """The node of variable `name` at `lag` steps back."""
    return f"{name} (t-{lag})" if lag else name


def _with_design(table: pd.DataFrame, drawn: DrawnRows, design: Mapping[str, Any]) -> pd.DataFrame:
    if "time" in design:
        table.insert(0, "time", _FIRST_HOUR + drawn.steps.astype("timedelta64[h]"))
    if "group" in design:
        count = int(drawn.subjects.max()) + 1
        labels = np.array([f"s{each + 1:0{len(str(count))}}" for each in range(count)], object)
        table.insert(0, "subject", labels[drawn.subjects])
    return table
