"""Results in the order in which their groups are shown.

They are computed with the groups in order of first use, so that the display changes no number.
"""

import dataclasses

import numpy as np

from ..results import TestResult, TestVerdict
from ..samples.labels import LabelOrder

_BY_GROUP = ("group_medians", "group_means", "median_distances", "rms_distances")


def arranged_test(test: TestResult, order: LabelOrder | None) -> TestResult:
    if order is None or test.groups is None or test.group_sizes is None:
        return test
    places, verdict = order.places(test.groups), test.verdict
    by_group = {key: test.details[key][places] for key in _BY_GROUP if key in test.details}
    row_details = dict(test.row_details)
    if "groups" in row_details:
        row_details["groups"] = np.argsort(places)[row_details["groups"]]
    return dataclasses.replace(
        test,
        groups=tuple(test.groups[place] for place in places),
        group_sizes=tuple(test.group_sizes[place] for place in places),
        details=test.details | by_group,
        row_details=row_details,
        blind_spot=test.blind_spot and arranged_test(test.blind_spot, order),
        verdict=verdict and TestVerdict.on(arranged_test(verdict.test, order), verdict.reasons),
    )
