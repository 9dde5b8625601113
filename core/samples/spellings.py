"""Which labels that differ only by case are one label."""

import re
import unicodedata
from collections.abc import Iterable

from ..errors import InputError
from ..notes import Notes, info
from ..text.wording import listing, quoted

LABEL_CASE = "label_case"  # the reading option, and the key in a Series' `attrs`
LABEL_CASES = ("auto", "keep", "merge")
_SHORT_WORDS = {"no", "ja", "si", "sí", "ok", "up", "on", "in", "hi", "lo", "na"}
_GENOTYPE = re.compile(r"(?:([a-z])(?:/?\1)+[ /;_-]*)+")  # AaBb, A/a


def check_label_case(case: object) -> str | None:
    """None stands for "auto"."""
    if case is None or (isinstance(case, str) and case in LABEL_CASES):
        return None if case == "auto" else case
    raise InputError(f"Unknown label case {case!r}. Use {listing(LABEL_CASES, last='or')}.")


def label_keys(texts: Iterable[str], case: str | None, what: str) -> tuple[list[str], Notes]:
    """A key for each text, the same for those that are one label, and a note on codes."""
    exact = [unicodedata.normalize("NFC", text.strip()) for text in texts]
    if case == "keep":
        return exact, ()
    keys = [text.casefold() for text in exact]
    if case == "merge" or len(set(keys)) == len(set(exact)):
        return keys, ()
    alike: dict[str, list[str]] = {}
    for key, text in dict.fromkeys(zip(keys, exact, strict=True)):
        alike.setdefault(key, []).append(text)
    apart = {
        key: texts
        for key, texts in alike.items()
        if len(texts) > 1 and _are_codes(key, texts, alone=len(alike.keys() - {""}) == 1)
    }
    if not apart:
        return keys, ()
    note = (
        f"{quoted(text for texts in apart.values() for text in texts)} look like short codes, so "
        f"they were kept as different {what}s though only their case differs. "
        "If they are the same, set the label case to 'merge'."
    )
    keys = [text if key in apart else key for key, text in zip(keys, exact, strict=True)]
    return keys, (info("case-kept", note),)


def _are_codes(key: str, texts: list[str], alone: bool) -> bool:
    if len(key) == 1:  # M and m beside F are typing slips; A and a by themselves are alleles
        return alone
    if len(key) == 2:
        return key not in _SHORT_WORDS
    unlike_words = any(text not in (key, key.upper(), key.title()) for text in texts)
    return (len(key) <= 4 and unlike_words) or (len(key) <= 24 and bool(_GENOTYPE.fullmatch(key)))


def merged_note(spellings: Iterable[list[str]], what: str) -> Notes:
    """`spellings` has, for each label, the ways in which it was written."""
    merged = [texts for texts in spellings if len(set(texts)) > 1]
    if not merged:
        return ()
    pairs = listing(quoted(texts, last="=") for texts in merged)
    note = f"Labels that differ only by case or outer spaces were read as one {what}: {pairs}."
    if any(len({text.strip() for text in texts}) > 1 for texts in merged):
        note += " If their case matters, set the label case to 'keep'."
    return (info("merged-labels", note),)
