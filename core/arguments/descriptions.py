"""The arguments that public functions share, described once. `%(name)s` in a docstring is one."""

import re

_SHARED = {
    "x": """x : DataFrame, array or Table
        A row for each observation, in pandas, Polars or NumPy. Rows with a gap are left out, with a
        note. Of a `Table`, the measurements are used, and a note names them.""",
    "x_with_labels": """x : DataFrame, array or Table
        A row for each observation, in pandas, Polars or NumPy. Rows with a gap are left out, with a
        note. Once a column is named, the variables are the other columns that hold measurements,
        and a note names them. To choose them yourself, pass those columns alone, and the labels
        themselves.""",
    "groups": """groups : str, list of str or array-like
        The name of a column of `x`, several names to combine, or a label for each row.""",
    "blocks_subjects": """blocks : str or array-like, optional
        The site or batch within which to compare: a column's name, or a label for each row.
    subjects : str or array-like, optional
        The animal or person whose rows are not independent: a column's name, or a label for each
        row.""",
    "rng": """rng : int, Generator or None, default 0
        The seed. None draws a fresh one.""",
    "workers_progress": """workers : int, optional
        The threads, by default one for each core. They do not change the result.
    progress : callable, optional
        Called as ``progress(done, total)``. Raise in it to cancel.""",
}


def filled_in(docstring: str | None) -> str | None:
    return docstring and re.sub(r"%\((\w+)\)s", lambda found: _SHARED[found[1]], docstring)
