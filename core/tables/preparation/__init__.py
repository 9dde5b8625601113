"""Steps that get a table into shape. `prepare(table, steps)` applies them."""

from ..step import Step
from .appending import Append
from .applying import prepare
from .derived import Derive
from .groups import Combine, Order, Rename
from .joining import Join
from .lengthening import Lengthen
from .picked import KeepOnly, LeaveOut, MakeGroup
from .reshaping import FillDown, Repeat, Turn, Widen
from .rows import Exclude, ExcludeRows, Keep
from .values import BelowLimit, Hellinger, LogRatios, Missing, Reverse

STEPS: dict[str, type[Step]] = {
    step.key: step
    for step in (
        *(Turn, Widen, Lengthen, FillDown, Repeat, Join, Append, Keep, Exclude, ExcludeRows),
        *(Derive, Reverse, LogRatios, Hellinger, Missing, BelowLimit, Combine, Rename, Order),
        *(LeaveOut, KeepOnly, MakeGroup),
    )
}

__all__ = ["STEPS", "Step", "prepare", *(step.__name__ for step in STEPS.values())]
