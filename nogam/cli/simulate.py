"""`nogam simulate`: write a simulated table and its true edges."""

from pathlib import Path
from typing import Any

import click
import pandas as pd

from nogam.errors import InputError
from nogam.simulation import GRAPHS, MECHANISMS, NOISES, TRAITS, UNITS, simulate

_FILE = click.Path(dir_okay=False, path_type=Path)
_TRAITS = "\b\nTraits:\n" + "\n".join(f"  {name:15} {text}" for name, text in TRAITS.items())


@click.command(context_settings={"show_default": True}, epilog=_TRAITS)
@click.option("--nodes", default=10, help="Variables.")
@click.option("--edges", type=int, help="Edges.  [default: one a node]")
@click.option("--rows", default=1000, help="Rows.")
@click.option("--graph", type=click.Choice(GRAPHS), default="er", help="Erdos-Renyi or scale-free.")
@click.option("--mechanism", type=click.Choice(MECHANISMS), default="gp", help="How causes act.")
@click.option("--noise", type=click.Choice(NOISES), default="normal", help="The noise family.")
@click.option("--units", type=click.Choice(UNITS), default="raw", help="The columns' scales.")
@click.option(
    "--trait",
    "traits",
    type=click.Choice(list(TRAITS)),
    metavar="NAME",
    multiple=True,
    help="A trait of real tables, from the list below. Repeat it for more.",
)
@click.option("--hidden", default=0, help="Hidden causes, each of two columns.")
@click.option("--subjects", default=0, help="Repeated measures of this many subjects.")
@click.option("--lags", default=0, help="A time series whose causes reach this far back.")
@click.option("--experiments", default=0, help="More rows for each variable, with it set by hand.")
@click.option("--seed", default=0, help="Fixes the model and the rows.")
@click.option("-o", "--output", type=_FILE, help="The table, as CSV.  [default: standard output]")
@click.option(
    "--truth",
    type=_FILE,
    help="The true edges, as CSV.  [default: NAME-edges.csv beside the table, or standard error]",
)
@click.option("--force", is_flag=True, help="Replace files that exist.")
def command(output: Path | None, truth: Path | None, force: bool, **settings: Any) -> None:
    """Simulate a table, and write it with its true edges."""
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
    for first, second in simulation.confounded:
        click.echo(f"A hidden cause acts on {first} and {second}.", err=True)
    for effect, cause in simulation.feedback:
        click.echo(f"{effect} also acts back on its cause {cause}.", err=True)
    if "intervened" in simulation.design:
        flags = " ".join(
            f"--intervened condition={label}:{name}"
            for label, [name] in simulation.design["intervened"]["condition"].items()
        )
        click.echo(f"Some rows are experiments: analyse them with {flags}.", err=True)
    elif simulation.design:
        flags = " ".join(f"--{name} {value}" for name, value in simulation.design.items())
        click.echo(f"The rows are not independent: analyse them with {flags}.", err=True)
