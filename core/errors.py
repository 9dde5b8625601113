"""What MedianLab raises and warns."""

import warnings
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from .notes import BLIND_SPOT, BY_POSITION, Note, Remedy

P = ParamSpec("P")
T = TypeVar("T")


class InputError(ValueError):
    """The data or a setting cannot be used. The message names the cause and the remedy.

    `columns` lists the variables of which one should be dropped, where that is the remedy. The
    words that say so are then given as `advice`, for callers that can offer something else.
    """

    def __init__(
        self,
        message: str,
        *,
        advice: str = "",
        columns: Sequence[str] = (),
        remedies: Sequence[Remedy] = (),
    ) -> None:
        super().__init__(f"{message} {advice}" if advice else message)
        self.cause, self.advice = message, advice
        self.columns, self.remedies = tuple(columns), tuple(remedies)

    def after(self, opening: str) -> "InputError":
        """The same refusal, led by the words that say where it arose, and without a traceback."""
        return InputError(
            opening + self.cause, advice=self.advice, columns=self.columns, remedies=self.remedies
        )

    def as_note(self, code: str) -> Note:
        """For a refusal that costs a result only one of its parts."""
        return Note(str(self), code, advice=self.advice)


class BlindSpotWarning(UserWarning):
    """The chosen test can miss a large difference in data like these."""


class MatchingWarning(UserWarning):
    """An input was matched to the variables by position, since it has other names."""


_WARNINGS = {BLIND_SPOT: BlindSpotWarning, BY_POSITION: MatchingWarning}


def warns_of_notes(function: Callable[P, T]) -> Callable[P, T]:
    """For a public function, whose notes a program may not read. Pages and commands show the notes,
    and call `inspect.unwrap(function)`: a filter on warnings would hold for every thread."""

    @wraps(function)
    def warning(*arguments: P.args, **keywords: P.kwargs) -> T:
        result: Any = function(*arguments, **keywords)
        for note in result.notes:
            if note.code in _WARNINGS:
                warnings.warn(str(note), _WARNINGS[note.code], stacklevel=2)
        return result

    return warning
