"""A test's size beside its power: how often it rejects in the same scenario without the shift."""

from collections.abc import Iterator, Sequence

import pandas as pd
from scipy import special

from ...notes import Note, caution, info
from ...text.wording import listing
from ..spec.study import Study
from ..spec.wording import place_name
from .tally import RunTally

CLEAR = 3.0  # standard errors; the point that is reported is the most striking of many
TOO_HIGH, TOO_LOW = "too high", "too low"
_OF_THE_SHIFT = ("shift", "shift_in", "shift_unit", "centres")  # which a size does not depend on


def size_table(study: Study, tallies: Sequence[RunTally]) -> pd.DataFrame:
    """A row for each row of the study's table. `tallies` are those of all its runs."""
    rows = []
    for point, run in zip(study.points, study.size_runs, strict=True):
        for place, entry in enumerate(study.entries):
            size, count = next(tallies[run].estimates(place)), tallies[run].answered(place)
            found = {"size": size.value, "low": size.low, "high": size.high, "replicates": count}
            off = how_far_off(size.value, count, study.level)
            rows.append({**point, "method": entry.label, **found, "off": off})
    return pd.DataFrame(rows)


def how_far_off(size: float, count: int, level: float) -> str:
    """Nothing where chance explains the size. A slightly low one does no harm."""
    if count < 2:
        return ""
    rejections, rare = round(size * count), special.ndtr(-CLEAR)
    if special.bdtrc(rejections - 1, count, level) < rare:
        return TOO_HIGH
    if size < level / 2 and special.bdtr(rejections, count, level) < rare:
        return TOO_LOW
    return ""


def most_striking(sizes: pd.DataFrame) -> Iterator[pd.Series]:
    """The highest of the sizes that are too high, then the lowest of those that are too low."""
    if len(high := sizes[sizes["off"] == TOO_HIGH]):
        yield high.loc[high["size"].idxmax()]
    if len(low := sizes[sizes["off"] == TOO_LOW]):
        yield low.loc[low["size"].idxmin()]


def size_notes(study: Study, sizes: pd.DataFrame) -> Iterator[Note]:
    shifted = not all(scenario.null_holds() for scenario in study.scenarios)
    for _, lines in sizes.groupby("method", sort=False):
        for line in most_striking(lines):
            text = size_sentence(line, study)
            if line["off"] == TOO_HIGH:
                yield caution("liberal", text + (" That flatters its power." if shifted else ""))
            else:
                yield info("conservative", text + (" That costs it power." if shifted else ""))


def size_sentence(line: pd.Series, study: Study) -> str:
    """For a line of the sizes that is off."""
    place = where(line, study, without=_OF_THE_SHIFT)
    how = "often" if line["off"] == TOO_HIGH else "seldom"
    return (
        f"{line['method']} rejects a true null too {how}{place}: {line['size']:.1%} of the time, "
        f"against the level of {100 * study.level:g}%."
    )


def where(line: pd.Series, study: Study, without: Sequence[str] = ()) -> str:
    places = [place_name(study, key, line[key]) for key in study.grid if key not in without]
    return f" at {listing(places)}" if places else ""
