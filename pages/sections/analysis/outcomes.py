"""An analysis on its page: each of its calls is a job."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import streamlit as st

from core import InputError
from core.analyses.record import Analysis, AnalysisKind, Call, Findings
from core.results import Verdict
from pages.state.compiling import first_start
from pages.state.starting import warming_up
from pages.widgets import jobs, show, views
from pages.widgets.sidebar import Choices

T = TypeVar("T")


class Outcomes:
    """The results of one run of a page. Each is computed when first asked for."""

    def __init__(self, choices: Choices, settings: AnalysisKind) -> None:
        self.choices, self.settings = choices, settings
        self.calls = {call.key: call for call in settings.calls(choices.sample)}
        self._known: dict[str, Any] = {}

    def changed(self, **settings: Any) -> "Outcomes":
        """With more calls or fewer. Those that stay must not change, since their results do not."""
        other = Outcomes(self.choices, replace(self.settings, **settings))
        other._known = self._known
        return other

    def identity(self, key: str) -> tuple[Any, ...]:
        """All that a call's result depends on, as a key for what is drawn from it."""
        return self._identity(self.calls[key])

    def _identity(self, call: Call) -> tuple[Any, ...]:
        return self.choices.sample.key, call.function.__name__, call.written, repr(call.arguments)

    def of(self, key: str, aside: bool = False) -> Any:
        """The result or its refusal; or None, after drawing its progress. See `jobs.result`."""
        if key not in self._known:
            self._known[key] = self._job(key, self.calls[key], aside)
        return self._known[key]

    def result(self, key: str) -> Any:
        """The result; or None, after drawing its progress or its refusal."""
        outcome = self.of(key)
        if isinstance(outcome, InputError):
            show.problem(outcome)
            return None
        return outcome

    def _job(self, name: str, call: Call, aside: bool = False) -> Any:
        refused: list[InputError] = []
        resamples = call.arguments.get("n_resamples")
        result = jobs.result(
            name,
            self._identity(call),
            call.run,
            label=f"{call.name}, resampling {resamples:,} times" if resamples else call.name,
            seconds=call.seconds,
            aside=aside,
            refusal=refused.append,
        )
        return refused[0] if refused else result

    def tested(
        self, verdict: Callable[[T], Verdict], resamples: Callable[[T], int] = lambda _: 0
    ) -> T | None:
        """Draws a test's verdict. While slow resampling runs, the large-sample answer stands in.

        `resamples` counts the few that such an answer makes where it has no law to go by.
        """
        (key, call), place, first = next(iter(self.calls.items())), st.container(), None
        large_sample = bool(call.arguments["n_resamples"])
        quick = replace(self.settings, n_resamples=0).calls(self.choices.sample)[0]  # type: ignore[call-arg]
        slow = call.seconds - quick.seconds > jobs.QUICK
        if large_sample and (slow or warming_up.is_set()):
            first = self._job(f"{key} at first", quick)
            if first is None:  # the resampling waits for it; a test with no such answer goes on
                self._known[key] = None
            elif not isinstance(first, InputError) and key not in self._known:
                aside = slow or first_start()  # the pictures go first
                self._known[key] = self._job(key, call, aside)
        elif large_sample and self.of(key) is None:
            first = self._job(f"{key} at first", quick)  # the estimate of the cost was too low
        result = self.result(key)
        with place:
            if result is not None:
                show.verdict(verdict(result))
            elif first is not None and not isinstance(first, InputError):
                early, what = verdict(first), "the large-sample answer, without resampling"
                if count := resamples(first):
                    what = f"a first answer, from {count:,} resamples"
                show.verdict(replace(early, detail=f"This is {what}. {early.detail}"))
                return first
        return result

    def findings(self) -> Findings | None:
        """None until the answer and all the rest are there."""
        outcomes = {key: self.of(key) for key in self.calls}
        answer = next(iter(outcomes.values()))
        if isinstance(answer, InputError) or any(outcome is None for outcome in outcomes.values()):
            return None
        choices = self.choices
        analysis = Analysis(
            choices.source.table,
            choices.sample,
            self.settings,
            view=views.shown(),
            table_selection=choices.table_selection,
        )
        return Findings(analysis, outcomes)
