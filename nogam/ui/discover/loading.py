"""How a file or an example comes onto the workbench, and what carries over to it."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from functools import cache

import networkx as nx

from nogam.datasets import EXAMPLES, load_example
from nogam.errors import InputError
from nogam.formats import Analysis
from nogam.tables import Choices, LoadedTable, ReadOptions
from nogam.ui.board import lanes
from nogam.ui.discover.choosing import preselected
from nogam.ui.jobs import background
from nogam.ui.jobs.limits import LimitError
from nogam.ui.jobs.server import server
from nogam.ui.jobs.tasks import read_upload
from nogam.ui.visit import kept
from nogam.ui.widgets.draft import Draft
from nogam.ui.widgets.method import chosen_settings, restore_settings
from nogam.ui.widgets.page import refuse, scroll_to
from nogam.ui.widgets.state import (
    Inputs,
    Selection,
    Source,
    Upload,
    Workbench,
    renew,
    workbench,
)
from nogam.wording import quoted

SLOT = "discover"

_READING = "reading"
_WIDGETS = ("example", "reading", "columns", "choices", "knowledge", "about", "reply")


def open_workbench() -> Workbench:
    """The visitor's workbench, which starts with the first example."""
    bench = workbench(SLOT)
    if bench is None:
        # Streamlit keeps the callbacks of old widgets. With one workbench they hold no old table.
        bench = kept()[f"workbench:{SLOT}"] = Workbench(Source("", None))
        use_example(bench, next(iter(EXAMPLES)))
    return bench


def use_example(bench: Workbench, key: str | None) -> None:
    """Put an example on the workbench. Emptying the menu changes nothing."""
    renew("example")
    if key is not None:
        selection, truth = _example(key)
        _begin(bench, Source(key, key, selection.table, example=key, truth=truth), selection)
        bench.preselection = selection.choices


@cache
def _example(key: str) -> tuple[Selection, nx.DiGraph | None]:
    """One for all visitors, so that its columns are looked at once."""
    data, truth = load_example(key)
    choices = Choices(outcome=EXAMPLES[key].outcome, cause_only=EXAMPLES[key].cause_only)
    return Selection(LoadedTable(data, "example", (), ReadOptions(), []), choices), truth


def take_file(bench: Workbench, name: str, content: bytes) -> None:
    """Have the page's next run read the file."""
    bench.has_had_upload, bench.asked, bench.refusal = True, None, None
    try:
        tie = server().room.claim(len(content))
    except LimitError as error:
        bench.refusal = f"{quoted(name)} was not read. {error}"
        return
    upload = Upload(name, content, hashlib.sha256(content).digest())
    tie(upload)
    bench.asked = upload, ReadOptions()


def read_again(bench: Workbench, overrides: ReadOptions) -> None:
    if bench.source.upload is not None:
        bench.asked, bench.refusal = (bench.source.upload, overrides), None


def catch_up(bench: Workbench) -> None:
    """Read what was asked for. If that meets a limit of the server, nothing changes."""
    if bench.asked is not None:
        upload, overrides = bench.asked
        try:
            _read(bench, upload, overrides)
        except LimitError as error:
            bench.refusal = f"{quoted(upload.name)} was not read. {error}"
            renew("reading")
        bench.asked = None
        background.forget(_READING)
    if bench.refusal:
        rest = f" {quoted(bench.source.name)} and your choices are as they were."
        refuse(InputError(bench.refusal + ("" if bench.selection is None else rest)))
    if bench.preselection is None and bench.selection is not None and bench.selection.inspect():
        _preselect(bench, bench.selection)


def _preselect(bench: Workbench, selection: Selection) -> None:
    """Start the board from the names and the design, where the visitor has said nothing else."""
    draft, outcome = bench.draft, selection.choices.outcome
    later = {name for tier in draft.tiers[1:] for name in tier.members}
    roots = tuple(name for name in selection.report.roots if name not in later)
    bench.preselection = preselected(selection.choices, replace(selection.report, roots=roots))
    bench.choose(bench.preselection)
    guessed = draft.suggested | (set(roots) - draft.names)
    order = replace(bench.order, draft=replace(draft, suggested=guessed))
    bench.draft = lanes.with_lanes(order, outcome, *lanes.lanes_of(order, outcome)).draft


def _read(bench: Workbench, upload: Upload, overrides: ReadOptions) -> None:
    again = bench.source.upload is upload
    source = bench.source if again else Source(upload.name, None, upload=upload)
    try:
        found = background.compute(
            _READING,
            (upload, overrides),
            f"Reading {upload.name}",
            read_upload,
            upload.name,
            upload.content,
            overrides,
        )
    except LimitError:
        raise
    except InputError as error:
        error = InputError(str(error))  # with no traceback, which would hold the earlier table
        _go_on(
            bench, replace(source, identity=object(), table=None, error=error, overrides=overrides)
        )
        return
    if isinstance(found, Analysis):
        _open(bench, found)
    else:
        identity, sheets = (upload.digest, found.options), found.sheets
        source = replace(source, identity=identity, table=found, error=None, sheets=sheets)
        _go_on(bench, replace(source, overrides=overrides))


def _begin(
    bench: Workbench, source: Source, selection: Selection | None, draft: Draft | None = None
) -> None:
    bench.source, bench.selection, bench.draft = source, selection, draft or Draft()
    bench.corrections, bench.notes, bench.asked, bench.refusal = [], [], None, None
    bench.set_aside = bench.proposal = None
    renew(*_WIDGETS)


def _go_on(bench: Workbench, source: Source) -> None:
    """The choices and the knowledge carry over to the next table that has the same columns."""
    now, table = bench.selection, source.table
    before = (list(now.table.data.columns), now.choices) if now else bench.set_aside
    if table is None:
        _begin(bench, source, None, bench.draft)
        bench.set_aside = before
    elif before and before[0] == list(table.data.columns):
        _begin(bench, source, Selection(table, before[1]), bench.draft)
    else:
        stated = bench.draft.names - bench.draft.suggested or bench.draft.rules
        fits = stated and bench.draft.names <= set(table.data.columns)
        _begin(bench, replace(source, truth=None), Selection(table), bench.draft if fits else None)
        bench.preselection = None


def _open(bench: Workbench, analysis: Analysis) -> None:
    result = analysis.result
    table = LoadedTable(analysis.table, "analysis", (), analysis.options, [])
    source = Source(
        analysis.source,
        object(),
        table,
        overrides=analysis.options,
        example=analysis.example,
        truth=analysis.truth,
        saved=analysis,
    )
    selection = Selection(table, analysis.choices)
    _begin(bench, source, selection, Draft.of(result.knowledge))
    bench.preselection = Choices()
    refused = restore_settings(SLOT, result.method, result.settings)
    bench.notes = [f"For a new run: {message}" for message in refused]
    inputs = Inputs(source, selection, bench.draft.knowledge(), chosen_settings(SLOT))
    background.keep(
        SLOT, result, replace(inputs, evidence=analysis.evidence, drivers=analysis.drivers)
    )
    scroll_to(f"{SLOT}-outcome")
