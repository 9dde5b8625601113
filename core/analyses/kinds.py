"""Every kind of analysis. Each is imported when first used, so that commands start quickly."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .record import AnalysisKind

# By the key that a saved file gives.
KINDS = {
    "compare": "compare.analysis.CompareGroups",
    "model": "model.analysis.Model",
    "explore": "explore.analysis.Explore",
    "outliers": "outliers.analysis.Outliers",
    "classify": "classify.analysis.Classify",
    "centres": "centres.analysis.Centres",
    "l-estimator": "l_estimator.analysis.LEstimator",
    "one-sample": "one_sample.analysis.OneSample",
    "signal": "one_sample.signal.SignalDetection",
}
# Each command's kind, and its line of help.
COMMANDS = {
    "compare": ("compare", "Test whether several groups share a centre."),
    "model": ("model", "Test several factors and covariates, also with repeated measures."),
    "estimate": ("centres", "Estimate the centre of a cloud."),
    "one-sample": ("one-sample", "Test whether a cloud is centred at a point."),
    "outliers": ("outliers", "Find the rows that stand out, and say why."),
    "classify": ("classify", "Say which group new rows belong to, or that they fit none."),
}


def kind_of(key: str) -> "type[AnalysisKind]":
    module, _, name = KINDS[key].rpartition(".")
    return getattr(import_module(f".{module}", __package__), name)
