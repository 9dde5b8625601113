"""The library beside R's packages, SciPy and pandas, on the same data.

R is looked for as $RSCRIPT, then on the PATH. Each peer runs at its own default tolerance, which is
looser than MedianLab's; the last column shows how closely the answers agree.
"""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from threadpoolctl import threadpool_limits

from core import classify, compare_groups, depth, estimate_location, estimate_scatter, read_table
from core.depths.bag import Bagplot
from core.inference.resampling.schemes import Relabellings
from core.numerics.arrays import Floats, spatial_signs
from core.runtime.work import Work
from core.samples.labels import code_labels
from core.studies.laws import equicorrelation
from core.tables.examples import load_example

from .sizes import sized
from .timing import print_table, ratio, span, timed

PERMUTATIONS = sized(99_999, 9_999)


@dataclass(frozen=True)
class Case:
    work: str
    peer: str
    goal: float
    ours: Callable[[int | None], Floats]  # from the number of workers, the answer
    theirs: Callable[[], tuple[float, Floats] | None]  # seconds and answer; None if missing
    tolerance: float  # relative to the largest value of the answer


def in_r(case: str, package: str, scale: float = 1, **matrices: Any) -> tuple[float, Floats] | None:
    rscript = shutil.which(os.environ.get("RSCRIPT", "Rscript"))
    if (
        not rscript
        or subprocess.run([rscript, "-e", f"library({package})"], capture_output=True).returncode
    ):
        return None
    with tempfile.TemporaryDirectory() as folder:
        for name, matrix in matrices.items():
            np.concatenate([matrix.shape, np.ravel(matrix)]).astype(float).tofile(
                Path(folder, name)
            )
        command = [rscript, str(Path(__file__).with_suffix(".R")), case, folder]
        printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    seconds, *answer = map(float, printed.split())
    return scale * seconds, np.array(answer)


def cloud(n: int, d: int) -> Floats:
    """Correlated normal rows, in units that differ."""
    rows = np.random.default_rng(0).standard_normal((n, d))
    return rows @ equicorrelation(0.5, d) * np.linspace(1, 3, d) + 10


def permutation_cases() -> list[Case]:
    frame = load_example("skulls3").frame
    x, groups = frame.drop(columns="epoch").astype(float), frame["epoch"]
    whitening = estimate_scatter(x).whitening
    covariance = compare_groups(x, groups, statistic="A1", n_resamples=0).details[
        "median_covariance"
    ]
    root = np.linalg.cholesky(np.linalg.inv(whitening.forward.T @ covariance @ whitening.forward))

    def a1(workers: int | None) -> Floats:
        return compare_groups(
            x, groups, statistic="A1", n_resamples=PERMUTATIONS, workers=workers
        ).null_distribution

    def r_loop(case: str, package: str, count: int) -> Callable[[], Any]:
        """R runs the first `count` of the same permutations, and its time is scaled up."""
        orders = Relabellings(code_labels(groups).codes).draw(0, 0, count)
        rows = whitening.apply(x.to_numpy())
        return lambda: in_r(case, package, PERMUTATIONS / count, x=rows, orders=orders, root=root)

    def q_sign(workers: int | None) -> Floats:
        result = compare_groups(
            x, groups, statistic="Q-sign", n_resamples=PERMUTATIONS, workers=workers
        )
        return np.array([result.statistic, np.mean(result.null_distribution)])

    def with_scipy() -> Floats:
        def statistic(*members: Any, axis: int) -> Floats:
            return 4 / 30 * sum((signs[rows].sum(axis=-2) ** 2).sum(axis=-1) for rows in members)

        members = np.split(np.arange(90), 3)
        result = stats.permutation_test(
            members,
            statistic,
            vectorized=True,
            n_resamples=PERMUTATIONS,
            alternative="greater",
            batch=2_000,
            rng=0,
        )
        return np.array([result.statistic, np.mean(result.null_distribution)])

    tyler = estimate_scatter(x, "tyler")
    signs = spatial_signs((x.to_numpy() - tyler.centre) @ tyler.whitening.forward)
    work = f"A1, {PERMUTATIONS:,} permutations, skulls"
    return [
        Case(
            work,
            "A loop over ICSNP's `spatial.median`",
            2_000,
            a1,
            r_loop("icsnp_loop", "ICSNP", 150),
            1e-5,
        ),
        Case(
            work,
            "A loop over pcaPP's `l1median_NLM`",
            100,
            a1,
            r_loop("pcapp_loop", "pcaPP", 3_000),
            1e-5,
        ),
        # Other permutations, so the null means agree only within four standard errors.
        Case(
            f"Q-sign, {PERMUTATIONS:,} permutations",
            "SciPy's `permutation_test`",
            5,
            q_sign,
            lambda: timed(with_scipy, 5),
            4e-3 * (99_999 / PERMUTATIONS) ** 0.5,
        ),
    ]


