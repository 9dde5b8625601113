"""The controls of a study on the Simulation page."""

from typing import Any

import streamlit as st

from core import InputError
from core.methods import described
from core.studies.laws import GROUP_LAWS
from core.studies.spec.kinds import KINDS, STUDIED_TESTS
from core.studies.spec.scenarios import RESAMPLE
from core.studies.spec.settings import AXES
from pages.widgets import controls

from . import sample_controls as shared

_METHODS = {
    "groups": ["A1", "W-rank", "T2"],
    "one-sample": ["signed-rank", "hotelling"],
    "estimates": ["mean", "affine-median", "coordinate-median"],
}
_VALUES = {
    "shift": "0, 0.4, 0.8, 1.2, 1.6, 2",
    "rows": "10, 20, 40, 80",
    "variables": "2, 3, 5, 8",
    "groups": "2, 3, 4, 6",
    "correlation": "0, 0.5, 0.8, 0.9, 0.95",
    "df": "3, 5, 10, 30",
    "share": "0, 0.05, 0.1, 0.2, 0.3",
    "spread": "1, 3, 10, 30",
    "group_spreads": "1, 1.4, 2, 3",
}
_SIZES_HELP = "For groups of unequal size: a number for each. Empty means equal sizes."


def study() -> tuple[dict[str, Any], str]:
    """The study that the controls describe, and the key of the data that it draws from."""
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        kind = controls.choice(
            "study-kind",
            "Compare",
            KINDS,
            help="Tests are compared by size and power; estimators by bias, variance and "
            "efficiency against the first one chosen.",
            width=160,
        )
        table, grouped = KINDS[kind].methods, KINDS[kind].grouped
        methods = controls.several(
            f"methods-{kind}",
            "Methods",
            table.keys(),
            _METHODS[kind],
            help="All see the same samples. A study file can set their options.\n\n"
            + described(table),
        )
        chosen = shared.choose_law(
            "cauchy" if KINDS[kind].tests else "t", "Your data", "study-law", grouped
        )
    settings: dict[str, Any] = {"kind": kind, "methods": methods, "law": chosen}
    data_key, axes = "", AXES
    if chosen == RESAMPLE:
        settings["data"], data_key, noun = shared.own_data(grouped)
        axes = AXES | {"rows": f"{noun.title()}s"}
    usual = st.sidebar.container()
    if grouped:
        with st.sidebar.expander(shared.UNUSUAL):
            label = f"{axes['rows']} in each group"
            if sizes := shared.for_each_group("study-sizes", label, "10, 40", _SIZES_HELP):
                settings["rows"] = sizes
            settings |= shared.unusual("study", chosen)
            settings["methods"] = _told_or_not(methods, settings)
        shared.name_those_in_use(settings)
    names = _still_open(settings)
    with row:
        varied = controls.choice(
            "study-vary",
            "Against",
            {name: axes[name] for name in names},
            help="The horizontal axis. Its values, and the other settings, are in the sidebar.",
            width=175,
        )
    with usual:
        label = f"{axes[varied]}: the values to try"
        typed = controls.line(
            f"values-{varied}", label, _VALUES[varied], help="Separate by commas."
        )
        for name in names:
            if name not in (varied, "group_spreads"):  # which has its control in the fold
                settings[name] = shared.number(name, "study", axes[name])
        if "shift" in names and not (grouped and shared.has_own_groups(settings)):
            settings |= shared.direction("study", chosen)
    with st.sidebar:
        resamples = 199 if grouped and _needs_resamples(methods, settings) else 0
        settings |= shared.replication("study", 400, resamples if KINDS[kind].tests else None)
    if not methods:
        raise InputError("Choose at least one method.")
    values = sorted(set(shared.typed_numbers(typed, label)))
    return settings | {"grid": {varied: values}}, data_key


def _still_open(settings: dict[str, Any]) -> list[str]:
    """The numbers that apply to this study and are not yet settled. Any one can be varied."""
    kind, law = KINDS[settings["kind"]], settings["law"]
    applies = {
        "shift": kind.tests,
        "rows": True,
        "groups": kind.grouped and not shared.groups_are_counted(settings),
        "variables": law != RESAMPLE,
        "correlation": True,
        **dict.fromkeys(() if law == RESAMPLE else GROUP_LAWS[law].parameters, True),
        "group_spreads": kind.grouped,
    }
    return [name for name in applies if applies[name] and name not in settings]


def _parts(settings: dict[str, Any]) -> list[str]:
    data = settings.get("data", ())
    return [part for part, key in shared.PARTS.items() if key in settings or part in data]


def _told_or_not(methods: list[str], settings: dict[str, Any]) -> list[Any]:
    """The methods, of which some may be kept from knowing the blocks and subjects."""
    parts = _parts(settings)
    if not parts:
        return methods
    unaware = controls.several(
        "study-ignore",
        f"Tests that ignore the {' and '.join(parts)}",
        methods,
        [],
        help="These treat all rows as independent, which shows what that mistake does.",
    )
    return [
        {"key": key, "label": f"{key} (ignoring {' and '.join(parts)})", "ignore": parts}
        if key in unaware
        else key
        for key in methods
    ]


def _needs_resamples(methods: list[str], settings: dict[str, Any]) -> bool:
    """Whether a large-sample p-value may not exist."""
    return bool(_parts(settings)) or any(STUDIED_TESTS[key].why_no_law for key in methods)
