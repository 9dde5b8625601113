"""What the text of one cell looks like. The patterns suit both `re` and Arrow."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

SHEET_ERRORS = ("#n/a", "#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#nv", "#na")
# In lower case. Among labels these may be real names; among numbers they cannot be.
MISSING_WORDS = ("na", "n/a", "n.a.", "<na>", "nan", "-nan", "null", "none", "missing", "\\n")
MISSING_SIGNS = (".", "..", "...", "…", "-", "--", "–", "—", "−", "?")
MISSING = frozenset(("", *MISSING_WORDS, *MISSING_SIGNS, *SHEET_ERRORS))

_EXPONENT = "(?:[eE][-+]?[0-9]+)?"
_INFINITY = "(?i:inf|infinity)"
GAPS = " '’\u00a0\u202f\u2009"  # thousands marks that are never decimal marks
DURATION = r"^-?[0-9]{1,6}(?::[0-5][0-9]){1,2}(?:[.,][0-9]+)?$"
_PARTS = r"^-?(?:(?P<h>[0-9]+):)?(?P<m>[0-9]+):(?P<s>[0-9.]+)$"
_CLOCK_WORDS = {"time", "start", "end", "clock", "hour", "timestamp", "uhrzeit", "heure", "hora"}
_LENGTH_WORDS = {"duration", "latency", "elapsed", "reaction", "response", "lap", "run", "race"}


def _number(decimal: str, thousands: str) -> str:
    plain = f"(?:[0-9]+(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+){_EXPONENT}"
    western = f"[1-9][0-9]{{0,2}}(?:(?:[{thousands}][0-9]{{3}})+|(?:[{GAPS}][0-9]{{3}})+)"
    indian = f"[1-9][0-9]?(?:,[0-9]{{2}})+,[0-9]{{3}}|{western}" if thousands == "," else western
    return f"^[-+]?(?:{plain}|(?:{indian})(?:[{decimal}][0-9]*)?|{_INFINITY})$"


PLAIN_NUMBER = rf"^[-+]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+){_EXPONENT}|{_INFINITY})$"
NUMBER = {".": _number(".", ","), ",": _number(",", ".")}
# <0.5, 12.3a, 4 mm: meant as a number, but not one.
NEARLY_NUMBER = r"^[<>=≤≥~≈$€£¥(\[ ]*[-+−]?[.,]?[0-9][0-9.,]* ?[^0-9 ]{0,12}$"
UNIT = (
    "(?:[kcdmµμunp]?(?:m|g|l|L|s|mol|M|Pa|Hz|V|W|J)[23²³]?|%|‰|°[CF]?|℃|deg|ha|h|hrs?|min|sec"
    "|days?|years?|yrs?|in|ft|lbs?|oz|ppm|ppb|mmHg|bpm|kcal|dB|[$€£¥]|USD|EUR)"
)
UNITS = f"{UNIT}(?:/{UNIT})*"
# Other ways to type the characters of a number.
LOOK_ALIKES = {"−": "-", "–": "-", "‐": "-", "‑": "-", "‒": "-", "∞": "inf", "\u200b": ""} | {
    chr(ord(sign) + 0xFEE0): sign for sign in "0123456789+-.,"
}

# Labels that parse as numbers: sections such as 1.9 and 1.10, and wells or clones such as 1E2.
_SECTION = re.compile("[1-9][0-9]*[.,][1-9][0-9]?")
_WELL = re.compile("[0-9]+[eE][0-9]+")
LABEL_LIKE = re.compile(f"{_SECTION.pattern}|{_WELL.pattern}")
FEW_LABELS = 20
_UNSIGNED = re.compile("[0-9]+(?:[.,eE][0-9]+)?")

_ANY_NUMBER = re.compile("|".join(NUMBER.values()))
_NEARLY_NUMBER = re.compile(NEARLY_NUMBER)
_TO_ASCII = str.maketrans(LOOK_ALIKES)


def is_number(cell: str) -> bool:
    """Whether the cell is a number under either decimal mark."""
    return _ANY_NUMBER.match(cell if cell.isascii() else cell.translate(_TO_ASCII)) is not None


def is_numeric(cell: str) -> bool:
    """Whether the cell is a number or is meant as one."""
    return is_number(cell) or _NEARLY_NUMBER.match(cell) is not None


def is_word(cell: str) -> bool:
    return cell.lower() not in MISSING and not is_numeric(cell)


def flags(mask: Any) -> NDArray[np.bool_]:
    """An Arrow mask as a NumPy one, false where it is null."""
    return np.asarray(mask.fill_null(False).to_numpy(zero_copy_only=False), dtype=bool)


def matching(texts: Any, pattern: str) -> NDArray[np.bool_]:
    return flags(pc.match_substring_regex(texts, pattern))


def among(texts: Any, words: Any) -> NDArray[np.bool_]:
    """Which texts are one of the lower-case `words`, whatever their own case."""
    return flags(pc.is_in(pc.utf8_lower(texts), pa.array(list(words), texts.type)))


def distinct_texts(texts: Any) -> tuple[Any, NDArray[np.intp]]:
    """The distinct texts, trimmed, and each row's place among them. Null counts as empty."""
    if isinstance(texts, pa.ChunkedArray):
        texts = texts.combine_chunks()
    coded = texts.dictionary_encode(null_encoding="encode")
    values = pc.utf8_trim_whitespace(coded.dictionary.cast(pa.string()).fill_null(""))
    return values, coded.indices.to_numpy().astype(np.intp)


