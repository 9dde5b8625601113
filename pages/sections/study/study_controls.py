"""The controls of the Simulation page. Each function gives the keys of a study."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from core import InputError
from core.methods import described
from core.runtime.limits import Limits, limits
from core.studies.laws import GROUP_LAWS, LAWS, PARAMETERS
from core.studies.spec.kinds import KINDS, STUDIED_TESTS
from core.studies.spec.pilot import data_settings
from core.studies.spec.scenarios import RESAMPLE
from core.studies.spec.settings import AXES, PAIRS, SETTINGS
from core.studies.spec.units import ROW, SUBJECT, units_of
from core.text.typed_lists import parse_numbers
from pages.widgets import controls, jobs, narrowing, show, sidebar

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
    "group_spreads": "1, 1.4, 2, 3",
}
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
_UNUSUAL = "Unequal groups, pairs and repeats"
_SIZES_HELP = "For groups of unequal size: a number for each. Empty means equal sizes."
# example, help
_LISTS = {
    "group_spreads": ("3, 1", "A number for each group, which multiplies its noise."),
    "group_correlations": (
        "0.9, -0.9",
        "For each group, the correlation between its first two variables.",
    ),
}
_LAYOUTS = {"none": "No pairs or blocks", PAIRS: "Pairs", "blocks": "Blocks"}
_PARTS = {"blocks": "blocks", "subjects": "subject_rows"}  # and the setting that makes each


def number(name: str, prefix: str = "study", label: str = "") -> Any:
    default, least, most, help = _NUMBERS[name]
    step: dict[str, Any] = (
        {"step": 0.05 if most <= 1 else 0.5, "format": "%g"} if type(default) is float else {}
    )
    return controls.number(
        f"{prefix}-{name}", label or SETTINGS[name], default, least, most, help=help, **step
    )


def _law(default: str, own: str, name: str, grouped: bool = True) -> str:
    return controls.choice(
        name,
        "Law",
        [*(GROUP_LAWS if grouped else LAWS), RESAMPLE],
        default,
        format=lambda key: own if key == RESAMPLE else GROUP_LAWS[key].label,
        help=f"Where the rows come from. '{own}' draws them from the data chosen in the sidebar, "
        "with its subjects, blocks and each group's own spread. Ratings and counts are rounded "
        "after the shift.",
        width=175,
    )


def _own_data(grouped: bool = True) -> tuple[dict[str, Any], str, str]:
    """Draws the sidebar's choice of data.

    Gives the study's `data` table, a key for it, and what the study's sizes count.
    """
    choices = sidebar.choose("skulls3", roles=("group", "block", "subject"), scatter=False)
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


def _precision(prefix: str, replicates: int, resamples: int | None) -> dict[str, Any]:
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
        table, grouped = KINDS[kind].methods, KINDS[kind].grouped
        methods = controls.several(
            f"methods-{kind}",
            "Methods",
            table.keys(),
            _METHODS[kind],
            help="All see the same samples. A study file can set their options.\n\n"
            + described(table),
        )
        chosen = _law("cauchy" if KINDS[kind].tests else "t", "Your data", "study-law", grouped)
    settings: dict[str, Any] = {"kind": kind, "methods": methods, "law": chosen}
    names = ["shift", "rows", "groups", "variables", "correlation"]
    unused = {"shift"} if not KINDS[kind].tests else set()
    unused |= set() if grouped else {"groups"}
    data_key, axes = "", AXES
    if chosen == RESAMPLE:
        settings["data"], data_key, noun = _own_data(grouped)
        axes = AXES | {"rows": f"{noun.title()}s"}
        unused |= {"variables"} | ({"groups"} if "labels" in settings["data"] else set())
    else:
        names += GROUP_LAWS[chosen].parameters
    usual = st.sidebar.container()
    if grouped:
        with st.sidebar.expander(_UNUSUAL):
            sizes = _for_each_group(
                "study-sizes", f"{axes['rows']} in each group", "10, 40", _SIZES_HELP
            )
            settings |= {"rows": sizes} if sizes else {}
            settings |= _unusual("study", chosen)
            settings["methods"] = _told_or_not(methods, settings)
        _name_those_in_use(settings)
        names.append("group_spreads")
        unused |= settings.keys() | ({"groups"} if _counts_groups(settings) else set())
    names = [name for name in names if name not in unused]
    with row:
        varied = controls.choice(
            "study-vary",
            "Against",
            names,
            format=axes.__getitem__,
            help="The horizontal axis. Its values, and the other settings, are in the sidebar.",
            width=175,
        )
    with usual:
        label = f"{axes[varied]}: the values to try"
        typed = controls.line(
            f"values-{varied}", label, _VALUES[varied], help="Separate by commas."
        )
        settings |= {n: number(n, label=axes[n]) for n in names if n in _NUMBERS and n != varied}
        if "shift" in names and not (grouped and "labels" in settings.get("data", ())):
            settings |= _direction("study", chosen)
    with st.sidebar:
        resamples = 199 if grouped and _needs_resamples(methods, settings) else 0
        settings |= _precision("study", 400, resamples if KINDS[kind].tests else None)
    if not methods:
        raise InputError("Choose at least one method.")
    return settings | {"grid": {varied: sorted(set(_numbers(typed, label)))}}, data_key


def design() -> tuple[dict[str, Any], str, float]:
    """What to plan for: the study's keys, the key of its pilot data, and the power."""
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        test = controls.method("plan-test", "Test", STUDIED_TESTS, width=250)
        chosen = _law("normal", "Pilot data", "plan-law")
    settings: dict[str, Any] = {"methods": [test.key], "law": chosen}
    data_key, names = "", ["groups"]
    if chosen == RESAMPLE:
        settings["data"], data_key, _ = _own_data()
    else:
        names += ["variables", "correlation", *GROUP_LAWS[chosen].parameters]
    usual = st.sidebar.container()
    with st.sidebar.expander(_UNUSUAL):
        settings |= _unusual("plan", chosen)
    _name_those_in_use(settings)
    with usual:
        if centres := _centres(data_key):
            settings["centres"] = centres
        has_centres = bool(centres) or "labels" in settings.get("data", ())
        implied = {"groups", "variables"} if has_centres else set()
        implied |= {"groups"} if _counts_groups(settings) else set()
        settings |= {n: number(n, "plan") for n in names if n not in implied}
        if not has_centres:
            settings |= _direction("plan", chosen)
    with st.sidebar:
        settings |= _precision("plan", 600, 199)
    with row:
        with st.container(width=170):
            settings["shift"] = _multiple() if has_centres else number("shift", "plan")
        power = controls.choice(
            "plan-power",
            "Power",
            [0.5, 0.8, 0.9, 0.95],
            0.8,
            format="{:.0%}".format,
            segments=True,
            help="The chance of finding the effect that you want to have.",
        )
    return settings, data_key, power


