"""Do the groups differ in size, spread or shape, which misleads a test that shuffles them?"""

import numpy as np
from scipy import special

from ...errors import InputError
from ...notes import Note, Notes, caution, info
from ...numerics.arrays import Floats, spatial_signs
from ...numerics.ranks import midranks
from ...runtime.limits import Limits
from ...runtime.work import ONE_THREAD
from ...samples.design import Grouped
from ...samples.ties import tied_variables
from ...text.wording import quoted
from ..models.fit import fit_rows
from ..models.strata import FEWEST_UNITS
from ..record import GroupTest
from ..resampling.engine import LEVEL

_EQUAL_SIZES = 1.2  # the largest group over the smallest
_SIMILAR_SPREAD = 1.1  # the widest over the narrowest
_MOST_ROWS_CHECKED = 10_000


def failed_conditions(data: Grouped, test: GroupTest) -> Notes:
    """Why the headline should not rest on `test`, the weightiest reason first."""
    if test.allows_unequal_spread:
        return ()
    data, key = data.by_subject().without_lone_rows(), test.key
    reasons: list[Note] = []
    if not test.suits_ties and (tied := tied_variables(data.cloud)):
        text = f"Many values of {quoted(tied, 3)} are tied, which weakens {key}."
        reasons.append(caution("ties", text))
    for what, pvalue in _likeness(_sampled(data)).items():
        if pvalue < LEVEL:
            reasons.append(caution(what, f"The groups differ in {what}, which misleads {key}."))
    if data.groups.sizes.max() > _EQUAL_SIZES * data.groups.sizes.min():
        text = (
            f"The groups differ in size, so even a small difference in spread would mislead {key}."
        )
        reasons.append(info("sizes", text))
    return tuple(reasons)


def _sampled(data: Grouped) -> Grouped:
    n, blocks = data.cloud.n, data.design.blocks
    if n <= _MOST_ROWS_CHECKED:
        return data
    many = blocks is not None and len(blocks.names) > n / 50
    draws = np.random.default_rng(0).random(n)
    chances = draws[blocks.codes] if blocks is not None and many else draws
    small = data.groups.sizes[data.groups.codes] < FEWEST_UNITS
    return data.take(np.flatnonzero(small | (chances < _MOST_ROWS_CHECKED / n)))


def _likeness(data: Grouped) -> dict[str, float]:
    """The p-values for one spread and one shape; none where the rows have no scatter."""
    cloud, groups, blocks = data.cloud, data.groups, data.design.blocks
    usable = [rows for rows in data.members() if len(rows) > 2]
    if len(usable) < 2 or cloud.d > min(Limits.variables, cloud.n - len(groups.names)):
        return {}
    z = np.empty((cloud.n, 0)) if blocks is None else np.eye(len(groups.names))[groups.codes, 1:]
    try:
        fit = fit_rows(cloud, z, (blocks or groups).codes, ONE_THREAD, tol=1e-5)
    except InputError:
        return {}
    lengths = fit.lengths * np.sqrt(groups.sizes / np.maximum(groups.sizes - 1, 1))[groups.codes]
    signs = spatial_signs(fit.scores)
    return {
        "spread": _spread_pvalue([lengths[rows] for rows in usable]),
        "shape": _shape_pvalue([signs[rows] for rows in usable]) if cloud.d > 1 else 1.0,
    }


def _spread_pvalue(lengths: list[Floats]) -> float:
    """Kruskal and Wallis's, or 1 for a difference too small to matter."""
    ranks = midranks(np.concatenate(lengths), 1e-4)
    parts = np.split(ranks - ranks.mean(), np.cumsum([len(part) for part in lengths])[:-1])
    usual = [np.minimum(part, np.quantile(part, 0.9)).mean() for part in lengths]
    if not ranks.var() or max(usual) <= _SIMILAR_SPREAD * min(usual):
        return 1.0
    statistic = sum(part.sum() ** 2 / len(part) for part in parts) / ranks.var(ddof=1)
    return float(special.chdtrc(len(parts) - 1, statistic))


def _shape_pvalue(signs: list[Floats]) -> float:
    """Do the groups' spatial signs have one covariance? 1 for a difference too small to matter."""
    d, sizes = signs[0].shape[1], np.array([len(part) for part in signs])
    moments = np.array([part.T @ part / len(part) for part in signs])
    squares = np.sum((moments - np.tensordot(sizes, moments, 1) / sizes.sum()) ** 2, axis=(1, 2))
    if (d + 2) * np.sqrt(squares.max()) < 0.2:
        return 1.0
    # Each group's own centre takes up about one of its rows.
    statistic = d * (d + 2) / 2 * (sizes - 1) @ squares
    return float(special.chdtrc((len(signs) - 1) * (d * (d + 1) // 2 - 1), statistic))
