"""After reopening: are the results those that were saved?"""

import dataclasses
from typing import Any

import pandas as pd
import streamlit as st

from core.analyses.saved.differences import differences, reopening_verdict
from core.text.wording import listing
from pages.sections.compare.follow_up import Outcomes
from pages.widgets import jobs, show

_CHOICES = {
    "n_resamples": "permutations",
    "pair_statistic": "statistic for pairs",
    "n_bootstrap": "bootstrap resamples",
    "columns": "variables",
    "levels": "groups",
    "log_columns": "logarithms",
}


def check(outcomes: Outcomes, place: Any) -> None:
    """The answer goes in `place`, beside the verdict; the progress stays down here."""
    choices = outcomes.asked.choices
    reopened = choices.source.reopened
    if reopened is None:
        return
    saved, title = reopened.saved, f"Reopened {show.text(reopened.name)}."
    before = vars(saved.analysis.settings) | vars(saved.analysis.sample.selection)
    now = vars(outcomes.settings) | vars(choices.sample.selection)
    if changed := [_CHOICES.get(k, k.replace("_", " ")) for k in now if now[k] != before[k]]:
        place.caption(
            f":material/history: {title} The choice of {listing(changed)} is not the saved one, "
            "so these results are not checked against the file. `medianlab run` runs it as saved."
        )
        return
    findings = outcomes.findings(saved.analysis.follow_ups)
    if findings is None:
        place.caption(f":material/history: {title} Its results are not checked yet.")
        return

    found = jobs.remembered(("differences", reopened), lambda: differences(saved, findings))
    verdict = reopening_verdict(saved, found)
    if not found:
        place.caption(f":material/check_circle: {title} {show.text(verdict.headline)}")
        return
    with place.container():
        show.verdict(
            dataclasses.replace(verdict, detail=f"{reopened.name}: {verdict.detail}"), "saved"
        )
        with st.expander("What came out differently"):
            show.table(
                pd.DataFrame(map(dataclasses.asdict, found)), "Differences from the saved file"
            )
