"""Centres: one cloud's centre, by one estimator or several."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np

from ...errors import InputError
from ...figures.analysis.centres import estimates_scene
from ...figures.analysis.cloud_views import cloud_figure
from ...figures.analysis.clouds import on_outlines, outlines_cost, with_outlines
from ...figures.analysis.outlines import ELLIPSE
from ...figures.analysis.projections import View, view_of
from ...location import LOCATIONS, checked_bootstraps, estimate_location, location_cost
from ...methods import described
from ...results import LocationResult
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.whitening import Whitening
from ...scatter import SCATTERS
from ...tables.sample import Sample
from ..common.estimates import whitening_of
from ..kinds import kind_of
from ..record import AnalysisKind, Call, Findings
from ..sections import Drawing, Drawn, Listing, Section
from ..settings import (
    METHOD_FLAGS,
    OPTIONS,
    OUTLINE,
    SCATTER,
    SEED,
    WITH_ELLIPSES,
    Flag,
    Flags,
    Options,
    Setting,
    method_arguments,
    option_controls,
    option_flags,
    options_from,
    some_of,
)
from .words import estimates_table, estimates_verdict, on_estimates, on_rings

ELLIPSE_LEVELS = (0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99)


def _estimators(keys: Sequence[str]) -> tuple[str, ...]:
    if not keys:
        raise InputError("No estimator is chosen. Choose at least one.")
    return tuple(dict.fromkeys(LOCATIONS[key].key for key in keys))


def _scatters(keys: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(SCATTERS[key].key for key in keys))


BOOTSTRAP = Setting(
    "bootstrap resamples",
    "bootstrap",
    "bootstrap",
    checked_bootstraps,
    help="For the standard errors. With 0 they come from a formula, where there is one.",
    label="Bootstrap resamples",
    step=100,
    rare=True,
)
_ESTIMATORS = Setting(
    "estimators",
    "estimators",
    check=_estimators,
    help=described(LOCATIONS),
    label="Estimators",
    choices=lambda sample: LOCATIONS.labels(),
)
_ELLIPSES = Setting(
    "ellipses",
    "ellipses",
    check=_scatters,
    changes_results=False,
    help="Data ellipses of these scatters, each about its own centre.",
    label="Ellipses",
    choices=lambda sample: {it.key: it.label for it in SCATTERS if it.whitens},
    needs=WITH_ELLIPSES,
)
_LEVELS = Setting(
    "ellipse levels",
    "ellipse-levels",
    check=some_of("ellipse_levels", ELLIPSE_LEVELS),
    changes_results=False,
    help="The share of a normal cloud that each ellipse holds.",
    label="Ellipse levels",
    choices=lambda sample: {it: f"{100 * it:g}%" for it in ELLIPSE_LEVELS},
    rare=True,
    needs=WITH_ELLIPSES,
)


def estimate_call(
    key: str,
    name: str,
    sample: Sample,
    method: str,
    arguments: dict[str, Any],
    n_bootstrap: int,
    seed: int,
) -> Call:
    cloud = sample.data.cloud
    seconds = location_cost(method, arguments.get("scatter"), cloud.n, cloud.d) * (1 + n_bootstrap)
    arguments = {"method": method, **arguments, "n_bootstrap": n_bootstrap, "rng": seed}
    return Call(key, name, estimate_location, (cloud,), ("sample.x",), arguments, seconds)


def estimate_flags(method: str, scatter: str | None, options: Mapping[str, Any]) -> Flags:
    record = LOCATIONS[method]
    flags = {"method": method, "scatter": record.scatter_if_taken(scatter)}
    return flags | option_flags(record, options)


@dataclass(frozen=True, kw_only=True)
class Centres(AnalysisKind):
    key = page = "centres"
    question = "Where is the centre?"
    part: ClassVar = {"cloud": ""}
    command = "estimate"
    more_flags = (Flag("method", "The estimator.", default="affine-median"), *METHOD_FLAGS)

    estimators: tuple[str, ...] = _ESTIMATORS(("affine-median", "mean"))
    scatter: str = SCATTER("dumbgen")  # for those that take one
    options: dict[str, Options] = OPTIONS({})  # by estimator
    n_bootstrap: int = BOOTSTRAP(0)
    seed: int = replace(SEED, help="For the bootstrap, and estimators that search at random.")(0)
    outline: str = OUTLINE(ELLIPSE)
    ellipses: tuple[str, ...] = _ELLIPSES(("dumbgen", "covariance"))
    ellipse_levels: tuple[float, ...] = _LEVELS((0.5, 0.95))

    def __post_init__(self) -> None:
        super().__post_init__()
        given = {LOCATIONS[key].key: options for key, options in self.options.items()}
        checked = {key: LOCATIONS[key].settings(given.get(key, {})) for key in self.estimators}
        self.settle("options", checked)

    def calls(self, sample: Sample) -> list[Call]:
        calls = []
        for key, options in self.options.items():
            record = LOCATIONS[key]
            arguments = method_arguments(record, self.scatter, options)
            calls.append(
                estimate_call(
                    key, record.label, sample, key, arguments, self.n_bootstrap, self.seed
                )
            )
        return calls

    def without(self, refused: Collection[str]) -> dict[str, Any]:
        return {
            "estimators": [it for it in self.estimators if it not in refused] or self.estimators
        }

    def controls(self, sample: Sample) -> dict[str, Any]:
        controls = super().controls(sample)
        for key, options in self.options.items():
            controls |= option_controls(LOCATIONS[key], options)
        basis = self.options.get("tr-median", {}).get("basis")
        if isinstance(basis, list | tuple) and len(self.estimators) == 1:
            rows = sample.x.index[
                [row for row in basis if type(row) is int and 0 <= row < len(sample.x)]
            ]
            controls |= {"page": "constructions", "construction": "basis"}  # only there is it typed
            controls |= {"basis": ", ".join(map(str, rows))}
        return controls

    @classmethod
    def from_flags(cls, flags: Flags, sample: Sample) -> AnalysisKind:
        record = LOCATIONS[flags["method"]]
        options = options_from(flags["option"], record)
        scatter = record.scatter_to_use(flags["scatter"]) or cls.scatter
        if record.key == "rank-weighted":  # whose steps have a page of their own
            return kind_of("l-estimator")(**cls.given(flags) | {"options": options})
        own = {record.key: options}
        return cls(**cls.given(flags), estimators=(record.key,), scatter=scatter, options=own)

    def flags(self, sample: Sample) -> list[Flags]:
        [shared] = super().flags(sample)
        return [
            estimate_flags(key, self.scatter, own) | shared for key, own in self.options.items()
        ]

    def sections(self, findings: Findings) -> Iterator[Section]:
        named, notes = findings.results()
        cloud, results = findings.analysis.sample.data.cloud, list(named.values())
        compared = len(results) > 1 and SCATTERS[self.scatter].whitens
        yardstick = whitening_of(cloud, self.scatter).outcome(Work()) if compared else None
        seconds = sum(whitening_of(cloud, it).seconds for it in {self.scatter, *self._ellipses})
        seconds += 2 * outlines_cost(self.outline, cloud.n)
        view = view_of(findings.analysis.view, cloud.columns, (0, 1))
        yield Section(
            self.question,
            estimates_verdict(results, yardstick if isinstance(yardstick, Whitening) else None),
            partial(on_estimates, results),
            notes=notes,
            drawings=[Drawing(partial(self._clouds, cloud, results, view), seconds=seconds)],
            tables=[Listing("Estimates", partial(estimates_table, results))],
        )

    @property
    def _ellipses(self) -> tuple[str, ...]:
        return self.ellipses if self.outline == ELLIPSE else ()

    def _clouds(
        self, cloud: Cloud, results: list[LocationResult], view: View, work: Work, most: int
    ) -> Drawn:
        tried = {
            key: whitening_of(cloud, key).outcome(work) for key in (self.scatter, *self._ellipses)
        }
        sized = {key: it for key, it in tried.items() if isinstance(it, Whitening)}
        notes = [f"Unavailable: {SCATTERS[k].label}. {tried[k]}" for k in tried if k not in sized]
        shapes = {key: sized[key] for key in self._ellipses if key in sized}
        scene = estimates_scene(cloud, results, shapes, self.ellipse_levels, view.at_most(most))
        scene = with_outlines(scene, self.outline, cloud, [np.arange(cloud.n)])
        height = 410 + 16 * max(0, len(results) - 10)  # on a phone, each takes a line of the legend
        figures = {"Cloud as measured": cloud_figure(scene, view, "As measured", height=height)}
        if whitening := sized.get(self.scatter):
            title = f"Whitened ({SCATTERS[self.scatter].label})"
            figures["Cloud whitened"] = cloud_figure(
                scene, view, title, whitening, height, passage=True
            )
        legend = on_rings(self.ellipse_levels, view) if shapes and self.ellipse_levels else ""
        return Drawn(figures, legend or on_outlines(scene, view, cloud.d), notes)
