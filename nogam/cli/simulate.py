"""`nogam simulate`: write a simulated table and its true edges."""

from pathlib import Path
from typing import Any

import click
import pandas as pd

from nogam.errors import InputError
from nogam.simulation import GRAPHS, MECHANISMS, NOISES, UNITS, simulate

_FILE = click.Path(dir_okay=False, path_type=Path)


@click.command(context_settings={"show_default": True})
@click.option("--nodes", default=10, help="Variables.")
@click.option("--edges", type=int, help="Edges.  [default: one a node]")
@click.option("--rows", default=1000, help="Rows.")
@click.option("--graph", type=click.Choice(GRAPHS), default="er", help="Erdos-Renyi or scale-free.")
@click.option("--mechanism", type=click.Choice(MECHANISMS), default="gp", help="How causes act.")
@click.option("--noise", type=click.Choice(NOISES), default="normal", help="The noise family.")
@click.option("--units", type=click.Choice(UNITS), default="raw", help="The columns' scales.")
@click.option("--seed", default=0, help="Fixes the model and the rows.")
@click.option("-o", "--output", type=_FILE, help="The table, as CSV.  [default: standard output]")
@click.option(
    "--truth",
    type=_FILE,
    help="The true edges, as CSV.  [default: NAME-edges.csv beside the table, or standard error]",
)
@click.option("--force", is_flag=True, help="Replace files that exist.")
def command(output: Path | None, truth: Path | None, force: bool, **settings: Any) -> None:
    """Simulate an additive noise model: a table, and its true edges."""
    if output and not truth:
        truth = output.with_name(f"{output.stem}-edges.csv")
    if output and truth and output.resolve() == truth.resolve():
        raise InputError(f"The table and its edges would both go to '{output}'. Name two files.")
    for path in filter(None, (output, truth)):
        if path.is_file() and not force:
            raise InputError(f"'{path}' exists. Name another file, or add --force to replace it.")
        if not path.parent.is_dir():
            raise InputError(f"The folder '{path.parent}' does not exist. Create it first.")

    simulation = simulate(**settings)
    edges = pd.DataFrame(list(simulation.graph.edges), columns=["source", "target"])
    for table, file in ((simulation.data, output), (edges, truth)):
        text = table.to_csv(index=False, lineterminator="\n")
        if file:
            file.write_text(text, encoding="utf-8")
            click.echo(
                f"Wrote {len(table):,} {'edges' if table is edges else 'rows'} to {file}", err=True
            )
        elif table is edges:
            click.echo(f"The true edges (--truth FILE saves them):\n{text}", nl=False, err=True)
        else:
            click.echo(text, nl=False)
