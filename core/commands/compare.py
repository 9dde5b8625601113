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
            help="The test. By default A1, or auto for data that A1 cannot take.", metavar="KEY"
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
    pair_statistic: Annotated[
        str | None,
        typer.Option(
            help="The test for --pairs. By default Q-sign, or auto if the verdict changes tests.",
            metavar="KEY",
        ),
    ] = None,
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
    flags = dict(locals())
    from ..analyses.compare import CompareGroups
    from ..analyses.follow_ups import FOLLOW_UPS
    from ..inference.follow_ups.pairs import usual_pair_test
    from ..inference.groups import TEST_CHOICES, usual_test
    from ..runtime.limits import Limits
    from .analysing import Request

    if statistic is None and (scatter is not None or option):
        statistic = CompareGroups.statistic  # which these were meant for
    most = (
        TEST_CHOICES[statistic].form_for(scatter).most_variables
        if statistic
        else Limits.file_columns
    )
    request = Request(flags, Limits.file_columns if statistic == "auto" else most)
    data = request.sample.compared()
    record = TEST_CHOICES[statistic or usual_test(data)]
    if pair_statistic is None:
        pair_statistic = (
            usual_pair_test(data, record.key, scatter) if pairs else CompareGroups.pair_statistic
        )
    settings = CompareGroups(
        statistic=record.key,
        scatter=(record.default_scatter or CompareGroups.scatter) if scatter is None else scatter,
        options=common.method_options(option, record),
        n_resamples=resamples,
        seed=seed,
        pair_statistic=pair_statistic,
        level=level,
        n_bootstrap=bootstrap,
        follow_ups=tuple(key for key in FOLLOW_UPS if flags[key]),
    )
    if not settings.shows_scatter(request.sample):
        record.scatter_to_use(scatter)  # refuses a scatter that nothing would use
    request.answer(settings)
