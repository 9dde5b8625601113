"""`medianlab compare`."""

from typing import Annotated, Any

import typer

from . import common

commands = typer.Typer()


def _switch(flag: str, help: str) -> Any:
    return typer.Option(flag, help=help)


@commands.command()
def compare(
    file: common.File,
    group: Annotated[str, typer.Option(help="The column of group labels.", metavar="COL")],
    second_group: common.SecondGroup = None,
    only_groups: common.OnlyGroups = None,
    columns: common.Columns = None,
    statistic: Annotated[
        str | None,
        typer.Option(
            help="The test. By default auto; with --scatter or --option, A1.", metavar="KEY"
        ),
    ] = None,
    scatter: common.Scatter = None,
    block: Annotated[
        str | None, typer.Option(help="Compare within this column's blocks.", metavar="COL")
    ] = None,
    subject: Annotated[
        str | None,
        typer.Option(help="Rows with one label here are not independent.", metavar="COL"),
    ] = None,
    resamples: common.Resamples = 9999,
    seed: common.Seed = 0,
    option: common.Options = None,
    pairs: Annotated[bool, _switch("--pairs", "Test each pair, with Holm's adjustment.")] = False,
    control: Annotated[
        str | None, typer.Option(help="Test each group against this one.", metavar="LEVEL")
    ] = None,
    pair_statistic: Annotated[
        str, typer.Option(help="The test for --pairs.", metavar="KEY")
    ] = "auto",
    effects: Annotated[
        bool, _switch("--effects", "Distances and differences, with intervals.")
    ] = False,
    level: Annotated[
        float, typer.Option(help="The level of the intervals of --effects.", metavar="P")
    ] = 0.95,
    bootstrap: Annotated[
        int, typer.Option(help="The bootstrap resamples for --effects.", metavar="N")
    ] = 1999,
    spread: Annotated[bool, _switch("--spread", "Test whether the spreads differ.")] = False,
    sensitivity: Annotated[
        bool, _switch("--sensitivity", "The p under every scatter, and without outliers.")
    ] = False,
    report: common.Report = None,
    save: common.Save = None,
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
    """Test whether several groups share a centre."""
    pairs = pairs or control is not None
    flags = dict(locals())
    from ..analyses.compare.analysis import CompareGroups
    from ..analyses.compare.follow_ups import FOLLOW_UPS
    from ..inference.groups import named_test
    from .analysing import Request

    record = named_test(statistic, scatter, option)
    request = Request(flags, record.form_for(scatter).most_variables)
    settings = CompareGroups(
        statistic=record.key,
        scatter=(record.default_scatter or CompareGroups.scatter) if scatter is None else scatter,
        options=common.method_options(option, record),
        n_resamples=resamples,
        seed=seed,
        pair_statistic=pair_statistic,
        control=control,
        level=level,
        n_bootstrap=bootstrap,
        follow_ups=tuple(key for key in FOLLOW_UPS if flags[key]),
    )
    if not settings.shows_scatter(request.sample):
        record.scatter_to_use(scatter)  # refuses a scatter that nothing would use
    request.answer(settings)
