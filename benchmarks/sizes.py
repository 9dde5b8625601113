"""With MEDIANLAB_TINY=1 each benchmark only shows that it runs. Its figures then mean nothing."""

import os
from typing import TypeVar

T = TypeVar("T")
TINY_VARIABLE = "MEDIANLAB_TINY"
TINY = os.environ.get(TINY_VARIABLE) == "1"


def sized(usual: T, tiny: T) -> T:
    return tiny if TINY else usual
