"""What `nogam discover` does with its flags. All that can be refused is refused before the run."""

from __future__ import annotations

import sys
from collections.abc import Callable, Container, Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import click
import networkx as nx

from nogam import formats
from nogam.checking import check
from nogam.cli.discovery_output import (
    CHECK_TABLES,
    DRIVER_TABLES,
    say,
    say_effect,
    say_verdicts,
    shown_table,
)
from nogam.cli.progress import shown_progress
from nogam.cli.table_options import CHOOSING, READING, choices_from, file_content, read_options
from nogam.diagnostics.stability.subsampling import stability
from nogam.discovery import discover
from nogam.errors import InputError, check_positive, check_whole
from nogam.estimating import Effects, effects
from nogam.estimation.answers import Curve, WhatIf
from nogam.estimation.effect import Effect
from nogam.formats import FORMATS, Analysis
from nogam.formats.saved import is_analysis
from nogam.tables import load_table, prepare
from nogam.tables.reading.options import NOTES
from nogam.wording import quoted, suggestion

Flags = dict[str, Any]

_OPTIONS = ("seed", "sparsity", "alpha", "gamma", "cutoff", "regressor")
# On a saved analysis, --outcome only asks for that column's drivers.
_SETTLED = (*READING, *CHOOSING, *_OPTIONS, "method", "knowledge", "no_prune")
_HOLDING = ("html", "python", "analysis")  # the formats that can hold a what-if


def run(flags: Flags) -> None:
    """Results go to standard output or to -o, and all else to standard error."""
    key = _format(flags)
    _check_flags(flags, key)
    content = file_content(flags["file"])
    analysis = _reopened(content, flags) if is_analysis(content) else _discovered(content, flags)
    say("Note", analysis.result.notes)
    analysis = _checked(analysis, flags)
    result, checks = analysis.result, analysis.evidence.checks
    model = cache(lambda: effects(result, checks, workers=flags["workers"]))
    # A wrong edge or value is refused before resamples are spent on it, or it is saved.
    analysis, answer = _answered(analysis, model, flags)
    analysis = _resampled(analysis, flags)
    say_verdicts(analysis, summary=not flags["effect"])
    if flags["save"]:
        flags["save"].write_bytes(formats.export(analysis, "analysis"))
    if isinstance(answer, Effect):
        say_effect(answer)
    elif answer is not None:
        say("Note", answer.notes)
        say("Caution", answer.cautions if isinstance(answer, WhatIf) else ())
    if flags["show"]:
        output = formats.write_table(shown_table(analysis, flags["show"])).encode()
    elif answer is not None and key == "csv":
        output = formats.write_table(answer.table()).encode()
    elif flags["exposure"]:
        write = formats.dagitty_text if key == "dagitty" else formats.dowhy_lines
        output = write(analysis, flags["exposure"]).encode()
    else:
        say("Note", formats.export_notes(analysis, key))
        output = formats.export(analysis, key, model() if key == "html" else None)
    if flags["output"]:
        flags["output"].write_bytes(output)
    else:
        click.echo(output, nl=False)


def _format(flags: Flags) -> str:
    name = flags["output"].name.lower() if flags["output"] else ""
    fitting = [key for key, each in FORMATS.items() if name.endswith(each.suffix)]
    return flags["format"] or max(fitting, key=lambda key: len(FORMATS[key].suffix), default="csv")


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _given(flags: Flags, names: Iterable[str]) -> list[str]:
    return [_flag(n) for n in names if flags[n] is not False and flags[n] not in (None, ())]


