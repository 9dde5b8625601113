"""Which of a file's first rows holds the column names."""

import re
from collections import Counter
from itertools import pairwise

from ..cells import MISSING, UNIT, UNITS, is_number, is_numeric, is_word

Row = list[str]
_UNIT = re.compile(rf"[(\[].*[)\]]|(?:in )?{UNITS}|(?i:units?|text|count|number|code|n|no\.?)")
# Those of laboratories: fL, IU/L, 10^9/L, cells/µL, 1/s, kg m-2.
_BASE = rf"(?:{UNIT}|[fpnµμumkd]?(?:L|l|g|mol|Eq|IU)|[mµμ][US]|yr)(?:\^?[-−]?[1-3]|⁻?[¹²³])?"
_POWER = r"[x×*]? ?10(?:[\^*eE]+-?[0-9]+|[⁰¹²³⁴⁵⁶⁷⁸⁹]+)"
_COUNTED = r"(?i:cells|copies|counts?|cfu|ind\.?|beats|breaths|units|particles|plants|eggs)"
_LAB_UNIT = re.compile(
    rf"(?:{_POWER} ?)?(?:{_BASE}|{_COUNTED}|[1#KMU])?(?: ?/ ?(?:100 ?)?(?:{_BASE}|d)){{1,3}}"
    rf"|{_BASE}(?:[ ·]{_BASE}){{0,3}}"
)
_NO_VALUE = re.compile(r"(?i)n\.?d\.?|b\.?d\.?l\.?|<? ?lo[dq]|trace|unknown|error|lost|failed")


def number_columns(rows: list[Row]) -> list[int]:
    """The columns that hold numbers, to judge by the rows that hold any."""
    rows = [row for row in rows if any(map(is_numeric, row))]
    found = []
    for place, cells in enumerate(zip(*rows, strict=True)):
        known = [cell for cell in cells if cell.lower() not in MISSING]
        numbers = sum(map(is_numeric, known))
        # A stray number in a title does not make a column.
        if numbers and 2 * numbers >= len(known) and 10 * numbers >= len(rows):
            found.append(place)
    return found


def preamble_length(rows: list[Row], gaps: list[int]) -> int:
    """How many rows are titles or "name, value" details that end in a blank line.

    `gaps` are the places of the rows that follow a blank line.
    """
    length = 0
    for gap in gaps:
        block, rest = rows[length:gap], rows[gap:]
        keys = [row[0] for row in block]
        details = all(is_word(row[0]) and not any(row[2:]) for row in block)
        if (
            not details
            or len(rest) < 2
            or len(rest[0]) < 2
            or len({*keys} - {row[0] for row in rest}) < len(keys)
        ):
            break
        names = [cell for cell in rest[0] if cell]
        spaced_header = len(block) == 1 and all(map(_is_name, block[0][:2]))
        headed = any(map(_is_name, names)) and not any(map(is_number, names))
        if len(names) <= 2 and (not headed or (spaced_header and is_unit_row(rest[0], [1]))):
            break
        length = gap
    return length


def _is_name(cell: str) -> bool:
    return is_word(cell) and not _NO_VALUE.fullmatch(cell)


def find_header(rows: list[Row], numeric: list[int]) -> tuple[int, bool]:
    """The place of the table's first row, and whether that holds the names."""
    fills = Counter(sum(map(bool, row)) for row in rows)
    usual = max(fills, key=lambda fill: (fills[fill] * fill, fill))
    full = [sum(map(bool, row)) >= max(min(2, usual), usual / 2) for row in rows]
    if not numeric:
        enough = usual - 1 if usual > 2 else usual
        first = next(i for i, row in enumerate(rows) if sum(map(bool, row)) >= enough)
        if first and usual == 2 and rows[first - 1][:1] == [""] and any(rows[first - 1]):
            first -= 1  # no name over the row names
        return first, True

    def is_data(i: int) -> bool:
        return full[i] and 2 * sum(is_numeric(rows[i][j]) for j in numeric) > len(numeric)

    start = next((i for i in range(len(rows)) if is_data(i)), len(rows) - 1)
    # One name may be missing, over the row names.
    fits = [full[i] or (usual == 2 and not rows[i][0]) for i in range(start)]
    scores = [(_name_score(rows, i, numeric), i) for i in range(start) if fits[i]]
    score, place = max(scores, default=(0, 0))
    numeric_names = _has_numeric_names(rows, start, numeric)
    if score and not (numeric_names and score < usual - 1 and _name_score(rows, start, [])):
        while place and is_description(rows, place):
            place -= 1
        below = rows[place + 1] if place + 1 < start else []
        if below and not is_unit_row(below, numeric) and joined_names(rows[place], below):
            spans = len({rows[place][j] for j in numeric} - {""}) < len(numeric)
            place += spans and all(_is_name(below[j]) for j in numeric)
        return place, True
    if numeric_names:
        return start, True
    if usual == 2 and start == 1 and rows[0][0].isidentifier() and not any(rows[0][1:]):
        keys = [row[0] for row in rows]
        if len({*keys}) == len(keys) and (keys[1] == "1" or is_word(keys[1])):
            return 0, True  # one name over R's row names and one column
    # Rows with missing numbers may come before the first full one.
    while start and not any(is_word(rows[start - 1][j]) for j in numeric):
        filled = [cell for cell in rows[start - 1] if cell]
        if (
            len(filled) == 1
            and is_word(filled[0])
            and not any(filled[0] in r for r in rows[start:])
        ):
            break  # a title
        start -= 1
    return start, False


