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
    subject: Annotated[
        str | None,
        typer.Option(
            help="The column that says which rows are of one subject. Their mean is tested.",
            metavar="COLUMN",
        ),
    ] = None,
    statistic: Annotated[
        str | None,
        typer.Option(
            help="The test: auto by default, or signed-rank if --scatter or --option is given; "
            "or hotelling.",
            metavar="KEY",
        ),
    ] = None,
    scatter: common.Scatter = None,
    resamples: common.Resamples = 9999,
    seed: common.Seed = 0,
    option: common.Options = None,
    report: common.Report = None,
    save: common.Save = None,
    group: common.GroupOfRows = None,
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
    """Test whether a cloud is centred at a point."""
    flags = dict(locals())
    from ..analyses.one_sample.analysis import OneSample, can_hold_shape, tested_cloud
    from ..inference.one_sample import POINT_TESTS, SIGNED_RANK
    from ..inference.record import chosen_test
    from .analysing import Request

    if null is None and minus is None:
        raise InputError("Give the centre to test, such as --null 4,50,10; or --minus for pairs.")
    if minus and not columns:
        raise InputError("--minus needs --columns, to say what to subtract from.")
    record = chosen_test(POINT_TESTS, statistic, scatter, option, SIGNED_RANK.key)
    named = scatter is not None
    options, scatter = common.method_options(option, record), record.scatter_to_use(scatter)
    request = Request(flags | {"columns": f"{columns},{minus}"} if minus else flags)
    scatter = OneSample.scatter if scatter is None else scatter
    second = tuple(request.sample.x)[len(parse_names(columns)) :] if minus else ()
    cloud = tested_cloud(request.sample, second)
    settings = OneSample(
        null=parse_numbers(null or "0"),
        minus=second,
        statistic=record.key,
        scatter=scatter,
        hold_shape=not named and can_hold_shape(record.key, scatter, cloud),
        options=options,
        n_resamples=resamples,
        seed=seed,
    )
    request.answer(settings)
