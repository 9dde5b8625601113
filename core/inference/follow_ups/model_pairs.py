"""With blocks or subjects, the tests of pairs of groups are those of the model's contrasts."""

import numpy as np
import pandas as pd

from ...errors import InputError
from ...notes import Notes, info
from ...runtime.work import Work
from ...samples.design import Grouped, as_grouped
from ..groups import AUTO, bare_test
from ..groups.auto.left_early import missed_visits, rows_compared
from ..models.contrasts import contrast_tests, estimate_contrasts, in_line_with
from ..models.one_factor import GROUP, fit_groups, group_rows
from ..models.term_tests import term_test
from ..resampling.engine import LEVEL
from ..resampling.holm import holm

MODELLED = "model"  # in the column "test"


def modelled_pairs(
    given: Grouped, pairs: list[tuple[str, str]], n_resamples: int, work: Work
) -> tuple[pd.DataFrame, Notes] | None:
    """None for independent rows, and where the model cannot test every pair."""
    if not given.design.has_blocks_or_subjects:
        return None
    data = as_grouped(rows_compared(given))
    try:
        fit = fit_groups(data, work.part(0, 0.2))
    except InputError:
        return None
    firsts, seconds = np.array([[*map(data.groups.names.index, pair)] for pair in pairs]).T
    centres = group_rows(fit.layout)
    rows = centres[seconds] - centres[firsts]
    found = estimate_contrasts(fit, rows, work.part(0.2, 0.4))
    statistics, pvalues = contrast_tests(fit, rows, found, n_resamples, work.part(0.4, 0.8))
    if np.isnan(pvalues).any():
        return None
    tests = [term_test(fit.layout, GROUP, fit.scores, n_resamples, work.part(0.8, 0.9))]
    if not missed_visits(given):  # or else the overall test is that very one
        tests.append(bare_test(given, AUTO.key, None, n_resamples, work.part(0.9, 1)))
    adjusted = by_holm = holm(pvalues)
    for test in tests:
        adjusted = in_line_with(test.pvalue, adjusted, len(centres) == 2)
    table = pd.DataFrame(pairs, columns=["group_a", "group_b"]).assign(
        n_a=data.groups.sizes[firsts],
        n_b=data.groups.sizes[seconds],
        statistic=statistics,
        pvalue=pvalues,
        pvalue_adjusted=adjusted,
        pvalue_min=np.nan,
        exact=False,
        blind_spot=False,
        remark="",
        test=MODELLED,
    )
    notes = data.cloud.notes + fit.notes
    if np.any((by_holm <= LEVEL) & (adjusted > LEVEL)):
        text = "The overall test found no difference, so no adjusted p is below its p."
        notes += (info("held-to-the-test", text),)
    work.report(1)
    return table, notes
