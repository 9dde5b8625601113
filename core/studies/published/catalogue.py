"""The published tables by name, and how one is recomputed."""

from ...errors import InputError
from ...notes import distinct, info
from ...runtime.work import Progress, Seed, Work, whole_number
from ...text.wording import listing
from ..execution.runner import check_affordable
from . import chakraborty, hossjer, rublik, sen, somorcik
from .reproduction import PublishedTable, Reproduction, TableRun, compared

PAPERS = (rublik.PAPER, somorcik.PAPER, chakraborty.PAPER, hossjer.PAPER, sen.PAPER)
PUBLISHED = {table.key: table for paper in PAPERS for table in paper.tables}
LEAST_REPLICATIONS = 10


def published_table(name: str) -> PublishedTable:
    if name not in PUBLISHED:
        raise InputError(f"There is no table {name!r}. Choose {listing(PUBLISHED, 30, 'or')}.")
    return PUBLISHED[name]


def reproduce(
    name: str,
    replications: int | None = None,
    *,
    rng: Seed = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Reproduction:
    """Recompute a table, by default at its full size. One that is not simulated has no size."""
    table, work = published_table(name), Work.checked(rng, workers, progress)
    count = table.full_size
    if replications is not None:
        asked = whole_number(replications, "replications", LEAST_REPLICATIONS, 1_000_000)
        count = count and asked
    check_affordable(count * table.seconds_each)
    run = TableRun(count, work, workers, scheduler)
    cells = compared(table, table.compute(run), count)
    work.report(1)
    return Reproduction(
        table=table,
        cells=cells,
        replications=count,
        seed=work.seed,
        samples=run.samples,
        notes=distinct((info("paper", remark) for remark in table.remarks), run.notes),
    )
