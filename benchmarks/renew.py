"""Rerun some methods' stored results over all presets, leaving the other methods' rows alone.

    python benchmarks/renew.py robust            # drops its rows, then runs them
    python benchmarks/renew.py robust --resume   # runs only those that the file lacks

The real sets need NOGAM_TEST_DATA, and the outside peers `nogam benchmark --install-peers`.
"""

import click

from nogam.cli.progress import shown_progress
from nogam.errors import InputError
from nogam.evaluation import records
from nogam.evaluation.benchmark import check_runnable, run_benchmark
from nogam.evaluation.contenders import TITLES
from nogam.evaluation.presets import PRESETS, STORED


@click.command(help=__doc__)
@click.argument("methods", nargs=-1, required=True, type=click.Choice(list(TITLES)))
@click.option("--preset", "presets", multiple=True, type=click.Choice(list(PRESETS)))
@click.option("--resume", is_flag=True)
@click.option("--workers", type=int)
def main(
    methods: tuple[str, ...], presets: tuple[str, ...], resume: bool, workers: int | None
) -> None:
    path = STORED / "results.csv"
    every = (run for name in presets or PRESETS for run in PRESETS[name].runs())
    runs = [run for run in dict.fromkeys(every) if run.method in methods]
    try:
        check_runnable(runs)
    except InputError as error:
        raise click.ClickException(str(error)) from None
    if not resume:
        stale = {records.key_of(records.describe(run)) for run in runs}
        stored = records.read_records(path)
        records.write_records(path, (each for each in stored if records.key_of(each) not in stale))
    with shown_progress() as progress:
        results = run_benchmark(runs, path, retry_failed=True, workers=workers, progress=progress)
    failed = results["error"][results["status"] == "failed"]
    click.echo(f"{len(results)} runs, {results['seconds'].sum():.0f} CPU s, {len(failed)} failed")
    if len(failed):
        raise click.ClickException("\n".join(failed.unique()))


if __name__ == "__main__":
    main()
