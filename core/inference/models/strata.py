"""What blocks and subjects mean for a term: whose levels are taken out, and what is flipped."""

import numpy as np

from ...errors import InputError
from ...numerics.arrays import Floats
from ...samples.design import Design
from ...samples.labels import Labels
from .by_label import less_first

# Whole blocks are flipped when there are so many, or when they are pairs. Fewer would leave the
# test little power, so their rows are flipped. Chosen by simulation.
MANY_BLOCKS = 12
FEWEST_UNITS = 6  # in a group, for flipping them to reach p ≤ 0.05 by themselves


def whole_blocks(design: Design) -> Labels | None:
    """The blocks, if they are flipped whole."""
    blocks, subjects = design.blocks, design.subjects
    if blocks is None or (subjects is not None and subjects.meet(blocks).max() > 1):
        return None
    return blocks if len(blocks.names) >= MANY_BLOCKS or blocks.sizes.max() == 2 else None


def flipped_whole(design: Design) -> tuple[str, Labels | None]:
    """What is taken to be independent, and its labels unless that is the rows."""
    if (blocks := whole_blocks(design)) is not None:
        return "blocks", blocks
    return "rows" if design.subjects is None else "subjects", design.subjects


def require_few_blocks(blocks: Labels) -> None:
    if len(blocks.codes) * len(blocks.names) > 5e7 or len(blocks.names) > 200:
        raise InputError(
            "Subjects have rows in several blocks, and there are too many blocks to allow for "
            "both. Leave the blocks out."
        )


def level_columns(design: Design, absorbed: Labels | None) -> Floats:
    """A constant, or the blocks' columns: as much of them as the `absorbed` levels leave to fit."""
    n, blocks = len(design.groups.codes), design.blocks
    if blocks is None:
        return np.ones((n, 1 if absorbed is None else 0))
    if absorbed is not None and absorbed.meet(blocks).max() == 1:
        return np.ones((n, 0))
    require_few_blocks(blocks)
    columns = np.eye(len(blocks.names))[blocks.codes]
    if absorbed is None:
        return columns
    # Such blocks as periods: only what varies within the subjects is left to fit.
    varying = less_first(absorbed.codes, columns)
    sizes, directions = np.linalg.eigh(varying.T @ varying)
    return varying @ directions[:, sizes > 1e-9 * sizes[-1]]
