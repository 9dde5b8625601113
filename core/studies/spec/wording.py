"""A study's settings and numbers, as a sentence has them."""

from typing import Any

from ..laws import GROUP_LAWS
from .scenarios import RESAMPLE
from .settings import AXES, SETTINGS
from .study import Study


def rounded(value: float, digits: int = 3) -> str:
    """To so many significant digits: 380, and not 3.8e+02."""
    short = f"{value:.{digits}g}"
    return f"{float(short):,.{max(digits, 12)}g}" if 1 <= abs(value) < 1e12 else short


def setting_name(study: Study, key: str, one_number: bool = True) -> str:
    if key == "rows":
        return f"{study.unit.noun.title()}s"
    if key == "spread":  # its control stands under the share of wild rows, and says "their"
        return "Wild rows' spread"
    return (AXES if one_number else SETTINGS)[key]


def place_name(study: Study, key: str, value: Any) -> str:
    """'shift = 0.5', for one setting of a grid point."""
    if key == "law":
        return "law = " + ("your data" if value == RESAMPLE else GROUP_LAWS[value].label)
    name = setting_name(study, key, not isinstance(value, str)).lower()
    return f"{name} = {value if isinstance(value, str) else rounded(value, 7)}"
