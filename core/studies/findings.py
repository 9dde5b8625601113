"""A study's main finding, in a few plain sentences."""

import math
from typing import NamedTuple

import pandas as pd
from scipy import special

from ..notes import Notes
from ..numerics.arrays import Integers
from ..text.wording import counted, listing
from .execution.sizes import CLEAR, TOO_HIGH, most_striking, size_sentence, where
from .execution.summary import StudyResult
from .spec.study import Study
from .spec.wording import rounded

_LARGE_RATIO = 2.0  # of two mean squared errors; it is never called "no difference"


def findings(result: StudyResult) -> tuple[str, str]:
    """A headline, and its detail."""
    table = result.table[result.table["replicates"] > 1]
    if table.empty:
        theory = result.table["theory"].notna().any()
        detail = "Dotted curves are the large-sample theory." if theory else ""
        return "No samples have arrived yet.", detail
    count = int((table["replicates"] + table["failed"]).min())
    arrived = (result.table["replicates"] + result.table["failed"]).min() > 0
    basis = f"From {counted(count, 'sample')} at {'each point' if arrived else 'some points'}" + (
        "." if result.finished else " so far."
    )
    sentences = _of_tests(result, table) if result.study.tests else _of_estimators(result)
    return sentences[0], " ".join([*sentences[1:], basis])


def further_notes(result: StudyResult) -> Notes:
    """The notes, but for that on the size which the findings give."""
    worst = None if result.sizes is None else next(most_striking(result.sizes), None)
    if worst is None:
        return result.notes
    said = size_sentence(worst, result.study)
    return tuple(note for note in result.notes if not note.startswith(said))


def _of_tests(result: StudyResult, table: pd.DataFrame) -> list[str]:
    assert result.sizes is not None
    study, sizes = result.study, result.sizes[result.sizes["replicates"] > 1]
    powers, liberal = table[table["quantity"] == "power"], sizes[sizes["off"] == TOO_HIGH]
    # A test that rejects a true null too often has no claim to its power.
    sound = powers[~powers["method"].isin(liberal["method"])]
    sentences = [_most_powerful(sound, study)] if len(sound) else []
    if len(liberal):
        worst = next(most_striking(liberal))
        others = [name for name in liberal["method"].unique() if name != worst["method"]]
        opening = [size_sentence(worst, study)]
        if others:
            opening.append(f"So {'do' if others[1:] else 'does'} {listing(others)}.")
        if len(powers):
            opening.append(f"That flatters {'their' if others else 'its'} power.")
        return opening + sentences
    if len(sizes):
        sentences.append(_holds_level(sizes, study.level))
    return sentences + [size_sentence(low, study) for low in most_striking(sizes)]


def _most_powerful(table: pd.DataFrame, study: Study) -> str:
    grid = list(study.grid)
    if table["method"].nunique() == 1:
        best = table.loc[table["value"].idxmax()]
        return f"The power of {best['method']} reaches {best['value']:.0%}{where(best, study)}."
    points = [part for _, part in table.groupby(grid, sort=False)] if grid else [table]
    point = max(points, key=lambda part: part["value"].max() - part["value"].min())
    ranked = point.sort_values("value", kind="stable")
    worst, best = ranked.iloc[0], ranked.iloc[-1]
    # The intervals, since the standard error of a rate of 0 or 1 is 0.
    if best["low"] <= worst["high"]:
        names = listing(table["method"].unique())
        return f"These samples show no clear difference in power between {names}."
    gap = (
        f"{best['method']} has {best['value']:.0%} power and {worst['method']} {worst['value']:.0%}"
    )
    return f"The tests differ most{where(best, study)}: {gap}." if grid else f"{gap}."


def _holds_level(sizes: pd.DataFrame, level: float) -> str:
    low, high = (f"{value:.1%}" for value in (sizes["size"].min(), sizes["size"].max()))
    rates = low if low == high else f"{low} to {high}"
    return f"A true null is rejected {rates} of the time, not clearly above {100 * level:g}%."


class _Lead(NamedTuple):
    """Of the estimator with the least mean squared error at one grid point, over another."""

    clear: bool
    ratio: float
    best: pd.Series
    rival: pd.Series
    closer: float  # the share of the samples that tell them apart, in which the best was closer
    over_all: bool  # whether its lead over every other is clear


def _of_estimators(result: StudyResult) -> list[str]:
    study, lines = result.study, result.table[result.table["quantity"] == "n_mse"]
    count, leads = len(study.entries), []
    for start, wins in zip(range(0, len(lines), count), result.wins, strict=True):
        leads += _leads(lines.iloc[start : start + count].reset_index(drop=True), wins)
    if not leads:
        only = lines[lines["replicates"] > 1].iloc[0]
        size = f"{rounded(only['value'])}{where(only, study)}"
        return [f"For {only['method']}, n × the mean squared error is {size}."]
    lead = max(leads, key=lambda lead: (lead.clear, lead.ratio))
    best, rival, place = lead.best["method"], lead.rival["method"], where(lead.best, study)
    errors = (
        f"n × the mean squared error is {rounded(lead.best['value'])}, against "
        f"{rounded(lead.rival['value'])} for {rival}."
    )
    if lead.clear:
        claim = f"{best} is more precise than {rival}{place}"
        if lead.over_all:
            claim = f"The most precise{place} is {best}"
        closer = f"It was the closer of the two to the true centre in {lead.closer:.0%} of samples."
        if lead.closer <= 0.5:
            closer = f"It is not usually the closer of the two, but {rival} makes larger errors."
        return [f"{claim}: {errors}", closer]
    if lead.ratio >= _LARGE_RATIO:
        return [
            f"{best} looks more precise than {rival}{place}: {errors}",
            "That rests on too few samples to be sure. Use more replicates.",
        ]
    return ["These samples show no clear difference in precision between the estimators."]


def _leads(lines: pd.DataFrame, wins: Integers) -> list[_Lead]:
    """Heavy tails make the standard error of a mean loss useless, so sign tests decide as well."""
    ranked = lines[lines["replicates"] > 1].sort_values("value", kind="stable").index
    leads = []
    for other in ranked[1:]:
        best, rival = lines.loc[ranked[0]], lines.loc[other]
        won, lost = wins[:, ranked[0], other], wins[:, other, ranked[0]]
        by_signs = special.bdtr(lost, won + lost, 0.5).min() < special.ndtr(-CLEAR)
        noise = math.hypot(best["standard_error"], rival["standard_error"])
        by_means = rival["value"] - best["value"] > CLEAR * noise
        ratio = rival["value"] / best["value"] if best["value"] else math.inf
        if rival["value"] <= best["value"] * (1 + 1e-6):  # the same estimates, but for rounding
            by_signs, by_means, ratio = False, False, 1.0
        closer = won[0] / max(1, won[0] + lost[0])
        leads.append(_Lead(bool(by_signs or by_means), ratio, best, rival, closer, False))
    return [lead._replace(over_all=all(each.clear for each in leads)) for lead in leads]
