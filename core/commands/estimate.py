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
    """Estimate the centre of a cloud."""
    flags = dict(locals())
    from ..analyses.centres.analysis import Centres
    from ..analyses.l_estimator.analysis import METHOD, LEstimator
    from ..analyses.record import AnalysisKind
    from ..location import LOCATIONS
    from .analysing import Request

    record = LOCATIONS[method]
    options, scatter = common.method_options(option, record), record.scatter_to_use(scatter)
    settings: AnalysisKind
    if record is METHOD:
        settings = LEstimator(options=options, n_bootstrap=bootstrap, seed=seed)
    else:
        settings = Centres(
            estimators=(method,),
            scatter=Centres.scatter if scatter is None else scatter,
            options={method: options},
            n_bootstrap=bootstrap,
            seed=seed,
        )
    Request(flags).answer(settings)
