"""Signal detection: is a known signal present in noise?"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

from ...errors import InputError
from ...figures.analysis.groups import null_figure
from ...inference.one_sample.signal import SIGNAL_TEST, detect_signal
from ...methods import Method
from ...tables.sample import Sample
from ..record import AnalysisKind, Call, Findings
from ..sections import Drawing, Section
from ..settings import OPTIONS, RESAMPLES, SEED, Options, Setting
from .analysis import halves, variable_names
from .figures import signal_figure
from .words import on_signal, signal_verdict


def _later_half(sample: Sample) -> tuple[str, ...]:
    half, odd = divmod(sample.x.shape[1], 2)
    return () if odd else tuple(sample.x)[half:]


_SIGNAL = Setting(
    "signal columns",
    "signal-columns",
    check=tuple,
    help="The known signal. The other variables are the observations, in the same order.",
    label="Signal columns",
    choices=variable_names,
    usual=_later_half,
)


@dataclass(frozen=True, kw_only=True)
class SignalDetection(AnalysisKind):
    key = "signal"
    question = "Is this signal there?"
    page = "one_sample"
    part: ClassVar = {"question": "signal", "signal": "columns", "cloud": ""}

    signal: tuple[str, ...] = _SIGNAL()  # the other variables are the observations, in order
    options: Options = OPTIONS({})
    n_resamples: int = RESAMPLES(9999)
    seed: int = SEED(0)

    def method(self) -> Method:
        return SIGNAL_TEST

    def columns(self, sample: Sample) -> tuple[list[str], list[str]]:
        """Of the observations, and of the signal."""
        observed, known = halves(sample, self.signal, "signal")
        if len(observed) != len(known):
            raise InputError(
                "Choose as many signal columns as there are other variables: one known signal "
                "column for each observed one, in the same order."
            )
        return observed, known

    def calls(self, sample: Sample) -> list[Call]:
        both = self.columns(sample)
        inputs = tuple(sample.x[names] for names in both)
        written = tuple(f"sample.x[{names!r}]" for names in both)
        arguments = self.options | {"n_resamples": self.n_resamples, "rng": self.seed}
        n, d = inputs[0].shape
        seconds = SIGNAL_TEST.cost(n, d) + 2e-8 * self.n_resamples * n * d
        return [Call("test", "Test", detect_signal, inputs, written, arguments, seconds)]

    def exported(self, findings: Findings) -> dict[str, Any]:
        return super().exported(findings) | {"headline": signal_verdict(findings.answer).headline}

    def figure(self, sample: Sample) -> Any:
        observed, known = (sample.x[names[0]] for names in self.columns(sample))
        return signal_figure(observed.to_numpy(), known.to_numpy(), observed.name)

    def sections(self, findings: Findings) -> Iterator[Section]:
        test, sample = findings.outcomes["test"], findings.analysis.sample

        def figures() -> dict[str, Any]:
            chance = null_figure(test, 280)
            return {"Signal in noise": self.figure(sample), "Resampling distribution": chance}

        yield Section(
            self.question,
            signal_verdict(test),
            partial(on_signal, test, self.signal),
            notes=test.notes,
            drawings=[Drawing.of(figures)],
            summary=str(replace(test, notes=())),
        )