def _check_flags(flags: Flags, key: str) -> None:
    changes = _given(flags, ("what_if", "shift"))
    tables = _given(flags, ("show", "curve", "effect")) + ([] if key in _HOLDING else changes[:1])
    if flags["where"] and not (changes or flags["effect"]):
        raise InputError(
            "--where picks the rows of a question. Add --what-if or --shift, or --effect."
        )
    if (details := _given(flags, ("between", "among"))) and not flags["effect"]:
        raise InputError(f"{details[0]} describes an effect. Name its cause with --effect.")
    if flags["exposure"] and key not in ("dagitty", "python"):
        raise InputError("--exposure marks a driver. Add --format dagitty, or python for DoWhy.")
    if len(tables) > 1:
        raise InputError(f"{tables[0]} and {tables[1]} each print a table. Give one at a time.")
    if tables and key != "csv":
        raise InputError(f"{tables[0]} prints CSV, not {key}. Leave out one or the other.")
    asked = f"--show {flags['show']}" if flags["show"] in CHECK_TABLES else _wants_drivers(flags)
    if asked and _given(flags, ("no_checks", "no_prune")):
        raise InputError(f"{asked} needs the checks. Leave out --no-checks and --no-prune.")
    if flags["bootstrap"] is not None:
        check_whole("--bootstrap", flags["bootstrap"], least=2)
    elif flags["scheduler"]:
        raise InputError("--scheduler runs the resamples. Ask for some with --bootstrap N.")
    if flags["consensus"] is not None:
        check_positive("--consensus", flags["consensus"], most=1)
    if FORMATS[key].binary and not flags["output"] and sys.stdout.isatty():
        raise InputError(f"The {key} format is binary. Name a file for it with -o.")
    taken = [Path(flags[name]).resolve() for name in ("file", "knowledge", "truth") if flags[name]]
    for path in filter(None, (flags["output"], flags["save"])):
        if path.resolve() in taken:
            raise InputError(f"Writing to '{path}' would replace a file in use. Name another.")
        if not path.parent.is_dir():
            raise InputError(f"There is no folder '{path.parent}'. Make it, or name another.")
        taken.append(path.resolve())


def _wants_drivers(flags: Flags) -> str | None:
    """The flag that cannot do without the drivers, if any."""
    if flags["show"] in DRIVER_TABLES:
        return f"--show {flags['show']}"
    return next(iter(_given(flags, ("effect", "exposure", "label"))), None)


def _check_needs(
    flags: Flags, names: list[str], outcome: str | None, has_resamples: bool, has_truth: bool
) -> None:
    if outcome is None and (wanting := _wants_drivers(flags)):
        raise InputError(f"{wanting} needs an outcome. Name its column with --outcome.")
    if not has_resamples and (flags["consensus"] is not None or flags["show"] == "pairs"):
        asked = "--show pairs" if flags["show"] == "pairs" else "--consensus"
        raise InputError(f"{asked} needs resamples. Ask for some with --bootstrap N.")
    if flags["show"] == "score" and not has_truth:
        raise InputError("--show score needs the true graph. Give it with --truth.")
    changed = [name for flag in ("what_if", "shift", "where") for name, _ in flags[flag]]
    for name in (*(flags["curve"] or ()), *changed, flags["effect"], flags["exposure"], outcome):
        if name is not None and name not in names:
            raise InputError(f"No column {quoted(name)} is analysed. {suggestion(name, names)}")


def _discovered(content: bytes, flags: Flags) -> Analysis:
    options = read_options(flags)
    table = load_table(content, options).data
    names = list(table.columns)
    choices = choices_from(flags, names)
    try:
        prepared = prepare(table, choices)
    except InputError:
        say("Note", table.attrs[NOTES])  # a wrong guess may be the cause
        raise
    used = list(prepared.data)
    names = list(dict.fromkeys([*used, *prepared.left_out, *names]))
    knowledge = formats.read_knowledge(flags["knowledge"], names) if flags["knowledge"] else None
    truth = _truth(flags, names)
    _check_needs(flags, used, prepared.outcome, flags["bootstrap"] is not None, truth is not None)
    with shown_progress() as progress:
        result = discover(
            prepared,
            flags["method"] or "robust",
            knowledge,
            progress=progress,
            prune=not flags["no_prune"],
            workers=flags["workers"],
            **{name: flags[name] for name in _OPTIONS if flags[name] is not None},
        )
    # A path's folders say who and where the user is, so only scripts, run in place, keep them.
    path = flags["file"].encode(errors="replace").decode()
    source = "data.csv" if path == "-" else path if _format(flags) == "python" else Path(path).name
    return Analysis(table, result, choices, source, options, truth)


