"""An analysis as one file: a zip archive of JSON, Parquet and raw floats. Nothing in it runs.

The JSON follows the fields of Analysis and of the records in it. So renaming or removing one of
those fields needs a new VERSION and a step in `open_analysis` that upgrades the older files.
"""

from __future__ import annotations

import io
import json
import zipfile
import zlib
from importlib.metadata import version
from typing import Any, get_type_hints

import numpy as np
import pandas as pd

from nogam.datasets import EXAMPLES
from nogam.errors import InputError
from nogam.estimation.effect import Effect
from nogam.formats.analysis import Analysis
from nogam.formats.records import Mismatch, decode, encode, saved_fields
from nogam.result import Result
from nogam.tables.limits import MAX_COLUMNS, MAX_FILE_BYTES, MEGABYTE
from nogam.tables.preparing.columns.frames import unique_names
from nogam.tables.reading.options import NOTES
from nogam.tables.reading.sources import Source, read_bytes
from nogam.wording import quoted

FORMAT, VERSION = "nogam-analysis", 3

_RECORD, _TABLE, _ARRAYS = "analysis.json", "table.parquet", "arrays.float64"
_MOST_BYTES = {_RECORD: 32 * MEGABYTE, _TABLE: MAX_FILE_BYTES, _ARRAYS: 256 * MEGABYTE}
_DAMAGED = "The saved analysis is damaged or cut off. Save it again from the original table."


def save_analysis(analysis: Analysis) -> bytes:
    """The file's bytes, which are the same for the same analysis."""
    block = bytearray()
    record = {
        "format": FORMAT,
        "version": VERSION,
        "written_by": f"nogam {version('nogam')}",
        "table_notes": list(analysis.table.attrs.get(NOTES, ())),
        "analysis": {
            name: encode(getattr(analysis, name), block)
            for name in saved_fields(Analysis)
            if name != "table"
        },
    }
    members = {
        _RECORD: json.dumps(record).encode(),
        _TABLE: _parquet(analysis.table),
        _ARRAYS: bytes(block),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=3)
    if buffer.tell() > MAX_FILE_BYTES or any(len(members[n]) > _MOST_BYTES[n] for n in members):
        raise InputError(
            f"The analysis would be too large to open again ({MAX_FILE_BYTES // MEGABYTE} MB). "
            "Keep the table and the Python lines instead."
        )
    return buffer.getvalue()


def is_analysis(content: bytes) -> bool:
    """Whether these bytes begin as a saved analysis does."""
    return content.startswith(b"PK\x03\x04") and content[30:].startswith(_RECORD.encode())


def open_analysis(source: Source) -> Analysis:
    """A saved analysis of this or any earlier version, with nothing recomputed."""
    from nogam.tables.reading.formats.parquet import read_parquet

    content = read_bytes(source)
    if not content.startswith(b"PK") or _RECORD.encode() not in content:
        raise InputError("This file is not a saved analysis. Choose one that ends in .nogam.")
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            record = json.loads(_member(archive, _RECORD))
            _check_version(record)
            block = np.frombuffer(_member(archive, _ARRAYS), "<f8")
            table, _ = read_parquet(_member(archive, _TABLE), trim_names=False)
        if record["version"] == 1:
            _upgrade_1(record["analysis"], list(table.columns))
        if record["version"] <= 2:
            _upgrade_2(record["analysis"])
        table.attrs[NOTES] = decode(record["table_notes"], list[str], block)
        hints = get_type_hints(Analysis)
        parts = {key: decode(each, hints[key], block) for key, each in record["analysis"].items()}
        analysis = Analysis(table=table, **parts)
        _check_whole(analysis)
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
        *(ValueError, LookupError, TypeError, AttributeError, OverflowError),
    ):
        raise InputError(_DAMAGED) from None
    return analysis


def _parquet(table: pd.DataFrame) -> bytes:
    plain = table.set_axis(unique_names(table.columns)[0], axis=1)
    for name, cells in plain.items():
        if isinstance(cells.dtype, pd.CategoricalDtype):  # as texts, which Parquet keeps in order
            labels = cells.dtype.categories.map(str)
            plain[name] = (
                cells.cat.rename_categories(labels) if labels.is_unique else cells.astype("string")
            )
        elif cells.dtype == object:
            plain[name] = cells.astype("string")
    plain.attrs = {}
    return plain.to_parquet(index=False, compression="zstd")


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    entry = archive.getinfo(name)
    if entry.file_size > _MOST_BYTES[name]:
        raise InputError(
            f"A part of the saved analysis unpacks to {entry.file_size // MEGABYTE:,} MB, and its "
            f"limit is {_MOST_BYTES[name] // MEGABYTE} MB. Save it again from the original table."
        )
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise Mismatch  # the other methods cannot be unpacked within a bound
    with archive.open(entry) as member:
        return member.read(entry.file_size + 1)


def _check_version(record: dict[str, Any]) -> None:
    if record["format"] != FORMAT:
        raise Mismatch
    if record["version"] not in range(1, VERSION + 1):
        raise InputError(
            f"The analysis is saved in version {quoted(record['version'])} of the format, and "
            f"this nogam opens versions up to {VERSION}. Update nogam."
        )


