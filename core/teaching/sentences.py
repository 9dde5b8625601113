"""What the lab and the playground found, as a headline, its numbers and a tone."""

import numpy as np
import pandas as pd

from ..inference.resampling.engine import LEVEL
from ..location import LOCATIONS
from ..methods import Invariance
from ..results import Verdict
from ..text.numbers import format_p, format_statistic, p_equals
from ..text.wording import counted, listing
from .equivariance import CHANGES, NO_DRIFT, Drifts
from .lab import A1, AFFINE, M1, SPATIAL, Lab, Stop
from .reading import Reading
from .robustness import Breakdown, Influence
from .shuffling import Shuffles
from .unit_search import UnitSearch


def drift_text(drift: float) -> str:
    return "0" if drift < NO_DRIFT else f"{drift:,.0f}" if 10 <= drift < 1e7 else f"{drift:#.2g}"


def _value(stop: Stop, key: str) -> str:
    statistic, p = stop.tests[key]
    return f"{format_statistic(statistic)} (χ² {p_equals(p)})"


def _same(one: float, other: float) -> bool:
    return abs(one - other) <= 1e-6 * (one + other) + 1e-9


def _change(lab: Lab, stop: Stop, key: str) -> str:
    if key not in stop.tests:
        return f"{key} does not exist"
    if key not in lab.start.tests:
        return f"{key} becomes {_value(stop, key)}"
    before, after = lab.start.tests[key][0], stop.tests[key][0]
    if _same(before, after):
        return f"{key} stays {_value(stop, key)}"
    verb = "falls" if after < before else "rises"
    return f"{key} {verb} from {_value(lab.start, key)} to {_value(stop, key)}"


def _blind(lab: Lab) -> str:
    assert lab.blind_spot is not None
    return f"The groups differ (sign test, {p_equals(lab.blind_spot.pvalue)}), but A1 misses it."


def deformation_answer(lab: Lab, stop: Stop, phrase: str) -> Verdict:
    if not lab.tested:
        spatial, affine = (drift_text(stop.drifts[m.key]) for m in (SPATIAL, AFFINE))
        detail = (
            f"Mapped back, it lands {spatial} robust standard deviations from where it was, and "
            f"the affine median {affine}. With a group column, M and A are compared too."
        )
        if spatial == "0":
            return Verdict(f"With {phrase}, the spatial median follows the cloud.", detail)
        return Verdict(f"With {phrase}, the spatial median drifts.", detail, "finding")
    detail = f"{_change(lab, stop, M1.key)}, while {_change(lab, stop, A1.key)}."
    if lab.blind_spot is not None:
        return Verdict(_blind(lab), f"With {phrase}, {detail}", "caution")
    before, after = lab.start.tests.get(M1.key), stop.tests.get(M1.key)
    if before is None or after is None:
        return Verdict(
            "M1 cannot be computed in both coordinates.", f"With {phrase}, {detail}", "caution"
        )
    if _same(before[0], after[0]):
        return Verdict(f"With {phrase}, M1 holds still, and so does A1.", detail)
    if (before[1] <= LEVEL) == (after[1] <= LEVEL):
        return Verdict(f"With {phrase}, M1 changes, though not its conclusion.", detail, "finding")
    turn = "no longer finds" if before[1] <= LEVEL else "now finds"
    return Verdict(
        f"With {phrase}, M1 {turn} a difference at the {LEVEL:.0%} level.", detail, "finding"
    )


def stop_caption(stop: Stop, phrase: str) -> str:
    tests = [
        f"{key} = {format_statistic(stop.tests[key][0])}, {p_equals(stop.tests[key][1])}"
        for key in (M1.key, A1.key)
        if key in stop.tests
    ]
    return "  ·  ".join([phrase, *tests])


def search_answer(lab: Lab, search: UnitSearch, limit: float) -> Verdict:
    low, high = (e.stop.tests[M1.key][1] for e in (search.smallest_p, search.largest_p))
    span = f"M1's χ² p runs from {format_p(low)} to {format_p(high)}"
    detail = (
        f"{len(search.pvalues):,} sets of units were tried, each variable within a factor of "
        f"{limit:g}; more extreme ones may exist. At the largest p, "
        f"{_change(lab, search.largest_p.stop, A1.key)}."
    )
    if lab.blind_spot is not None:
        return Verdict(_blind(lab), f"{span}. {detail}", "caution")
    if low <= LEVEL < high:
        return Verdict(f"Yes: by units alone, {span}.", detail, "caution")
    return Verdict(f"No such units were found: {span}, on one side of {LEVEL:g}.", detail)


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
        return f"stays at {first}" if first == last else f"goes from {first} to {last}"

    return Verdict(
        f"Up to ρ = {table['correlation'].max():g}, M1's power {ends('power', M1.key)}; "
        f"A1's {ends('power', A1.key)}.",
        f"With equal centres, M1's rate of false alarms {ends('size', M1.key)} and A1's "
        f"{ends('size', A1.key)}. Both use the χ² law at the {LEVEL:.0%} level.",
        "finding",
    )