def is_unit_row(row: Row, numeric: list[int]) -> bool:
    cells = [row[j] for j in numeric if row[j].lower() not in MISSING]
    rest = [cell for cell in cells if not _LAB_UNIT.fullmatch(cell.strip("()[]")[:40])]
    if not cells or any(is_numeric(cell.strip("()[]")) for cell in rest):
        return False
    return 2 * sum(not _UNIT.fullmatch(cell) for cell in rest) <= len(cells)


def is_description(rows: list[Row], place: int) -> bool:
    """Whether a row explains the names above it, as the questions in a survey's export do."""
    row, above = rows[place], rows[place - 1]
    cells = [cell for cell in row if cell]
    if not cells or any(map(is_number, cells)) or sum(map(bool, above)) < len(cells):
        return False
    if any(_is_json(other) for other in rows[place : place + 2]):
        return True
    names = [name for name in above if name]
    short = len({*names}) == len(names) and all(is_word(name) and " " not in name for name in names)
    prose = sum(cell.endswith("?") or cell.count(" ") > 2 for cell in cells)
    return short and 2 * prose > len(cells) > 1 and sum(map(len, names)) < sum(map(len, cells)) / 2


def _is_json(row: Row) -> bool:
    return any(row) and all(cell.startswith('{"') for cell in row if cell)


def joined_names(upper: Row, lower: Row) -> Row | None:
    """Names such as "before mass", if the upper row tells repeated names apart."""
    counts = Counter(filter(None, lower))
    last = max((j for j, name in enumerate(lower) if counts[name] > 1), default=None)
    if last is None:
        return None
    names, heading = [], ""
    for j, (above, name) in enumerate(zip(upper, lower, strict=True)):
        # A heading reaches to the right, over the cells that were merged with it.
        heading = above or (heading if name and j <= last else "")
        names.append(name if heading == name else f"{heading} {name}".strip())
    filled = [name for name in names if name]
    headed = all(names[j] != name for j, name in enumerate(lower) if counts[name] > 1)
    return names if headed and len({*filled}) == len(filled) else None


def _name_score(rows: list[Row], place: int, numeric: list[int]) -> float:
    """How many distinct names the row offers; 0 if it reads as data."""
    row = rows[place]
    if numeric and not any(is_word(row[j]) for j in numeric):
        return 0
    later = [other for other in rows[place + 1 :] if any(is_numeric(other[j]) for j in numeric)]
    labels = [j for j in range(len(row)) if row[j] and j not in numeric]
    recurs = any(other[j] == row[j] for j in labels for other in later)
    below_names = place > 0 and sum(map(bool, rows[place - 1])) >= sum(map(bool, row))
    if below_names and (recurs or is_unit_row(row, numeric)):
        return 0.5
    return sum(1 if _is_name(cell) else 0.9 for cell in {*row} - {""})


def _has_numeric_names(rows: list[Row], place: int, numeric: list[int]) -> bool:
    """Whether a row names its columns by numbers: years, doses, wavelengths, 0, 1, 2."""
    first, rest = rows[place], rows[place + 1 :]
    if not rest:
        return False
    labels = [j for j in range(len(first)) if j not in numeric and any(row[j] for row in rest)]
    if any(first[j] and row[j] == first[j] for j in labels for row in rows if row != first):
        return False
    if any(is_word(first[j]) and is_number(rest[0][j]) for j in numeric):
        return True
    if all(not is_number(first[j]) for j in numeric):  # 1h, 2h, 4h
        return all(is_number(rest[0][j]) for j in numeric)
    names = _values(first, numeric)
    steps = {round(b - a, 6) for a, b in pairwise(names)}
    if not steps or (min(steps) <= 0 and not (len(steps) == 1 and 0 not in steps)):
        return False
    below = [value for row in rest for value in _values(row, numeric)]
    apart = bool(below) and (min(names) > max(below) or max(names) < min(below))
    whole_over_fractions = all(first[j].isdigit() or not first[j] for j in numeric) and (
        sum(not value.is_integer() for value in below) > len(below) / 2
    )
    # Names of label columns occur once, where the labels repeat.
    lone = any(min(Counter(row[j] for row in rest).values()) > 1 for j in labels)
    years = all(1800 <= name <= 2100 for name in names)
    counting = steps == {1} and names[0] in (0, 1) and (len(names) > 2 or names[0] == 0)
    # An empty corner, with a name for each row below it.
    keys = [row[0] for row in rest]
    corner = not first[0] and all(first[1:]) and all(keys) and len({*keys}) == len(keys)
    if corner and ((counting and len(names) > 2) or (0 in labels and (counting or len(names) > 3))):
        return True
    return lone or (years and apart) or (whole_over_fractions and (counting or apart))


def _values(row: Row, numeric: list[int]) -> list[float]:
    cells = (row[j].replace(",", ".") for j in numeric[:100])
    return [float(cell) for cell in cells if re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", cell)]
