"""A structural causal model: drawing its equations on a graph, and drawing rows from it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nogam.numerics import Array
from nogam.numerics.canonical import Positions
from nogam.simulation.equations import DynamicCause, Equation, draw_equation, label_scores
from nogam.simulation.traits import ColumnSpec

# The model's scales are set on rows of their own, so they do not depend on the rows asked for.
_CALIBRATION_ROWS = 2000
_RUN_IN = 20  # steps of a series before its first recorded one
# Fixed-point iterations of a feedback loop: nearness to its equilibrium against time.
_ROUNDS = 12
_DAY, _WEEK = 24, 168


@dataclass(frozen=True, eq=False)
class DrawnRows:
    """Drawn `values`, (rows, columns), with each row's subject and its step within that subject."""

    values: Array
    subjects: Positions
    steps: Positions

    def take(self, rows: Positions) -> DrawnRows:
        return DrawnRows(self.values[rows], self.subjects[rows], self.steps[rows])


@dataclass(frozen=True, eq=False)
class System:
    """A structural causal model: `equations` in causal order, and `timing`, (columns, 8).

    `timing` holds each column's weights on the functions of time.
    """

    equations: list[Equation]
    timing: Array
    subjects: int
    lags: int

    def draw(
        self, rows: int, rng: np.random.Generator, fixed: Mapping[int, float | Array]
    ) -> DrawnRows:
        """`rows` rows with the columns in `fixed` set. Any subjects are new ones.

        Without lags, a column may be set to an array, (rows,).
        """
        people = min(max(self.subjects, 1), rows)
        run_in = _RUN_IN + self.lags if self.lags else 0
        lengths = np.full(people, rows // people + run_in) + (np.arange(people) < rows % people)
        subjects = np.repeat(np.arange(people), lengths)
        steps = np.arange(len(subjects)) - (np.cumsum(lengths) - lengths)[subjects] - run_in
        time_basis = _time_basis(steps) if self.timing.any() else None

        def draw_exogenous(equation: Equation) -> tuple[Array, Array]:
            offset = np.zeros(len(steps))
            if self.subjects:
                offset += rng.normal(size=people)[subjects]
            if time_basis is not None:
                offset += time_basis @ self.timing[equation.column]
            return offset, equation.noise(len(steps), rng)

        values = np.zeros((len(steps), len(self.equations)))
        if any(equation.dynamic_causes for equation in self.equations):
            self._settle(values, [draw_exogenous(each) for each in self.equations], fixed)
        else:
            for each in self.equations:
                # A fixed node still draws its noise, so one seed gives the others the same noise.
                drawn = each(values[:, each.parents], *draw_exogenous(each))
                values[:, each.column] = fixed.get(each.column, drawn)
        table = DrawnRows(values, subjects, steps)
        return table.take(np.flatnonzero(steps >= 0)) if run_in else table

    def _settle(
        self,
        values: Array,
        exogenous: list[tuple[Array, Array]],
        fixed: Mapping[int, float | Array],
    ) -> None:
        """Fill `values` where variables depend on the past or on their own effects.

        A series advances in many stretches at once. Each stretch then runs on into the next, whose
        start was a guess, until the guess is forgotten and nothing changes any more.
        """
        scales = {each.column: each.scale for each in self.equations}
        loops = any(dynamic.lag == 0 for each in self.equations for dynamic in each.dynamic_causes)
        stretch = int(np.sqrt(len(values))) + self.lags if self.lags else 1
        unchanged = 0
        for step in range(self.lags, len(values)):
            rows = np.arange(step, len(values), stretch)
            before = values[rows]
            values[rows] = 0
            for _ in range(_ROUNDS if loops else 1):
                for each, (offset, noise) in zip(self.equations, exogenous, strict=True):
                    pull = offset[rows]
                    for dynamic in each.dynamic_causes:
                        pull += dynamic(
                            scales[dynamic.column](values[rows - dynamic.lag, dynamic.column])
                        )
                    drawn = each(values[rows[:, None], each.parents], pull, noise[rows])
                    values[rows, each.column] = fixed.get(each.column, drawn)
            same = step >= stretch + self.lags and np.allclose(before, values[rows], atol=1e-6)
            unchanged = unchanged + 1 if same else 0
            if unchanged >= self.lags:
                return


def _time_basis(steps: Positions) -> Array:
    """Two trends and three cycles, each as a sine and a cosine, all of deviation near 1."""
    span = 2 * steps / max(steps.max(), 1) - 1
    angles = 2 * np.pi * steps[:, None] / np.array([_DAY, _DAY / 2, _WEEK])
    trends = np.column_stack([np.sqrt(3) * span, np.sqrt(5) * (3 * span**2 - 1) / 2])
    return np.hstack([trends, np.sqrt(2) * np.sin(angles), np.sqrt(2) * np.cos(angles)])


def _timing(plan: ColumnSpec, rng: np.random.Generator) -> Array:
    weights = np.zeros(8)
    if "trend" in plan.traits:
        weights[:2] = rng.uniform(0.5, 1) * rng.choice([-1, 1]), rng.uniform(-0.4, 0.4)
    if "season" in plan.traits:
        sizes, phases = rng.uniform(0.5, 1) * np.array([1, 0.3, 0.5]), rng.uniform(0, 2 * np.pi, 3)
        weights[2:] = np.concatenate([sizes * np.cos(phases), sizes * np.sin(phases)])
    return weights


def draw_system(
    parents: Mapping[int, list[int]],
    dynamic_causes: Mapping[int, list[DynamicCause]],
    plans: list[ColumnSpec],
    *,
    mechanism: str,
    noise: str,
    subjects: int,
    lags: int,
    rng: np.random.Generator,
) -> System:
    """Draw an equation for each column of `parents`, which is in causal order."""
    calibration = np.zeros((_CALIBRATION_ROWS, len(plans)))
    timing = np.array([_timing(plan, rng) for plan in plans])
    time_basis = _time_basis(np.arange(_CALIBRATION_ROWS))
    equations = []
    for column, causes in parents.items():
        equation = Equation(column, causes, dynamic_causes.get(column, []), plans[column])
        for place, cause in enumerate(causes):
            if plans[cause].kind == "category":
                equation.scores[place] = label_scores(rng)
        # What lies outside the order is not drawn yet, so normal values stand in for it.
        offset = time_basis @ timing[column]
        for dynamic in equation.dynamic_causes:
            offset += dynamic(rng.normal(size=_CALIBRATION_ROWS))
        if subjects:
            offset += rng.normal(size=_CALIBRATION_ROWS)
        calibration[:, column] = draw_equation(
            equation, mechanism, noise, calibration[:, causes], offset, rng
        )
        equations.append(equation)
    return System(equations, timing, subjects, lags)
