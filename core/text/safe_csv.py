"""Tables as CSV in which text stays text, also in a spreadsheet."""

import pandas as pd

_FORMULA = r"\s*[=+\-@]|[\t\r]"


def to_csv(frame: pd.DataFrame) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs to keep accents."""
    return without_formulas(frame).to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def without_formulas(frame: pd.DataFrame) -> pd.DataFrame:
    safe = frame.copy()
    for place, dtype in enumerate(frame.dtypes):
        if dtype.kind not in "fiub":
            safe.isetitem(place, _as_text(frame.iloc[:, place]))
    safe.columns = _as_text(pd.Series(frame.columns))
    return safe


def _as_text(cells: pd.Series) -> pd.Series:
    """An apostrophe before whatever a spreadsheet would run as a formula. Numbers are left."""
    texts = cells.astype("str")
    number = texts.str.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
    return texts.mask(texts.str.match(_FORMULA) & ~number, "'" + texts)