def _upgrade_1(analysis: dict[str, Any], columns: list[str]) -> None:
    """In version 1 a column with labels was a cause only, and every other was a number."""
    result = analysis["result"]
    labels, names = result["categories"], result["data"]["columns"]
    result["cause_only"] = list(labels)
    result["kinds"] = dict.fromkeys(names, "number")
    result["kinds"] |= {k: "binary" if len(v) == 2 else "category" for k, v in labels.items()}
    result["left_out"] = {name: "not analysed" for name in columns if name not in names}


def _upgrade_2(analysis: dict[str, Any]) -> None:
    """Before version 3 a driver had no verdict. It was clear if its range and interval were."""
    for driver in (analysis.get("drivers") or {}).get("drivers", ()):
        if driver["low"] * driver["high"] <= 0:
            driver["verdict"] = "unclear"
        elif driver["least"] * driver["most"] <= 0:
            driver["verdict"] = "depends"
        else:
            driver["verdict"] = "raises" if driver["effect"] > 0 else "lowers"


def _check_whole(analysis: Analysis) -> None:
    """The parts must speak of the same columns, since pages index one by the other."""
    from nogam.discovery import METHODS

    result, checks = analysis.result, analysis.evidence.checks
    names, design = set(result.data.columns), result.design
    fits = [fit for step in result.steps for fit in step.fits.values()]
    place = {name: at for at, name in enumerate(result.order)}
    by_row = [each for each in (design.weights, *design.intervened.values()) if each is not None]
    sound = [
        2 <= len(names) == len(result.order) == result.data.shape[1] <= MAX_COLUMNS,
        names == set(result.order) == set(result.graph) == set(result.kinds),
        all(place[cause] < place[effect] for cause, effect in result.graph.edges),
        not np.isinf(result.data.to_numpy()).any() and (result.data.count() > 1).all(),
        set(result.settings) <= {"seed", "prune", *METHODS[result.method].options},
        all(
            result.data[n].dropna().isin(range(len(x))).all() for n, x in result.categories.items()
        ),
        len(result.steps) <= len(names) and set(result.start) in (set(), names),
        {*result.logged, *result.cause_only, *result.derived, *design.lagged} <= names,
        analysis.outcome in (None, *names) and result.outcome in (None, *names),
        design.subjects is None or design.subjects.shape == (len(result.data),),
        design.trends is None or design.trends.shape[1:] == (len(result.data),),
        all(each is None or np.isfinite(each).all() for each in (design.subjects, design.trends)),
        all(each.shape == (len(result.data),) and np.isfinite(each).all() for each in by_row),
        design.weights is None or (design.weights > 0).all(),
        {*design.intervened, *result.randomised} <= {*names, *result.left_out},
        all({s.leaf, *s.eligible, *s.fits} <= set(s.mse) <= names for s in result.steps),
        all(f.residual.shape == f.score.shape == (f.score.size,) for f in fits),
        all(f.curve_residual.shape == f.curve_score.shape == (f.curve_score.size,) for f in fits),
        all(move.node in names and set(move.order) == names for move in result.moves),
        analysis.example is None or analysis.example in EXAMPLES,
        analysis.consensus is None or 0 < analysis.consensus <= 1,
    ]
    if checks is not None:
        sound += [
            all(result.graph.has_edge(edge.source, edge.target) for edge in checks.edges),
            all(set(pair) <= names for pair in checks.questions),
            all({v.name, *v.parents} <= names for v in checks.variables),
            all(v.residuals.shape in ((0,), (len(checks.plotted_rows),)) for v in checks.variables),
            all(0 <= row < len(result.data) for row in checks.plotted_rows),
        ]
    if analysis.drivers is not None:
        found = analysis.drivers
        sound += [{x.name, *x.path} <= names for x in (*found.drivers, *found.others)]
        sound += [_fits(x.detail, result) for x in (*found.drivers, *found.others) if x.detail]
    if (stability := analysis.evidence.stability) is not None:
        sound += [
            sorted(stability.names) == sorted(names),
            stability.counts.shape == stability.strengths.shape == (len(names),) * 2,
            stability.resamples > 0 and np.isfinite(stability.strengths).all(),
            ((stability.counts >= 0) & (stability.counts <= stability.resamples)).all(),
        ]
    if not all(sound):
        raise Mismatch
    analysis.choices.check([*analysis.table.columns, *names, *result.left_out])


def _fits(effect: Effect, result: Result) -> bool:
    labels, overlap = result.categories.get(effect.cause), effect.overlap
    ends = effect.before, effect.after
    return (
        {effect.cause, effect.outcome, *(effect.question or ())} <= set(result.order)
        and all(end in labels if labels else isinstance(end, float) for end in ends)
        and len(overlap.before) == len(overlap.after) == max(len(overlap.edges) - 1, 0)
        and len(effect.flags.get("censored", "ab")) == 2
    )
