"""The part of the One sample page that looks for a known signal."""

from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from core.analyses.one_sample.figures import detection_figure
from core.analyses.one_sample.signal import SignalDetection
from core.analyses.one_sample.words import signal_verdict
from core.inference.one_sample.signal import SIGNAL_TEST
from core.studies.detection import WAVEFORMS, detection_rates, known_signal, observe
from core.studies.laws import LAWS
from core.tables.sample import Selection
from core.tables.table import table_from_frame
from pages.sections.analysis import saved_check, settings, take_away
from pages.sections.analysis.outcomes import Outcomes
from pages.state.records import Source
from pages.widgets import controls, jobs, method_menus, show, sidebar
from pages.widgets.sidebar import Choices

_SPHERICAL = ("t", "normal", "cauchy", "laplace", "contaminated")
_MOST_ROWS_SIMULATED = 500
_OBSERVED = ("In-phase component", "Quadrature component")
_KNOWN = ("In-phase signal", "Quadrature signal")


def draw() -> None:
    answer = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = controls.choice(
            "signal",
            "Signal",
            {key: key.capitalize() for key in WAVEFORMS} | {"columns": "From columns"},
            help="A generated signal, or one that stands in columns of the data.",
            width=145,
        )
        law = controls.choice(
            "noise",
            "Noise",
            {key: LAWS[key] for key in _SPHERICAL},
            help="The noise in the generated observations, and in the simulated detection rates.",
            width=170,
        )
        more = st.container(horizontal=True, vertical_alignment="bottom", width="content")
        with st.popover("Options", icon=":material/tune:"):
            resamples, seed = st.container(), method_menus.seed()  # which also makes the noise
            options = method_menus.options(SIGNAL_TEST)
        with more:
            if kind in WAVEFORMS:
                choices, amplitude = _generated(kind, law, seed)
                chosen: dict[str, Any] = {"signal": _KNOWN}
            else:
                choices = sidebar.choose("sweat", SignalDetection).one_cloud()
                chosen = settings.named(SignalDetection, choices, "signal", width=300)
                amplitude = None
        with resamples:
            chosen |= settings.named(SignalDetection, choices, "n_resamples")
    detection = SignalDetection(options=options, seed=seed, **chosen)
    with answer:
        outcomes = Outcomes(choices, detection)
        result = outcomes.tested(signal_verdict)
        if result is None:
            return
        saved_check.check(outcomes, st.empty())
        show.notes(result.notes)

    n, signal = result.n, choices.sample.x[list(detection.signal)].to_numpy()[:_MOST_ROWS_SIMULATED]
    if options["baseline"] == "estimated":
        signal = signal - signal.mean(axis=0)
    size = float(np.abs(signal).max()) or 1.0
    amplitudes = np.linspace(0, 7 / (size * np.linalg.norm(signal / size) or 1.0), 11)
    left, right = st.columns(2)
    with left:
        show.figure(detection.figure(choices.sample), "Signal in noise")
    with right:
        rates = jobs.result(
            "detection rates",
            (signal.shape, signal.tobytes(), law, options["scores"]),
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
            show.figure(detection_figure(rates, amplitude), "Detection rate")
    if rates is not None:
        first = f", for the first {len(signal)} rows of the signal" if len(signal) < n else ""
        note = f"Each rate is from 1,000 simulated samples{first}."
        if options["baseline"] == "estimated":
            note += " The test simulated is the published one, for the signal less its mean."
        if amplitude is not None:
            note += " The red line marks the chosen amplitude."
        show.notes([note])
        show.csv_button(rates, "Detection rates")
    take_away.below(outcomes)


def _generated(kind: str, law: str, seed: int) -> tuple[Choices, float]:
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
    values = np.hstack([observe(signal, amplitude, law, seed), signal])
    table = table_from_frame(
        pd.DataFrame(values, columns=[*_OBSERVED, *_KNOWN]), "Generated signal"
    )
    source = Source(table, Selection((*_OBSERVED, *_KNOWN)))
    return Choices(source, sidebar.sample_of(source, SignalDetection)), amplitude
