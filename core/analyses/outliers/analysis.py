"""Outliers: which rows stand out from their group, and why."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

from ...inference.describe import outliers
from ...inference.describe.outliers.by_scatter import COORDINATE_SCATTERS
from ...runtime.limits import Limits
from ...runtime.work import Work, checked_switch
from ...samples.design import Design, Grouped
from ...scatter import SCATTERS
from ...tables.sample import Sample
from ..record import AnalysisKind, Call, Findings
from ..sections import Drawing, Drawn, Listing, Section
from ..settings import SCATTER, Setting
from .figures import distance_plots, reasons_figure
from .methods import on_outliers
from .words import group_tables, outliers_verdict, reasons_table, row_verdict, rows_table

_COMPONENTS = {"diagonal": "Principal components", "identity": "Components, unscaled"}
_LEVELS = (0.95, 0.975, 0.99, 0.999)


def scatters_for(data: Grouped) -> dict[str, str]:
    """Only what would really be used."""
    if outliers.needs_components(data, outliers.OUTLIER_SCATTER):
        return _COMPONENTS
    names = _COMPONENTS if data.cloud.d > 1 else {}
    keys = [outliers.OUTLIER_SCATTER, "mcd", *SCATTERS.keys()]
    return {key: names.get(key, SCATTERS[key].label) for key in keys}


_SCATTER = Setting(
    "scatter",
    outliers.SCATTER_CONTROL,
    "scatter",
    SCATTER.check,
    help="The S-estimator and MCD resist the most outliers. In small groups, Dümbgen's shape sees "
    "a single one sooner. Principal components need the fewest rows.",
    label="Distances from",
)
_LEVEL = Setting(
    "level",
    "flag-level",
    "level",
    outliers.checked_level,
    help="The share of rows that would stay unflagged if the data were normal.",
    label="Flag beyond",
    choices=lambda sample: {level: f"{100 * level:g}%" for level in _LEVELS},
)
_AS_MEASURED = Setting(
    "scales",
    "as-measured",
    "as-measured",
    checked_switch,
    help="Make no allowance for skew or ties. A long tail is then flagged as outliers.",
    label="As measured",
)
_IGNORE_GROUPS = Setting(
    "grouping",
    "ignore-groups",
    "ignore-groups",
    checked_switch,
    help="Judge the rows of the chosen groups all together.",
    label="Ignore the groups",
)


@dataclass(frozen=True, kw_only=True)
class Outliers(AnalysisKind):
    key = page = command = "outliers"
    question = "Which rows stand out?"
    roles = ("group",)
    most_variables = Limits.file_columns

    scatter: str = _SCATTER(outliers.OUTLIER_SCATTER)
    level: float = _LEVEL(outliers.OUTLIER_LEVEL)
    as_measured: bool = _AS_MEASURED(False)
    ignore_groups: bool = _IGNORE_GROUPS(False)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.ignore_groups:  # so no row is lost for want of one
            self.settle("roles", ())

    def data(self, sample: Sample) -> Grouped:
        if self.ignore_groups:
            return Grouped(sample.data.cloud, Design.crossing(len(sample.x), {}))
        return sample.data

    def calls(self, sample: Sample) -> list[Call]:
        data, together = self.data(sample), self.ignore_groups or sample.groups is None
        written = ("sample.x",) if together else ("sample.x", "sample.groups")
        if sample.row_names is not None:  # only these have the rows' labels
            written = ("sample.data.cloud" if self.ignore_groups else "sample.data",)
        arguments = {"scatter": self.scatter, "level": self.level, "as_measured": self.as_measured}
        seconds = outliers.outliers_cost(data, self.scatter)
        function = outliers.find_outliers
        return [Call("outliers", "Outliers", function, (data,), written, arguments, seconds)]

    def resolved(self, sample: Sample) -> Self:
        wide = outliers.needs_components(self.data(sample), self.scatter)
        if wide and self.scatter not in COORDINATE_SCATTERS:
            return replace(self, scatter="diagonal")
        return self

    def sections(self, findings: Findings) -> Iterator[Section]:
        found, factors = findings.outcomes["outliers"], findings.analysis.sample.selection.factors

        def distances(work: Work, most: int) -> Drawn:
            figures = {it.title: it.figure(380, most) for it in distance_plots(found)}
            legend = (
                "The dotted lines are the cut-offs. A flagged row is unusual, not always wrong."
            )
            return Drawn(figures, legend)

        flagged = Listing("Flagged rows", lambda: rows_table(found).head(found.n_flagged), most=30)
        yield Section(
            self.question,
            outliers_verdict(found),
            partial(on_outliers, found),
            notes=found.notes,
            drawings=[Drawing(distances)],
            tables=[*([flagged] if found.n_flagged else []), *group_tables(found, factors)],
        )
        if found.n_flagged:
            row = found.flagged["row"].iloc[0]
            name = f"Row {row}, variable by variable"
            reasons = partial(reasons_table, found)
            yield Section(
                "Why are they odd?",
                row_verdict(found, row),
                drawings=[Drawing.of(lambda: {name: reasons_figure(found, row)})],
                tables=[Listing("The leading variables of each flagged row", reasons, most=15)],
            )