def _multiple() -> float:
    help = "Plan for this multiple of the differences between the centres."
    return controls.number(
        "plan-multiple", "Times the effect", 1.0, 0.05, 100.0, step=0.05, help=help
    )


def _direction(prefix: str, law: str) -> dict[str, Any]:
    """What a shift moves. For the user's own rows, it is in their standard deviations."""
    moved = controls.choice(
        f"{prefix}-shift_in",
        SETTINGS["shift_in"],
        ["first", "all"],
        format={"first": "First variable", "all": "All"}.__getitem__,
        segments=True,
        help="Whether the shift moves the first variable alone, or each of them by that much.",
    )
    return {"shift_in": moved} | ({"shift_unit": "sd"} if law == RESAMPLE else {})


def _unusual(prefix: str, law: str) -> dict[str, Any]:
    """The ways in which real groups break a test's conditions. Only those in use are returned."""
    lists = _LISTS if law != RESAMPLE else {"group_spreads": _LISTS["group_spreads"]}
    settings: dict[str, Any] = {}
    for name, (example, help) in lists.items():
        if values := _for_each_group(f"{prefix}-{name}", SETTINGS[name], example, help):
            settings[name] = values
    if law == RESAMPLE:
        return settings
    layout = controls.choice(
        f"{prefix}-layout",
        "Rows come in",
        list(_LAYOUTS),
        format=_LAYOUTS.__getitem__,
        help="A pair holds one row of each group. A block, such as a site, holds several. Each "
        "adds an offset of its own, and the groups are compared within them.",
    )
    if layout != "none":
        settings["blocks"] = PAIRS if layout == PAIRS else number("blocks", prefix)
        settings["block_spread"] = number("block_spread", prefix)
    if (rows := number("subject_rows", prefix)) > 1:
        settings |= {"subject_rows": rows, "subject_spread": number("subject_spread", prefix)}
    return settings


def _name_those_in_use(settings: dict[str, Any]) -> None:
    """Below the fold, since it may be closed while it shapes the answer."""
    used = [
        f"{SETTINGS[name]}: {str(settings[name]).strip('[]')}."
        for name in ("rows", *_LISTS, *_PARTS.values())
        if name in settings
    ]
    if used:
        st.sidebar.caption(" ".join(used))


def _counts_groups(settings: dict[str, Any]) -> bool:
    """Whether a list with a value for each group already says how many there are."""
    return any(isinstance(settings.get(name), list) for name in ("rows", "centres", *_LISTS))


def _for_each_group(name: str, label: str, example: str, help: str) -> list[float]:
    typed = controls.line(name, label, "", placeholder=f"Such as {example}", help=help)
    if not typed.strip():
        return []
    if len(values := parse_numbers(typed)) < 2:
        raise InputError(
            f"'{label}' takes a number for each group, such as {example}; not '{typed[:60]}'."
        )
    return _plain(values)


def _parts(settings: dict[str, Any]) -> list[str]:
    data = settings.get("data", ())
    return [part for part, key in _PARTS.items() if key in settings or part in data]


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


def _centres(data_key: str) -> list[Sequence[float]]:
    """The groups' centres, if any are typed. They hold only for the data they were typed for."""
    units = "the units of the pilot's variables" if data_key else "the law's own units"
    typed = controls.line(
        "plan-centres",
        "Centres",
        "",
        about=data_key,
        placeholder="0, 0; 1, 0; 0, 0.5",
        help=f"A centre for each group, with semicolons between them, in {units}. Leave it empty "
        "to shift the last group alone, or to use the pilot's own groups.",
    )
    return [_numbers(centre, "Centres") for centre in typed.split(";") if centre.strip()]


def _numbers(typed: str, label: str) -> Sequence[float]:
    values = parse_numbers(typed)
    if not 0 < len(values) <= 50:
        raise InputError(f"'{label}' takes 1 to 50 numbers, such as 1, 2.5, 4; not '{typed[:60]}'.")
    return _plain(values)


def _plain(values: Sequence[float]) -> list[float]:
    return [int(value) if value.is_integer() and abs(value) < 1e9 else value for value in values]