def mostly_numbers(
    number: NDArray[np.bool_], other: NDArray[np.bool_], values: Any, counts: NDArray[Any]
) -> bool:
    """Whether a column is one of numbers, though the distinct values marked `other` are not."""
    if not number.any():
        return False
    words = other.copy()
    words[other] = ~matching(values.filter(other), NEARLY_NUMBER)
    return bool(
        2 * counts[words].sum() <= counts[number | other].sum() or number.sum() > other.sum()
    )


def written_label(values: Any, rows: int) -> str | None:
    """One of a column's distinct texts that shows them to be labels, which numbers would spoil."""
    recur = len(values) <= rows * 2 / 3
    if not 1 < len(values) <= 500 or not (recur or len(values) == rows):
        return None
    texts: list[str] = values.to_pylist()
    if not all(map(_UNSIGNED.fullmatch, texts)):
        return None
    if not recur:  # a list of keys stays text only if numbers would merge two of them
        return _merged_key(texts)
    signs: list[str] = []
    if all(text.isdigit() or _WELL.fullmatch(text) for text in texts):
        signs += filter(_WELL.fullmatch, texts)
    # Measurements are not written as both 1.9 and 1.10.
    if all(map(_SECTION.fullmatch, texts)) and any(text[-2] in ".," for text in texts):
        signs += (text for text in texts if text[-1] == "0")
    if len(texts) <= min(FEW_LABELS, rows / 2):
        signs += (text for text in texts if re.match("0[0-9]+[.,]", text))  # 01.02
        twins = (text for text in texts if text[-1] == "0" and text.rstrip("0") in texts)
        signs += (text for text in twins if _SECTION.fullmatch(text.rstrip("0")))  # 1.1 and 1.10
    return signs[0] if signs else None


def _merged_key(texts: list[str]) -> str | None:
    if all(map(_SECTION.fullmatch, texts)):  # 1.1, 1.2 and 1.10 count on, as no stray zero does
        tenths = (text for text in texts if text[-3:] in (".10", ",10"))
        return next((it for it in tenths if it[:-1] in texts and f"{it[:-2]}2" in texts), None)
    if all(map(_WELL.fullmatch, texts)) and len(set(map(float, texts))) < len(texts):
        return texts[0]
    return None


def shown(cell: object, most: int = 40) -> str:
    """A cell or line in quotation marks, on one line and cut short, for a message."""
    text = " ".join(str(cell)[: 4 * most].split())
    text = "".join(letter if letter.isprintable() else "?" for letter in text)
    return f"'{text if len(text) <= most else text[: most - 1] + '…'}'"


def seconds(values: Any, timed: NDArray[np.bool_]) -> NDArray[np.float64]:
    """NaN where a text is not `timed`. Two parts are minutes and seconds."""
    parts = pc.extract_regex(pc.replace_substring(values.filter(timed), ",", "."), _PARTS)
    hours, minutes, rest = (
        pc.utf8_lpad(part, 1, "0").cast(pa.float64()).to_numpy() for part in parts.flatten()
    )
    found = np.full(len(values), np.nan)
    found[timed] = 3600 * hours + 60 * minutes + rest
    return np.where(flags(pc.starts_with(values, "-")), -found, found)


def are_times_of_day(words: list[str], texts: Any) -> bool:
    """Whether the column's name and its first parts suit a clock, with most in waking hours."""
    if not _CLOCK_WORDS & set(words) or _LENGTH_WORDS & set(words):
        return False
    hours = np.array([int(text.split(":")[0]) for text in texts.slice(0, 1000).to_pylist()])
    return bool(hours.max() <= 24 and np.median(hours) >= 5)
