"""What the lab found, as a headline, its numbers and a tone."""

import pandas as pd

from ..inference.groups.guard import why_missed
from ..inference.resampling.engine import LEVEL
from ..methods import Invariance
from ..results import Verdict
from ..text.numbers import format_p, format_statistic, p_equals
from ..text.wording import listing
from .contenders import A1, M1, STANDARDISED, Outcome
from .equivariance import CHANGES, NO_DRIFT, Drifts, drift_text
from .lab import Lab, Stop
from .unit_search import UnitSearch

_TITLES = {
    M1: "M1{}, on the rows as they are",
    A1: "A1{}, after whitening",
    STANDARDISED: "M1{}, after standardising each variable",
}


def _same(one: Outcome, other: Outcome) -> bool:
    return abs(one.statistic - other.statistic) <= 1e-6 * (one.statistic + other.statistic) + 1e-9


def _rough(outcome: Outcome | None) -> Outcome | None:
    return outcome and outcome._replace(permutation=None)


def _change(name: str, before: Outcome | None, after: Outcome | None) -> str:
    if after is None:
        return f"{name} does not exist"
    if before is None:
        return f"{name} {'finds a' if after.rejects else 'finds no'} difference"
    if _same(before, after):
        return f"{name} does not change"
    if before.rejects == after.rejects:
        return f"{name} changes, but not its conclusion"
    return f"{name} {'now finds a' if after.rejects else 'no longer finds a'} difference"


def _cautions(lab: Lab) -> list[str]:
    found = [lab.ties] if lab.ties else []
    if lab.blind_spot is not None:
        sign = p_equals(lab.blind_spot.pvalue)
        found.append(f"The sign test finds a difference ({sign}) that A1 misses.")
        if not lab.ties:
            found.append(why_missed(lab.blind_spot))
    return list(filter(None, found))


def drift_sentence(stop: Stop) -> str:
    spatial, affine = (drift_text(stop.drifts[name].max()) for name in (M1, A1))
    several = len(stop.drifts[M1]) > 1
    moved = "M's medians have moved by up to" if several else "M's median has moved by"
    if spatial == affine == "0":
        return "Mapped back, every median lands where it was."
    return f"Mapped back, {moved} {spatial} standard deviations, and A's by {affine}."


def deformation_answer(lab: Lab, start: Stop, stop: Stop, phrase: str) -> Verdict:
    """`start` is the undeformed cloud."""
    rough = any(o.permutation is None for one in (start, stop) for o in one.tests.values())
    cautions, drifted = _cautions(lab), drift_text(stop.drifts[M1].max()) != "0"
    detail = " ".join(cautions or [drift_sentence(stop)])
    if not lab.tested:
        happens = "drifts" if drifted else "follows the cloud"
        headline = f"With {phrase}, the spatial median {happens}."
        return Verdict(headline, detail, "caution" if cautions else "finding")
    pairs = {name: (start.tests.get(name), stop.tests.get(name)) for name in (M1, A1)}
    if rough:  # like must be compared with like
        pairs = {name: (_rough(before), _rough(after)) for name, (before, after) in pairs.items()}
    changes = [_change(name, *pair) for name, pair in pairs.items()]
    still = all(change.endswith("does not change") for change in changes)
    said = "neither M1 nor A1 changes" if still else "; ".join(changes)
    if (stop.matrix == start.matrix).all():
        headline = "These are the data as measured."
        detail = " ".join(cautions or ["Press Play, or drag the end of an axis, to deform them."])
    elif rough and not still:
        headline = f"With {phrase}, by the χ² approximation, {said}."
    else:
        headline = f"With {phrase}, {said}."
    return Verdict(headline, detail, "caution" if cautions else "neutral" if still else "finding")


def verdict_card(name: str, start: Stop, stop: Stop) -> dict[str, str]:
    """One test's verdict, for large type."""
    before, now = start.tests.get(name), stop.tests.get(name)
    if now is None:
        return {"title": _TITLES[name].format(""), "verdict": "It does not exist", "figures": ""}
    figures = ["By χ²" if now.permutation is None else "By permutation"]
    if before is not None and stop is not start:
        was = before.large_sample if now.permutation is None else before.pvalue
        figures.append("unchanged" if _same(before, now) else f"was {format_p(was or 0)}")
    if now.large_sample is not None and now.permutation is not None:
        figures.append(f"χ² {p_equals(now.large_sample)}")
    verdict = "The groups differ" if now.rejects else "No evidence"
    return {
        "title": _TITLES[name].format(f" = {format_statistic(now.statistic)}"),
        "verdict": f"{verdict}, " + p_equals(now.pvalue).replace(" ", "\N{NO-BREAK SPACE}"),
        "figures": " · ".join(figures),
    }


def search_answer(lab: Lab, search: UnitSearch, limit: float) -> Verdict:
    ends = [extreme.stop.tests[M1] for extreme in (search.smallest_p, search.largest_p)]
    low, high = (end.pvalue for end in ends)
    kind = "χ²" if ends[0].permutation is None else "permutation"
    span = f"M1's {kind} p runs from {format_p(min(low, high))} to {format_p(max(low, high))}"
    detail = [
        f"{len(search.pvalues):,} sets of units were tried, each variable within a factor of "
        f"{limit:g}; more extreme ones may exist."
    ]
    before, after = (stop.tests.get(A1) for stop in (search.start, search.largest_p.stop))
    if before and after and _same(before, after):
        detail.append(f"A1 gives {p_equals(before.pvalue)} in any units.")
    rough = [end.large_sample is not None and end.large_sample <= LEVEL for end in ends]
    if ends[0].rejects != ends[1].rejects:
        return Verdict(
            f"Yes: by units alone, {span}.", " ".join(detail + _cautions(lab)), "caution"
        )
    if rough[0] != rough[1]:
        detail.insert(0, f"Only the χ² approximation crosses {LEVEL:g}.")
    return Verdict(
        f"No such units were found: {span}, on one side of {LEVEL:g}.",
        " ".join(detail + _cautions(lab)),
    )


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
    promised: Invariance = row.method.invariances
    drift = row.by_change[change]
    if CHANGES[change] in promised:
        return "✓ 0" if drift < NO_DRIFT else f"{drift_text(drift)} (0 in theory)"
    return "0 on these data" if drift < NO_DRIFT else f"✗ {drift_text(drift)}"


def power_answer(table: pd.DataFrame) -> Verdict:
    """From the table of a finished `size_and_power_study`."""

    def ends(quantity: str, key: str) -> str:
        rows = table[(table["quantity"] == quantity) & (table["method"] == key)]
        first, last = (f"{value:.1%}" for value in rows["value"].iloc[[0, -1]])
        if first != last:
            return f"goes from {first} to {last}"
        return (
            f"stays at {first}" if rows["value"].nunique() == 1 else f"starts and ends at {first}"
        )

    return Verdict(
        f"Up to ρ = {table['correlation'].max():g}, M1's power {ends('power', M1)}; "
        f"A1's {ends('power', A1)}.",
        f"With equal centres, M1's rate of false alarms {ends('size', M1)} and A1's "
        f"{ends('size', A1)}. Both use the χ² law at the {LEVEL:.0%} level.",
        "finding",
    )
