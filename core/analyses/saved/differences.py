"""Does a reopened analysis give the results that were saved with it?"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from ...results import Verdict
from ...text.wording import counted
from ...version import VERSION
from ..record import Call, Findings
from .corrections import Changed, reason_for
from .file import Saved

TOLERANCE = 1e-6  # relative; well above what iterations and other processors change
# Only numbers that a reader would quote. A later version may add others, or reword notes.
_NUMBERS = {
    "n": "number of rows",
    "statistic": "statistic",
    "pvalue": "p",
    "pvalue_asymptotic": "large-sample p",
    "pvalue_adjusted": "adjusted p",
    "estimate": "estimate",
    "low": "lower limit",
    "high": "upper limit",
    "robust": "robust correlation",
    "classical": "classical correlation",
    "n_flagged": "number of flagged rows",
    "accuracy": "accuracy",
    "probability": "probability",
}
_NAMING = (
    "group_a",
    "group_b",
    "variable",
    "variable_a",
    "variable_b",
    "scatter",
    "term",
    "predicted",
)
_TRIMMED, _VERDICT = "without outliers", "the verdict's test"


@dataclass(frozen=True)
class Difference:
    what: str
    saved: float | None
    now: float | None
    reason: str | None = None  # where a correction since the saving version accounts for it

    def __str__(self) -> str:
        saved, now = ("missing" if x is None else f"{x:.7g}" for x in (self.saved, self.now))
        return f"{self.what} was {saved} and is now {now}"


def differences(saved: Saved, findings: Findings) -> list[Difference]:
    calls = findings.analysis.calls
    now = findings.as_plain()
    before, after = (dict(_numbers(it, calls, now)) for it in (saved.results, now))
    # A row that a later version adds, as for a new scatter, has nothing to differ from.
    parts, rows = {key[0] for key in before}, {key[:2] for key in before}
    after = {key: x for key, x in after.items() if key[:2] in rows or key[0] not in parts}
    # Nor has the adjusted p of a model that was saved without one.
    if findings.analysis.settings.is_model():
        after = {key: x for key, x in after.items() if key in before or key[2] != "adjusted p"}
    keys, found = {call.name: call.key for call in calls}, []
    reason = cache(partial(reason_for, saved.version))
    for key in after | before:
        if not _close(before.get(key), after.get(key)):
            part, names, number = key
            what = f"{': '.join(filter(None, (part, names)))}, {number}"
            trimmed, of_verdict = names.endswith(_TRIMMED), _VERDICT in names
            changed = Changed(findings, keys[part], number, trimmed, of_verdict)
            found.append(Difference(what, before.get(key), after.get(key), reason(changed)))
    return found


def _numbers(
    results: dict[str, Any], calls: list[Call], now: dict[str, Any]
) -> Iterator[tuple[tuple[str, str, str], float]]:
    """The results are from a file, so whatever is not a number counts as missing."""
    parts = {calls[0].name: results} | {call.name: results.get(call.key) for call in calls[1:]}
    keys = {call.name: call.key for call in calls}
    for part, result in parts.items():
        if not isinstance(result, dict):
            continue
        table, pairs = result.get("table"), _pairs(now.get(keys[part]))
        for row in [result, *(table if isinstance(table, list) else [])]:
            if not isinstance(row, dict):
                continue
            if (str(row.get("group_b")), str(row.get("group_a"))) in pairs:
                row = _turned(row)
            words = [row.get(key) for key in _NAMING if row is not result]
            of_a_row = "flagged" in row or "fits_none" in row
            words.append(f"row {row.get('row')}" if of_a_row else None)
            words.append(_VERDICT if row.get("substitute") else None)
            words.append(_TRIMMED if row.get("without_outliers") else None)
            names = " / ".join(word for word in words if isinstance(word, str))
            values: dict[str, Any] = (
                {meaning: row.get(key) for key, meaning in _NUMBERS.items()}
                | _centre(row)
                | _shares(row)
            )
            if of_a_row:
                values |= {"distance": row.get("distance"), "cut-off": row.get("cutoff")}
            for meaning, value in values.items():
                if type(value) in (int, float) and abs(value) < 1e308:
                    yield (part, names, meaning), float(value)


def _pairs(result: Any) -> set[tuple[str, str]]:
    table = result.get("table", ()) if isinstance(result, dict) else ()
    return {(row["group_a"], row["group_b"]) for row in table if "group_a" in row}


def _turned(row: dict[str, Any]) -> dict[str, Any]:
    """The same pair the other way round, as it was saved when the groups had another order."""
    turned = row | {"group_a": row.get("group_b"), "group_b": row.get("group_a")}
    if row.get("effect") == "difference":
        for key, other in (("estimate", "estimate"), ("low", "high"), ("high", "low")):
            turned[key] = -row[other] if type(row.get(other)) in (int, float) else None
    return turned


def _centre(result: dict[str, Any]) -> dict[str, Any]:
    """Each variable's estimate and its variance, where the result is a location."""
    columns, location, covariance = (
        value if isinstance(value := result.get(key), list) else []
        for key in ("columns", "location", "covariance")
    )
    values = {f"centre of {name}": value for name, value in zip(columns, location, strict=False)}
    for j, (name, row) in enumerate(zip(columns, covariance, strict=False)):
        if isinstance(row, list) and j < len(row):
            values[f"variance of {name}'s centre"] = row[j]
    return values


def _shares(result: dict[str, Any]) -> dict[str, Any]:
    """Of a projection's axes."""
    shares = given if isinstance(given := result.get("shares"), list) else []
    return {f"share of axis {place}": share for place, share in enumerate(shares, 1)}


def _close(saved: float | None, now: float | None) -> bool:
    if saved is None or now is None:
        return False
    return math.isclose(saved, now, rel_tol=TOLERANCE, abs_tol=1e-12)


def reopening_verdict(saved: Saved, found: list[Difference]) -> Verdict:
    versions = f"It was saved by MedianLab {saved.version}"
    versions += ", as this is." if saved.version == VERSION else f", and this is {VERSION}."
    if not found:
        return Verdict("The results are the same as those saved.", versions)
    listed = "; ".join(str(difference)[:200] for difference in found[:3])
    if len(found) > 3:
        listed += "; and more"
    sentences = [f"{listed}.", versions, *dict.fromkeys(it.reason for it in found if it.reason)]
    if unexplained := sum(it.reason is None for it in found):
        which = "Either" if unexplained == len(found) else f"For {unexplained:,} of them, either"
        sentences.append(f"{which} the file was edited, or the computation has changed.")
    return Verdict(
        f"{counted(len(found), 'result')} came out differently from the saved analysis.",
        " ".join([*sentences, "The results shown are the new ones."]),
        "caution",
    )
