"""The scripts that the pages write import `check_sensitivity` from here."""

from .follow_ups.sensitivity import check_sensitivity

__all__ = ["check_sensitivity"]
