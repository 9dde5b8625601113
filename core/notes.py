"""What a result or a refusal tells the user, and what they can do about it."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

Severity = Literal["info", "caution"]  # a caution bears on whether the answer can be trusted

# The codes of the notes that the library also issues as warnings.
BLIND_SPOT = "blind-spot"
BY_POSITION = "by-position"
OVERRULED = "overruled"  # the code of the note that the verdict contradicts the test


@dataclass(frozen=True)
class Remedy:
    """A change that a page can offer as a button. The text beside it says the same in words."""

    action: Literal["exclude", "choose", "drop", "prepare"]
    # The rows to exclude, counted from 1; a control or a column's role, and its new value; the
    # variables to drop; or a preparation step, and any (role, column) to choose after it.
    values: tuple[Any, ...]
    label: str = ""  # of the button, for "choose" and "prepare"
    otherwise: "Remedy | None" = None  # a further one, for the same note


class Note(str):
    """A sentence or two. Code should go by `code`, since the wording may change."""

    code: str
    severity: Severity
    remedy: Remedy | None
    advice: str  # the end of the text, where that says to drop a variable

    def __new__(
        cls,
        text: str,
        code: str = "",
        severity: Severity = "info",
        remedy: Remedy | None = None,
        advice: str = "",
    ) -> "Note":
        note = super().__new__(cls, text)
        note.code, note.severity, note.remedy, note.advice = code, severity, remedy, advice
        return note

    @property
    def remedies(self) -> tuple[Remedy, ...]:
        found, remedy = [], self.remedy
        while remedy is not None:
            found.append(remedy)
            remedy = remedy.otherwise
        return tuple(found)

    def about(self, subject: str) -> "Note":
        """The same note, with the words that say which part of a result it concerns."""
        return Note(f"{subject}: {self}", self.code, self.severity, self.remedy, self.advice)


Notes = tuple[Note, ...]


def info(code: str, text: str, remedy: Remedy | None = None) -> Note:
    return Note(text, code, "info", remedy)


def caution(code: str, text: str, remedy: Remedy | None = None) -> Note:
    return Note(text, code, "caution", remedy)


def distinct(*groups: Iterable[Note]) -> Notes:
    return tuple(dict.fromkeys(note for notes in groups for note in notes))


def without(code: str, notes: Iterable[Note]) -> Notes:
    return tuple(note for note in notes if note.code != code)
