import pytest

from core import compare_groups, compare_to_point
from core.inference.follow_ups.side_by_side import all_point_tests, all_tests
from core.runtime.work import Work
from core.samples.cloud import as_cloud
from core.samples.design import as_grouped
from tests.analyses.cases import frame_of
from tests.datasets import example


@pytest.mark.parametrize("resamples", [0, 199])
def test_the_median_tests_are_marked_when_they_miss_far_apart_groups(resamples):
    frame = frame_of([15, 15], apart=10)
    table = all_tests(as_grouped(frame[["v0", "v1"]], frame["group"]), "dumbgen", resamples, Work())
    assert set(table["test"][table["remark"].str.contains("Misses")]) >= {"A1", "A2"}


@pytest.mark.parametrize(
    ("key", "options"), [("A1", {"d2": "spherical"}), ("W-rank", {"scores": "normal"})]
)
def test_a_row_has_the_users_options(key, options):
    x, groups = example("skulls3")
    table = all_tests(as_grouped(x, groups), "dumbgen", 0, Work(), options=options)
    chosen, usual = (
        compare_groups(x, groups, statistic=key, n_resamples=0, **o) for o in (options, {})
    )
    assert table.set_index("test")["statistic"][key] == chosen.statistic != usual.statistic


def test_a_one_sample_row_has_the_users_rule():
    x, null = example("sweat")[0], [4, 50, 10]
    table = all_point_tests(as_cloud(x), null, "dumbgen", Work(), {"rule": "integral"})
    expected = compare_to_point(x, null, rule="integral", scores="normal", n_resamples=0)
    assert table.set_index("Test")["Statistic"]["Normal scores"] == expected.statistic
