"""Size limits. A shared server (`medianlab open --serve`) has lower ones."""

import os
from dataclasses import dataclass

SERVE_VARIABLE = "MEDIANLAB_SERVE"
FILE_VARIABLE = "MEDIANLAB_FILE"  # the file that the dashboard opens on
KEEP_VARIABLE = "MEDIANLAB_KEEP_SECONDS"
MEGABYTE = 2**20


@dataclass(frozen=True)
class Limits:
    rows: int = 1_000_000
    file_columns: int = 5_000
    variables: int = 100
    groups: int = 200
    file_bytes: int = 200 * MEGABYTE
    unpacked_bytes: int = 1024 * MEGABYTE
    resamples: int = 10_000_000
    kept_bytes: int | None = None  # of the tables that the dashboard keeps for one tab
    all_kept_bytes: int | None = None


SHARED_SERVER = Limits(
    rows=100_000,
    file_bytes=20 * MEGABYTE,
    unpacked_bytes=100 * MEGABYTE,
    resamples=100_000,
    kept_bytes=150 * MEGABYTE,
    all_kept_bytes=2_000 * MEGABYTE,
)


def serving() -> bool:
    return os.environ.get(SERVE_VARIABLE) == "1"


def limits() -> Limits:
    return SHARED_SERVER if serving() else Limits()


def kept_seconds() -> int:
    """How long the dashboard keeps a tab's data, and goes on with its work, once it has gone."""
    given = os.environ.get(KEEP_VARIABLE, "")
    if given.isdecimal():
        return int(given)
    return 600 if serving() else 3_600
