"""Labels that say that a row's group is not known, where that is the question."""

import re

import numpy as np
from numpy.typing import NDArray

from ..notes import Notes, info
from ..text.wording import counted, quoted
from .labels import Labels

_UNKNOWN = re.compile(r"(?i)\?+|un(known|identified|classified)|#?n[./]?a\.?|nan|<na>")
_CODE = re.compile(r"[A-Z]{2,3}")


def unknown_rows(groups: Labels) -> tuple[NDArray[np.bool_], Notes]:
    """Those with no label, or with one such as "?". Beside "EU" and "AS", "NA" is a name."""
    coded = any(_CODE.fullmatch(name) for name in groups.names if not _UNKNOWN.fullmatch(name))
    marks = [
        name for name in groups.names if _UNKNOWN.fullmatch(name) and not (coded and name == "NA")
    ]
    marked = np.isin(groups.codes, [groups.names.index(name) for name in marks])
    text = f"{quoted(marks)} was taken to mean an unknown group, in {counted(marked.sum(), 'row')}."
    return marked | (groups.codes < 0), (info("unknown-label", text),) if marks else ()
