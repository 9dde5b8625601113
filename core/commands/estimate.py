"""`medianlab estimate`."""

from typing import Annotated

import typer

from . import common

commands = typer.Typer()


@commands.command()
def estimate(
    file: common.File,
    method: Annotated[str, typer.Option(help="The estimator.", metavar="KEY")] = "affine-median",
    scatter: common.Scatter = None,
    columns: common.Columns = None,
    bootstrap: Annotated[
        int, typer.Option(help="Take the covariance from so many resamples.", metavar="N")
    ] = 0,
    seed: common.Seed = 0,
    option: common.Options = None,
    exclude: common.Exclude = None,
    log: common.Log = None,
    separator: common.Separator = None,
    decimal: common.Decimal = None,
    encoding: common.Encoding = None,
    header: common.Header = None,
    sheet: common.Sheet = None,
    as_json: common.AsJson = False,
) -> None:
    """Estimate the centre of a cloud."""
    from ..location import LOCATIONS, estimate_location
    from ..tables.readers.reader import read_table

    options = common.method_options(option, LOCATIONS[method])
    table = read_table(
        file, separator=separator, decimal=decimal, encoding=encoding, header=header, sheet=sheet
    )
    sample = common.select(table, columns, exclude, log)
    with common.progress_bar("Estimating") as progress:
        result = estimate_location(
            sample.x,
            method,
            scatter=scatter,
            n_bootstrap=bootstrap,
            rng=seed,
            progress=progress,
            **options,
        )
    common.show(result, sample.notes, as_json)
