"""Robust multivariate location. The names below are the public interface.

They are imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import BlindSpotWarning, InputError, MatchingWarning
from .version import VERSION as __version__

if TYPE_CHECKING:
    from .inference.describe.outliers import find_outliers
    from .inference.describe.projection import PROJECTIONS, project
    from .inference.follow_ups.effects import estimate_effects
    from .inference.follow_ups.pairs import compare_pairs
    from .inference.follow_ups.spread import compare_spread
    from .inference.groups import GROUP_TESTS, compare_groups
    from .inference.models.model import fit_model
    from .inference.one_sample import POINT_TESTS, compare_to_point
    from .inference.one_sample.signal import detect_signal
    from .location import LOCATIONS, estimate_location
    from .notebook.examples import load_example
    from .scatter import SCATTERS, estimate_scatter
    from .studies.execution.runner import run_study
    from .tables.examples import EXAMPLES
    from .tables.readers.reader import read_table

_MODULES = {
    "EXAMPLES": ".tables.examples",
    "GROUP_TESTS": ".inference.groups",
    "LOCATIONS": ".location",
    "POINT_TESTS": ".inference.one_sample",
    "PROJECTIONS": ".inference.describe.projection",
    "SCATTERS": ".scatter",
    "compare_groups": ".inference.groups",
    "compare_pairs": ".inference.follow_ups.pairs",
    "compare_spread": ".inference.follow_ups.spread",
    "compare_to_point": ".inference.one_sample",
    "detect_signal": ".inference.one_sample.signal",
    "estimate_effects": ".inference.follow_ups.effects",
    "estimate_location": ".location",
    "estimate_scatter": ".scatter",
    "find_outliers": ".inference.describe.outliers",
    "fit_model": ".inference.models.model",
    "load_example": ".notebook.examples",
    "project": ".inference.describe.projection",
    "read_table": ".tables.readers.reader",
    "run_study": ".studies.execution.runner",
}

__all__ = [
    "EXAMPLES",
    "GROUP_TESTS",
    "LOCATIONS",
    "POINT_TESTS",
    "PROJECTIONS",
    "SCATTERS",
    "BlindSpotWarning",
    "InputError",
    "MatchingWarning",
    "__version__",
    "compare_groups",
    "compare_pairs",
    "compare_spread",
    "compare_to_point",
    "detect_signal",
    "estimate_effects",
    "estimate_location",
    "estimate_scatter",
    "find_outliers",
    "fit_model",
    "load_example",
    "project",
    "read_table",
    "run_study",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_MODULES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
