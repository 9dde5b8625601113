"""Outliers: which rows stand out from their group, and why."""

from dataclasses import dataclass, replace
from typing import Self

from ...figures.analysis.projections import MOST_REPORTED_POINTS
from ...inference.describe import outliers
from ...inference.describe.outliers.by_scatter import COORDINATE_SCATTERS
from ...notes import Notes, info
from ...scatter import SCATTERS
from ...tables.sample import Sample
from ..common.methods import Sources, on_outliers
from ..record import AnalysisKind, Call, Findings, Flags, Section, Setting
from .figures import distance_plots, reasons_figure
from .words import outliers_verdict, reasons_table, row_verdict, rows_table

_SCATTER = Setting("scatter", outliers.SCATTER_CONTROL, "scatter", lambda key: SCATTERS[key].key)
_LEVEL = Setting("level", "flag-level", "level", outliers.checked_level)
_AS_MEASURED = Setting("scales", "as-measured", "as-measured", outliers.checked_switch)


@dataclass(frozen=True, kw_only=True)
class Outliers(AnalysisKind):
    key = page = command = "outliers"
    question = "Which rows stand out?"
    roles = ("group",)

    scatter: str = _SCATTER(outliers.OUTLIER_SCATTER)
    level: float = _LEVEL(outliers.OUTLIER_LEVEL)
    as_measured: bool = _AS_MEASURED(False)

    def calls(self, sample: Sample) -> list[Call]:
        data = sample.data
        written = ("sample.x",) if sample.groups is None else ("sample.x", "sample.groups")
        if sample.row_names is not None:
            written = ("sample.data",)  # which also has the rows' labels
        arguments = {"scatter": self.scatter, "level": self.level, "as_measured": self.as_measured}
        seconds = outliers.outliers_cost(data, self.scatter)
        function = outliers.find_outliers
        return [Call("outliers", "Outliers", function, (data,), written, arguments, seconds)]

    def resolved(self, sample: Sample) -> Self:
        wide = outliers.needs_components(sample.data, self.scatter)
        if wide and self.scatter not in COORDINATE_SCATTERS:
            return replace(self, scatter="diagonal")
        return self

    def flags(self, sample: Sample) -> list[Flags]:
        [own], chosen = super().flags(sample), sample.selection
        own["as-measured"] = self.as_measured or None
        return [{"group": chosen.group, "second-group": list(chosen.factors[1:])} | own]

    def sections(self, findings: Findings, cite: Sources) -> list[Section]:
        found, sample = findings.answer, findings.analysis.sample
        plots = {
            plot.title: plot.figure(380, MOST_REPORTED_POINTS) for plot in distance_plots(found)
        }
        tables = (
            {"Flagged rows": rows_table(found).head(found.n_flagged)} if found.n_flagged else {}
        )
        if len(found.groups) > 1:
            headings = {"group": " / ".join(sample.selection.factors), "n": "Rows judged"}
            headings |= {"cutoff": "Cut-off", "n_flagged": "Rows flagged"}
            groups = found.groups.assign(n=found.groups["n"].where(found.groups["cutoff"] > 0, 0))
            if found.exceptions:
                headings["scatter"] = "Scatter"
                groups["scatter"] = groups["scatter"].map({it.key: it.label for it in SCATTERS})
            tables["Groups"] = groups[list(headings)].rename(columns=headings)
        if found.skewed:
            headings = {"group": "Group"} if len(found.groups) > 1 else {}
            headings |= {"variable": "Variable", "long_tail": "Long tail", "power": "Box–Cox power"}
            tables["Transformations"] = found.transformed[list(headings)].rename(columns=headings)
        answer = Section(
            self.question,
            outliers_verdict(found),
            on_outliers(found, cite),
            notes=(*found.notes, *design_notes(sample)),
            clouds=plots,
            legend="The dotted lines are the cut-offs. A flagged row is unusual, not always wrong.",
            tables=tables,
        )
        if not found.n_flagged:
            return [answer]
        row = found.flagged["row"].iloc[0]
        why = Section(
            "Why are they odd?",
            row_verdict(found, row),
            figures={f"Row {row}, variable by variable": reasons_figure(found, row)},
            tables={"The leading variables of each flagged row": reasons_table(found)},
        )
        return [answer, why]


def design_notes(sample: Sample) -> Notes:
    if sample.blocks is None and sample.subjects is None:
        return ()
    text = "Blocks and subjects play no part here: each row is set against all of its group."
    return (info("design-unused", text),)
