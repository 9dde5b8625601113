"""`medianlab one-sample`."""

from typing import Annotated

import typer

from ..errors import InputError
from ..text.typed_lists import parse_names, parse_numbers
from . import common

commands = typer.Typer()


@commands.command("one-sample")
def one_sample(
    file: common.File,
    null: Annotated[
        str | None,
        typer.Option(help="The centre to test, a number for each variable.", metavar="4,50,10"),
    ] = None,
    columns: common.Columns = None,
    minus: Annotated[
        str | None,
        typer.Option(
            help="For paired data: subtract these from --columns. The null is then 0 by default.",
            metavar="A,B,...",
        ),
    ] = None,
    statistic: Annotated[str, typer.Option(help="The test.", metavar="KEY")] = "signed-rank",
    scatter: common.Scatter = None,
    resamples: common.Resamples = 9999,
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
    """Test whether a cloud is centred at a point."""
    from ..inference.one_sample import POINT_TESTS, paired_differences, point_test
    from ..inference.resampling.engine import checked_resamples
    from ..runtime.work import Work
    from ..samples.cloud import as_cloud
    from ..tables.readers.reader import read_table

    if null is None and minus is None:
        raise InputError("Give the centre to test, such as --null 4,50,10; or --minus for pairs.")
    if minus and not columns:
        raise InputError("--minus needs --columns, to say what to subtract from.")
    options = common.method_options(option, POINT_TESTS[statistic])
    table = read_table(
        file, separator=separator, decimal=decimal, encoding=encoding, header=header, sheet=sheet
    )
    sample = common.select(table, f"{columns},{minus}" if minus else columns, exclude, log)
    x, first = sample.x, len(parse_names(columns))
    if minus:
        x = paired_differences(x.iloc[:, :first], x.iloc[:, first:])
    with common.progress_bar("Resampling") as progress:
        result = point_test(
            as_cloud(x),
            parse_numbers(null or "0"),
            statistic,
            scatter,
            checked_resamples(resamples),
            Work.checked(seed, None, progress),
            options,
        )
    common.show(result, sample.notes, as_json)
