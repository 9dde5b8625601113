"""The controls that describe samples, for the parts of the Simulation and Theory pages."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from core import InputError
from core.runtime.limits import Limits, limits
from core.studies.laws import GROUP_LAWS, LAWS, PARAMETERS
from core.studies.spec.pilot import data_settings
from core.studies.spec.scenarios import RESAMPLE
from core.studies.spec.settings import PAIRS, SETTINGS
from core.studies.spec.units import ROW, SUBJECT, units_of
from core.text.typed_lists import parse_numbers
from pages.widgets import controls, jobs, method_menus, narrowing, show, sidebar

_MOST_DATA_ROWS = 10_000
# default, least, most, help
_NUMBERS: dict[str, tuple[Any, Any, Any, str]] = {
    "rows": (30, 2, 100_000, "In each group."),
    "groups": (3, 2, 20, "How many groups are compared."),
    "variables": (3, 1, Limits.file_columns, "How many are measured on each row."),
    "shift": (
        0.8,
        0.0,
        100.0,
        "How far the last group, or the one sample, is moved. For normal data, and for your own "
        "rows, the unit is a standard deviation. With your own groups, it multiplies their "
        "differences.",
    ),
    "correlation": (
        0.0,
        -0.95,
        0.99,
        "Deforms every sample, shifts included, to this correlation.",
    ),
    "blocks": (3, 2, 1_000, "Each group's rows are shared out among them."),
    "block_spread": (3.0, 0.0, 100.0, "The standard deviation of the offset that each block adds."),
    "subject_rows": (
        1,
        1,
        1_000,
        "With more than one, a group's rows are repeated measurements of a few subjects, such as "
        "animals. So 25 rows at 5 a subject are 5 subjects.",
    ),
    "subject_spread": (
        1.0,
        0.0,
        100.0,
        "The standard deviation of the offset that each subject adds.",
    ),
    **{
        name: (known.default, known.least, known.most, known.help)
        for name, known in PARAMETERS.items()
    },
}
UNUSUAL = "Unequal groups, pairs and repeats"
# example, help
_LISTS = {
    "group_spreads": ("3, 1", "A number for each group, which multiplies its noise."),
    "group_correlations": (
        "0.9, -0.9",
        "For each group, the correlation between its first two variables.",
    ),
}
_LAYOUTS = {"none": "No pairs or blocks", PAIRS: "Pairs", "blocks": "Blocks"}
PARTS = {"blocks": "blocks", "subjects": "subject_rows"}  # and the setting that makes each


def number(name: str, prefix: str, label: str = "") -> Any:
    default, least, most, help = _NUMBERS[name]
    step: dict[str, Any] = (
        {"step": 0.05 if most <= 1 else 0.5, "format": "%g"} if type(default) is float else {}
    )
    return controls.number(
        f"{prefix}-{name}", label or SETTINGS[name], default, least, most, help=help, **step
    )


def choose_law(default: str, own: str, name: str, grouped: bool = True) -> str:
    return controls.choice(
        name,
        "Law",
        {**(GROUP_LAWS if grouped else LAWS), RESAMPLE: own},
        default,
        help=f"Where the rows come from. '{own}' draws them from the data chosen in the sidebar, "
        "with its subjects, blocks and each group's own spread. Ratings and counts are rounded "
        "after the shift.",
        width=175,
    )


def own_data(grouped: bool = True) -> tuple[dict[str, Any], str, str]:
    """Draws the sidebar's choice of data.

    Gives the study's `data` table, a key for it, and what the study's sizes count.
    """
    choices = sidebar.choose("skulls3", roles=("group", "block", "subject"))
    narrowing.refuse_too_many(choices)
    sample = choices.sample
    if len(sample.x) > _MOST_DATA_ROWS or sample.x.size > 20 * _MOST_DATA_ROWS:
        raise InputError(
            f"This page resamples up to {_MOST_DATA_ROWS:,} rows and {20 * _MOST_DATA_ROWS:,} "
            "values. Choose fewer, or name the file in a study file for `medianlab simulate`."
        )
    if sample.objection and sample.objection not in sample.offers:
        show.warning(sample.objection)
    labels = sample.groups, sample.blocks, sample.subjects
    table = jobs.remembered(("pilot", sample.key), lambda: data_settings(sample.x, *labels))
    if not grouped:
        return table, sample.key, ROW if sample.subjects is None else SUBJECT
    return table | {"own_spreads": True}, sample.key, units_of(sample.design)[0].noun


def replication(prefix: str, replicates: int, resamples: int | None) -> dict[str, Any]:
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
    return settings | {"seed": method_menus.seed()}


def level() -> float:
    return controls.choice(
        "test-level",
        "Level",
        {it: f"{it:.0%}" for it in (0.01, 0.05, 0.1)},
        0.05,
        segments=True,
        help="A test rejects when p is at most this.",
    )


def direction(prefix: str, law: str) -> dict[str, Any]:
    """What a shift moves. For the user's own rows, it is in their standard deviations."""
    moved = controls.choice(
        f"{prefix}-shift_in",
        SETTINGS["shift_in"],
        {"first": "First variable", "all": "All"},
        segments=True,
        help="Whether the shift moves the first variable alone, or each of them by that much.",
    )
    return {"shift_in": moved} | ({"shift_unit": "sd"} if law == RESAMPLE else {})


