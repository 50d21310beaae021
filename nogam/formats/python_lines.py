"""The Python that repeats an analysis. Users' text enters it only through repr."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from nogam.formats.analysis import Analysis


def python_lines(analysis: Analysis) -> str:
    """A script that leaves `result`, and `checks` and `stability` if the analysis has them."""
    result, evidence = analysis.result, analysis.evidence
    if analysis.example is None:
        overrides = {k: v for k, v in asdict(analysis.options).items() if v is not None}
        lines = ["import nogam", ""]
        lines.append(_call("table", "nogam.read_table", [repr(analysis.source)], overrides))
    else:
        lines = ["import nogam", "from nogam.datasets import load_example", ""]
        lines.append(f"table, truth = load_example({analysis.example!r})")
    arguments = ["table", f"method={result.method!r}"]
    if result.knowledge:
        parts = {k: _listed(k, v) for k, v in asdict(result.knowledge).items() if v}
        lines.append(_call("knowledge", "nogam.Knowledge", [], parts))
        arguments.append("knowledge=knowledge")
    settings = {k: v for k, v in result.settings.items() if (k, v) != ("prune", True)}
    lines.append(_call("result", "nogam.discover", arguments, settings | _choices(analysis)))
    lines += ["print(*result.notes, sep='\\n')", "print(list(result.graph.edges))"]
    if evidence.checks is not None:
        lines += ["", "checks = nogam.check(result)", "print(checks.summary)"]
    if (stability := evidence.stability) is not None:
        draws: dict[str, Any] = {"resamples": stability.resamples, "seed": stability.seed}
        if stability.rows != round(len(result.data) / 2):
            draws["fraction"] = stability.rows / len(result.data)
        lines += ["", _call("stability", "nogam.stability", ["result"], draws)]
        lines.append("print(stability.pair_table())")
        if analysis.consensus is not None:
            lines.append(f"consensus = stability.consensus({analysis.consensus!r})")
    if analysis.what_if is not None:
        lines += ["", f"print(nogam.effects(result).what_if{analysis.what_if!r}.table())"]
    return "\n".join([*lines, ""])


def _listed(field: str, values: tuple[Any, ...]) -> list[Any]:
    return [list(value) if field == "tiers" else value for value in values]


def _choices(analysis: Analysis) -> dict[str, Any]:
    given = asdict(analysis.choices)
    if given.pop("exclude"):  # `discover` is told what to use, not what to leave out
        given["columns"] = list(analysis.result.data.columns)
    return {
        key: {name: list(codes) for name, codes in value.items()}
        if isinstance(value, Mapping)
        else list(value)
        for key, value in given.items()
        if value
    }


def _call(variable: str, function: str, first: list[str], keywords: Mapping[str, Any]) -> str:
    arguments = [*first, *(f"{k}={v!r}" for k, v in keywords.items())]
    line = f"{variable} = {function}({', '.join(arguments)})"
    if len(line) <= 88:
        return line
    return f"{variable} = {function}(\n" + "".join(f"    {each},\n" for each in arguments) + ")"
