"""The ways to bring data in, and to say how they are read."""

import dataclasses
from typing import Any

import streamlit as st

from core import InputError
from core.analyses.saved.file import looks_saved
from core.studies.generated import Recipe
from core.studies.laws import LAWS
from core.tables.examples import EXAMPLES
from core.tables.readers.formats import find_format
from core.tables.table import Assumed
from core.text.wording import shortened
from pages.state import internals, links, session, tabs
from pages.widgets import opening, show

_SEPARATORS = {",": "Comma", ";": "Semicolon", "tab": "Tab", "|": "Pipe", "space": "Spaces"}
_SEPARATED_BY = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "pipes", " ": "spaces"}
_DECIMALS = {".": "Point: 1,234.5", ",": "Comma: 1.234,5"}
_ENCODINGS = (
    *("utf-8", "utf-16", "cp1252", "cp1250", "cp1251", "cp1254", "mac-roman"),
    *("shift-jis", "gb18030"),
)
_CASES = {"auto": "Keep short codes apart", "keep": "Keep all apart", "merge": "Merge all"}


@dataclasses.dataclass(frozen=True)
class _Reading:
    """A file and how to read it. A refused one is kept, so that other settings can be tried."""

    content: bytes
    name: str
    overrides: dict[str, Any] = dataclasses.field(default_factory=dict)
    slot: str | None = None  # of the table that it is to replace
    sheets: tuple[str, ...] = ()


class _Attempts:
    """What is shown lasts until the user turns to another `_situation`."""

    count = 0
    refused: tuple[_Reading, str, object] | None = None  # why, and in which situation
    adjusting: object = None  # the situation in which a setting was last changed


def _attempts() -> _Attempts:
    return tabs.visit().own(_Attempts)


def _read(reading: _Reading) -> None:
    _dismiss()
    slot = reading.slot if reading.slot in session.slots() else None
    try:
        opening.use_content(reading.content, reading.name, slot, **reading.overrides)
    except InputError as error:
        if isinstance(error, opening.NoNumbers):
            reading = dataclasses.replace(reading, sheets=error.sheets)
        _attempts().refused = reading, str(error), _situation()


def _situation() -> tuple[Any, ...]:
    return tabs.visit().pages_visited, session.current_slot(), st.session_state.get("source")


def _dismiss() -> None:
    _attempts().refused = None
    _attempts().count += 1


def upload() -> None:
    # A new key empties the uploader, so that it never names a file that is no longer the data.
    key = f"upload-{_attempts().count}"

    def read() -> None:
        if (file := st.session_state[key]) is not None:
            _read(_Reading(internals.take_upload(file), file.name))

    st.file_uploader(
        "CSV or other text, Excel, OpenDocument, Parquet, Stata, SPSS, SAS, or a saved analysis",
        key=key,
        on_change=read,
        help="One row for each observation, one column for each variable, and a column of group "
        "labels if there are groups. The file stays on the computer that runs MedianLab.",
    )


def paste() -> None:
    with st.form("paste", border=False):
        st.text_area(
            "Cells copied from a spreadsheet, with their column names",
            key="pasted",
            height=170,
            placeholder="group\theight\tweight\nA\t171\t68.5\nB\t164\t59.0",
            help="Tabs, commas, semicolons or spaces may separate the cells.",
        )
        st.form_submit_button(
            "Use these data",
            type="primary",
            on_click=lambda: _read(_Reading(st.session_state["pasted"].encode(), "Pasted data")),
        )


def examples() -> None:
    with st.container(gap="xsmall"):
        for key, example in EXAMPLES.items():
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                st.markdown(
                    f"**{example.title}.** {example.shows}  \n:gray[:small[{example.credit}]]",
                    width="stretch",
                )
                use_button(key, f"example-{key}")


def use_button(slot: str, key: str) -> None:
    in_use = slot == session.current_slot() and not links.offered("data")
    label = "In use" if in_use else "Use"
    st.button(label, key, on_click=session.choose, args=(slot,), disabled=in_use, width=72)


def generator() -> None:
    last = dataclasses.asdict(session.current().recipe or Recipe())
    fields: list[tuple[str, str, Any, Any, Any, str]] = [
        ("groups", "Groups", 1, 200, 1, "With one group there is no group column."),
        ("rows", "Rows in each", 2, 1_000_000, 10, "The number of rows in each group."),
        ("variables", "Variables", 1, 100, 1, "The groups differ in the first two."),
        ("shift", "Shift", -1e6, 1e6, 0.25, "Between neighbouring groups, in units of the spread."),
        ("correlation", "Correlation", -0.999, 0.999, 0.1, "The same between all variables."),
        ("outliers", "Outlier share", 0.0, 0.5, 0.05, "The share of rows that are moved away."),
        ("outlier_distance", "Their distance", -1e12, 1e12, 1.0, "In units of the spread."),
        ("df", "Tail (t only)", 0.5, 1e6, 1.0, "Degrees of freedom: fewer give heavier tails."),
        ("seed", "Seed", 0, 2**31 - 1, 1, "Another seed gives another sample."),
    ]

    def use() -> None:
        recipe = Recipe(**{name: st.session_state[f"recipe-{name}"] for name in last})
        with session.refusal_kept(place="recipe"):
            session.use_recipe(recipe)

    with st.form("generate", border=False):
        cells = [cell for _ in range(3) for cell in st.columns(3)]
        for cell, (name, label, least, most, step, help) in zip(cells, fields, strict=True):
            value = min(max(last[name], least), most)
            cell.number_input(label, least, most, value, step, key=f"recipe-{name}", help=help)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.selectbox(
                "Law",
                list(LAWS),
                list(LAWS).index(last["law"]),
                lambda key: LAWS[key].label,
                key="recipe-law",
                help="Student's t and Cauchy have heavy tails, where medians beat means.",
            )
            st.form_submit_button("Generate", type="primary", on_click=use)
    show.refusal("recipe")


