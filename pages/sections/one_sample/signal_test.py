"""The part of the One sample page that looks for a known signal."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import streamlit as st

from core import InputError, detect_signal
from core.answers.verdict import signal_verdict
from core.figures.analysis.one_sample import detection_figure, signal_figure
from core.inference.one_sample.signal import SIGNAL_TEST
from core.numerics.arrays import Floats
from core.studies.detection import detection_rates
from core.studies.laws import LAWS
from core.studies.signals import WAVEFORMS, known_signal, observe
from pages.sections.analysis import outcomes as answers
from pages.widgets import controls, jobs, show, sidebar

_SPHERICAL = ("t", "normal", "cauchy", "laplace", "contaminated")
_MOST_ROWS_SIMULATED = 500


@dataclass(frozen=True)
class _Observed:
    rows: Floats
    signal: Floats
    name: str  # of the first variable
    signal_key: Any
    key: Any
    amplitude: float | None = None


def draw() -> None:
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kinds = [*WAVEFORMS, "columns"]
        kind = controls.choice(
            "signal",
            "Signal",
            kinds,
            format=lambda key: key.capitalize() if key in WAVEFORMS else "From columns",
            help="A generated signal, or one that stands in columns of the data.",
            width=145,
        )
        law = controls.choice(
            "noise",
            "Noise",
            _SPHERICAL,
            format=lambda key: LAWS[key].label,
            help="The noise in the generated observations, and in the simulated detection rates.",
            width=170,
        )
        more = st.container(horizontal=True, vertical_alignment="bottom", width="content")
        with st.popover("Options", icon=":material/tune:"):
            resamples, seed = controls.resamples("Resamples"), controls.seed()
            options = controls.method_options(SIGNAL_TEST)
        with more:
            observed = _generated(kind, law, seed) if kind in WAVEFORMS else _from_columns()
    if observed is None:
        raise InputError(
            "Choose as many signal columns as there are other variables in the sidebar: one "
            "known signal column for each observed one, in the same order."
        )

    n, d = observed.rows.shape
    with answer:
        result = answers.tested(
            "signal",
            (observed.key, *options.items()),
            lambda count, job: detect_signal(
                observed.rows,
                observed.signal,
                n_resamples=count,
                rng=seed,
                progress=job,
                **options,
            ),
            lambda count: SIGNAL_TEST.cost(n, d) + 1e-8 * count * n * d,
            signal_verdict,
            resamples,
            seed,
        )
    if result is None:
        return

    signal = observed.signal[:_MOST_ROWS_SIMULATED]
    size = float(np.abs(signal).max()) or 1.0
    amplitudes = np.linspace(0, 7 / (size * np.linalg.norm(signal / size) or 1.0), 11)
    left, right = st.columns(2)
    with left:
        show.figure(
            signal_figure(observed.rows[:, 0], observed.signal[:, 0], observed.name),
            "Signal in noise",
        )
    with right:
        rates = jobs.result(
            "detection rates",
            (observed.signal_key, law, options["scores"]),
            lambda job: detection_rates(
                signal,
                amplitudes,
                law=law,
                scores=options["scores"],
                replicates=1_000,
                progress=job,
            ),
            label="Simulating detection rates",
            seconds=1e-3 * signal.size,
        )
        if rates is not None:
            show.figure(detection_figure(rates, observed.amplitude), "Detection rate")
    show.notes(result.notes)
    if rates is not None:
        first = f", for the first {len(signal)} rows of the signal" if len(signal) < n else ""
        note = f"Each rate is from 1,000 simulated samples{first}."
        if observed.amplitude is not None:
            note += " The red line marks the chosen amplitude."
        show.notes([note])
        show.csv_button(rates, "Detection rates")


def _generated(kind: str, law: str, seed: int) -> _Observed:
    amplitude = controls.number(
        "amplitude",
        "Amplitude μ",
        0.45,
        0.0,
        1.5,
        step=0.05,
        slider=True,
        help="The strength of the signal in the observations. At 0 there is only noise.",
        width=190,
    )
    n = controls.number(
        "signal-rows",
        "Rows",
        100,
        10,
        _MOST_ROWS_SIMULATED,
        step=10,
        help="The length of the signal.",
        width=130,
    )
    st.sidebar.caption(
        "These observations are generated. For your own, set Signal to From columns."
    )
    signal = known_signal(kind, n)
    rows = observe(signal, amplitude, law, seed)
    key = kind, n, amplitude, law, seed
    return _Observed(rows, signal, "In-phase component", (kind, n), key, amplitude)


def _from_columns() -> _Observed | None:
    choices = sidebar.choose("sweat", scatter=False)
    cloud, key = choices.one_cloud()
    known = controls.several(
        "signal-columns",
        "Signal columns",
        list(cloud.columns),
        list(cloud.columns[cloud.d // 2 :]) if cloud.d % 2 == 0 else [],
        help="The known signal. The other variables are the observations, in the same order.",
        scope=str(cloud.columns),
        width=300,
    )
    others = [j for j, name in enumerate(cloud.columns) if name not in known]
    if len(others) != len(known):
        return None
    signal, both = cloud.values[:, [cloud.columns.index(name) for name in known]], (key, *known)
    return _Observed(cloud.values[:, others], signal, cloud.columns[others[0]], both, both)
