"""From each older format of the saved analysis to the next."""

from typing import Any

from ...text.validation import converted

Document = dict[str, Any]

# What a setting that was left out meant in format 2.
_DEFAULTS: dict[str, Document] = {
    "compare": {"statistic": "A1", "pair_statistic": "Q-sign"},
    "one-sample": {"statistic": "signed-rank"},
    "outliers": {"as_measured": True},
    "model": {"as_measured": True},
}
_SIGNAL_OPTIONS = {"baseline": "zero", "resampling": "sign-flip"}


def _from_format_1(document: Document) -> Document:
    """It held only comparisons of groups, with the follow-ups beside the settings, and took all
    labels that differ only by case for one."""
    data = converted(document.get("data"), Document, "data")
    read_as = converted(data.get("read_as"), Document, "data.read_as")
    data["read_as"] = read_as | {"label_case": "merge"}
    settings = converted(document.get("settings"), Document, "settings")
    settings["follow_ups"] = document.pop("follow_ups", None)
    return document | {"kind": "compare", "settings": settings, "data": data}


def _from_format_2(document: Document) -> Document:
    """Its defaults were the papers' tests, and its "auto" stood for one of the named tests."""
    kind = converted(document.get("kind"), str, "kind")
    settings = converted(document.get("settings"), Document, "settings")
    if kind == "signal":
        options = converted(settings.get("options", {}), Document, "settings.options")
        settings["options"] = _SIGNAL_OPTIONS | options
    if kind == "compare":
        settings |= _tests_that_ran(
            settings, converted(document.get("results"), Document, "results")
        )
    return document | {"settings": _DEFAULTS.get(kind, {}) | settings}


def _tests_that_ran(settings: Document, results: Document) -> Document:
    named = {}
    if settings.get("statistic", "auto") == "auto" and results.get("method"):
        named["statistic"] = results["method"]
        named |= {"scatter": results["scatter"]} if results.get("scatter") else {}
    if settings.get("pair_statistic") == "auto" and isinstance(results.get("pairs"), dict):
        rows = converted(results["pairs"].get("table"), list[Document], "results.pairs.table")
        if len(tests := {str(row["test"]) for row in rows if row.get("test")}) == 1:
            named["pair_statistic"] = tests.pop()
    return named


def _from_format_3(document: Document) -> Document:
    """Format 4 only adds settings and steps, which an older reader would take for damage."""
    return document


MIGRATIONS = (_from_format_1, _from_format_2, _from_format_3)
