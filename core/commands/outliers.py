"""`medianlab outliers`."""

from typing import Annotated

import typer

from . import common

commands = typer.Typer()


@commands.command()
def outliers(
    file: common.File,
    group: Annotated[
        str | None, typer.Option(help="Judge each row within its group.", metavar="COL")
    ] = None,
    scatter: Annotated[
        str, typer.Option(help="The scatter that gives the distances.", metavar="KEY")
    ] = "s",
    level: Annotated[
        float, typer.Option(help="The share of normal rows that stay unflagged.", metavar="P")
    ] = 0.975,
    as_measured: Annotated[
        bool, typer.Option("--as-measured", help="Make no allowance for skew or ties.")
    ] = False,
    columns: common.Columns = None,
    report: common.Report = None,
    save: common.Save = None,
    second_group: common.SecondGroup = None,
    only_groups: common.OnlyGroups = None,
    step: common.Steps = None,
    drop: common.Drop = None,
    label: common.Label = None,
    exclude: common.Exclude = None,
    log: common.Log = None,
    separator: common.Separator = None,
    decimal: common.Decimal = None,
    encoding: common.Encoding = None,
    header: common.Header = None,
    sheet: common.Sheet = None,
    label_case: common.LabelCase = None,
    as_json: common.AsJson = False,
) -> None:
    """Find the rows that stand out, and say why."""
    flags = dict(locals())
    from ..analyses.outliers.analysis import Outliers
    from ..runtime.limits import Limits
    from .analysing import Request

    settings = Outliers(scatter=scatter, level=level, as_measured=as_measured)
    Request(flags, Limits.file_columns).answer(settings)
