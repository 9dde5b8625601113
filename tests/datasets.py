"""The example data with their independent reference values."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parents[1]
REFERENCE = json.loads((ROOT / "tests/reference/values.json").read_text())
SQUARE = np.array([[0.0, 0], [1, 0], [0, 1], [1, 1]])


def example(name):
    """(variables, groups or None), with the missing values that the file has."""
    frame = pd.read_csv(ROOT / "data" / f"{name}.csv")
    group = REFERENCE[name].get("group")
    return frame[REFERENCE[name]["columns"]], None if group is None else frame[group]
