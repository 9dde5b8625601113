"""`medianlab simulate` and `medianlab reproduce`."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from .common import AsJson, Seed, print_json, progress_bar

commands = typer.Typer()

Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", help="Run on the Dask cluster at this address.", metavar="ADDRESS"),
]
Workers = Annotated[
    int | None, typer.Option("--workers", help="The cores to use. By default all.", metavar="N")
]


@commands.command()
def simulate(
    study: Annotated[Path, typer.Argument(help="The study file.", metavar="STUDY.toml")],
    out: Annotated[
        Path | None,
        typer.Option("--out", help="Keep the work in this folder, and resume it.", metavar="DIR"),
    ] = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    as_json: AsJson = False,
) -> None:
    """Run a simulation study of tests or estimators."""
    from ..studies.execution.runner import run_study
    from ..studies.findings import findings, further_notes

    try:
        with progress_bar("Simulating") as progress:
            result = run_study(
                study, out=out, scheduler=scheduler, workers=workers, progress=progress
            )
    except KeyboardInterrupt:
        advice = "Run the same command to resume" if out else "With --out DIR a study can resume"
        print(f"Stopped. {advice}.", file=sys.stderr)
        raise typer.Exit(130) from None
    if as_json:
        print_json(result)
    else:
        print(replace(result, notes=further_notes(result)), " ".join(findings(result)), sep="\n\n")


@commands.command()
def reproduce(
    name: Annotated[
        str | None,
        typer.Argument(help="A table, or 'all'. Without it, lists the tables.", metavar="[NAME]"),
    ] = None,
    replications: Annotated[
        int | None,
        typer.Option("--replications", help="By default the paper's number.", metavar="N"),
    ] = None,
    seed: Seed = 0,
    scheduler: Scheduler = None,
    workers: Workers = None,
    as_json: AsJson = False,
) -> None:
    """Recompute a published table, and show it beside the printed one."""
    from ..studies.published import catalogue

    if name is None:
        _list_tables(as_json)
        return
    found = []
    for key in catalogue.PUBLISHED if name == "all" else [name]:
        with progress_bar(catalogue.published_table(key).key) as progress:
            result = catalogue.reproduce(
                key, replications, rng=seed, workers=workers, scheduler=scheduler, progress=progress
            )
        found.append(result.as_json())
        if not as_json:
            print(result, end="\n\n" if name == "all" else "\n", flush=True)
    if as_json:
        print_json({"tables": found} if name == "all" else found[0])


def _list_tables(as_json: bool) -> None:
    from ..studies.published.catalogue import PAPERS, PUBLISHED

    if as_json:
        listed = [
            {"name": key, "title": table.title, "replications": table.full_size or None}
            for key, table in PUBLISHED.items()
        ]
        print_json({"tables": listed})
        return
    for paper in PAPERS:
        print(paper.authors)
        for table in paper.tables:
            size = f" ({table.full_size:,} replications)" if table.full_size else ""
            print(f"  {table.key:<15}{table.title}{size}")
    print("\nRun one with: medianlab reproduce NAME [--replications N]")
