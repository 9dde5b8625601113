"""What MedianLab raises and warns."""

from collections.abc import Sequence


class InputError(ValueError):
    """The data or a setting cannot be used. The message names the cause and the remedy.

    `columns` lists the variables of which one should be dropped, where that is the remedy.
    """

    def __init__(self, message: str, *, columns: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.columns = tuple(columns)


class BlindSpotWarning(UserWarning):
    """The chosen test can miss a large difference in data like these."""
