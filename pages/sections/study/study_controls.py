"""The controls of the Simulation page. Each function gives the keys of a study."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from core import InputError
from core.runtime.limits import limits
from core.studies.laws import LAWS, PARAMETERS
from core.studies.spec.kinds import KINDS
from core.studies.spec.pilot import data_settings
from core.studies.spec.scenarios import RESAMPLE
from core.studies.spec.settings import SETTINGS
from core.text.typed_lists import parse_numbers
from pages.widgets import controls, jobs, sidebar

_MOST_DATA_ROWS = 10_000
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
}
# default, least, most, help
_NUMBERS: dict[str, tuple[Any, Any, Any, str]] = {
    "rows": (30, 2, 100_000, "In each group."),
    "groups": (3, 2, 20, "How many groups are compared."),
    "variables": (3, 1, 50, "The dimension."),
    "shift": (
        0.8,
        0.0,
        100.0,
        "How far the last group, or the one sample, is moved along the first variable. For normal "
        "data the unit is a standard deviation. With your own groups, it multiplies their "
        "differences.",
    ),
    "correlation": (
        0.0,
        -0.95,
        0.99,
        "Deforms every sample, shifts included, to this correlation.",
    ),
    **{
        name: (known.default, known.least, known.most, known.help)
        for name, known in PARAMETERS.items()
    },
}


def number(name: str, prefix: str = "study") -> Any:
    default, least, most, help = _NUMBERS[name]
    step: dict[str, Any] = (
        {"step": 0.05 if most <= 1 else 0.5, "format": "%g"} if type(default) is float else {}
    )
    return controls.number(
        f"{prefix}-{name}", SETTINGS[name], default, least, most, help=help, **step
    )


def law(default: str, own: str, name: str) -> str:
    return controls.choice(
        name,
        "Law",
        [*LAWS, RESAMPLE],
        default,
        format=lambda key: own if key == RESAMPLE else LAWS[key].label,
        help=f"Where the rows come from. '{own}' draws them from the data chosen in the sidebar, "
        "each less its group's centre.",
        width=175,
    )


def own_data() -> tuple[dict[str, Any], str]:
    """Draws the sidebar's choice of data. Gives the study's `data` table, and a key for it."""
    sample = sidebar.choose("skulls3", scatter=False).sample
    if len(sample.x) > _MOST_DATA_ROWS or sample.x.size > 20 * _MOST_DATA_ROWS:
        raise InputError(
            f"This page resamples up to {_MOST_DATA_ROWS:,} rows and {20 * _MOST_DATA_ROWS:,} "
            "values. Choose fewer, or name the file in a study file for `medianlab simulate`."
        )
    table = jobs.remembered(("pilot", sample.key), lambda: data_settings(sample.x, sample.groups))
    return table, sample.key


def precision(prefix: str, replicates: int, resamples: int | None) -> dict[str, Any]:
    """With None for `resamples`, the study is of estimators."""
    settings: dict[str, Any] = {}
    settings["replicates"] = controls.number(
        f"{prefix}-replicates",
        "Replicates",
        replicates,
        10,
        1_000_000,
        step=100,
        help="The samples at each point. Four times as many halve the error.",
    )
    if resamples is not None:
        settings["resamples"] = controls.number(
            f"{prefix}-resamples",
            "Resamples",
            resamples,
            0,
            limits().resamples,
            step=100,
            help="Permutations or sign flips in each sample. With 0, the large-sample p is used.",
        )
        settings["level"] = level()
    return settings | {"seed": controls.seed()}


def level() -> float:
    return controls.choice(
        "test-level",
        "Level",
        [0.01, 0.05, 0.1],
        0.05,
        format="{:.0%}".format,
        segments=True,
        help="A test rejects when p is at most this.",
    )


def study() -> tuple[dict[str, Any], str]:
    """The study that the controls describe, and the key of the data that it draws from."""
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        kind = controls.choice(
            "study-kind",
            "Compare",
            list(KINDS),
            format=lambda key: KINDS[key].label,
            help="Tests are compared by size and power; estimators by bias, variance and "
            "efficiency against the first one chosen.",
            width=160,
        )
        table = KINDS[kind].methods
        methods = controls.several(
            f"methods-{kind}",
            "Methods",
            table.keys(),
            _METHODS[kind],
            help="All see the same samples. A study file can set their options.\n\n"
            + controls.described(table),
        )
        chosen = law("cauchy" if KINDS[kind].tests else "t", "Your data", "study-law")
    settings: dict[str, Any] = {"kind": kind, "methods": methods, "law": chosen}
    names = ["shift", "rows", "groups", "variables", "correlation"]
    unused = {"shift"} if not KINDS[kind].tests else set()
    unused |= set() if KINDS[kind].grouped else {"groups"}
    data_key = ""
    if chosen == RESAMPLE:
        settings["data"], data_key = own_data()
        unused |= {"variables"} | ({"groups"} if "labels" in settings["data"] else set())
    else:
        names += LAWS[chosen].parameters
    names = [name for name in names if name not in unused]
    with row:
        varied = controls.choice(
            "study-vary",
            "Against",
            names,
            format=SETTINGS.__getitem__,
            help="The horizontal axis. Its values, and the other settings, are in the sidebar.",
            width=175,
        )
    with st.sidebar:
        label = f"{SETTINGS[varied]}: the values to try"
        typed = controls.line(
            f"values-{varied}", label, _VALUES[varied], help="Separate by commas."
        )
        settings |= {name: number(name) for name in names if name != varied}
        settings |= precision("study", 400, 0 if KINDS[kind].tests else None)
    if not methods:
        raise InputError("Choose at least one method.")
    return settings | {"grid": {varied: sorted(set(_numbers(typed, label)))}}, data_key


def centres() -> list[Sequence[float]]:
    """The groups' centres, if any are typed."""
    typed = controls.line(
        "plan-centres",
        "Centres",
        "",
        placeholder="0, 0; 1, 0; 0, 0.5",
        help="A centre for each group, with semicolons between them, in the law's own units. "
        "Leave it empty to move the last group alone, along the first variable.",
    )
    return [_numbers(centre, "Centres") for centre in typed.split(";") if centre.strip()]


def _numbers(typed: str, label: str) -> Sequence[float]:
    values = parse_numbers(typed)
    if not 0 < len(values) <= 50:
        raise InputError(f"'{label}' takes 1 to 50 numbers, such as 1, 2.5, 4; not '{typed[:60]}'.")
    return [int(value) if value.is_integer() and abs(value) < 1e9 else value for value in values]
