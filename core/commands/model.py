"""`medianlab model`."""

from typing import Annotated, Any

import typer

from . import common

commands = typer.Typer()


def _text(help: str, metavar: str) -> Any:
    return typer.Option(help=help, metavar=metavar)


@commands.command()
def model(
    file: common.File,
    columns: common.Columns = None,
    factors: Annotated[str | None, _text("The columns of labels to test.", "F,G,...")] = None,
    covariates: Annotated[str | None, _text("The numbers or dates to test.", "C,D,...")] = None,
    block: Annotated[str | None, _text("Compare within this column's blocks.", "COL")] = None,
    subject: Annotated[
        str | None, _text("Rows with one label here are not independent.", "COL")
    ] = None,
    interactions: Annotated[
        str | None, _text("Or none. By default all between the factors.", "F:G,F:C,...")
    ] = None,
    scores: Annotated[str, _text("huber, sign, or identity for least squares.", "KEY")] = "huber",
    as_measured: Annotated[
        bool, typer.Option("--as-measured", help="Keep straight lines, and far covariates' rows.")
    ] = False,
    post_hoc: Annotated[
        bool, typer.Option("--post-hoc", help="Differences and slopes for every term.")
    ] = False,
    control: Annotated[
        list[str] | None, _text("Compare each other level with this one.", "FACTOR=LEVEL")
    ] = None,
    trend: Annotated[
        list[str] | None, _text("Test a straight line over this factor's levels.", "FACTOR")
    ] = None,
    resamples: common.Resamples = 9999,
    seed: common.Seed = 0,
    report: common.Report = None,
    save: common.Save = None,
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
    """Test several factors and covariates, also with repeated measures."""
    flags = dict(locals())
    from ..analyses.model.analysis import Model
    from ..analyses.model.plans import checked_plan, levels_in, parse_control
    from ..analyses.model.terms import parse_interactions
    from ..runtime.limits import Limits
    from .analysing import Request

    request = Request(flags, Limits.file_columns)
    chosen = request.sample.selection
    names = [*chosen.factors, *chosen.covariates]
    terms = None if interactions is None or not names else parse_interactions(interactions, names)
    levels = levels_in(request.sample)
    controls = [parse_control(text, levels) for text in control or ()]
    plan = checked_plan([*controls, *((name, None) for name in trend or ())], levels)
    request.answer(
        Model(
            interactions=terms,
            scores=scores,
            as_measured=as_measured,
            n_resamples=resamples,
            seed=seed,
            post_hoc=post_hoc,
            planned=dict(plan),
        )
    )
