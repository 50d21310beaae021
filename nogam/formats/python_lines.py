"""The Python that repeats an analysis. Users' text enters it only through repr."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from nogam.formats.analysis import Analysis

# A notebook's stream cannot be reconfigured, and has no need of it.
_ANY_CONSOLE = """\
if hasattr(sys.stdout, "reconfigure"):  # print any name on any console
    sys.stdout.reconfigure(errors="backslashreplace")
"""


def python_lines(analysis: Analysis) -> str:
    """A script that leaves `result`, and `checks`, `stability` and `effects` where they apply."""
    result, evidence, found = analysis.result, analysis.evidence, analysis.drivers
    lines = [
        *run_lines(analysis),
        "print(*result.notes, sep='\\n')",
        "print(list(result.graph.edges))",
    ]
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
    outcome = analysis.outcome if evidence.checks is not None else None
    if outcome is not None or analysis.scenario is not None:
        given = "result" if evidence.checks is None else "result, checks"
        lines += ["", f"effects = nogam.effects({given})"]
    if outcome is not None:
        label = {"label": found.label} if found and found.label is not None else {}
        lines += [_call("drivers", "effects.drivers", [repr(outcome)], label)]
        lines += ["print(drivers.to_string())"]
    if analysis.scenario is not None:
        changes = {part: each for part, each in asdict(analysis.scenario).items() if each}
        lines += [_call("what_if", "effects.what_if", [], changes), "print(what_if.table())"]
    return "\n".join([*lines, ""])


def run_lines(analysis: Analysis) -> list[str]:
    """The lines that read the table and find the graph."""
    result, lines = analysis.result, ["import sys", "", "import nogam"]
    if analysis.example is None:
        overrides = {k: v for k, v in asdict(analysis.options).items() if v is not None}
        reading = _call("table", "nogam.read_table", [repr(analysis.source)], overrides)
    else:
        lines.append("from nogam.datasets import load_example")
        reading = f"table, truth = load_example({analysis.example!r})"
    lines += ["", _ANY_CONSOLE, reading]
    arguments = ["table", f"method={result.method!r}"]
    if result.knowledge:
        parts = {k: _listed(k, v) for k, v in asdict(result.knowledge).items() if v}
        lines.append(_call("knowledge", "nogam.Knowledge", [], parts))
        arguments.append("knowledge=knowledge")
    settings = {k: v for k, v in result.settings.items() if (k, v) != ("prune", True)}
    # A method that takes no labels leaves such a column out, and refuses it as a cause only.
    taken: dict[str, Any] = {
        role: [name for name in getattr(analysis.choices, role) if name not in result.left_out]
        for role in ("cause_only", "randomised")
    }
    choices = replace(analysis.choices, **taken).keywords()
    return [*lines, _call("result", "nogam.discover", arguments, settings | choices)]


def _listed(field: str, values: tuple[Any, ...]) -> list[Any]:
    return [list(value) if field == "tiers" else value for value in values]


def _call(variable: str, function: str, first: list[str], keywords: Mapping[str, Any]) -> str:
    arguments = [*first, *(f"{k}={v!r}" for k, v in keywords.items())]
    line = f"{variable} = {function}({', '.join(arguments)})"
    if len(line) <= 88:
        return line
    return f"{variable} = {function}(\n" + "".join(f"    {each},\n" for each in arguments) + ")"
