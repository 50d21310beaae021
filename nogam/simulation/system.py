"""All the equations together: drawing them on a graph, and drawing rows from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from nogam.numerics import Array
from nogam.numerics.canonical import Positions
from nogam.simulation.equations import Echo, Equation, draw_equation, label_scores
from nogam.simulation.traits import Plan

# The model's scales are set on rows of their own, so they do not depend on the rows asked for.
_CALIBRATION_ROWS = 2000
_RUN_IN = 20  # steps of a series before its first recorded one
_ROUNDS = 12  # of a feedback loop
_DAY, _WEEK = 24, 168


@dataclass(frozen=True, eq=False)
class DrawnRows:
    """Drawn `values`, with each row's subject and its step within that subject."""

    values: Array
    subjects: Positions
    steps: Positions

    def take(self, rows: Positions) -> DrawnRows:
        return DrawnRows(self.values[rows], self.subjects[rows], self.steps[rows])


@dataclass(frozen=True, eq=False)
class System:
    """The `equations` in causal order, and each column's weights on the functions of time."""

    equations: list[Equation]
    timing: Array
    subjects: int
    lags: int

    def draw(self, rows: int, rng: np.random.Generator, fixed: Mapping[int, float]) -> DrawnRows:
        """`rows` rows with the columns in `fixed` set. Any subjects are new ones."""
        people = min(max(self.subjects, 1), rows)
        run_in = _RUN_IN + self.lags if self.lags else 0
        lengths = np.full(people, rows // people + run_in) + (np.arange(people) < rows % people)
        subjects = np.repeat(np.arange(people), lengths)
        steps = np.arange(len(subjects)) - (np.cumsum(lengths) - lengths)[subjects] - run_in
        clock = _clock(steps) if self.timing.any() else None

        def chance(equation: Equation) -> tuple[Array, Array]:
            outside = np.zeros(len(steps))
            if self.subjects:
                outside += rng.normal(size=people)[subjects]
            if clock is not None:
                outside += clock @ self.timing[equation.column]
            return outside, equation.noise(len(steps), rng)

        values = np.zeros((len(steps), len(self.equations)))
        if any(equation.echoes for equation in self.equations):
            self._settle(values, [chance(each) for each in self.equations], fixed)
        else:
            for each in self.equations:
                # A fixed node still draws its noise, so one seed gives the others the same noise.
                drawn = each(values[:, each.parents], *chance(each))
                values[:, each.column] = fixed.get(each.column, drawn)
        table = DrawnRows(values, subjects, steps)
        return table.take(np.flatnonzero(steps >= 0)) if run_in else table

    def _settle(
        self, values: Array, chances: list[tuple[Array, Array]], fixed: Mapping[int, float]
    ) -> None:
        """Fill `values` where variables depend on the past or on their own effects.

        A series advances in many stretches at once. Each stretch then runs on into the next, whose
        start was a guess, until the guess is forgotten and nothing changes any more.
        """
        scales = {each.column: each.scale for each in self.equations}
        loops = any(echo.lag == 0 for each in self.equations for echo in each.echoes)
        stretch = int(np.sqrt(len(values))) + self.lags if self.lags else 1
        unchanged = 0
        for step in range(self.lags, len(values)):
            rows = np.arange(step, len(values), stretch)
            before = values[rows]
            values[rows] = 0
            for _ in range(_ROUNDS if loops else 1):
                for each, (outside, noise) in zip(self.equations, chances, strict=True):
                    pull = outside[rows]
                    for echo in each.echoes:
                        pull += echo(scales[echo.column](values[rows - echo.lag, echo.column]))
                    drawn = each(values[rows[:, None], each.parents], pull, noise[rows])
                    values[rows, each.column] = fixed.get(each.column, drawn)
            same = step >= stretch + self.lags and np.allclose(before, values[rows], atol=1e-6)
            unchanged = unchanged + 1 if same else 0
            if unchanged >= self.lags:
                return


def _clock(steps: Positions) -> Array:
    """Two trends and three cycles, each as a sine and a cosine, all of deviation near 1."""
    span = 2 * steps / max(steps.max(), 1) - 1
    angles = 2 * np.pi * steps[:, None] / np.array([_DAY, _DAY / 2, _WEEK])
    trends = np.column_stack([np.sqrt(3) * span, np.sqrt(5) * (3 * span**2 - 1) / 2])
    return np.hstack([trends, np.sqrt(2) * np.sin(angles), np.sqrt(2) * np.cos(angles)])


def _timing(plan: Plan, rng: np.random.Generator) -> Array:
    weights = np.zeros(8)
    if "trend" in plan.traits:
        weights[:2] = rng.uniform(0.5, 1) * rng.choice([-1, 1]), rng.uniform(-0.4, 0.4)
    if "season" in plan.traits:
        sizes, phases = rng.uniform(0.5, 1) * np.array([1, 0.3, 0.5]), rng.uniform(0, 2 * np.pi, 3)
        weights[2:] = np.concatenate([sizes * np.cos(phases), sizes * np.sin(phases)])
    return weights


def draw_system(
    parents: Mapping[int, list[int]],
    echoes: Mapping[int, list[Echo]],
    plans: list[Plan],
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
    clock = _clock(np.arange(_CALIBRATION_ROWS))
    equations = []
    for column, causes in parents.items():
        equation = Equation(column, causes, echoes.get(column, []), plans[column])
        for place, cause in enumerate(causes):
            if plans[cause].kind == "category":
                equation.scores[place] = label_scores(rng)
        # What lies outside the order is not drawn yet, so normal values stand in for it.
        outside = clock @ timing[column]
        for echo in equation.echoes:
            outside += echo(rng.normal(size=_CALIBRATION_ROWS))
        if subjects:
            outside += rng.normal(size=_CALIBRATION_ROWS)
        calibration[:, column] = draw_equation(
            equation, mechanism, noise, calibration[:, causes], outside, rng
        )
        equations.append(equation)
    return System(equations, timing, subjects, lags)
