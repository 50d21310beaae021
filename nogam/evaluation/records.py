"""The tidy CSV of a benchmark: one line a run, written as it finishes."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd

from nogam.errors import InputError
from nogam.evaluation.grid import Run

Record = dict[str, str]

FORMAT = "1"
SETTINGS = ("data", "graph", "nodes", "density", "mechanism", "noise", "rows", "units")
KEY = (*SETTINGS, "seed", "method", "prune")
METRICS = ("shd", "sid", "d_top", "f1", "seconds")
COLUMNS = (*KEY, "status", *METRICS, "edges_found", "error", "release", "format")
HEADER = ",".join(COLUMNS) + "\n"

_NUMBERS = ("nodes", "density", "rows", "seed", *METRICS, "edges_found")


def describe(run: Run) -> Record:
    """The cells that say which run a line is."""
    return {name: str(getattr(run, name)) for name in KEY}


def key_of(record: Mapping[str, str]) -> tuple[str, ...]:
    """Equal for two lines of the same run."""
    return tuple(record[name] for name in KEY)


def as_line(record: Record) -> str:
    """One line of the file. Line breaks within a cell become spaces."""
    text = io.StringIO()
    cells = (" ".join(record.get(name, "").splitlines()) for name in COLUMNS)
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue()


def as_frame(records: Iterable[Record]) -> pd.DataFrame:
    """The records as a table, with numbers as numbers."""
    cells = [[record.get(name, "") for name in COLUMNS] for record in records]
    frame = pd.DataFrame(cells, columns=list(COLUMNS))
    numbers = {name: pd.to_numeric(frame[name]) for name in _NUMBERS}
    return frame.assign(**numbers, prune=frame["prune"] == "True")


def as_csv(frame: pd.DataFrame) -> str:
    """The file that `as_frame` of its records would give, so that a download can be resumed."""
    whole = dict.fromkeys(("shd", "sid", "d_top", "edges_found"), "Int64")
    return frame.astype({**whole, "density": float}).to_csv(index=False, lineterminator="\n")


def read_records(path: Path) -> list[Record]:
    """The runs in a results file. A last line that an interruption cut short is passed over."""
    refusal = f"'{path}' is not a results file as `nogam benchmark` writes it"
    try:
        text = path.read_text(encoding="utf-8-sig")
        lines = list(csv.reader(text.split("\n")))
    except (UnicodeDecodeError, csv.Error):
        raise InputError(f"{refusal}. Name another file.") from None
    if HEADER.startswith(text):
        return []
    if not {"method", "release", "format"} <= set(lines[0]):
        raise InputError(f"{refusal}. Name another file.")
    if not (len(lines[-1]) == len(lines[0]) and lines[-1][-1]):
        lines.pop()
    records = []
    for number, cells in enumerate(lines[1:], start=2):
        record = dict(zip(lines[0], cells, strict=False))
        version = record.get("format", "")
        if version.isdecimal() and int(version) > int(FORMAT):
            raise InputError(f"'{path}' comes from a newer release of nogam. Upgrade to read it.")
        if cells and not (tuple(record) == COLUMNS and _is_sound(record)):
            raise InputError(f"{refusal}: see line {number}. Mend that line, or delete it.")
        records += [record] if cells else []
    return records


def write_records(path: Path, records: Iterable[Record]) -> None:
    """Replace the file in one step, so that an interruption leaves the old or the new."""
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    draft.write_text(HEADER + "".join(map(as_line, records)), encoding="utf-8", newline="")
    draft.replace(path)


def append_record(path: Path, record: Record) -> None:
    """Add one finished run to the file."""
    with path.open("a", encoding="utf-8", newline="") as file:
        file.write(as_line(record))


def _is_sound(record: Record) -> bool:
    try:
        for name in _NUMBERS:
            float(record[name] or 0)
    except ValueError:
        return False
    return record["format"] == FORMAT and record["status"] in ("ok", "failed")
