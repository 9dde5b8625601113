"""The rows of one subject are not independent, so a test of one sample takes their mean."""

import dataclasses
from typing import Any

import numpy as np

from ...notes import info
from ...samples.cloud import Cloud, as_cloud, with_gaps
from ...samples.design import Design, Grouped, as_grouped
from ...text.wording import counted


def independent_rows(x: Any, subjects: Any = None) -> tuple[Cloud, dict[str, int]]:
    """The rows, or each subject's mean row and how many there were of both."""
    if subjects is not None:
        x = as_grouped(x, np.zeros(with_gaps(x)[0].n, int), subjects=subjects, least_groups=1)
    if not isinstance(x, Grouped):
        return as_cloud(x), {}
    cloud, labels = x.cloud, x.design.subjects
    if labels is None:
        return cloud, {}

    def means() -> Cloud:
        rows = Grouped(cloud, Design.crossing(cloud.n, {}, subjects=labels)).by_subject().cloud
        text = (
            f"The {counted(cloud.n, 'row')} are of {counted(rows.n, 'subject')}, so each "
            "subject's mean is tested."
        )
        note = (info("subject-means", text),) if rows.n < cloud.n else ()
        return dataclasses.replace(rows, notes=rows.notes + note)

    tested = cloud.remembered(("subject means", labels.codes.tobytes()), means)
    return tested, {"n_subjects": tested.n, "n_rows": cloud.n}
