"""What a depth declares and returns, and the limit on its time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError
from ..methods import Method
from ..notes import Notes, info
from ..numerics.arrays import Floats
from ..runtime.work import Work
from ..text.wording import counted
from .frame import Frame

SAMPLED = "sampled"  # the code of the note on a result that is not exact
MOST_SECONDS = 60  # estimated, on one core


class Depths(NamedTuple):
    values: Floats
    notes: Notes = ()


@dataclass(frozen=True, kw_only=True)
class DepthMethod(Method):
    """Its `cost` is for as many points as rows."""

    measure: Callable[[Frame, Floats, Work], Depths]  # of standardised points
    needs_full_rank: bool = False


def sampled(what: str, things: str, more: str = "") -> Notes:
    text = f"{what} is approximate: it rests on a sample of {things}. {more}"
    return (info(SAMPLED, text.strip()),)


def require_time(name: str, cost: Callable[[int, int], float], n: int, d: int) -> None:
    if cost(n, d) <= MOST_SECONDS:
        return
    round_numbers = (digit * 10**power for power in range(7) for digit in range(1, 10))
    most = max((rows for rows in round_numbers if cost(rows, d) <= MOST_SECONDS), default=0)
    raise InputError(
        f"{name} of {n:,} rows would take about {cost(n, d):,.0f} seconds. The limit is "
        f"{MOST_SECONDS}, which allows about {most:,} rows in {counted(d, 'variable')}. Use fewer "
        "rows or variables, or another method."
    )
