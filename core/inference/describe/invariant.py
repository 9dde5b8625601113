"""Invariant coordinates: the axes on which the covariance and a robust scatter disagree."""

import numpy as np

from ...numerics.arrays import Floats
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...scatter.covariance import covariance_whitening
from .axes import Axes, loadings_by, scatter_with_correlations, signs_of_largest
from .ellipses import sized_whitening

ICS_NAME = "The invariant projection"
_ROUNDING = 1e-6


def invariant_axes(cloud: Cloud, count: int, work: Work, scatter: str) -> Axes:
    """The `count` axes whose ratio of classical to robust variance is farthest from the median.

    An elliptical cloud has one ratio in every direction. Outliers and small clusters raise it,
    and a split into halves lowers it.
    """
    scatter, notes = scatter_with_correlations(scatter, robust=True)
    classical, wild = covariance_whitening(cloud, ICS_NAME, work.part(0, 0.1))
    robust = sized_whitening(cloud, scatter, work.part(0.1, 1))
    _, roots, turn = np.linalg.svd(classical.backward @ robust.forward)
    logs = np.log(roots)
    departures = (logs - np.median(logs)) ** 2
    if departures.max() < _ROUNDING**2:  # one variable, or a perfectly regular cloud
        departures = np.ones(cloud.d)
    # The middle two of an even number depart equally; rounding must not choose between them.
    first = np.argsort(-departures * np.where(logs > np.median(logs), 1.001, 1), kind="stable")
    first = first[:count]
    weights = robust.forward @ turn[first].T
    scores, loadings = (cloud.values - robust.origin) @ weights, loadings_by(robust, weights)
    signs = _toward_the_long_tail(scores, loadings)
    return Axes(
        centre=robust.origin,
        scale=np.ones(cloud.d),
        directions=weights * signs,
        scores=scores * signs,
        loadings=loadings * signs,
        eigenvalues=roots[first] ** 2,
        shares=departures[first] / departures.sum(),
        scatter=scatter,
        notes=notes + wild,
    )


def _toward_the_long_tail(scores: Floats, loadings: Floats) -> Floats:
    """Unlike a rule about the variables, skewness survives their mixing."""
    skews = np.mean(((scores - scores.mean(axis=0)) / scores.std(axis=0)) ** 3, axis=0)
    return np.where(np.abs(skews) > _ROUNDING, np.sign(skews), signs_of_largest(loadings))
