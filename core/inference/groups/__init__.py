"""Do several groups share a centre?"""

from .compare import compare_groups
from .guard import guarded_test
from .ready import (
    AUTO,
    GROUP_TESTS,
    TEST_CHOICES,
    bare_test,
    group_test_cost,
    named_test,
    ready_group_test,
)

__all__ = [
    "AUTO",
    "GROUP_TESTS",
    "TEST_CHOICES",
    "bare_test",
    "compare_groups",
    "group_test_cost",
    "guarded_test",
    "named_test",
    "ready_group_test",
]
