"""What `nogam discover` does with its flags. All that can be refused is refused before the run."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import pandas as pd

from nogam import evidence, formats
from nogam.cli.progress import shown_progress
from nogam.cli.table_options import NAME_LISTS, READING, choices_from, file_content, read_options
from nogam.discovery import discover
from nogam.errors import InputError, check_positive, check_whole
from nogam.formats import FORMATS, Analysis
from nogam.formats.saved import is_analysis
from nogam.tables import load_table, prepare
from nogam.tables.reading.options import NOTES
from nogam.wording import quoted, suggestion

Flags = dict[str, Any]

_OPTIONS = ("seed", "sparsity", "alpha", "gamma", "cutoff", "regressor")
_SETTLED = (*READING, *NAME_LISTS, *_OPTIONS, "missing", "method", "knowledge", "no_prune")
_CHECK_TABLES = {
    "variables": evidence.Checks.variable_table,
    "directions": evidence.Checks.edge_table,
    "dependent": evidence.Checks.pair_table,
}
_MOST_FINDINGS = 8


def run(flags: Flags) -> None:
    """Results go to standard output or to -o, and all else to standard error."""
    key = _format(flags)
    _check_flags(flags, key)
    content = file_content(flags["file"])
    analysis = _reopened(content, flags) if is_analysis(content) else _discovered(content, flags)
    _say("Note", analysis.result.notes)
    if flags["bootstrap"] or flags["save"]:
        _try_questions(analysis, flags)
    analysis = _with_evidence(analysis, flags)
    _say_verdicts(analysis)
    if flags["save"]:
        flags["save"].write_bytes(formats.export(analysis, "analysis"))
    table = _table(analysis, flags, key)
    if table is None:
        _say("Note", formats.export_notes(analysis, key))
        output = formats.export(analysis, key)
    else:
        output = formats.write_table(table).encode()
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
    held = key in ("html", "python", "analysis")  # these can hold a what-if
    tables = _given(flags, ("show", "curve") if held else ("show", "curve", "what_if"))
    if len(tables) > 1:
        raise InputError(f"{tables[0]} and {tables[1]} each print a table. Give one at a time.")
    if tables and key != "csv":
        raise InputError(f"{tables[0]} prints CSV, not {key}. Leave out one or the other.")
    if flags["show"] in _CHECK_TABLES and _given(flags, ("no_checks", "no_prune")):
        raise InputError(
            f"--show {flags['show']} needs the checks. Leave out --no-checks and --no-prune."
        )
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


def _check_needs(flags: Flags, names: list[str], has_resamples: bool, has_truth: bool) -> None:
    if not has_resamples and (flags["consensus"] is not None or flags["show"] == "pairs"):
        asked = "--show pairs" if flags["show"] == "pairs" else "--consensus"
        raise InputError(f"{asked} needs resamples. Ask for some with --bootstrap N.")
    if flags["show"] == "score" and not has_truth:
        raise InputError("--show score needs the true graph. Give it with --truth.")
    for name in (*(flags["curve"] or ()), *(flags["what_if"] or ())[:1]):
        if name not in names:
            raise InputError(f"No column {quoted(name)} is analysed. {suggestion(name, names)}")


def _discovered(content: bytes, flags: Flags) -> Analysis:
    options = read_options(flags)
    table = load_table(content, options).data
    names = list(table.columns)
    choices = choices_from(flags, names)
    try:
        prepared = prepare(table, choices)
    except InputError:
        _say("Note", table.attrs[NOTES])  # a wrong guess may be the cause
        raise
    knowledge = formats.read_knowledge(flags["knowledge"], names) if flags["knowledge"] else None
    truth = formats.read_graph(flags["truth"], names) if flags["truth"] else None
    _check_needs(flags, list(prepared.data), flags["bootstrap"] is not None, truth is not None)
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
    if settled := _given(flags, _SETTLED):
        raise InputError(
            f"A saved analysis is opened as it was run. Leave out {settled[0]}, or give the table."
        )
    analysis = formats.open_analysis(content)
    if flags["truth"]:
        truth = formats.read_graph(flags["truth"], list(analysis.table.columns))
        analysis = replace(analysis, truth=truth)
    has_resamples = flags["bootstrap"] is not None or analysis.evidence.stability is not None
    _check_needs(flags, analysis.result.order, has_resamples, analysis.truth is not None)
    return analysis


def _try_questions(analysis: Analysis, flags: Flags) -> None:
    """A wrong edge or value is refused before resamples are spent on it, or it is saved."""
    if flags["what_if"]:
        evidence.effects(analysis.result).what_if(*flags["what_if"])
    if flags["curve"]:
        evidence.effects(analysis.result).curve(*flags["curve"])


def _with_evidence(analysis: Analysis, flags: Flags) -> Analysis:
    result, checks, stability = (
        analysis.result,
        analysis.evidence.checks,
        analysis.evidence.stability,
    )
    with shown_progress() as progress:
        if flags["bootstrap"] is not None:
            where = {"workers": flags["workers"], "scheduler": flags["scheduler"]}
            stability = evidence.stability(result, flags["bootstrap"], progress=progress, **where)
        if flags["no_checks"]:
            checks = None
        elif checks is None and result.settings.get("prune", True):
            checks = evidence.check(result, progress)
    asked = {name: flags[name] for name in ("consensus", "what_if") if flags[name] is not None}
    return replace(analysis, evidence=evidence.Evidence(checks, stability), **asked)


def _table(analysis: Analysis, flags: Flags, key: str) -> pd.DataFrame | None:
    """The table that is asked for in place of the graph, if any."""
    show, checks, stability = flags["show"], analysis.evidence.checks, analysis.evidence.stability
    if flags["what_if"]:
        answer = evidence.effects(analysis.evidence.mark(analysis.result)).what_if(
            *flags["what_if"]
        )
        _say("Note", answer.notes)
        _say("Caution", answer.cautions)
        return answer.table() if key == "csv" else None
    if flags["curve"]:
        curve = evidence.effects(analysis.result).curve(*flags["curve"])
        _say("Note", curve.notes)
        return curve.table()
    if show == "order":
        return pd.DataFrame({"variable": analysis.result.order})
    if show == "score" and (score := analysis.comparison) is not None:
        measures = ("shd", "sid", "d_top", "precision", "recall", "f1")
        return pd.DataFrame([{name: getattr(score, name) for name in measures}])
    if show == "pairs" and stability is not None:
        return stability.pair_table()
    if show in _CHECK_TABLES and checks is None:
        raise InputError(f"--show {show} needs the checks, and an unpruned graph has none.")
    return _CHECK_TABLES[show](checks) if show and checks else None


def _say(label: str, sentences: Iterable[str]) -> None:
    for sentence in sentences:
        click.echo(f"{label}: {sentence}", err=True)


def _say_verdicts(analysis: Analysis) -> None:
    if (stability := analysis.evidence.stability) is not None:
        _say("Note", stability.notes)
        _say("Note", analysis.consensus_notes)
    if (checks := analysis.evidence.checks) is not None:
        _say("Note", checks.notes)
        _say(
            "Warning" if checks.warning else "Checks", [f"{checks.summary} {checks.advice}".strip()]
        )
        findings = [v.finding for v in checks.variables if v.failed]
        findings += [pair.finding for pair in checks.pairs]
        for finding in findings[:_MOST_FINDINGS]:
            click.echo(f"  {finding}", err=True)
        if len(findings) > _MOST_FINDINGS:
            more = len(findings) - _MOST_FINDINGS
            click.echo(f"  And {more} more: see --show variables and --show dependent.", err=True)
    if (score := analysis.comparison) is not None:
        order = "" if score.d_top is None else f", D_top {score.d_top}"
        _say(
            "Against the true graph",
            [
                f"SHD {score.shd}, SID {score.sid}{order}, precision {score.precision:.2f}, "
                f"recall {score.recall:.2f}, F1 {score.f1:.2f} ({len(score.right)} right, "
                f"{len(score.reversed)} reversed, {len(score.extra)} extra, "
                f"{len(score.missed)} missed)."
            ],
        )
