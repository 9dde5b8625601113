"""Centres: one cloud's centre, by one estimator or several."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, ClassVar

from ...errors import InputError
from ...figures.analysis.centres import estimates_scene
from ...figures.analysis.cloud_views import cloud_figure
from ...figures.analysis.projections import MOST_REPORTED_POINTS, reported_pair
from ...inference.describe.ellipses import sized_whitening
from ...location import LOCATIONS, checked_bootstraps, estimate_location, location_cost
from ...runtime.work import Work
from ...scatter import SCATTERS
from ...tables.sample import Sample
from ..common import methods as methods_text
from ..common.methods import Sources
from ..common.tables import estimates_table
from ..record import (
    OPTIONS,
    SCATTER,
    SEED,
    AnalysisKind,
    Call,
    Findings,
    Flags,
    Options,
    Section,
    Setting,
    method_arguments,
    option_controls,
    option_flags,
)
from .words import estimates_verdict

ELLIPSE_LEVELS = (0.25, 0.5, 0.75, 0.9, 0.95, 0.975, 0.99)


def _estimators(keys: Sequence[str]) -> tuple[str, ...]:
    if not keys:
        raise InputError("No estimator is chosen. Choose at least one.")
    return tuple(dict.fromkeys(LOCATIONS[key].key for key in keys))


def _scatters(keys: Sequence[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(SCATTERS[key].key for key in keys))


def _levels(levels: Sequence[float]) -> tuple[float, ...]:
    if not set(levels) <= set(ELLIPSE_LEVELS):
        raise InputError(f"ellipse_levels must be among {', '.join(map(str, ELLIPSE_LEVELS))}.")
    return tuple(dict.fromkeys(levels))


BOOTSTRAP = Setting("bootstrap resamples", "bootstrap", "bootstrap", checked_bootstraps)
_ESTIMATORS = Setting("estimators", "estimators", check=_estimators)
_ELLIPSES = Setting("ellipses", "ellipses", check=_scatters, steers=False)
_LEVELS = Setting("ellipse levels", "ellipse-levels", check=_levels, steers=False)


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

    estimators: tuple[str, ...] = _ESTIMATORS(("affine-median", "mean"))
    scatter: str = SCATTER("dumbgen")  # for those that take one
    options: dict[str, Options] = OPTIONS({})  # by estimator
    n_bootstrap: int = BOOTSTRAP(0)
    seed: int = SEED(0)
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

    def flags(self, sample: Sample) -> list[Flags]:
        [shared] = super().flags(sample)
        return [
            estimate_flags(key, self.scatter, own) | shared for key, own in self.options.items()
        ]

    def sections(self, findings: Findings, cite: Sources) -> list[Section]:
        cloud, results, notes = findings.analysis.sample.data.cloud, [], []
        for key, outcome in findings.outcomes.items():
            if isinstance(outcome, InputError):
                notes.append(f"Unavailable: {LOCATIONS[key].label}. {outcome}")
            else:
                results.append(outcome)
                notes += outcome.notes
        sized = {}
        for key in dict.fromkeys([self.scatter, *self.ellipses]):
            with suppress(InputError):  # the legend names those that are drawn
                sized[key] = sized_whitening(cloud, key, Work()).symmetric()
        drawn = {key: sized[key] for key in self.ellipses if key in sized}
        scene = estimates_scene(cloud, results, drawn, self.ellipse_levels, MOST_REPORTED_POINTS)
        view = reported_pair(findings.analysis.view, cloud.columns, (0, 1))
        figure = cloud_figure(scene, view, "As measured", height=440)
        yardstick = sized.get(self.scatter) if SCATTERS[self.scatter].whitens else None
        section = Section(
            self.question,
            estimates_verdict(results, yardstick),
            methods_text.on_estimates(results, cite),
            notes=notes,
            figures={"Cloud as measured": figure},
            tables={"Estimates": estimates_table(results)},
        )
        return [section]
