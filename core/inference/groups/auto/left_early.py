"""The automatic test where subjects missed visits: it is the model's, which allows for that."""

from dataclasses import dataclass, field, replace

import numpy as np

from ....errors import InputError
from ....results import TestResult
from ....runtime.work import ONE_THREAD, Work
from ....samples.design import Grouped
from ...models.one_factor import GROUP, fit_groups, group_layout, group_rows
from ...models.term_tests import each_variables_test, term_test
from ...models.visits import visits_of
from ...models.whole_fit import WholeFit
from ...resampling.engine import ReadyTest


def missed_visits(data: Grouped) -> bool:
    """Whether subjects are compared with themselves, and many were seen less often than others."""
    design = data.design
    if design.subjects is None or design.within is not design.subjects:
        return False
    return visits_of(group_layout(data).design) is not None


def rows_compared(data: Grouped) -> Grouped:
    """Those who came only once count where visits were missed, and otherwise not."""
    return data if missed_visits(data) else data.without_lone_rows()


def allowing_for_missed_visits(test: ReadyTest, data: Grouped, work: Work) -> ReadyTest:
    """`test` is of the subjects who came more than once, and stands if the model has no room."""
    try:
        fit = fit_groups(data, work)
    except InputError:
        return test
    given = data.cloud, test.prepared, test.scheme, test.law
    return _ModelTest(test.key, *given, {}, data.groups, units="subjects", fit=fit)


@dataclass(frozen=True)
class _ModelTest(ReadyTest):
    fit: WholeFit = field(kw_only=True)

    def run(self, n_resamples: int, work: Work) -> TestResult:
        layout, scores = self.fit.layout, self.fit.scores
        groups, subjects = layout.design.groups, layout.design.subjects
        assert subjects is not None
        test = each = term_test(layout, GROUP, scores, n_resamples, work.part(0, 0.5))
        if not layout.by_variable and self.cloud.d > 1:
            each = each_variables_test(layout, GROUP, scores, n_resamples, work.part(0.5, 1))
        table = test.to_frame()[["pvalue"]].assign(pvalue_adjusted=test.pvalue)
        table = each.tables.get("variables", table).assign(variable=test.columns)
        table["pvalue_adjusted"] = table["pvalue_adjusted"].clip(test.pvalue)
        place = int(table["pvalue"].argmin())
        centres = group_rows(layout) @ self.fit.coefficients[:, place]
        ends = {"highest": np.argmax(centres), "lowest": np.argmin(centres)}
        clearest = {key: groups.names[code] for key, code in ends.items()}
        return replace(
            test,
            method=self.key,
            details={
                "modelled": True,
                "affine_invariant": not layout.by_variable,
                "n_subjects": len(subjects.names),
                "clearest": {"variable": test.columns[place]} | clearest,
            },
            tables={"variables": table[["variable", "pvalue", "pvalue_adjusted"]]},
            groups=groups.names,
            group_sizes=tuple(groups.sizes.tolist()),
            notes=(*test.notes, *self.fit.notes),
        )

    def pvalue(self, n_resamples: int, seed: int) -> float:
        work = replace(ONE_THREAD, seed=seed)
        return term_test(self.fit.layout, GROUP, self.fit.scores, n_resamples, work).pvalue

    def rejects(self, n_resamples: int, seed: int, level: float) -> bool:
        return self.pvalue(n_resamples, seed) <= level
