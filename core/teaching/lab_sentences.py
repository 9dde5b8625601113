"""What the lab found, as a headline, its numbers and a tone."""

import math

import pandas as pd

from ..inference.resampling.engine import LEVEL
from ..results import Verdict
from ..text.numbers import format_p, format_statistic, p_equals
from ..text.wording import listing
from .contenders import A1, M1, SHUFFLES, STANDARDISED, Outcome
from .equivariance import CHANGES, NO_DRIFT, Drifts, drift_text
from .lab import Lab, Stop
from .unit_search import UnitSearch

_TITLES = {
    M1: "M1{}, on the rows as they are",
    A1: "A1{}, after whitening",
    STANDARDISED: "M1{}, after standardising each variable",
}


def _rough(outcome: Outcome | None) -> Outcome | None:
    return outcome and outcome._replace(permutation=None)


def _change(name: str, before: Outcome | None, after: Outcome | None) -> str:
    if after is None:
        return f"{name} does not exist"
    if before is None:
        return f"{name} {'finds a' if after.rejects else 'finds no'} difference"
    if before.same_as(after):
        return f"{name} does not change"
    if before.rejects == after.rejects:
        return f"{name} changes, but not its conclusion"
    return f"{name} {'now finds a' if after.rejects else 'no longer finds a'} difference"


def _drift_sentence(stop: Stop) -> str:
    spatial, affine = (drift_text(stop.drifts[name].max()) for name in (M1, A1))
    several = len(stop.drifts[M1]) > 1
    moved = "M's medians have moved by up to" if several else "M's median has moved by"
    if spatial == affine == "0":
        return "Mapped back, every median lands where it was."
    return f"Mapped back, {moved} {spatial} standard deviations, and A's by {affine}."


def deformation_answer(lab: Lab, start: Stop, stop: Stop, phrase: str) -> Verdict:
    """`start` is the undeformed cloud."""
    rough = any(o.permutation is None for one in (start, stop) for o in one.tests.values())
    detail = lab.caution or _drift_sentence(stop)
    if not lab.tested:
        happens = "follows the cloud" if stop.drifts[M1].max() < NO_DRIFT else "drifts"
        headline = f"With {phrase}, the spatial median {happens}."
        return Verdict(headline, detail, "caution" if lab.caution else "finding")
    pairs = {name: (start.tests.get(name), stop.tests.get(name)) for name in (M1, A1)}
    if rough:  # like must be compared with like
        pairs = {name: (_rough(before), _rough(after)) for name, (before, after) in pairs.items()}
    changes = [_change(name, *pair) for name, pair in pairs.items()]
    still = all(before and after and before.same_as(after) for before, after in pairs.values())
    said = "neither M1 nor A1 changes" if still else "; ".join(changes)
    if (stop.matrix == start.matrix).all():
        headline = "These are the data as measured."
        detail = lab.caution or "Press Play, or drag the end of an axis, to deform them."
    elif rough and not still:
        headline = f"With {phrase}, by the χ² approximation, {said}."
    else:
        headline = f"With {phrase}, {said}."
    if lab.caution:
        return Verdict(headline, detail, "caution")
    return Verdict(headline, detail, "neutral" if still else "finding")


def _unbroken(words: str) -> str:
    return words.replace(" ", "\N{NO-BREAK SPACE}")


def verdict_card(name: str, start: Stop, stop: Stop) -> dict[str, str]:
    """One test's verdict, for large type."""
    before, now = start.tests.get(name), stop.tests.get(name)
    if now is None:
        return {"title": _TITLES[name].format(""), "verdict": "It does not exist", "figures": ""}
    figures = ["By χ²" if now.permutation is None else f"By {SHUFFLES} shuffles"]
    if before is not None and stop is not start:
        was = before.large_sample if now.permutation is None else before.pvalue
        figures.append("unchanged" if before.same_as(now) else f"was {format_p(was or 0)}")
    if now.large_sample is not None and now.permutation is not None:
        figures.append(_unbroken(f"χ² {p_equals(now.large_sample)}"))
    verdict = "The groups differ" if now.rejects else "No evidence"
    return {
        "title": _TITLES[name].format(f" = {format_statistic(now.statistic)}"),
        "verdict": f"{verdict}, {_unbroken(p_equals(now.pvalue))}",
        "figures": " · ".join(figures),
    }


