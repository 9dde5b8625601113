"""A study's output folder, from which a stopped study resumes.

Format 1:
    study.json    {"format": 1, "study": the settings, with any data written out}
    chunks.log    a line for each finished chunk: its CRC-32 in hex, a space, and the JSON
                  {"version", "scenario", "start", "outcomes": [replicate][method][...], "reasons"}
    table.csv, sizes.csv, replicates.csv    results, which are never read back

"scenario" is a place in `Study.runs`: the grid's scenarios come first, then the runs for sizes.

A line that was cut short or damaged fails its checksum, and its replicates are computed again.
"""

import contextlib
import json
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...errors import InputError
from ...inference.groups import AUTO
from ...notes import Notes, caution, info
from ...runtime.files import write_whole
from ...text.safe_csv import without_formulas
from ...text.wording import listing
from ...version import VERSION
from ..spec.kinds import VERDICT
from ..spec.study import Study, checked_study, refuse_when_serving
from .chunks import Chunk

FORMAT = 1
_OTHER_AUTO = "0.3.0"


class Folder:
    def __init__(self, path: Any, study: Study) -> None:
        refuse_when_serving("write to a folder")
        if not isinstance(path, str | os.PathLike):
            raise InputError("out must be the path of a folder.")
        self.path, self.study = Path(path), study
        self.other_versions: set[str] = set()
        manifest = self.path / "study.json"
        with self._disk():
            self.path.mkdir(parents=True, exist_ok=True)
            if manifest.exists():
                self._check(manifest.read_bytes())
            elif any(not item.name.startswith(".") for item in self.path.iterdir()):
                raise InputError(
                    f"The folder '{self.path}' holds other files and no study. Choose a new or an "
                    "empty folder."
                )
            else:
                content = json.dumps({"format": FORMAT, "study": study.settings})
                write_whole(manifest, content.encode())

    def _check(self, content: bytes) -> None:
        try:
            manifest = json.loads(content)
            newer = manifest["format"] > FORMAT
            kept = None if newer else _identity(checked_study(manifest["study"], None))
        except (ValueError, KeyError, TypeError, RecursionError):
            raise InputError(
                f"study.json in '{self.path}' is damaged, or not MedianLab's. Choose a new folder."
            ) from None
        if kept is None:
            raise InputError(
                f"The folder '{self.path}' was written by a newer MedianLab. Upgrade, or choose a "
                "new folder."
            )
        different = [name for name, value in _identity(self.study).items() if value != kept[name]]
        if different:
            raise InputError(
                f"The folder '{self.path}' belongs to another study, which differs in its "
                f"{listing(different)}. Choose a new folder, or run that study."
            )

    def chunks(self, done: list[int]) -> Iterator[Chunk]:
        """The kept chunks that carry each scenario on from `done` without a gap, advancing that."""
        with self._disk(), (self.path / "chunks.log").open("a+b") as lines:
            lines.seek(0)
            line = b"\n"
            for line in lines:
                checksum, _, text = line.rstrip().partition(b" ")
                if checksum != b"%08x" % zlib.crc32(text):
                    continue
                kept = json.loads(text)
                index, start = kept["scenario"], kept["start"]
                fresh = kept["outcomes"][done[index] - start : self.study.replicates - start]
                if start <= done[index] < self.study.replicates and fresh:
                    reasons = {int(method): reason for method, reason in kept["reasons"].items()}
                    self.other_versions |= {kept["version"]} - {VERSION}
                    yield Chunk(index, done[index], np.array(fresh, float), reasons, 0.0)
                    done[index] += len(fresh)
            if not line.endswith(b"\n"):
                lines.write(b"\n")

    def notes(self) -> Notes:
        """On the chunks that have been read."""
        if not self.other_versions:
            return ()
        versions = ", ".join(sorted(self.other_versions))
        text = f"Some replicates were computed by MedianLab {versions}."
        changed = any(entry.key in (AUTO.key, VERDICT.key) for entry in self.study.entries)
        if changed and _OTHER_AUTO in self.other_versions:
            text += (
                " Its automatic test was another, so the figures of auto and verdict are not those "
                "of today's test. For those, choose a new folder."
            )
            return (caution("other-version", text),)
        return (info("other-version", text),)

    def add(self, chunk: Chunk) -> None:
        kept = {"version": VERSION, "scenario": chunk.experiment, "start": chunk.start}
        kept |= {"outcomes": chunk.outcomes.tolist(), "reasons": chunk.reasons}
        text = json.dumps(kept, separators=(",", ":")).encode()
        with self._disk(), (self.path / "chunks.log").open("ab") as log:
            log.write(b"%08x %s\n" % (zlib.crc32(text), text))

    def save(self, name: str, table: pd.DataFrame) -> None:
        text = without_formulas(table).to_csv(index=False, lineterminator="\n")
        write_whole(self.path / name, text.encode())

    @contextlib.contextmanager
    def _disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"The folder '{self.path}' cannot be used ({error.strerror}). Choose another, or "
                "make room and run the study again."
            ) from None


def _identity(study: Study) -> dict[str, Any]:
    """All that a replicate's outcome depends on. Their number, and names, may change."""
    scenarios = [scenario.identity() for scenario in study.scenarios]
    sampler = study.pilot and study.pilot.sampler
    return {
        "kind": study.kind,
        "seed": study.seed,
        "level": study.level,
        "keep": study.keep,
        "methods": [(e.key, e.scatter, e.resamples, e.options, e.ignore) for e in study.entries],
        **{name: [scenario[name] for scenario in scenarios] for name in scenarios[0]},
        "data": study.pilot and study.pilot.drawn_from.tolist(),
        "design of the data": json.dumps(sampler and vars(sampler), default=np.ndarray.tolist),
    }
