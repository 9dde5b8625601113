"""What the playground found, as a headline, its numbers and a tone."""

import numpy as np

from ..inference.resampling.engine import LEVEL
from ..location import LOCATIONS
from ..results import Verdict
from ..text.numbers import format_p, format_statistic, p_equals
from ..text.wording import counted, listing
from .reading import Reading
from .robustness import Breakdown, Influence
from .shuffling import Shuffles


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
        return ", ".join(texts)

    held = [key for key in biases if key not in broken]
    if not broken:
        return Verdict(f"{sent} breaks no estimate.", f"Distance moved: {moves(held)}.")
    detail = f"Distance moved by those that broke: {moves(broken)}."
    return Verdict(
        f"{sent} breaks {len(broken)} of {counted(len(biases), 'estimate')}.",
        f"{detail} By those that held: {moves(held)}." if held else detail,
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
            headline, f"{detail} But the groups do differ: automatic test, {sign}.", "caution"
        )
    if 1 / (1 + count) > LEVEL:
        return Verdict(headline, f"{detail} That is too few shuffles for a p below {LEVEL:g}.")
    return Verdict(headline, detail, "finding" if found.pvalue(count) <= LEVEL else "neutral")
