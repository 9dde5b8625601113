"""Controls, drawn from what an analysis declares of its settings."""

from typing import Any

from core.analyses.record import AnalysisKind
from core.analyses.settings import Setting
from core.runtime.limits import limits
from pages.widgets import controls
from pages.widgets.sidebar import Choices


def chosen(kind: type[AnalysisKind], choices: Choices, rare: bool = False) -> dict[str, Any]:
    """Draws the settings that have a label: the main ones, or the `rare` ones under Options."""
    reopened = choices.source.reopened
    saved = reopened and reopened.saved.analysis.settings
    return {
        name: _control(
            it, getattr(kind, name), choices, isinstance(saved, kind) and getattr(saved, name)
        )
        for name, it in kind.declared().items()
        if it.label and it.rare == rare
    }


def _control(setting: Setting, default: Any, choices: Choices, saved: Any) -> Any:
    name, label, help = str(setting.control), setting.label, setting.help
    if isinstance(default, bool):
        return controls.switch(name, label, default, help=help)
    if setting.choices is None:
        least, most = setting.bounds
        most = limits().resamples if most is None else most
        shape: dict[str, Any] = {
            "step": setting.step,
            "format": "%g" if isinstance(default, float) else None,
        }
        return controls.number(name, label, default, least, most, help=help, **shape)
    names = dict(setting.choices(choices.sample))
    if isinstance(saved, float):  # a command takes any level
        names.setdefault(saved, f"{100 * saved:g}%")
    menu: dict[str, Any] = {"help": help, "format": names.__getitem__}
    if isinstance(default, tuple):
        return tuple(controls.several(name, label, [*names], default, wrap=setting.rare, **menu))
    width = "stretch" if setting.rare else min(60 + 7 * max(map(len, names.values())), 250)
    return controls.choice(name, label, [*names], default, width=width, **menu)
