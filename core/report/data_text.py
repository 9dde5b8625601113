"""The report's account of what was done to the data before any method saw them."""

from ..samples.cloud import with_names
from ..tables.sample import Sample
from ..tables.table import Table
from ..text.wording import counted, listing, quoted

_MOST_NAMED = 20


def on_data(table: Table, sample: Sample) -> str:
    chosen = sample.selection
    sentences = [step.sentence for step in table.steps]
    if rows := sorted(set(chosen.excluded_rows)):
        named = [*with_names(rows[:_MOST_NAMED], sample.row_names), *rows[_MOST_NAMED:]]
        verb = "was" if len(rows) == 1 else "were"
        sentences.append(
            f"{counted(len(rows), 'row')} {verb} excluded by choice: {listing(named, _MOST_NAMED)}."
        )
    if chosen.levels and len(chosen.levels) < len(sample.all_levels):
        sentences.append(f"Only the rows of {quoted(chosen.levels, _MOST_NAMED)} were used.")
    if chosen.log_columns:
        logged = quoted(chosen.log_columns, _MOST_NAMED)
        sentences.append(f"Natural logarithms were taken of {logged}.")
    which = "Rows" if sample.unknown is None else "Known rows"
    return " ".join([*sentences, f"{which} that lack a value or a label were left out."])