def refusal() -> None:
    """Why the last file was not read, with the settings that might help."""
    reading, reason, situation = _attempts().refused or (None, "", None)
    if reading is None or situation != _situation():
        _attempts().refused = None
        return
    with st.container(border=True):
        message = f"'{reading.name}' was not read. {reason} The data from before are kept."
        st.error(show.text(message), icon=":material/error:")
        if _settings_may_help(reading):
            st.caption("Try other settings:")
            _settings(reading, None)
        st.button("Dismiss", on_click=_dismiss)


def _settings_may_help(reading: _Reading) -> bool:
    try:
        find_format(reading.content)
    except InputError:  # not a format that can be read in any way
        return False
    return not looks_saved(reading.content, reading.name)


def reading_settings() -> None:
    """What was assumed about the file in use, each with a way to overrule it."""
    source = session.current()
    if source.content is not None:
        table, slot = source.table, session.current_slot()
        reading = _Reading(source.content, table.name, source.overrides, slot, table.sheets)
        assumed = dataclasses.asdict(table.assumed)
        # A new summary would close the fold under the hand that has just changed a setting.
        adjusting = _attempts().adjusting == _situation()
        with st.expander(show.text(_summary(table.assumed)), adjusting, icon=":material/tune:"):
            st.caption(f"How {show.text(table.name)} was read. Change what is wrong:")
            _settings(reading, assumed | {"label_case": assumed["label_case"] or "auto"})


def _summary(assumed: Assumed) -> str:
    parts = []
    if assumed.sheet:
        parts.append(f"sheet '{shortened(assumed.sheet)}'")
    if assumed.separator:
        parts.append(_SEPARATED_BY.get(assumed.separator, f"'{assumed.separator}' between cells"))
    if assumed.decimal:
        parts.append("decimal comma" if assumed.decimal == "," else "decimal point")
    if assumed.encoding:
        parts.append(assumed.encoding)
    if assumed.header is not None:
        parts.append(f"names in line {assumed.header}" if assumed.header else "no column names")
    return f"Read with {', '.join(parts)}" if parts else "How the file was read"


def _settings(reading: _Reading, assumed: dict[str, Any] | None) -> None:
    """Nothing is `assumed` about a file that was refused."""
    overrides, refused = reading.overrides, assumed is None
    stamp = f"{'refused' if refused else reading.slot}-{_attempts().count}"

    def change(setting: str, value: Any) -> None:
        if setting == "sheet":  # another table, with a layout of its own
            _read(dataclasses.replace(reading, overrides={setting: value}, slot=None))
        else:
            _read(dataclasses.replace(reading, overrides=overrides | {setting: value}))
        _attempts().adjusting = _situation()

    def overrule(setting: str, label: str, options: dict[Any, str], help: str, **more: Any) -> None:
        held = overrides.get(setting, (assumed or {}).get(setting))
        if held is None and not refused:
            return
        held = {"\t": "tab", " ": "space"}.get(str(held), held)
        key = f"read-{setting}-{stamp}"
        offered = list(dict.fromkeys([*options, held] if held is not None else options))
        st.selectbox(
            label,
            offered,
            None if held is None else offered.index(held),
            lambda option: options.get(option, str(option)),
            key=key,
            help=help,
            placeholder="Detect",
            on_change=lambda: change(setting, st.session_state[key]),
            width=205,
            **more,
        )

    with st.container(horizontal=True):
        overrule("separator", "Separator", _SEPARATORS, "What stands between the cells.")
        overrule("decimal", "Decimal mark", _DECIMALS, "How the numbers are written.")
        encodings = {name: name for name in _ENCODINGS}
        overrule(
            "encoding",
            "Encoding",
            encodings,
            "Change it if accents look wrong.",
            accept_new_options=True,
        )
        lines = {0: "No column names"} | {line: f"Line {line}" for line in range(1, 101)}
        overrule("header", "Header row", lines, "The line that holds the column names.")
        overrule(
            "label_case",
            "Label case",
            _CASES,
            "What becomes of labels that differ only by case, such as Control and control, or the "
            "short codes AA and Aa.",
        )
        sheets = reading.sheets
        if len(sheets) > 1:
            overrule("sheet", "Sheet", {sheet: sheet for sheet in sheets}, "The sheet to read.")
