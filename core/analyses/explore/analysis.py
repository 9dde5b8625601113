"""Explore: one picture of the rows, and the variables' correlations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from ... import citations
from ...errors import InputError
from ...figures.analysis.outlines import ELLIPSE
from ...figures.analysis.projections import View
from ...inference.describe.correlations import Correlations, correlations, correlations_cost
from ...inference.describe.invariant import invariant_axes
from ...inference.describe.projection import (
    MOST_WHITENED,
    PROJECTIONS,
    ProjectionResult,
    is_wide,
    project,
    projection_cost,
)
from ...inference.describe.unseen import unseen_rows
from ...methods import described
from ...notes import Note, caution
from ...results import Verdict, plain
from ...runtime.work import Work
from ...samples.cloud import as_cloud
from ...samples.whitening import Whitening
from ...scatter import SCATTERS
from ...tables.sample import Sample
from ...text.wording import quoted
from ..centres.analysis import estimate_call
from ..common.estimates import Estimate, whitening_of
from ..record import AnalysisKind, Call, Findings
from ..sections import Drawing, Drawn, Listing, Section
from ..settings import OUTLINE, SCATTER, Setting, one_of
from . import words
from .figures.arrows import MOST_ARROWS
from .figures.looks import Look
from .figures.picture import MOST_LABELS, Picture, Subject, picture

PICTURES = {
    "pair": "Two variables",
    "matrix": "Matrix of pairs",
    "3d": "3-D",
    "pca": "Principal components",
    "ics": "Invariant coordinates",
    "groups": "Best-separating plane",
}
_COUNTS = {"pair": (1, 2), "matrix": (1, 5), "3d": (3, 3)}  # of variables


def _pictures(sample: Sample) -> dict[str, str]:
    """Only those that suit these data."""
    cloud, chosen = sample.data.cloud, sample.selection
    suits = {"matrix": cloud.d > 2, "3d": cloud.d > 2, "ics": not is_wide(cloud)}
    suits["groups"] = suits["ics"] and bool(chosen.factors) and len(chosen.levels or ()) != 1
    return {key: name for key, name in PICTURES.items() if suits.get(key, True)}


def _column(look: str) -> Setting:
    """Its choices are the table's columns."""
    help = f"The column that gives each point its {look}."
    return Setting(look, f"{look}-by", changes_results=False, help=help, label=look.capitalize())


_PICTURE = Setting(
    "picture",
    "picture",
    check=one_of("picture", PICTURES),
    help="""The first three draw the variables themselves. The others draw all of them at once:
- **Principal components**: where they vary most.
- **Invariant coordinates**: where clusters and outliers show.
- **Best-separating plane**: where the groups lie farthest apart.""",
    label="Picture",
    choices=_pictures,
    usual=lambda sample: "pca" if sample.x.shape[1] > 2 else "pair",
)
_VARIABLES = Setting("variables drawn", check=tuple)
_WHITENED = Setting(
    "whitening",
    "whitened",
    changes_results=False,
    help="Stretch the cloud until it is round, so that distances can be compared.",
    label="Whitened",
)
_WHITENING = [it for it in SCATTERS if it.whitens]
_SCATTER = replace(
    SCATTER,
    help=f"The estimate of the cloud's shape in this picture.\n\n{described(_WHITENING)}",
    label="Scatter",
    choices=lambda sample: {it.key: it.label for it in _WHITENING},
)
_COLOUR, _SHAPE, _LABEL = map(_column, ("colour", "shape", "label"))


