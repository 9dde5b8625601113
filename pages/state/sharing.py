"""What the tabs of a shared server may have in common.

Only a tab that holds nothing of its user's own takes part, so no result can depend on an upload,
whatever its key says. It shares only with tabs whose page and controls stand as its own do, so a
key that is enough within one tab is enough among them.
"""

from collections.abc import Hashable

from core.runtime.limits import MEGABYTE, serving

from . import tabs
from .memory import Memory

memory = Memory(200 * MEGABYTE, most=400)


def common_key(key: Hashable) -> Hashable | None:
    """For the shared `memory`; or None, if this tab must keep to itself."""
    if not serving() or _holds_its_own():
        return None
    return tabs.visit().page, frozenset(tabs.run().settings.items()), key


def _holds_its_own() -> bool:
    kept = tabs.kept()
    tables = not all(source.public for source in kept.sources.values())
    return tables or kept.study_text is not None or tabs.run().uploads
