"""Lists, counts and names as they read in a message."""

from collections.abc import Collection, Iterable


def listing(items: Iterable[object], most: int = 6, last: str = "and") -> str:
    """'a, b and c' for a message, cut short after `most` items."""
    every = list(items)
    words = [str(item) for item in every[:most]]
    if len(every) > most:
        return f"{', '.join(words)} and {len(every) - most:,} more"
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def quoted(items: Iterable[object], most: int = 6, last: str = "and") -> str:
    """A `listing` of names, each in quotation marks."""
    return listing((f"'{shortened(item, 80)}'" for item in items), most, last)


def counted(count: int, noun: str) -> str:
    """'1 row', '2 rows'."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def named_rows(rows: Collection[object]) -> str:
    return f"{'rows' if len(rows) > 1 else 'row'} {listing(rows)}"


def shortened(name: object, longest: int = 40) -> str:
    """A name on one line. A long one keeps its end, which often tells it from the others."""
    text = " ".join(str(name).split())
    end = longest // 3
    return text if len(text) <= longest else f"{text[: longest - end - 1]}…{text[-end:]}"