@dataclass(frozen=True, kw_only=True)
class Explore(AnalysisKind):
    key = page = "explore"
    question = "What do the data look like?"

    picture: str = _PICTURE("pair")
    variables: tuple[str, ...] = _VARIABLES(())  # by default the first ones; a projection has none
    whitened: bool = _WHITENED(False)
    scatter: str = _SCATTER("dumbgen")  # for whitening, and the projections that take one
    colour: str = _COLOUR("")  # a column of the table, or "" for none
    shape: str = _SHAPE("")
    label: str = _LABEL("")
    outline: str = OUTLINE(ELLIPSE)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.picture == "groups":  # no other picture may lose a row for want of a group
            self.settle("roles", ("group",))

    @property
    def projects(self) -> bool:
        return self.picture not in _COUNTS

    @property
    def look(self) -> Look:
        return Look(self.colour, self.shape, self.label, self.outline)

    def drawn(self, sample: Sample) -> tuple[str, ...]:
        if self.projects:
            return ()
        least, most = _COUNTS[self.picture]
        names = tuple(dict.fromkeys(self.variables or sample.x.columns[:most]))
        if unknown := [name for name in names if name not in sample.x]:
            raise InputError(f"variables names {quoted(unknown)}, which is not among those chosen.")
        if not least <= len(names) <= most:
            count = most if least == most else f"up to {most}"
            raise InputError(f"This picture draws {count} variables. Choose another, or so many.")
        return names

    def view(self, sample: Sample) -> View:
        places = tuple(map(sample.data.cloud.columns.index, self.drawn(sample)))
        return View(places, in_space=self.picture == "3d")

    def calls(self, sample: Sample) -> list[Call]:
        cloud, drawn = sample.data.cloud, list(self.drawn(sample))
        if cloud.n < 3 or (cloud.scale > 0).sum() < 2:
            calls = [estimate_call("median", "Median", sample, "coordinate-median", {}, 0, 0)]
        else:
            seconds = correlations_cost(cloud.n, cloud.d)
            calls = [
                Call("pairs", "Correlations", correlations, (cloud,), ("sample.x",), {}, seconds)
            ]
            if cloud.d > MOST_WHITENED and len(drawn) > 1:  # the table of pairs may not reach them
                rows, written = as_cloud(sample.x[drawn]), f"sample.x[{drawn!r}]"
                name, seconds = "Correlations drawn", correlations_cost(cloud.n, len(drawn))
                calls.append(Call("drawn", name, correlations, (rows,), (written,), {}, seconds))
        if self.projects:
            calls.append(self._projection(sample))
        return calls

    def _projection(self, sample: Sample) -> Call:
        record, cloud = PROJECTIONS[self.picture], sample.data.cloud
        arguments = {"method": record.key} | ({"scatter": self.scatter} if record.options else {})
        rows: Any = cloud
        written = ["sample.x"]
        if self.picture == "groups":
            rows, written = sample.data, ["sample.x", "groups=sample.groups"]
        seconds = projection_cost(record.key, cloud.n, cloud.d, self.scatter)
        return Call("axes", record.label, project, (rows,), tuple(written), arguments, seconds)

    def resolved(self, sample: Sample) -> Self:
        return replace(self, variables=self.variables or self.drawn(sample))

    def controls(self, sample: Sample) -> dict[str, Any]:
        drawn = self.drawn(sample)
        if self.picture == "matrix":
            return super().controls(sample) | {"matrix": list(drawn)}
        return super().controls(sample) | dict(zip("xyz", drawn, strict=False))

    def verdict(self, sample: Sample, outcomes: Mapping[str, Any], whitened: bool) -> Verdict:
        """On what the picture shows."""
        cloud, axes = sample.data.cloud, outcomes.get("axes")
        if isinstance(axes, ProjectionResult):
            return words.projection_verdict(axes)
        drawn, pairs = self.drawn(sample) or cloud.columns[:2], outcomes.get("pairs")
        pairs = outcomes.get("drawn", pairs)
        said = isinstance(pairs, Correlations) and words.pair_verdict(pairs, drawn, whitened)
        return said or words.values_verdict(cloud, drawn[0])

    def takes_ellipses(self, sample: Sample) -> bool:
        """They are the scatters behind a pair's two correlations, and would confuse colours."""
        return len(self.drawn(sample)) == 2 and not self.colour

    def estimates(self, sample: Sample, pairs: Any) -> dict[str, Estimate[Whitening]]:
        """What the picture needs besides the results: its whitening and its ellipses."""
        scatters = {"whitening": self.scatter} if self.whitened and not self.projects else {}
        wanted = self.outline == ELLIPSE and self.takes_ellipses(sample)
        if wanted and isinstance(pairs, Correlations) and pairs.scatter is not None:
            scatters |= {"Robust": pairs.scatter, "Classical": "covariance"}
        return {name: whitening_of(sample.data.cloud, key) for name, key in scatters.items()}

    def subject(
        self, sample: Sample, outcomes: Mapping[str, Any], work: Work
    ) -> tuple[Subject, list[str]]:
        """With notes on what was asked for and cannot be drawn."""
        axes = outcomes.get("axes")
        if isinstance(axes, ProjectionResult):
            return Subject(projected=axes), []
        if self.projects:
            refusal = f"Unavailable: {PICTURES[self.picture]}. {axes}"
            return Subject(View(tuple(range(min(sample.x.shape[1], 2))))), [refusal]
        needed = self.estimates(sample, outcomes.get("pairs"))
        tried = {name: it.outcome(work) for name, it in needed.items()}
        # An ellipse that fails needs no note: the legend names those that are drawn.
        found = {name: it for name, it in tried.items() if isinstance(it, Whitening)}
        whitening, notes = found.pop("whitening", None), list[str]()
        if isinstance(error := tried.get("whitening"), InputError):
            text = f"The rows are drawn as measured. {error}"
            notes.append(caution("not-whitened", text, next(iter(error.remedies), None)))
        return Subject(self.view(sample), whitening, ellipses=found), notes

    def unseen(self, sample: Sample, subject: Subject, pairs: Any, work: Work) -> list[Note]:
        """A caution if far rows hide among the rest, with the picture that shows them."""
        cloud, panels = sample.data.cloud, subject.panels(sample.data.cloud.d)
        if (
            not isinstance(pairs, Correlations)
            or not pairs.scatter
            or panels[0].shape[1] == cloud.d
        ):
            return []
        robust = whitening_of(cloud, pairs.scatter).outcome(work)
        if isinstance(robust, InputError):
            return []
        places, distances = unseen_rows(cloud, robust, panels)
        if not len(places):
            return []
        try:
            other = invariant_axes(cloud, 2, work, self.scatter).directions
            shown = np.setdiff1d(places, unseen_rows(cloud, robust, [other])[0])
        except InputError:
            shown = places[:0]
        return [words.unseen_note(sample.x.index[places].tolist(), distances, len(shown))]

    def legend(self, sample: Sample, subject: Subject, drawn: Picture) -> str:
        said = []
        if subject.projected is not None:
            said.append(words.on_projection(subject.projected))
            if len(subject.projected.shares) > 1:
                some = f", for the {MOST_ARROWS} closest" if sample.x.shape[1] > MOST_ARROWS else ""
                said.append(f"Arrows: the variables' robust correlations with the axes{some}.")
        if subject.whitening is not None:
            said.append(f"Whitened by the scatter ({SCATTERS[self.scatter].label}).")
        if drawn.on_outlines:
            said.append(drawn.on_outlines)
        if self.label and len(sample.x) > MOST_LABELS:
            said.append("Rows are labelled where there is room, the outermost first.")
        return " ".join(said)

    def exported(self, findings: Findings) -> dict[str, Any]:
        """Without a score for every row, which would double a saved file."""
        values, axes = super().exported(findings), findings.outcomes.get("axes")
        if isinstance(axes, ProjectionResult):
            del values["axes"]["scores"]
            values["axes"]["loadings"] = plain(axes.loadings.reset_index(names="variable"))
        return values

    def sections(self, findings: Findings) -> Iterator[Section]:
        sample, outcomes = findings.analysis.sample, findings.outcomes
        pairs, axes = outcomes.get("pairs"), outcomes.get("axes")
        subject, notes = self.subject(sample, outcomes, Work())
        unseen = self.unseen(sample, subject, pairs, Work())

        def draw(work: Work, most: int) -> Drawn:
            drawn = picture(findings.analysis.table, sample, subject, self.look, most=most)
            return Drawn({"The rows": drawn.figure}, self.legend(sample, subject, drawn))

        verdict = self.verdict(sample, outcomes, subject.whitening is not None)
        answer = Section(self.question, verdict, notes=[*unseen, *notes], drawings=[Drawing(draw)])
        if isinstance(axes, ProjectionResult):
            record, how = PROJECTIONS[axes.method], words.on_projection(axes)
            loadings = partial(axes.loadings.reset_index, names="variable")
            answer = replace(
                answer,
                method=lambda cite: f"{record.label} {cite(record.citation)}. {how}",
                notes=[*unseen, *axes.notes],
                tables=[Listing("Robust correlations with the axes", loadings)],
            )
        yield answer
        if isinstance(pairs, Correlations):
            yield correlations_section(pairs)


def correlations_section(pairs: Correlations) -> Section:
    source = SCATTERS[pairs.scatter].citation if pairs.scatter else citations.WRAPPING
    order = "The pairs on which they disagree most come first." if pairs.n_pairs > 1 else ""
    return Section(
        "Which variables go together?",
        words.correlations_verdict(pairs),
        lambda cite: f"{words.on_correlations(pairs).removesuffix('.')} {cite(source)}.",
        notes=pairs.notes,
        tables=[Listing(pairs.title, lambda: pairs.table, words.correlations_table, 20, order)],
    )
