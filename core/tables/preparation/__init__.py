"""Steps that get a table into shape. `prepare(table, steps)` applies them."""

from .groups import Order, Rename
from .joining import Join
from .picked import KeepOnly, LeaveOut, MakeGroup
from .reshaping import FillDown, Repeat, Turn, Widen
from .rows import Exclude, ExcludeRows, Keep
from .step import Step, history_of, original_of, prepare, steps_of
from .values import BelowLimit, Derive, LogRatios, Missing

STEPS: dict[str, type[Step]] = {
    step.key: step
    for step in (
        *(Turn, Widen, FillDown, Repeat, Join, Keep, Exclude, ExcludeRows),
        *(Derive, LogRatios, Missing, BelowLimit, Rename, Order),
        *(LeaveOut, KeepOnly, MakeGroup),
    )
}

__all__ = [
    "STEPS",
    "BelowLimit",
    "Derive",
    "Exclude",
    "ExcludeRows",
    "FillDown",
    "Join",
    "Keep",
    "KeepOnly",
    "LeaveOut",
    "LogRatios",
    "MakeGroup",
    "Missing",
    "Order",
    "Rename",
    "Repeat",
    "Step",
    "Turn",
    "Widen",
    "history_of",
    "original_of",
    "prepare",
    "steps_of",
]