def shuffles_sentence(start: Stop) -> str:
    """Why Compare groups gives the same rows another p."""
    if A1 not in start.tests or (p := start.tests[A1].permutation) is None:
        return ""
    margin = max(2 * math.sqrt(p * (1 - p) / SHUFFLES), 1 / SHUFFLES)
    return (
        f"With {SHUFFLES} shuffles at each point, A1's {p_equals(p)} is good to about "
        f"± {margin:.3f}. Compare groups goes on shuffling, so its p can differ by that much."
    )


def search_answer(lab: Lab, search: UnitSearch, limit: float) -> Verdict:
    least, most = min(search.pvalues), max(search.pvalues)
    low, high = format_p(least), format_p(most)
    span = f"stays at {low}" if low == high else f"runs from {low} to {high}"
    span = f"its {search.kind} p {span}"
    detail = (
        f"{len(search.pvalues):,} sets of units were tried, each variable within a factor of "
        f"{limit:g}; more extreme ones may exist."
    )
    if search.a1_holds:
        detail += f" A1 gives {p_equals(search.pvalue(search.start, A1))} in any units."
    detail = f"{detail} {lab.caution}".strip()
    if least <= LEVEL < most:
        return Verdict(f"Units alone change M1's conclusion: {span}.", detail, "caution")
    return Verdict(f"No units were found that change M1's conclusion: {span}.", detail)


def equivariance_answer(rows: list[Drifts]) -> Verdict:
    measured = [row for row in rows if row.refusal is None]
    drifting = [row for row in measured if max(row.by_change.values()) >= NO_DRIFT]
    worst = [f"{r.method.label} (up to {drift_text(max(r.by_change.values()))})" for r in drifting]
    detail = f"These drift: {listing(worst, 10)}. " if worst else ""
    headline = (
        f"{len(measured) - len(drifting)} of {len(measured)} estimators follow all four changes."
    )
    return Verdict(
        headline, f"{detail}Drift is in robust standard deviations, once mapped back.", "finding"
    )


def drift_cell(row: Drifts, change: str) -> str:
    if change not in row.by_change:
        return "–"
    drift = row.by_change[change]
    if CHANGES[change] in row.method.invariances:
        return "✓ 0" if drift < NO_DRIFT else f"{drift_text(drift)} (0 in theory)"
    return "0 on these data" if drift < NO_DRIFT else f"✗ {drift_text(drift)}"


def _along_rho(table: pd.DataFrame, column: str, quantity: str, key: str) -> str:
    values = table.loc[(table["quantity"] == quantity) & (table["method"] == key), column]
    first, last = (f"{value:.1%}" for value in values.iloc[[0, -1]])
    if first != last:
        return f"goes from {first} to {last}"
    return f"stays at {first}" if values.round(3).nunique() == 1 else f"starts and ends at {first}"


def _powers(table: pd.DataFrame, column: str) -> str:
    spatial, affine = (_along_rho(table, column, "power", key) for key in (M1, A1))
    return f"ρ = {table['correlation'].max():g}, M1's power {spatial}; A1's {affine}."


def power_in_theory(table: pd.DataFrame) -> Verdict:
    """From the table of a `size_and_power_study` that has not finished."""
    detail = "Simulate to see how near samples of this size come. Every ρ deforms the same samples."
    if table["theory"].isna().any():
        return Verdict("How often do M1 and A1 reject as the cloud is drawn out?", detail)
    return Verdict(f"In large-sample theory, up to {_powers(table, 'theory')}", detail)


def power_answer(table: pd.DataFrame) -> Verdict:
    """From the table of a finished `size_and_power_study`."""
    spatial, affine = (_along_rho(table, "value", "size", key) for key in (M1, A1))
    return Verdict(
        f"Up to {_powers(table, 'value')}",
        f"With equal centres, M1's rate of false alarms {spatial} and A1's {affine}. Both use the "
        f"χ² law at the {LEVEL:.0%} level.",
        "finding",
    )
