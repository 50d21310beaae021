"""`nogam benchmark`: score methods against known graphs."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click
import pandas as pd

from nogam.cli.progress import shown_progress
from nogam.errors import InputError
from nogam.evaluation import records
from nogam.evaluation.benchmark import run_benchmark
from nogam.evaluation.contenders import BUILT_IN, TITLES, WITHOUT_ORDER
from nogam.evaluation.grid import FIRST_SEED, Known, Run, known_grid, seed_range, simulated_grid
from nogam.evaluation.outside import environment
from nogam.evaluation.presets import PRESETS, STORED_ON, stored_results
from nogam.evaluation.summary import markdown_table, readable, summarise
from nogam.formats import read_graph
from nogam.simulation import GRAPHS, MECHANISMS, NOISES, UNITS
from nogam.tables import Choices, prepare, read_table

_FILE = click.Path(dir_okay=False, path_type=Path)
_SEEDS = 10


def _axis(name: str, kind: Any, text: str) -> Any:
    return click.option(f"--{name}", type=kind, multiple=True, help=text)


@click.command()
@click.option("--preset", type=click.Choice([*PRESETS, "speed"]), help="A named benchmark.")
@_axis("method", click.Choice(list(TITLES)), "Default: all that need no --install-peers.")
@_axis("graph", click.Choice(GRAPHS), "Erdos-Renyi or scale-free. Default: er.")
@_axis("nodes", int, "Default: 10.")
@_axis("density", float, "Edges a node. Default: 1.")
@_axis("mechanism", click.Choice(MECHANISMS), "Default: gp.")
@_axis("noise", click.Choice(NOISES), "Default: normal.")
@_axis("rows", int, "Default: 1000.")
@_axis("units", click.Choice(UNITS), "Default: raw.")
@_axis("trait", str, "Such as kinds, gaps+rounded, hidden=3 or lags=2. Default: none.")
@click.option("--seeds", type=int, help="How many. Default: the preset's, 1 with --data, or 10.")
@click.option("--first-seed", type=int, default=FIRST_SEED, show_default=True)
@click.option("--order-only", is_flag=True, help="Score the order alone, by D_top.")
@click.option("--data", type=_FILE, help="Score on this table instead of simulations.")
@click.option("--truth", type=_FILE, help="The true graph of --data, such as source,target CSV.")
@click.option("--group", metavar="NAME", help="The column of --data that names the subjects.")
@click.option("--time", metavar="NAME", help="The column of --data that gives the time.")
@click.option("--lags", type=int, help="How many earlier steps of --data may be causes.")
@click.option("-o", "--output", type=_FILE, help="Keep the runs in this CSV, and resume from it.")
@click.option("--retry-failed", is_flag=True, help="Repeat the runs that failed in --output.")
@click.option("--summary", type=_FILE, help="Write the summary to this CSV as well.")
@click.option("--stored", is_flag=True, help="Run nothing: summarise the preset's stored results.")
@click.option("--workers", type=int, help="Processes. Default: one a core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@click.option("--install-peers", is_flag=True, help="Install PC, DirectLiNGAM, BOSS and TOPIC.")
def command(
    preset: str | None,
    output: Path | None,
    retry_failed: bool,
    summary: Path | None,
    stored: bool,
    workers: int | None,
    scheduler: str | None,
    install_peers: bool,
    **selection: Any,
) -> None:
    """Score methods against known graphs: SHD, SID, D_top, F1 and CPU seconds.

    Repeat an option from --method to --trait to run every combination. With --preset, those
    options pick some of its runs.

    With --output the summary goes to standard output. Without it the CSV does, and the summary
    goes to standard error. The exit status is 1 if a run failed.
    """
    if install_peers:
        _allow_only("--install-peers", "install_peers")
        environment.install()
        return click.echo(f"The peers are ready in '{environment.folder()}'.", err=True)
    if preset == "speed":
        _allow_only("--preset speed", "preset", "output")
        return _speed(output)
    if retry_failed and output is None:
        raise InputError("--retry-failed needs the file of earlier runs. Give it with --output.")
    _check_summary_path(summary, output, selection["data"], selection["truth"])
    runs = _runs(preset, **selection)
    if stored:
        _refuse("--stored", "output", "workers", "scheduler")
        results = _stored(preset, runs)
    else:
        results = _run(runs, output, retry_failed, workers, scheduler)
    chosen = PRESETS.get(preset or "")
    figures = summarise(results, *((chosen.pooled, chosen.published) if chosen else ()))
    if summary is not None:
        figures.to_csv(summary, index=False, float_format="%.6g")
    click.echo(markdown_table(readable(figures)), err=output is None and not stored)
    for error, count in results["error"][results["status"] == "failed"].value_counts().items():
        click.echo(f"{count} failed with {error}", err=True)
    if figures["failed"].any():
        raise SystemExit(1)


def _runs(
    preset: str | None,
    seeds: int | None,
    first_seed: int,
    order_only: bool,
    data: Path | None,
    truth: Path | None,
    group: str | None,
    time: str | None,
    lags: int | None,
    **axes: tuple[Any, ...],
) -> list[Run]:
    def chosen_seeds(default: int) -> range:
        return seed_range(default if seeds is None else seeds, first_seed)

    axes = {name: values for name, values in axes.items() if values}
    if data is None:
        _refuse("simulations, which take --trait", "group", "time", "lags")
    if preset is not None:
        _refuse("--preset", "data", "truth", "order_only")
        runs = PRESETS[preset].runs(chosen_seeds)
        for name, values in axes.items():
            for value in set(values) - {getattr(run, name) for run in runs}:
                raise InputError(
                    f"The {preset} preset has no such run with --{name} {value}. Leave that out, "
                    "or describe a grid without --preset."
                )
            runs = [run for run in runs if getattr(run, name) in values]
        return runs
    everyone = [name for name in BUILT_IN if not (order_only and name in WITHOUT_ORDER)]
    methods = axes.pop("method", everyone)
    if data is None and truth is None:
        return simulated_grid(methods, chosen_seeds(_SEEDS), prune=not order_only, **axes)
    if data is None or truth is None:
        raise InputError("A table is scored against its true graph. Give both --data and --truth.")
    _refuse("--data", *axes)
    known = _read_known(data, truth, Choices(group=group, time=time, lags=lags))
    label = f"file:{' '.join(data.name.splitlines())}:{known.fingerprint()}"
    return known_grid(methods, chosen_seeds(1), label, known, prune=not order_only)


def _read_known(data: Path, truth: Path, choices: Choices) -> Known:
    table = prepare(read_table(data), choices)
    for note in table.notes:
        click.echo(note, err=True)
    return Known(table, read_graph(truth, [*table.data.columns, *table.left_out]))


def _run(
    runs: list[Run], output: Path | None, retry: bool, workers: int | None, scheduler: str | None
) -> pd.DataFrame:
    header = records.HEADER

    def echo(record: records.Record) -> None:
        nonlocal header
        click.echo(header + records.as_line(record), nl=False)
        header = ""

    try:
        with shown_progress() as progress:
            return run_benchmark(
                runs,
                output,
                retry_failed=retry,
                workers=workers,
                scheduler=scheduler,
                progress=progress,
                finished=None if output else echo,
            )
    except KeyboardInterrupt:
        if output is not None:
            click.echo(f"Finished runs are in '{output}'. The same command resumes.", err=True)
        raise


def _stored(preset: str | None, runs: list[Run]) -> pd.DataFrame:
    if preset is None:
        raise InputError("Only the presets have stored results. Name one with --preset.")
    results = stored_results(runs)
    if results.empty:
        raise InputError("None of these runs is stored. Leave out --stored to run them.")
    click.echo(f"Stored results of {len(results)} of {len(runs)} runs, on {STORED_ON}.", err=True)
    return results


def _speed(output: Path | None) -> None:
    if output is not None and (output.exists() or not output.parent.is_dir()):
        raise InputError(f"The speed table cannot go to '{output}'. Name a new file in a folder.")
    from nogam.evaluation.speed import speed_table  # slow to import, and only this needs it

    with shown_progress() as progress:
        table = speed_table(progress)
    if output is not None:
        table.to_csv(output, index=False)
    click.echo(markdown_table(table.round(2).astype(str).fillna("")))


def _check_summary_path(summary: Path | None, *others: Path | None) -> None:
    """Before the runs, which may take hours."""
    if summary is None:
        return
    if summary.resolve() in [path.resolve() for path in others if path is not None]:
        raise InputError(f"The summary would overwrite '{summary}'. Give --summary another name.")
    if not summary.parent.is_dir():
        raise InputError(f"There is no folder '{summary.parent}'. Give --summary another place.")


def _refuse(beside: str, *names: str) -> None:
    """Refuse those of the options `names` that were given."""
    context = click.get_current_context()
    for name in names:
        if context.get_parameter_source(name) is not click.core.ParameterSource.DEFAULT:
            flag = "--" + name.replace("_", "-")
            raise InputError(f"{flag} does not go with {beside}. Leave one of them out.")


def _allow_only(beside: str, *names: str) -> None:
    _refuse(beside, *(name for name in click.get_current_context().params if name not in names))
