"""`nogam discover`: from a file to its causal graph. The libraries load once the flags are read."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from nogam.cli.table_options import TableCommand, table_options

FORMATS = ["csv", "adjacency", "gml", "graphml", "dot", "dagitty", "tetrad"]
FORMATS += ["svg", "png", "html", "python", "analysis"]
TABLES = ["drivers", "companions", "questions"]
TABLES += ["order", "score", "pairs", "variables", "directions", "dependent"]

_FILE = click.Path(dir_okay=False, path_type=Path)


def _named(flag: str, metavar: str, text: str) -> Callable[[Any], Any]:
    return click.option(
        flag, nargs=2, multiple=True, metavar=metavar, help=f"{text} May be repeated."
    )


@click.command(cls=TableCommand)
@click.option("--method", help="robust (the default), paper, or a peer: score, cam, resit, ges.")
@click.option("--knowledge", type=_FILE, help="Tiers and edges, as a Tetrad or JSON file.")
@click.option("--format", type=click.Choice(FORMATS), help="Default: by -o's suffix, else csv.")
@click.option("-o", "--output", type=_FILE, help="Write here instead of to standard output.")
@click.option("--save", type=_FILE, help="Also save the whole analysis here (.nogam).")
@click.option("--truth", type=_FILE, help="Score against this true graph, in any graph format.")
@click.option("--bootstrap", metavar="N", type=int, help="Rerun on N halves of the rows.")
@click.option("--consensus", metavar="SHARE", type=float, help="Give the edges found this often.")
@click.option("--no-checks", is_flag=True, help="Skip the checks of the assumptions.")
@click.option("--show", type=click.Choice(TABLES), help="Print this table instead of the graph.")
@click.option("--effect", metavar="NAME", help="Print this column's effect on the outcome.")
@click.option("--between", nargs=2, metavar="BEFORE AFTER", help="The settings that it compares.")
@click.option("--among", type=click.Choice(["all", "treated"]), help="The rows that it is for.")
@click.option("--curve", nargs=2, metavar="CAUSE EFFECT", help="Print an edge's fitted curve.")
@_named("--what-if", "NAME VALUE", "Set it, and print how its descendants shift.")
@_named("--shift", "NAME AMOUNT", "The same, but add an amount such as 5 or -10%.")
@_named("--where", "NAME VALUES", "Take only the rows with this label, or in LOW..HIGH.")
@click.option("--label", help="The outcome's label whose share the drivers change.")
@click.option("--exposure", metavar="NAME", help="The driver to mark in dagitty or python (DoWhy).")
@click.option("--seed", type=int, help="Fixes every random choice. Default: 0.")
@click.option("--sparsity", type=float, help="robust: higher gives fewer edges. Default: 1.")
@click.option("--alpha", type=float, help="paper: the ridge penalty. Default: 0.01.")
@click.option("--gamma", type=float, help="paper: the kernel's coefficient. Default: 0.1.")
@click.option("--cutoff", type=float, help="paper and peers: the p-value that keeps an edge.")
@click.option("--regressor", help="paper: kernel (the default) or lasso.")
@click.option("--no-prune", is_flag=True, help="Keep every edge that the order allows.")
@click.option("--workers", metavar="N", type=int, help="Cores to use. Default: all.")
@click.option("--scheduler", metavar="ADDRESS", help="Run the resamples on this Dask cluster.")
@table_options
def command(**flags: Any) -> None:
    """Find the causal graph of FILE, and print its edges as CSV.

    FILE is a table, such as CSV, a workbook or an SPSS file; - is standard input. It may also be
    a saved analysis, whose graph is given as it was found. Notes, a summary and what limits the
    answer go to standard error. For the causes of one column, add --outcome NAME --show drivers.
    For the effect of one on it, add --outcome NAME --effect NAME.
    """
    from nogam.cli.discovery_run import run

    run(flags)
