"""The columns of the table: what each holds, and its role."""

import html

import streamlit as st

from core.tables.kinds import ColumnKind
from core.tables.roles import UNUSED, glance, possible_roles, role_changes, roles_in
from core.tables.selection import ROLES
from core.tables.suggestions import suggested_roles
from core.text.wording import counted, shortened
from pages.state import session
from pages.state.records import Source
from pages.widgets import controls, jobs, show

_ON_A_PAGE = 12
_MEANINGS = (
    "- **Variable**: A measurement to analyse.\n"
    + "".join(f"- **{role.title}**: {role.help}\n" for role in ROLES.values())
    + "\nThe Model page tests each factor; elsewhere, they combine into groups. Each page's "
    "sidebar has the roles that it uses."
)


def section(source: Source) -> None:
    table = source.table
    st.subheader("Columns and their roles", anchor=False, help=_MEANINGS)
    roles = roles_in(source.selection)
    suggested = jobs.remembered(("suggested roles", table.key), lambda: suggested_roles(table))
    reasons = {name: it.reason for name, it in suggested.items() if it.role == UNUSED}
    reasons |= table.spent
    names = list(table.kinds)
    if len(names) > _ON_A_PAGE:
        names = _some(names, roles, table.key)
    with st.container(key="roles", gap=None):
        for name in names:
            role = roles.get(name, UNUSED)
            _line(source, table.kinds[name], role, reasons.get(name, "") if role == UNUSED else "")


def _some(names: list[str], roles: dict[str, str], table_key: str) -> list[str]:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        wanted = st.text_input(
            "Find columns",
            key=f"find columns {table_key}",
            placeholder="A part of a name, or a role such as unused",
            width=330,
        )
        wanted = wanted.strip().casefold()
        found = [it for it in names if wanted in it.casefold() or wanted == roles.get(it, UNUSED)]
        start = 0
        if len(found) > _ON_A_PAGE:
            start = st.selectbox(
                f"Of {len(found):,} columns, show",
                range(0, len(found), _ON_A_PAGE),
                format_func=lambda at: f"{at + 1:,} to {min(at + _ON_A_PAGE, len(found)):,}",
                key=f"columns from {table_key} {len(found)}",
                width=190,
            )
    if not found:
        st.caption("No column has such a name or role.")
    return found[start : start + _ON_A_PAGE]


def _line(source: Source, kind: ColumnKind, role: str, reason: str) -> None:
    name = kind.name
    seen = jobs.remembered(("glances", source.table.key), dict, changes=True)
    if name not in seen:
        seen[name] = glance(kind)
    about = (
        f"{seen[name].holds}; {counted(seen[name].gaps, 'gap') if seen[name].gaps else 'no gaps'}."
    )
    bars = "".join(
        f'<i style="height:{max(bar, 0.08 * (bar > 0)):.0%}"></i>' for bar in seen[name].bars
    )
    why = f" <em>Passed over: {html.escape(reason[0].lower() + reason[1:])}</em>" if reason else ""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.html(
            f'<div class="column {role}"><span class="bars" aria-hidden="true">{bars}</span>'
            f"<b>{html.escape(shortened(name, 120))}</b><small>{about}{why}</small></div>",
            width="stretch",
        )
        controls.bound(
            st.selectbox,
            f"role-{name}",
            role,
            lambda new: session.change(**role_changes(session.current().selection, name, new)),
            f"Role of {show.text(name)}",
            list(dict.fromkeys([*possible_roles(kind, source.selection), role])),
            format_func=str.capitalize,
            label_visibility="collapsed",
            width=128,
        )
