"""The directions that best separate the groups: Fisher's, from robust centres and scatter."""

import numpy as np

from ...errors import InputError
from ...location.spatial_median import group_medians
from ...notes import Notes, info
from ...numerics.arrays import Floats, row_norms
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...samples.labels import Labels
from ...samples.whitening import Whitening
from ...text.wording import counted
from .axes import Axes, loadings_by, scatter_with_correlations, signs_of_largest
from .ellipses import sized_whitening

_ROUNDING = 1e-6  # in standard deviations
_AMPLE_ROWS = 10  # for each variable


def separating_axes(
    cloud: Cloud, groups: Labels | None, count: int, work: Work, scatter: str
) -> Axes:
    """In units of the spread within the groups, and uncorrelated there."""
    if groups is None or len(groups.names) < 2:
        raise InputError(
            "The directions that separate groups need at least two groups. Give each row's "
            "group, or choose pca or ics."
        )
    scatter, notes = scatter_with_correlations(scatter)
    pooled = sized_whitening(cloud, scatter, work.part(0, 0.4))
    within, within_notes = _within(cloud, groups, pooled, scatter, work.part(0.4, 1))
    centres, parts = group_medians(cloud, groups.members(), within, work)[0], groups.sizes / cloud.n
    middle = centres[0] + parts @ (centres - centres[0])
    offsets = (centres - middle) @ within.forward * np.sqrt(parts)[:, None]
    _, roots, turn = np.linalg.svd(offsets)
    apart = min(int(np.sum(roots > _ROUNDING)), len(centres) - 1)
    ratios = np.r_[roots[:apart] ** 2, np.zeros(cloud.d - apart)]
    turn = np.vstack([turn[:apart], _by_spread(turn[apart:], within)])

    weights = within.forward @ turn[:count].T
    loadings = loadings_by(pooled, weights)
    signs = signs_of_largest(loadings)
    if apart < len(signs):
        text = (
            f"The groups' centres differ in {counted(apart, 'direction')}. Further axes show the "
            "greatest spread that is left."
        )
        notes += (info("spare-axes", text),)
    if cloud.n < _AMPLE_ROWS * cloud.d and cloud.d > 2:
        text = (
            f"With {cloud.n:,} rows for {cloud.d} variables, groups look well apart on these axes "
            "even by chance. Go by a test."
        )
        notes += (info("flattering", text),)
    return Axes(
        centre=middle,
        scale=np.ones(cloud.d),
        directions=weights * signs,
        scores=(cloud.values - middle) @ weights * signs,
        loadings=loadings * signs,
        eigenvalues=ratios[:count],
        shares=ratios[:count] / (ratios.sum() or 1.0),
        scatter=scatter,
        notes=notes + within_notes,
    )


def _within(
    cloud: Cloud, groups: Labels, pooled: Whitening, scatter: str, work: Work
) -> tuple[Whitening, Notes]:
    """By the scatter of the rows about their own group's centre, where there is one."""
    residuals = cloud.values - group_medians(cloud, groups.members(), pooled, work)[0][groups.codes]
    residuals = residuals[groups.sizes[groups.codes] > 1]
    try:
        if cloud.n - len(groups.names) > cloud.d:
            within = sized_whitening(Cloud(residuals, cloud.columns), scatter, work)
            # What rounding leaves of a variable that is constant in each group is no spread.
            if np.linalg.svd(within.backward @ pooled.forward, compute_uv=False)[-1] > _ROUNDING:
                return within, ()
    except InputError:
        pass
    text = (
        "Within the groups there are too few rows or too many ties for a scatter, so the axes "
        "rest on that of all rows together."
    )
    return pooled, (info("pooled-scatter", text),)


def _by_spread(spare: Floats, within: Whitening) -> Floats:
    """Directions that do not separate, turned to follow the variables most closely in order."""
    if not len(spare):
        return spare
    correlations = spare @ (within.backward / row_norms(within.backward.T))
    return np.linalg.svd(correlations, full_matrices=False)[0].T @ spare
