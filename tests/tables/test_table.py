import pandas as pd

from core.notes import Remedy
from core.tables.table import table_from_frame


def test_the_notes_of_a_table_have_codes_and_a_remedy_for_totals():
    rows = [[1, 2, 1], [2, 4, "x"], [4, 1, 3], [3, 3, 4.5], [10, 10, None]]
    table = table_from_frame(pd.DataFrame(rows, columns=["a", "a", "b"]), "Totals")
    codes = [(note.code, note.severity) for note in table.notes]
    assert codes == [("reading", "info"), ("cells", "info"), ("totals-row", "caution")]
    assert table.notes[-1].remedy == Remedy("exclude", (5,))
