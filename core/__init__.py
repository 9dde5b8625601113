"""Robust multivariate location. The names below are the public interface.

They are imported on first use, so that the command line starts quickly.
"""
# ruff: noqa: F401, F403

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import BlindSpotWarning, InputError, MatchingWarning
from .version import VERSION as __version__

if TYPE_CHECKING:
    from .analyses.saved.file import load
    from .depths import DEPTHS, depth
    from .inference.classification.classify import classify
    from .inference.describe.correlations import correlations
    from .inference.describe.outliers import find_outliers
    from .inference.describe.projection import PROJECTIONS, project
    from .inference.follow_ups.effects import estimate_effects
    from .inference.follow_ups.pairs import compare_pairs
    from .inference.follow_ups.spread import compare_spread
    from .inference.groups import GROUP_TESTS, compare_groups
    from .inference.models.after import adjusted_centres, fitted_lines, level_differences, slopes
    from .inference.models.classical import manova
    from .inference.models.model import fit_model
    from .inference.one_sample import POINT_TESTS, compare_to_point
    from .inference.one_sample.signal import detect_signal
    from .inference.sensitivity import check_sensitivity
    from .location import LOCATIONS, estimate_location
    from .notebook.examples import load_example
    from .scatter import SCATTERS, estimate_scatter
    from .studies.execution.runner import run_study
    from .tables.examples import EXAMPLES
    from .tables.preparation import *
    from .tables.readers.reader import read_table
    from .tables.sample import Selection, make_sample
    from .tables.suggestions import suggested_roles
    from .text.console import spell_out_missing_signs

_NAMES = {
    "analyses.saved.file": "load",
    "depths": "DEPTHS depth",
    "inference.classification.classify": "classify",
    "inference.describe.correlations": "correlations",
    "inference.describe.outliers": "find_outliers",
    "inference.describe.projection": "PROJECTIONS project",
    "inference.follow_ups.effects": "estimate_effects",
    "inference.follow_ups.pairs": "compare_pairs",
    "inference.follow_ups.spread": "compare_spread",
    "inference.groups": "GROUP_TESTS compare_groups",
    "inference.models.after": "adjusted_centres fitted_lines level_differences slopes",
    "inference.models.classical": "manova",
    "inference.models.model": "fit_model",
    "inference.one_sample": "POINT_TESTS compare_to_point",
    "inference.one_sample.signal": "detect_signal",
    "inference.sensitivity": "check_sensitivity",
    "location": "LOCATIONS estimate_location",
    "notebook.examples": "load_example",
    "scatter": "SCATTERS estimate_scatter",
    "studies.execution.runner": "run_study",
    "tables.examples": "EXAMPLES",
    "tables.preparation": "Append BelowLimit Combine Derive Exclude ExcludeRows FillDown Hellinger "
    "Join Keep KeepOnly LeaveOut Lengthen LogRatios MakeGroup Missing Order Rename Repeat Reverse "
    "Turn Widen prepare",
    "tables.readers.reader": "read_table",
    "tables.sample": "Selection make_sample",
    "tables.suggestions": "suggested_roles",
    "text.console": "spell_out_missing_signs",
}
_MODULES = {name: f".{module}" for module, names in _NAMES.items() for name in names.split()}
__all__ = [*_MODULES, "BlindSpotWarning", "InputError", "MatchingWarning", "__version__"]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
