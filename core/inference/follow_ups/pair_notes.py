"""What there is to say about a table of pairs that were tested one by one."""

import math

import numpy as np
import pandas as pd

from ...errors import InputError
from ...notes import BLIND_SPOT, Note, Remedy, caution, info
from ...numerics.arrays import Floats
from ...runtime.limits import limits
from ...text.numbers import format_p
from ...text.wording import counted, listing, shortened
from ..groups import AUTO
from ..resampling.engine import LEVEL

_MOST_RESAMPLES_IN_ALL = 10**9  # more would take hours, so they are not advised


def named(label: str) -> str:
    return f"'{shortened(label)}'"


def name_pairs(table: pd.DataFrame, most: int = 4) -> str:
    """The pairs of some rows of the table, for a message."""
    pairs = zip(table["group_a"], table["group_b"], strict=True)
    return listing((f"{named(a)} with {named(b)}" for a, b in pairs), most)


def blind_spots(table: pd.DataFrame, statistic: str) -> list[Note]:
    missed = table[table["blind_spot"]]
    if missed.empty:
        return []
    text = (
        f"{statistic} misses a difference that the automatic test finds: {name_pairs(missed)}. "
        "Choose that as the statistic for pairs."
    )
    remedy = Remedy("choose", ("pair-statistic", AUTO.key), "Use the automatic test")
    return [caution(BLIND_SPOT, text, remedy)]


def out_of_reach(table: pd.DataFrame, floors: Floats, at_best: Floats) -> list[Note]:
    """The pairs that could not be told apart even if every p were as small as it can be.

    `floors` are the least adjusted p-values with these resamples, and `at_best` with any number.
    """
    beyond, tested = table[floors > LEVEL], int(table["pvalue"].count())
    if beyond.empty:
        return []
    which = "any pair" if len(beyond) == tested else name_pairs(beyond)
    needed, remedies = math.ceil(tested / LEVEL), []
    if np.all(at_best[floors > LEVEL] > LEVEL):
        cause, remedies = "The groups are too small", ["add rows"]
    else:
        cause = f"There are too few resamples for {counted(tested, 'pair')}"
        if needed <= limits().resamples and needed * tested <= _MOST_RESAMPLES_IN_ALL:
            remedies.append(f"use at least {needed:,}")
    # With k groups the smallest adjusted p is k(k − 1)/2 times the smallest p.
    groups = int((1 + math.sqrt(1 + 8 * LEVEL / beyond["pvalue_min"].max())) / 2)
    if groups >= 2 and tested > 1:
        remedies.append(f"compare at most {groups} groups at a time")
    advice = ", or ".join(remedies or ["use more resamples, and compare fewer groups"])
    least = format_p(float(floors[floors > LEVEL].min()))
    text = f"{cause}: no adjusted p below {least} is possible for {which}, whatever the data."
    return [caution("out-of-reach", f"{text} {advice.capitalize()}.")]


def remarks(table: pd.DataFrame, refusals: list[InputError]) -> list[Note]:
    notes = []
    if len(untested := table[table["pvalue"].isna()]):
        text = (
            f"{counted(len(untested), 'pair')} could not be tested, and the adjustment counts "
            f"only the others: {name_pairs(untested)}. For the first: {refusals[0]}"
        )
        notes.append(caution("untested", text))
    remarked = table[(table["remark"] != "") & table["pvalue"].notna() & ~table["blind_spot"]]
    remarked = remarked[~(remarked["pvalue_min"] > LEVEL)]  # out of reach, which has its own note
    by_remark = list(remarked.groupby("remark", sort=False))
    notes += [
        info("remarks", f"For {name_pairs(pairs, 2)}: {remark}") for remark, pairs in by_remark[:3]
    ]
    if len(by_remark) > 3:
        text = "More pairs have remarks, in the full table's 'remark' column."
        notes.append(info("remarks", text))
    return notes
