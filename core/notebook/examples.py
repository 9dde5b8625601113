"""The example data, for programs."""

from dataclasses import replace

from ..tables import examples
from ..tables.table import Table


def load_example(key: str) -> Table:
    """Load one of the data sets that come with MedianLab.

    Parameters
    ----------
    key : str
        One of "skulls3", "skulls", "penguins", "iris", "hemophilia", "hbk", "stars", "sweat",
        "crabs", "orthodont", "unknown-penguins" and "fgl". ``EXAMPLES[key]`` says what it
        `.shows`, and gives its `.credit`.

    Returns
    -------
    Table
        As from `read_table`. Its `.frame` is a DataFrame of your own, which you may change.

    Examples
    --------
    >>> from medianlab.core import load_example
    >>> load_example("iris").frame.shape
    (150, 5)
    """
    shared = examples.load_example(key)
    return replace(shared, frame=shared.frame.copy())
