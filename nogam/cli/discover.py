"""`nogam discover`: from a file to its causal graph. The libraries load once the flags are read."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from nogam.cli.table_options import TableCommand, table_options

FORMATS = ["csv", "adjacency", "gml", "graphml", "dot", "dagitty", "tetrad"]
FORMATS += ["svg", "png", "html", "python", "analysis"]
TABLES = ("order", "score", "pairs", "variables", "directions", "dependent")

_FILE = click.Path(dir_okay=False, path_type=Path)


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
@click.option("--curve", nargs=2, metavar="CAUSE EFFECT", help="Print an edge's fitted curve.")
@click.option("--what-if", nargs=2, metavar="NAME VALUE", help="Print how its descendants shift.")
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

    FILE is CSV or other delimited text, xlsx, xls, ods or Parquet; - is standard input. It may
    also be a saved analysis, whose graph is given as it was found. Notes and the checks of the
    assumptions go to standard error.
    """
    from nogam.cli.discovery_run import run

    run(flags)
