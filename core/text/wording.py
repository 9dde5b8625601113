"""Lists, counts and names as they read in a message."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from itertools import pairwise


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


def told_apart(names: Iterable[str], longest: int = 40) -> dict[str, str]:
    """Each name, `shortened`. Where long names begin alike, what follows that start is kept."""
    texts = {name: " ".join(name.split()) for name in names}
    shared = shared_starts(texts.values())
    short = {name: _from(text, shared[text], longest) for name, text in texts.items()}
    counts = Counter(short.values())
    return {
        name: text if counts[text] == 1 else f"{place}. {text}"
        for place, (name, text) in enumerate(short.items(), 1)
    }


def shared_starts(texts: Iterable[str]) -> dict[str, int]:
    """How many characters each text begins with that another does too."""
    lengths = dict.fromkeys(sorted(texts), 0)
    for one, other in pairwise(list(lengths)):
        pairs = enumerate(zip(one, other, strict=False))
        lengths[other] = next((place for place, (a, b) in pairs if a != b), len(one))
        lengths[one] = max(lengths[one], lengths[other])
    return lengths


def own_part(text: str, shared: int, reach: int = 10) -> str:
    """The text from the word in which it parts from the others, going back by at most `reach`."""
    start = max(min(shared, len(text) - 1) - reach, 0)
    breaks = [found.end() for found in re.finditer(r"[\s_.:/-]", text[start:shared])]
    return text[start + max((end for end in breaks if start + end < len(text)), default=0) :]


def _from(text: str, shared: int, longest: int) -> str:
    if len(text) <= longest or shared < longest // 2:
        return shortened(text, longest)
    own = own_part(text, shared, longest // 3)
    start = text[: max(longest - len(own) - 1, 0)]
    return f"{start}…{own if len(own) < longest else own[: longest - 2] + '…'}"