def _reopened(content: bytes, flags: Flags) -> Analysis:
    if settled := _given(flags, (name for name in _SETTLED if name != "outcome")):
        raise InputError(
            f"A saved analysis is opened as it was run. Leave out {settled[0]}, or give the table."
        )
    analysis = formats.open_analysis(content)
    result = analysis.result
    if flags["truth"]:
        names = list(dict.fromkeys([*result.order, *analysis.table.columns]))
        analysis = replace(analysis, truth=_truth(flags, names))
    has_resamples = flags["bootstrap"] is not None or analysis.evidence.stability is not None
    outcome = _outcome(analysis, flags)
    _check_needs(flags, result.order, outcome, has_resamples, analysis.truth is not None)
    return analysis


def _outcome(analysis: Analysis, flags: Flags) -> str | None:
    if flags["outcome"] is None:
        return analysis.outcome
    if flags["outcome"] in analysis.result.order:
        return flags["outcome"]
    return analysis.choices.rename.get(flags["outcome"], flags["outcome"])


def _truth(flags: Flags, names: list[str]) -> nx.DiGraph | None:
    if not flags["truth"]:
        return None
    truth = formats.read_graph(flags["truth"], names)
    say("Note", truth.graph.get("notes", ()))
    return truth


def _checked(analysis: Analysis, flags: Flags) -> Analysis:
    checks = None if flags["no_checks"] else analysis.evidence.checks
    if checks is None and not flags["no_checks"] and analysis.result.settings.get("prune", True):
        with shown_progress() as progress:
            checks = check(analysis.result, progress, workers=flags["workers"])
    return replace(analysis, evidence=replace(analysis.evidence, checks=checks))


def _answered(
    analysis: Analysis, model: Callable[[], Effects], flags: Flags
) -> tuple[Analysis, Curve | WhatIf | Effect | None]:
    """The analysis with its drivers and its what-if, and the answer to print, if one is asked."""
    answer: Curve | WhatIf | Effect | None = None
    outcome, labelled = _outcome(analysis, flags), analysis.result.categories
    if flags["effect"]:
        before, after = flags["between"] or (None, None)
        rows = _where(flags, labelled), flags["among"] or "all"
        answer = model().effect(
            flags["effect"], outcome, before, after, *rows, label=flags["label"]
        )
        if not flags["save"]:  # one question needs no ranking
            return analysis, answer
    elif flags["curve"]:
        answer = model().curve(*flags["curve"])
    elif flags["what_if"] or flags["shift"]:
        answer = asked = model().what_if(**_changes(flags, labelled), outcome=outcome)
        analysis = replace(analysis, what_if=asked.scenario)
    found = analysis.drivers
    stale = found is None or found.outcome != outcome or flags["label"] is not None
    if outcome is not None and stale and analysis.evidence.checks is not None:
        with shown_progress() as progress:
            analysis = replace(analysis, drivers=model().explain(outcome, flags["label"], progress))
    return analysis, answer


def _where(flags: Flags, labelled: Container[str]) -> dict[str, list[str | None]]:
    where: dict[str, list[str | None]] = {}
    for name, text in flags["where"]:
        if name in labelled:
            where.setdefault(name, []).append(text)
        elif name in where:
            raise InputError(f"--where names {quoted(name)} twice. Give one range, as LOW..HIGH.")
        else:
            where[name] = [end or None for end in text.split("..")]
    return where


def _changes(flags: Flags, labelled: Container[str]) -> dict[str, Any]:
    """The keywords of `what_if`."""
    return {
        "to": dict(flags["what_if"]),
        "shift": {name: by for name, by in flags["shift"] if not by.endswith("%")},
        "percent": {name: by[:-1] for name, by in flags["shift"] if by.endswith("%")},
        "where": _where(flags, labelled),
    }


def _resampled(analysis: Analysis, flags: Flags) -> Analysis:
    if flags["consensus"] is not None:
        analysis = replace(analysis, consensus=flags["consensus"])
    if flags["bootstrap"] is None:
        return analysis
    where = {"workers": flags["workers"], "scheduler": flags["scheduler"]}
    with shown_progress() as progress:
        found = stability(analysis.result, flags["bootstrap"], progress=progress, **where)
    return replace(analysis, evidence=replace(analysis.evidence, stability=found))
