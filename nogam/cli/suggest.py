"""`nogam suggest`: propose a causal order for a table's columns, as a knowledge file."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from nogam.cli.table_options import (
    TableCommand,
    choices_from,
    file_content,
    read_options,
    table_options,
)
from nogam.errors import InputError
from nogam.wording import listed

_SOURCES = {"names": "the names and the design", "model": "a language model"}


@click.command(cls=TableCommand)
@click.option("--about", metavar="TEXT", default="", help="What the table is about, for the model.")
@click.option("--prompt", is_flag=True, help="Print the text for a language model. Send nothing.")
@click.option("--answer", metavar="FILE", help="A model's reply to it; - is standard input.")
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="The knowledge file, as JSON.  [default: standard output]",
)
@click.option("--force", is_flag=True, help="Replace a file that exists.")
@table_options
def command(
    file: str,
    about: str,
    prompt: bool,
    answer: str | None,
    output: Path | None,
    force: bool,
    **flags: Any,
) -> None:
    """Suggest which columns of FILE come first, as a file for discover's --knowledge.

    The order comes from --answer, or from the language model in NOGAM_LLM_URL and NOGAM_LLM_MODEL
    if both are set, or else from names such as age and from designed grids. A model is sent the
    columns' names, kinds and descriptions, and never a cell. Read the order before you use it.
    """
    from nogam.formats import write_knowledge
    from nogam.suggesting import suggest_for
    from nogam.tables import load_table
    from nogam.tables.reading.text.decoding import to_utf8

    if prompt and (answer or output):
        raise InputError("--prompt only prints the prompt. Leave out --answer and --output.")
    if file == answer == "-":
        raise InputError("FILE and --answer cannot both be standard input. Name a file for one.")
    if output and output.exists() and not force:
        raise InputError(f"'{output}' exists. Name another file, or add --force to replace it.")
    if output and not output.parent.is_dir():
        raise InputError(f"The folder '{output.parent}' does not exist. Create it first.")

    data = load_table(file_content(file), read_options(flags)).data
    reply = None if answer is None else to_utf8(file_content(answer))[0].decode()
    choices = choices_from(flags, list(data.columns))
    suggestion = suggest_for(data, choices, about, reply, ask=not prompt)
    if prompt:
        click.echo(suggestion.prompt)
        return
    if suggestion.knowledge:
        click.echo(f"Suggested by {_SOURCES[suggestion.source]}, earliest first:", err=True)
    for level, tier in enumerate(suggestion.knowledge.tiers, start=1):
        click.echo(f"  {level}. {listed(tier, len(tier))}", err=True)
    for note in suggestion.notes:
        click.echo(f"Note: {note}", err=True)
    content = write_knowledge(suggestion.knowledge).encode()
    if output:
        output.write_bytes(content)
        click.echo(f"Wrote {output}. Check it, then give it to --knowledge.", err=True)
    else:
        click.echo(content, nl=False)
