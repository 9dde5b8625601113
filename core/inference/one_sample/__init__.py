"""Is the centre of one cloud at a given point?"""

from .auto import AUTO
from .compare import compare_to_point, estimates_cost
from .ready import POINT_TESTS, SHAPE_HELD, holds_shape, point_test_cost, ready_point_test
from .signed_rank_test import SIGNED_RANK

__all__ = [
    "AUTO",
    "POINT_TESTS",
    "SHAPE_HELD",
    "SIGNED_RANK",
    "compare_to_point",
    "estimates_cost",
    "holds_shape",
    "point_test_cost",
    "ready_point_test",
]
