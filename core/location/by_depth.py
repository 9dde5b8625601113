"""What the estimators that rest on a depth share: their coordinates, and a limit on their time."""

from collections.abc import Callable
from typing import Any

from ..depths.frame import Frame
from ..depths.record import require_time
from ..methods import AFFINE_BY_ROW_INDEX
from ..runtime.work import Work
from ..samples.cloud import Cloud
from .record import LocationFit, LocationMethod


def by_depth(fit: Callable[[Frame, Work], LocationFit], **fields: Any) -> LocationMethod:
    def fit_in_frame(cloud: Cloud, scatter: None, work: Work) -> LocationFit:
        require_time(method.label, method.cost, cloud.n, cloud.d)
        return fit(Frame(cloud), work)

    method = LocationMethod(
        fit=fit_in_frame, invariances=AFFINE_BY_ROW_INDEX, needs_full_rank=False, **fields
    )
    return method
