"""An analysis as its command prints it."""

from collections.abc import Iterable, Iterator

from ..analyses.common.tables import text_table
from ..analyses.record import AnalysisKind, Findings
from ..analyses.sections import Listing, Section
from ..notes import Note, distinct
from ..tables.preparation.written import flag_advice
from ..tables.sample import Sample
from ..text.wording import listing

_MOST_COLUMNS = 12


def warnings(sample: Sample, kind: type[AnalysisKind]) -> list[str]:
    """What must be read before the answer, with the flag that mends it."""
    return [f"Warning: {_advised(note)}" for note in _warned(sample, kind)]


def _warned(sample: Sample, kind: type[AnalysisKind]) -> tuple[Note, ...]:
    return distinct(sample.offers, [sample.repeats] if sample.repeats and kind.is_test else [])


def text_report(findings: Findings) -> str:
    sample, kind = findings.analysis.sample, type(findings.analysis.settings)
    answer, *further = (it for it in findings.sections() if it.printed)
    said = set[str](_warned(sample, kind))

    def unsaid(notes: Iterable[str]) -> list[str]:
        new = [note for note in dict.fromkeys(notes) if note not in said]
        said.update(new)
        return [f"Note: {_advised(note)}" for note in new]

    variables = f"Variables: {listing(getattr(findings.answer, 'columns', sample.x), 12)}."
    paragraphs = [
        [*warnings(sample, kind), *_verdict(answer), variables],
        *_numbers(answer),
        unsaid([*answer.notes, *sample.notes]),
    ]
    for section in further:
        numbers = [line for paragraph in _numbers(section) for line in paragraph]
        lines = [*_verdict(section), *numbers, *unsaid(section.notes)]
        paragraphs.append([section.question, *lines] if lines else [])
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)


def _advised(note: str) -> str:
    return note + flag_advice(note.remedies) if isinstance(note, Note) else note


def _verdict(section: Section) -> list[str]:
    verdict = section.verdict
    return [it for it in (verdict.headline, verdict.detail) if it] if verdict else []


def _numbers(section: Section) -> Iterator[list[str]]:
    yield [f"{it.headline} {it.detail}".strip() for it in section.asides]
    yield section.summary.splitlines()
    for table in section.tables:
        yield [*([] if table.name == section.question else [table.name]), *_table(table)]


def _table(table: Listing) -> Iterator[str]:
    rows = table.rows()
    shown = table.shown(rows.iloc[: table.most])
    yield text_table(shown.iloc[:, :_MOST_COLUMNS])
    if len(shown) == table.most != len(rows) or shown.shape[1] > _MOST_COLUMNS:
        yield "… --json has the whole table."