def unusual(prefix: str, law: str) -> dict[str, Any]:
    """The ways in which real groups break a test's conditions. Only those in use are returned."""
    settings: dict[str, Any] = {}
    for name in ["group_spreads"] if law == RESAMPLE else _LISTS:
        if values := for_each_group(f"{prefix}-{name}", SETTINGS[name], *_LISTS[name]):
            settings[name] = values
    if law == RESAMPLE:
        return settings
    layout = controls.choice(
        f"{prefix}-layout",
        "Rows come in",
        _LAYOUTS,
        help="A pair holds one row of each group. A block, such as a site, holds several. Each "
        "adds an offset of its own, and the groups are compared within them.",
    )
    if layout != "none":
        settings["blocks"] = PAIRS if layout == PAIRS else number("blocks", prefix)
        settings["block_spread"] = number("block_spread", prefix)
    if (rows := number("subject_rows", prefix)) > 1:
        settings |= {"subject_rows": rows, "subject_spread": number("subject_spread", prefix)}
    return settings


def name_those_in_use(settings: dict[str, Any]) -> None:
    """Below the fold, since it may be closed while it shapes the answer."""
    used = [
        f"{SETTINGS[name]}: {str(settings[name]).strip('[]')}."
        for name in ("rows", *_LISTS, *PARTS.values())
        if name in settings
    ]
    if used:
        st.sidebar.caption(" ".join(used))


def groups_are_counted(settings: dict[str, Any]) -> bool:
    """Whether the data, or a list with a value for each group, already say how many there are."""
    listed = any(name in settings for name in ("rows", "centres", *_LISTS))
    return listed or has_own_groups(settings)


def has_own_groups(settings: dict[str, Any]) -> bool:
    return "labels" in settings.get("data", ())


def for_each_group(name: str, label: str, example: str, help: str) -> list[float]:
    typed = controls.line(name, label, "", placeholder=f"Such as {example}", help=help)
    if not typed.strip():
        return []
    if len(values := parse_numbers(typed)) < 2:
        raise InputError(
            f"'{label}' takes a number for each group, such as {example}; not '{typed[:60]}'."
        )
    return _whole_as_int(values)


def typed_numbers(typed: str, label: str) -> Sequence[float]:
    values = parse_numbers(typed)
    if not 0 < len(values) <= 50:
        raise InputError(f"'{label}' takes 1 to 50 numbers, such as 1, 2.5, 4; not '{typed[:60]}'.")
    return _whole_as_int(values)


def _whole_as_int(values: Sequence[float]) -> list[float]:
    return [int(value) if value.is_integer() and abs(value) < 1e9 else value for value in values]
