"""The default test of one sample: flip the signs of capped pulls toward the rows."""

from collections.abc import Callable

import numpy as np
from scipy import special

from ... import citations
from ...methods import COORDINATEWISE
from ...notes import Notes
from ...numerics.arrays import Floats, unit_columns
from ...numerics.reference_laws import ChiSquared
from ...results import TestResult
from ...runtime.limits import Limits
from ...runtime.work import Work
from ...samples.cloud import Cloud
from ...scatter import scatter_cost
from ..record import PointTest, rows_for_a_shape
from ..resampling.engine import TIE_TOLERANCE, ReadyTest, Statistic
from ..resampling.schemes import Scheme, SignFlips
from .capping import HUBER_MEAN
from .joint_centre import SHAPE, JointCentre, joint_centre
from .looks import FlipStatistic, against_correlations, largest_variable, over_variables
from .separate_centres import SeparateCentres, separate_centres
from .ties import Binomial, heavily_tied, whole_constants

_PILOT_FLIPS = 1024
USUAL_FLIPS = 9999


def fitted_centre(cloud: Cloud, work: Work) -> JointCentre | SeparateCentres:
    """The null point plays no part in it."""

    def fit() -> JointCentre | SeparateCentres:
        joint = None if heavily_tied(cloud.values).any() else joint_centre(cloud, work)
        return joint or separate_centres(cloud)

    return cloud.remembered("tested centre", fit)


def _centre_for(cloud: Cloud, point: Floats, work: Work) -> JointCentre | SeparateCentres:
    """A joint centre takes a constant for certain, which twenty zeros against 0.1 are not."""
    centre, missed = fitted_centre(cloud, work), np.abs(cloud.values[0] - point)
    doubtful = whole_constants(cloud.values) & (missed > 0) & (missed < 1)
    if isinstance(centre, JointCentre) and doubtful.any():
        binomial = Binomial.of(cloud.values, np.flatnonzero(doubtful))
        if binomial.possible(point).any():
            return separate_centres(cloud)
    return centre


def ready(cloud: Cloud, point: Floats, work: Work, notes: Notes) -> ReadyTest:
    n, d, centre = cloud.n, cloud.d, _centre_for(cloud, point, work)
    scores, joint = centre.scores(point), isinstance(centre, JointCentre)
    few = not joint and d > 1 and n < rows_for_a_shape(d)
    binomial = centre.binomial if isinstance(centre, SeparateCentres) else None
    bound = float(binomial.pvalues(point)[0]) if binomial and d == 1 else 0.0
    if joint or d == 1:
        look = against_correlations(scores)
        df, statistic, value = int(look.df), look.statistic, look.statistic(np.ones((1, n)))
    else:
        looks = [(over_variables(scores), 1), (largest_variable(scores), d)]
        # Flips suit skewed rows only on average, and too few of them overfit the correlations.
        if not few or (d < n - 1 and centre.name == HUBER_MEAN):
            looks.append((against_correlations(scores), 1))
        z = None if binomial is None else _cautious_z(scores, binomial, point)

        def observed(look: FlipStatistic) -> Floats:
            value = look.statistic(np.ones((1, n)))
            return value if z is None else np.minimum(value, look.of_z(z))

        tails = [(it, _pilot_tail(it, n) if few else _law_tail(it, count)) for it, count in looks]
        df, value = 1, _best([tail(observed(it)) for it, tail in tails])

        def statistic(flips: Floats) -> Floats:
            return _best([tail(it.statistic(flips)) for it, tail in tails])

    prepared = Statistic(
        float(value[0]),
        statistic,
        _flip_seconds(n, d),
        threaded=False,  # the products have threads of their own
        cells_each=n + d,
        large_sample_statistic=min(value[0], special.chdtri(1, bound)) if bound else None,
        least_pvalue=bound,
        notes=notes,
        details={"null": point, "affine_invariant": joint or d == 1},
    )
    return ReadyTest(
        AUTO.key,
        cloud,
        prepared,
        SignFlips(n),
        ChiSquared(df),
        {},
        why_no_law="few rows for the variables" if few else "",
        resamples_for_no_law=USUAL_FLIPS,
    )


