"""Controls, drawn from what an analysis declares of its settings."""

from typing import Any

import streamlit as st

from core.analyses.record import AnalysisKind
from core.analyses.settings import Setting
from core.runtime.limits import limits
from pages.widgets import controls
from pages.widgets.sidebar import Choices


def chosen(kind: type[AnalysisKind], choices: Choices, rare: bool = False) -> dict[str, Any]:
    """Draws the settings that have a label: the main ones, or the `rare` ones under Options."""
    declared = kind.declared().items()
    return named(kind, choices, *(name for name, it in declared if it.label and it.rare == rare))


def named(kind: type[AnalysisKind], choices: Choices, *names: str, **more: Any) -> dict[str, Any]:
    """Draws these settings. `more` is for their widgets, such as a `width`; or else a `default` or
    a `menu` that only the page can know."""
    reopened = choices.source.reopened
    saved = reopened and reopened.saved.analysis.settings
    values = {}
    for name in names:
        setting, was = kind.declared()[name], isinstance(saved, kind) and getattr(saved, name)
        usual = setting.usual(choices.sample) if setting.usual else getattr(kind, name)
        values[name] = _control(setting, choices, was, **{"default": usual} | more)
    return values


def _control(
    setting: Setting, choices: Choices, saved: Any, default: Any, menu: Any = None, **more: Any
) -> Any:
    name, label, more = str(setting.control), setting.label, {"help": setting.help} | more
    if setting.needs:
        other, suits = setting.needs
        more["disabled"] = more.get("disabled") or not suits(st.session_state[other])
    if isinstance(default, bool):
        return controls.switch(name, label, default, **more)
    if setting.choices is None and menu is None:
        least, most = setting.bounds
        most = limits().resamples if most is None else most
        more |= {"step": setting.step, "format": "%g" if isinstance(default, float) else None}
        return controls.number(name, label, default, least, most, **more)
    names = dict(menu or (setting.choices(choices.sample) if setting.choices else {}))
    if isinstance(saved, float):  # a command takes any level
        names.setdefault(saved, f"{100 * saved:g}%")
    more |= {"public": setting.public or None}
    if isinstance(default, tuple):
        more = {"wrap": setting.rare} | more
        return tuple(controls.several(name, label, names, default, **more))
    width = "stretch" if setting.rare else min(60 + 7 * max(map(len, names.values())), 250)
    more.setdefault("width", width)
    return controls.choice(name, label, names, default, **more)
