"""After reopening: are the results those that were saved?"""

import dataclasses
from typing import Any

import pandas as pd
import streamlit as st

from core.analyses.record import Analysis
from core.results import plain
from core.text.wording import listing
from pages.widgets import jobs, show

from .outcomes import Outcomes

_SELECTED = {"columns": "variables", "levels": "groups", "log_columns": "logarithms"}


def check(outcomes: Outcomes, place: Any) -> None:
    """The answer goes in `place`, beside the verdict; any progress stays here."""
    reopened = outcomes.choices.source.reopened
    if reopened is None or type(reopened.saved.analysis.settings) is not type(outcomes.settings):
        return
    # Here, since it brings in every kind of analysis, which would slow the first page.
    from core.analyses.saved.differences import differences, reopening_verdict

    saved, title = reopened.saved, f"Reopened {show.text(reopened.name)}."
    if changed := _changed(saved.analysis, outcomes):
        place.caption(
            f":material/history: {title} The choice of {listing(changed)} is not the saved one, "
            "so these results are not checked against the file. `medianlab run` runs it as saved."
        )
        return
    before = saved.analysis.settings
    shown = {
        name: getattr(before, name)
        for name, it in before.declared().items()
        if not it.changes_results
    }
    findings = outcomes.changed(**shown).findings()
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


def _changed(saved: Analysis, now: Outcomes) -> list[str]:
    """The choices that are no longer the saved ones, in words."""
    sample = now.choices.sample
    before, after = plain(saved.sample.selection), plain(sample.selection)
    changed = [_SELECTED.get(k, k.replace("_", " ")) for k in after if after[k] != before[k]]
    if saved.table.key != now.choices.source.table.key:
        changed.insert(0, "preparation steps")
    before, after = plain(saved.settings.resolved(sample)), plain(now.settings.resolved(sample))
    declared = now.settings.declared().items()
    return changed + [
        it.title for k, it in declared if it.changes_results and after[k] != before[k]
    ]