def _cautious_z(scores: Floats, binomial: Binomial, point: Floats) -> Floats:
    """Each variable's z, but no larger than the binomial test allows a tied one."""
    n, z = len(scores), unit_columns(scores).sum(axis=0)
    # Flips allow for the steps of symmetric variables, and under flips z follows Student's law.
    pvalues = binomial.pvalues(point, corrected=binomial.skewed)
    most = np.sqrt(n * (1 - special.betaincinv(max(n - 1, 1) / 2, 0.5, pvalues)))
    z[binomial.places] = z[binomial.places].clip(-most, most)
    return z


def _best(pvalues: list[Floats]) -> Floats:
    """The least of several p-values, by Šidák's rule, as a χ² on 1 df."""
    least = np.min(pvalues, axis=0).clip(1e-300, 1 - 1e-16)
    return special.ndtri(-np.expm1(len(pvalues) * np.log1p(-least)) / 2) ** 2


def _law_tail(look: FlipStatistic, count: int) -> Callable[[Floats], Floats]:
    return lambda values: count * special.chdtrc(look.df, values)


def _pilot_tail(look: FlipStatistic, n: int) -> Callable[[Floats], Floats]:
    """With few rows the laws are too rough to weigh the looks, so fixed flips stand in for them."""
    flips = SignFlips(n)
    pilot = flips.enumerate(0, 2**n) if 2**n <= _PILOT_FLIPS else flips.draw(1, 0, _PILOT_FLIPS)
    known = np.sort(look.statistic(pilot))

    def tail(values: Floats) -> Floats:
        beyond = len(known) - np.searchsorted(known, values * (1 - TIE_TOLERANCE) - 1e-12)
        # The law only orders the values that the pilot cannot tell apart.
        return (beyond + special.chdtrc(look.df, values)) / (len(known) + 1)

    return tail


def flipped_pvalues(
    scores: Floats, scheme: Scheme, result: TestResult, work: Work
) -> tuple[Floats, Floats]:
    """Each variable's p on the test's own flips, and that of the largest z (Westfall and Young)."""
    scores = unit_columns(scores)
    observed = np.abs(scores.sum(axis=0)) * (1 - TIE_TOLERANCE) - 1e-10

    def counts(start: int, stop: int) -> Floats:
        flips = (
            scheme.enumerate(start, stop) if result.exact else scheme.draw(work.seed, start, stop)
        )
        z = np.abs(flips @ scores)
        largest = np.sort(z.max(axis=1))
        return np.array([(z >= observed).sum(axis=0), len(z) - np.searchsorted(largest, observed)])

    seconds, own = _flip_seconds(*scores.shape), 0 if result.exact else 1
    total = sum(work.chunks(counts, result.n_resamples, seconds, threaded=False), np.zeros(1))
    each, adjusted = (total + own) / (result.n_resamples + own)
    return each, adjusted


def _flip_seconds(n: int, d: int) -> float:
    return 2e-7 + n * (1.2e-8 + 2e-10 * d) + 4e-9 * d


def _cost(n: int, d: int) -> float:
    shaped = 1 < d <= Limits.variables and n >= rows_for_a_shape(d)
    return 4e-3 + 1.2e-6 * n * d + (scatter_cost(SHAPE, n, d) if shaped else 0)


AUTO = PointTest(
    key="auto",
    label="Automatic",
    summary="A robust test for any rows: of Huber's mean, or of the median where they are skewed.",
    citation=citations.HUBER,
    invariances=COORDINATEWISE,
    cost=_cost,
    name="The automatic test",
    estimate=lambda cloud, point, scatter, work: _centre_for(cloud, point, work).estimates(),
    needs_full_rank=False,
    most_variables=Limits.file_columns,
    resample_cost=lambda scatter, n, d: _flip_seconds(n, d),
)
