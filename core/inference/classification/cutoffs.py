"""How far from its group a genuine new row can lie, judged by rows that were held out."""

import numpy as np
from scipy import special

from ...numerics.arrays import Floats, Integers, column_medians
from ...samples.labels import members

STRANGE = 0.01  # the share of genuine rows that lie beyond their group's cut-off
_WILD = 0.0005
_FEWEST_IN_TAIL = 10
_RARELY_NOVEL = 0.05


def cutoffs(distances: Floats, codes: Integers, cases: Floats, d: int) -> Floats:
    """For each group. The groups share the shape of the tail, and each has its own size."""
    median, normal, far = np.sqrt(special.chdtri(d, [0.5, STRANGE, _WILD]))
    if not len(distances):
        return np.full(len(cases), np.inf)
    usual = max(float(np.median(distances)), 0.9 * median)
    groups = members(codes, len(cases))
    own = np.array([np.median(distances[rows]) if len(rows) else usual for rows in groups])
    # A small group may be tight by chance.
    sizes = np.maximum(own, (cases * own + 3 * usual) / (cases + 3)).clip(median / 2)
    ratios, count = distances / sizes[codes], min(cases.sum(), len(distances))
    wild = (ratios > max(_fence(np.sort(ratios), count, d), 1.5 * far / median)) & (distances > far)
    return sizes * max(_beyond(np.sort(ratios[~wild]), count), normal / median)


def novelty_is_strange(rows: Floats, cases: int) -> bool:
    """Whether a genuine row would rarely differ in a variable in which no known row does.

    That is about as likely as a known row being the only one to differ in a variable, which is
    rare in a batch without a contaminant, but common among counts of many species.
    """
    differs = rows != column_medians(rows)
    alone = differs[:, differs.sum(axis=0) == 1].any(axis=1).sum()
    return bool((alone + 1) / (cases + 1) <= _RARELY_NOVEL)


def _fence(ratios: Floats, count: float, d: int) -> float:
    """Wild rows must not widen the cut-off. They lie beyond a gap that even a power-law tail would
    not leave, or beyond where a lognormal one would end. `ratios` rise, and are of `count` cases.
    """
    logs = np.log(ratios[len(ratios) // 2 :].clip(1))
    quartile = len(logs) // 2
    # From the median to the upper quartile. Ties may leave none, so it is at least the normal one.
    rise = max(
        logs[quartile] - logs[0], np.log(special.chdtri(d, 0.25) / special.chdtri(d, 0.5)) / 2
    )
    end = logs[0] + rise * special.stdtrit(max(count / 4, 2), 1 - _WILD) / special.ndtri(0.75)
    # Under a power law, a gap times the cases beyond it is exponential, with mean rise / log 2.
    beyond = np.arange(len(logs) - 1, 0, -1) * count / len(ratios)
    wide = np.diff(logs) * beyond > (7 + 40 / count) * rise / np.log(2)
    wide &= np.diff(logs) > 0.4
    return float(np.exp(min(end, 50, *logs[quartile:-1][wide[quartile:]] + 1e-9)))


def _beyond(ratios: Floats, count: float) -> float:
    """What the next case exceeds with chance STRANGE, if the excesses in the tail are exponential
    with a mean that has to be estimated. `ratios` rise, and come from `count` cases."""
    in_tail = max(min(count / 2, max(_FEWEST_IN_TAIL, count / 25)), 1)
    tail = ratios[-1 - max(int(in_tail / count * len(ratios)), 1) :]
    excess = tail[1:].mean() - tail[0] if len(tail) > 1 else tail[0]
    rarer = (in_tail + 1) / (count + 1) / STRANGE
    return float(tail[0] + excess * in_tail * (rarer ** (1 / in_tail) - 1))