def estimator_cases() -> list[Case]:
    small, medium, large = (
        cloud(1_000, 5),
        cloud(sized(10_000, 1_000), 5),
        cloud(sized(1_000_000, 1_000), 10),
    )

    def r_shape() -> tuple[float, Floats] | None:
        found = in_r("dumbgen", "ICSNP", x=small)
        return found and (found[0], 5 * found[1] / found[1].reshape(5, 5).trace())

    return [
        Case(
            "Dümbgen shape, 1,000 × 5",
            "ICSNP's `duembgen.shape`",
            10,
            lambda workers: estimate_scatter(small, workers=workers).matrix.ravel(),
            r_shape,
            1e-5,
        ),
        Case(
            f"Spatial median, {len(large):,} × 10",
            "pcaPP's `l1median_NLM`",
            5,
            lambda workers: estimate_location(large, "spatial-median", workers=workers).location,
            lambda: in_r("median", "pcaPP", x=large),
            1e-5,
        ),
        Case(
            f"S-estimator, {len(medium):,} × 5",
            "rrcov's `CovSest`",
            5,
            lambda workers: estimate_scatter(medium, "s", workers=workers).matrix.ravel(),
            lambda: in_r("s", "rrcov", x=medium),
            1e-4,
        ),
    ]


def depth_cases() -> list[Case]:
    n = sized(2_000, 300)
    two, five = cloud(n, 2), cloud(n, 5)

    def bagplot(workers: int | None) -> Floats:
        plot = Bagplot(two, n, Work.checked(0, workers, None))
        return np.concatenate([plot.median, np.ptp(plot.bag, axis=0), np.ptp(plot.loop, axis=0)])

    def projection(workers: int | None) -> Floats:
        return np.quantile(depth(five, method="projection", workers=workers).depth, [0.1, 0.5, 0.9])

    return [
        Case(
            f"Exact halfspace depth, {n:,} × 2",
            "ddalpha's `depth.halfspace`",
            5,
            lambda workers: depth(two, workers=workers).depth,
            lambda: in_r("halfspace", "ddalpha", x=two),
            1e-12,
        ),
        Case(
            f"Tukey's median and the bag, {n:,} × 2",
            "aplpack's `compute.bagplot`, of all the rows",
            5,
            bagplot,
            lambda: in_r("bagplot", "aplpack", x=two, limit=np.array([[n]])),
            0.01,
        ),
        Case(
            f"Tukey's median and the bag, {n:,} × 2",
            "The same, of its usual sample of 300",
            5,
            bagplot,
            lambda: in_r("bagplot", "aplpack", x=two, limit=np.array([[300]])),
            0.15,
        ),
        # Other directions, so only the depths' deciles and median are compared.
        Case(
            f"Projection depth, {n:,} × 5, 1,000 directions",
            "ddalpha's `depth.projection`",
            2,
            projection,
            lambda: in_r("projection", "ddalpha", x=five),
            0.05,
        ),
    ]


def classifier_case() -> Case:
    """Ours includes its tuning and cross-validation, which `Linda` does not have."""
    groups = np.arange(sized(10_000, 1_000)) % 4
    x = cloud(len(groups), 5) + 3 * np.eye(5)[groups]
    return Case(
        f"The classifier, {len(x):,} × 5 in four groups",
        "rrcov's `Linda`",
        5,
        lambda workers: np.array([classify(x, groups, workers=workers).accuracy]),
        lambda: in_r("linda", "rrcov", x=x, groups=groups[:, None]),
        1e-2,
    )


def row(case: Case) -> tuple[list[str], bool]:
    """The table's row, and whether the answers agree."""
    with threadpool_limits(1):
        one, _ = timed(lambda: case.ours(1))
    default, answer = timed(lambda: case.ours(None))
    peer = case.theirs()
    if peer is None:
        return [case.work, case.peer, "missing", span(one), span(default), "", ""], True
    seconds, expected = peer
    gap = float(np.abs(answer[: len(expected)] - expected).max() / np.abs(expected).max())
    times = [f"{span(ours)}, **{ratio(seconds / ours)}**" for ours in (one, default)]
    goal = f"{ratio(case.goal)}, {'met' if seconds / default >= case.goal else 'MISSED'}"
    agree = gap <= case.tolerance
    return [
        case.work,
        case.peer,
        span(seconds),
        *times,
        goal,
        f"{gap:.0e}" + " DISAGREE" * (not agree),
    ], agree


def reading() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for kind, count, digits in (
            ("Four decimals", sized(570_000, 100), "%.4f"),
            ("Every digit", sized(265_000, 100), None),
        ):
            path, frame = Path(folder, "large.csv"), pd.DataFrame(cloud(count, 10)).add_prefix("x")
            frame["group"] = np.array(["north", "south", "east"])[np.arange(count) % 3]
            frame.to_csv(path, index=False, float_format=digits)
            theirs, expected = timed(lambda path=path: pd.read_csv(path))
            ours, table = timed(lambda path=path: read_table(path))
            pd.testing.assert_frame_equal(table.frame, expected, check_dtype=False, rtol=1e-12)
            rows.append(
                [
                    f"{kind}, {path.stat().st_size / 1e6:.0f} MB",
                    span(theirs),
                    span(ours),
                    ratio(ours / theirs),
                ]
            )
    print_table(
        "Reading a CSV file",
        ["File", "`pandas.read_csv`", "`read_table`", "Time over pandas'"],
        rows,
    )


def main() -> None:
    rows, agreed = zip(
        *map(row, [*permutation_cases(), *estimator_cases(), *depth_cases(), classifier_case()]),
        strict=True,
    )
    header = [
        "Work",
        "Peer",
        "Peer's time",
        "One thread",
        "All threads",
        "Goal",
        "Answers differ by",
    ]
    print_table("Beside the peers", header, rows)
    reading()
    if not all(agreed):
        raise SystemExit("Some answers disagree with the peer's.")
