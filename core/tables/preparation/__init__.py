"""Steps that get a table into shape. `prepare(table, steps)` applies them."""

from .appending import Append
from .derived import Derive
from .groups import Combine, Order, Rename
from .joining import Join
from .lengthening import Lengthen
from .picked import KeepOnly, LeaveOut, MakeGroup
from .reshaping import FillDown, Repeat, Turn, Widen
from .rows import Exclude, ExcludeRows, Keep
from .step import Step, history_of, original_of, prepare, steps_of
from .values import BelowLimit, Hellinger, LogRatios, Missing, Reverse

STEPS: dict[str, type[Step]] = {
    step.key: step
    for step in (
        *(Turn, Widen, Lengthen, FillDown, Repeat, Join, Append, Keep, Exclude, ExcludeRows),
        *(Derive, Reverse, LogRatios, Hellinger, Missing, BelowLimit, Combine, Rename, Order),
        *(LeaveOut, KeepOnly, MakeGroup),
    )
}

__all__ = [
    "STEPS",
    "Append",
    "BelowLimit",
    "Combine",
    "Derive",
    "Exclude",
    "ExcludeRows",
    "FillDown",
    "Hellinger",
    "Join",
    "Keep",
    "KeepOnly",
    "LeaveOut",
    "Lengthen",
    "LogRatios",
    "MakeGroup",
    "Missing",
    "Order",
    "Rename",
    "Repeat",
    "Reverse",
    "Step",
    "Turn",
    "Widen",
    "history_of",
    "original_of",
    "prepare",
    "steps_of",
]
