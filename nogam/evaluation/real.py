"""The real tables whose graphs are known. Only Sachs ships; NOGAM_TEST_DATA holds the others."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple

import networkx as nx

from nogam.datasets import load_example
from nogam.errors import InputError
from nogam.evaluation.grid import Known
from nogam.tables import prepare, read_table


class RealSet(NamedTuple):
    """A table's size, which names its runs even where its files, `stem` + data.csv, are absent."""

    title: str
    rows: int
    nodes: int
    edges: int
    stem: str | None = None


REAL_SETS = {
    "sachs": RealSet("Sachs proteins", 853, 11, 17),
    "light-tunnel": RealSet("Light tunnel", 1000, 20, 39, "light-tunnel/"),
    "syntren-1": RealSet("SynTReN 01", 500, 20, 24, "syntren/01-"),
    "syntren-2": RealSet("SynTReN 02", 500, 20, 22, "syntren/02-"),
    "syntren-3": RealSet("SynTReN 03", 500, 20, 26, "syntren/03-"),
}


def real_set(name: str) -> Known:
    """One of `REAL_SETS`, as `discover` would take it."""
    about = REAL_SETS[name]
    if about.stem is None:
        data, truth = load_example(name)
        return Known(prepare(data), truth)
    folder = Path(os.environ.get("NOGAM_TEST_DATA", ""))
    table, edges = (folder / f"{about.stem}{part}.csv" for part in ("data", "edges"))
    if not (table.is_file() and edges.is_file()):
        raise InputError(
            f"{about.title} does not ship with nogam. Set NOGAM_TEST_DATA to a folder with "
            f"{about.stem}data.csv and {about.stem}edges.csv, or add --stored for its results."
        )
    return Known(
        prepare(read_table(table)),
        nx.from_pandas_edgelist(read_table(edges), create_using=nx.DiGraph),
    )
