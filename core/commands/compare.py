"""`medianlab compare`."""

from typing import Annotated

import typer

from . import common

commands = typer.Typer()


@commands.command()
def compare(
    file: common.File,
    group: Annotated[str, typer.Option(help="The column of group labels.", metavar="COL")],
    columns: common.Columns = None,
    statistic: Annotated[str, typer.Option(help="The test.", metavar="KEY")] = "A1",
    scatter: common.Scatter = None,
    block: Annotated[
        str | None, typer.Option(help="Permute within this column's blocks.", metavar="COL")
    ] = None,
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
    """Test whether several groups share a centre."""
    from ..grouped import as_grouped
    from ..inference.groups import GROUP_TESTS, guarded_test
    from ..inference.resampling import checked_resamples
    from ..tables.reader import read_table
    from ..work import Work

    options = common.method_options(option, GROUP_TESTS[statistic])
    table = read_table(
        file, separator=separator, decimal=decimal, encoding=encoding, header=header, sheet=sheet
    )
    sample = common.select(table, columns, exclude, log, group=group, block=block)
    data = as_grouped(sample.x, sample.groups, sample.blocks)
    with common.progress_bar("Permuting") as progress:
        work = Work.checked(seed, None, progress)
        result = guarded_test(data, statistic, scatter, checked_resamples(resamples), work, options)
    common.show(result, sample.notes, as_json)
