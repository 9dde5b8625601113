"""The quick way from text to numbers, for columns that need no second look."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..cells import MISSING, NUMBER, among, flags, matching

_PROBE = 24
_NUMBER = {mark: re.compile(pattern) for mark, pattern in NUMBER.items()}


@dataclass(frozen=True, eq=False)
class PlainNumbers:
    values: NDArray[Any]
    mark: str | None  # the decimal mark that was taken, if any cell has one
    proved: bool  # whether the first cells allow no other mark
    doubt: str | None = None  # one of them that allows both


def read_plain(texts: Any, stored: bool) -> PlainNumbers | None:
    """None unless all cells are plain or missing. `stored` cells were numbers in a sheet."""
    probe = [cell for cell in texts.slice(0, _PROBE).to_pylist() if cell]
    numbers = [cell.strip() for cell in probe if cell.strip().lower() not in MISSING]
    mark, other = (",", ".") if any("," in cell for cell in numbers) else (".", ",")
    if not all(map(_NUMBER[mark].match, numbers)):
        return None
    if not numbers and len(set(probe)) > 1:  # NA and None may be two labels
        return None
    proved = not all(map(_NUMBER[other].match, numbers))
    if mark == "," and (not proved or occurs(texts, ".")):
        return None

    if len(texts) < 50_000 and isinstance(texts, pa.ChunkedArray):
        texts = texts.combine_chunks()  # in a wide file each call costs more than its work
    padded = any(cell != cell.strip() for cell in probe)
    values = np.empty(len(texts))
    start, gaps = 0, len(numbers) < len(probe)
    for chunk in _chunks(texts):
        chunk = _commas_to_points(chunk) if mark == "," else chunk
        chunk = pc.ascii_trim_whitespace(chunk) if padded else chunk
        part = None if gaps else cast(chunk)
        if part is None:
            gaps = True
            part = cast(_without_missing(chunk))
        if part is None:
            return None
        values[start : start + len(part)] = part
        start += len(part)

    if stored:
        return PlainNumbers(narrowed(values), None, False)
    if proved or occurs(texts, "."):
        doubt = None if proved else next((cell for cell in numbers if "." in cell), None)
        return PlainNumbers(values, mark, proved, doubt)
    if are_codes(pc.ascii_trim_whitespace(texts) if padded else texts, values):
        return None
    return PlainNumbers(narrowed(values), None, False)


def cast(texts: Any) -> NDArray[np.float64] | None:
    try:
        # Arrow rounds to the nearest double.
        return np.asarray(texts.cast(pa.float64()).to_numpy(zero_copy_only=False))
    except pa.ArrowInvalid:
        return None


def are_codes(texts: Any, values: NDArray[np.float64]) -> bool:
    """Whether as numbers the cells would lose something: the zeros of 007, or a 17th digit."""
    if not (np.abs(values) >= 2**53).any():
        zeros = texts.filter(pc.starts_with(texts, "0"))
        if not flags(pc.greater(pc.binary_length(zeros), 1)).any():
            return False
    return bool((matching(texts, "^[0-9]+$") | np.isnan(values)).all())


def narrowed(values: NDArray[np.float64]) -> NDArray[Any]:
    whole = (values == np.floor(values)).all() and (np.abs(values) < 2**53).all()
    return values.astype(np.int64) if whole else values


def occurs(texts: Any, mark: str) -> bool:
    """Searches the bytes of a column at once, many times faster than cell by cell."""
    for chunk in _chunks(texts):
        _, offsets, data = chunk.buffers()
        ends = np.frombuffer(offsets, np.int32, len(chunk) + 1, 4 * chunk.offset)
        if ends[-1] > ends[0] and mark.encode() in data[ends[0] : ends[-1]].to_pybytes():
            return True
    return False


def _chunks(texts: Any) -> list[Any]:
    return [chunk for chunk in getattr(texts, "chunks", [texts]) if len(chunk)]


def _without_missing(chunk: Any) -> Any:
    """Nulls for NA and the like. Only cells that do not end in a digit need to be looked up."""
    _, offsets, data = chunk.buffers()
    if not data:
        return chunk
    ends = np.frombuffer(offsets, np.int32, len(chunk), 4 * (chunk.offset + 1))
    last = np.frombuffer(data, np.uint8).take(ends - 1)
    odd = np.flatnonzero(last - np.uint8(ord("0")) > 9)
    valid = np.zeros(chunk.offset + len(chunk), dtype=bool)
    valid[chunk.offset :] = flags(chunk.is_valid()) if chunk.null_count else True
    valid[chunk.offset + odd[among(chunk.take(odd), MISSING)]] = False
    buffers = [pa.py_buffer(np.packbits(valid, bitorder="little")), offsets, data]
    return pa.Array.from_buffers(pa.string(), len(chunk), buffers, offset=chunk.offset)


def _commas_to_points(chunk: Any) -> Any:
    nulls, offsets, data = chunk.buffers()
    swapped = data.to_pybytes().translate(bytes.maketrans(b",", b".")) if data else b""
    buffers = [nulls, offsets, pa.py_buffer(swapped)]
    return pa.Array.from_buffers(pa.string(), len(chunk), buffers, offset=chunk.offset)
