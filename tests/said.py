"""Read what MedianLab says by its codes, numbers and names, so that the wording is free to change.

A `source` is anything that has `notes`, or the text of a page, a report or a command.
"""

import re

from core.notes import Note

_MADE = {}  # every note so far, by its text: once it is printed, nothing else tells its code
_new = Note.__new__


def _recording(*arguments, **keywords):
    note = _new(*arguments, **keywords)
    if note.code:
        _MADE[str(note)] = note
    return note


Note.__new__ = staticmethod(_recording)


def _notes(source):
    if isinstance(source, str):
        return [note for words, note in list(_MADE.items()) for _ in range(source.count(words))]
    return source.notes


def codes(source):
    return [note.code for note in _notes(source)]


def noted(source, code):
    """The text of the notes with this code. There must be one."""
    assert code in codes(source)
    return " ".join(dict.fromkeys(note for note in _notes(source) if note.code == code))


def names_in(text):
    return re.findall(r"(?<!\w)'(.*?)'(?!\w)", text)


def numbers_in(text):
    """In order, without those that are part of a name."""
    bare = re.sub(r"(?<!\w)'.*?'(?!\w)", "", text).replace("−", "-")
    found = re.findall(r"(?<![\w.])-?\d+(?:,\d{3})*(?:\.\d+)?", bare)
    return [float(number.replace(",", "")) for number in found]