def centres_answer(reading: Reading) -> Verdict:
    """For a canvas with one group."""
    found = {LOCATIONS[key].label: p for key, c in reading.centres.items() for p in c.values()}
    if not found:
        return Verdict("There is no centre to show.", "Choose one under Centres, or add points.")
    places = [f"{label} ({x:.2f}, {y:.2f})" for label, (x, y) in found.items()]
    first, *others = found
    if not others:
        return Verdict(f"{places[0]}.", "Drag a point, and watch it follow.", "finding")
    gaps = {label: float(np.hypot(*(found[label] - found[first]))) for label in others}
    far = max(gaps, key=gaps.__getitem__)
    return Verdict(
        f"{first} and {far} lie {gaps[far]:.2f} apart.", f"{listing(places, 4)}.", "finding"
    )


def breakdown_answer(found: Breakdown, place: int) -> Verdict:
    biases = {key: found.bias(key)[place] for key in found.centres}
    biases = {key: bias for key, bias in biases.items() if np.isfinite(bias)}
    count, n = found.counts[place], len(found.order)
    sent = f"Sending {count} of {counted(n, 'point')} far away ({100 * count / n:.3g}%)"
    if not biases:
        return Verdict(f"{sent} leaves nothing to show.", "No estimate exists here.")
    if not count:
        return Verdict("No point has been sent away yet.", "Press Play, or move the slider.")
    broken = [key for key in biases if found.broken[key][place]]

    def moves(keys: list[str]) -> str:
        texts = (f"{LOCATIONS[k].label} {biases[k]:,.{2 if biases[k] < 10 else 0}f}" for k in keys)
        return listing(texts, 10)

    held = [key for key in biases if key not in broken]
    if not broken:
        return Verdict(f"{sent} breaks no estimate.", f"Distance moved: {moves(held)}.")
    detail = f"Distance moved, and growing as the points go farther: {moves(broken)}."
    return Verdict(
        f"{sent} breaks {len(broken)} of {counted(len(biases), 'estimate')}.",
        f"{detail} Holding: {moves(held)}." if held else detail,
        "finding",
    )


def influence_answer(found: Influence) -> Verdict:
    label, most = LOCATIONS[found.key].label, np.nanmax(found.shifts)
    return Verdict(
        f"{label}: one added point moves it by up to {most:.2f}.",
        f"That is the most over {found.shifts.size} places on this canvas. The mean moves by up to "
        f"{found.mean_shifts.max():.2f} here, and without limit beyond the edge.",
        "finding",
    )


def shuffle_caption(found: Shuffles, count: int) -> str:
    name = found.test.method
    if not count:
        return f"The real labels: {name} = {format_statistic(found.test.statistic)}"
    return (
        f"Shuffle {count:,}: {name} = {format_statistic(found.values[count - 1])}  ·  "
        f"{found.as_large(count):,} at least as large so far"
    )


def shuffle_answer(found: Shuffles, count: int) -> Verdict:
    test, beyond = found.test, found.as_large(count)
    observed = f"{test.method} = {format_statistic(test.statistic)}"
    if not count:
        detail = "If the groups were alike, any other labels would do as well. Shuffle them."
        return Verdict(f"The real labels give {observed}. Is that large?", detail)
    headline = f"{beyond:,} of {counted(count, 'shuffle')} reached the real {observed}."
    detail = f"So far p = (1 + {beyond:,}) / (1 + {count:,}) = {format_p(found.pvalue(count))}."
    if test.blind_spot is not None:
        sign = p_equals(test.blind_spot.pvalue)
        return Verdict(
            headline, f"{detail} But the groups do differ: sign test, {sign}.", "caution"
        )
    if 1 / (1 + count) > LEVEL:
        return Verdict(headline, f"{detail} That is too few shuffles for a p below {LEVEL:g}.")
    return Verdict(headline, detail, "finding" if found.pvalue(count) <= LEVEL else "neutral")
