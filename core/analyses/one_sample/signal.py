"""Signal detection: is a known signal present in noise?"""

from dataclasses import dataclass
from typing import Any, ClassVar

from ...errors import InputError
from ...figures.analysis.groups import null_figure
from ...inference.one_sample.signal import SIGNAL_TEST, detect_signal
from ...tables.sample import Sample
from ..common.methods import Sources
from ..record import (
    OPTIONS,
    RESAMPLES,
    SEED,
    AnalysisKind,
    Call,
    Findings,
    Options,
    Section,
    Setting,
    option_controls,
)
from .analysis import halves
from .figures import signal_figure
from .words import on_signal, signal_verdict

_SIGNAL = Setting("signal columns", "signal-columns", check=tuple)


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

    def __post_init__(self) -> None:
        super().__post_init__()
        self.settle("options", SIGNAL_TEST.settings(self.options))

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

    def controls(self, sample: Sample) -> dict[str, Any]:
        return super().controls(sample) | option_controls(SIGNAL_TEST, self.options)

    def exported(self, findings: Findings) -> dict[str, Any]:
        return super().exported(findings) | {"headline": signal_verdict(findings.answer).headline}

    def printed(self, findings: Findings) -> list[str]:
        return [signal_verdict(findings.answer).headline, *super().printed(findings)]

    def figure(self, sample: Sample) -> Any:
        observed, known = (sample.x[names[0]] for names in self.columns(sample))
        return signal_figure(observed.to_numpy(), known.to_numpy(), observed.name)

    def sections(self, findings: Findings, cite: Sources) -> list[Section]:
        test = findings.answer
        section = Section(
            self.question,
            signal_verdict(test),
            on_signal(test, self.signal, cite),
            notes=test.notes,
            figures={
                "Signal in noise": self.figure(findings.analysis.sample),
                "Resampling distribution": null_figure(test, 280),
            },
        )
        return [section]
