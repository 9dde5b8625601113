"""The L-estimator, step by step."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Self

from ...figures.analysis.projections import view_of
from ...location.rank_weighted import METHOD, default_k_n
from ...methods import Method
from ...tables.sample import Sample
from ..centres.analysis import BOOTSTRAP, estimate_call, estimate_flags
from ..centres.words import estimates_table, steps_verdict
from ..record import AnalysisKind, Call, Findings
from ..sections import Drawing, Listing, Section
from ..settings import OPTIONS, SEED, Flags, Options, Setting
from .figures import paths_figures, weight_figure
from .words import on_steps, steps_table

PRESETS = {
    "L_n2": "Lₙ₂: falling",
    "L_n1": "Lₙ₁: trimmed",
    "binomial": "Binomial, any k",
    "poisson": "Poisson",
}
PRESET_K = {"L_n1": 1, "L_n2": 2}
_AGAINST = Setting("estimators", "against", help="Both, with the same kₙ.", label="Lₙ₁ against Lₙ₂")


@dataclass(frozen=True, kw_only=True)
class LEstimator(AnalysisKind):
    key = "l-estimator"
    question = "How do the rank weights move the estimate?"
    page = "l_estimator"
    part: ClassVar = {"cloud": ""}
    command = "estimate"

    options: Options = OPTIONS({})
    against: bool = _AGAINST(False)  # L_n1 and L_n2, in place of the options' weights
    n_bootstrap: int = BOOTSTRAP(0)
    seed: int = replace(SEED, needs=("bootstrap", bool))(0)

    def method(self) -> Method:
        return METHOD

    @property
    def preset(self) -> str:
        if self.options["weights"] == "poisson":
            return "poisson"
        return next((name for name, k in PRESET_K.items() if k == self.options["k"]), "binomial")

    @property
    def variants(self) -> dict[str, Options]:
        """The options of each estimate, by its name."""
        if not self.against:
            own = isinstance(self.options["weights"], list)
            return {"Your weights" if own else PRESETS[self.preset]: self.options}
        return {
            PRESETS[name]: self.options | {"weights": "binomial", "k": k}
            for name, k in PRESET_K.items()
        }

    def calls(self, sample: Sample) -> list[Call]:
        keys = list(PRESET_K) if self.against else ["estimate"]
        return [
            estimate_call(key, name, sample, METHOD.key, options, self.n_bootstrap, self.seed)
            for key, (name, options) in zip(keys, self.variants.items(), strict=True)
        ]

    def resolved(self, sample: Sample) -> Self:
        k_n = self.options["k_n"] or default_k_n(len(sample.x))
        return replace(self, options=self.options | {"k_n": k_n})

    def controls(self, sample: Sample) -> dict[str, Any]:
        resolved = self.resolved(sample)
        own = {name: resolved.options[name] for name in ("k_n", "steps")}
        return AnalysisKind.controls(resolved, sample) | own | {"weights": self.preset}

    def flags(self, sample: Sample) -> list[Flags]:
        [shared] = super().flags(sample)
        return [estimate_flags(METHOD.key, None, own) | shared for own in self.variants.values()]

    def sections(self, findings: Findings) -> Iterator[Section]:
        cloud, (results, notes) = findings.analysis.sample.data.cloud, findings.results()
        first, *others = (
            steps_verdict(result, name.partition(":")[0] if self.against else "The estimate")
            for name, result in results.items()
        )
        estimates = list(results.values())

        def figures() -> dict[str, Any]:
            pair = view_of(findings.analysis.view, cloud.columns, (0, 1)).variables
            paths, efficiency = paths_figures(cloud, results, pair)
            return {
                "Steps of the L-estimator": paths,
                "Weight curve": weight_figure(results),
                "D-efficiency by step": efficiency,
            }

        steps = (Listing(f"Steps of {k}", partial(steps_table, it)) for k, it in results.items())
        yield Section(
            self.question,
            first,
            partial(on_steps, estimates),
            asides=others,
            notes=notes,
            drawings=[Drawing.of(figures)],
            tables=[Listing("Estimates", partial(estimates_table, estimates, [*results])), *steps],
        )
