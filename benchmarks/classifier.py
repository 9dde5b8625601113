"""`classify` on real data, and on designs drawn at random. Takes a seed."""

import sys

import numpy as np
import pandas as pd
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import StratifiedKFold, cross_val_score

from core import classify
from core.numerics.arrays import Floats, Integers
from core.tables.examples import DATA

from .random_laws import BENT, correlated
from .sizes import sized
from .timing import print_table

REAL = {"iris": "Species", "penguins": "species", "fgl": "type"}
DESIGNS = sized(30, 1)
LAWS = {
    "normal": ["normal"],
    "heavy tails": ["t3"],
    "skewed": ["lognormal", "mild lognormal", "exponential", "gamma"],
    "tied": ["counts", "sparse counts", "many zeros", "ratings", "yes/no"],
}
# The rows in a group, and the variables.
SHAPES = {
    "ample": ([40, 80, 150], [1, 2, 4, 8]),
    "small": ([4, 6, 10, 15], [1, 2, 4, 8]),
    "wide": ([6, 10, 20], [50, 150]),
}
NEW = 200  # rows of each group


def real(name: str) -> tuple[Floats, Integers]:
    frame = pd.read_csv(DATA / f"{name}.csv")
    x = frame.select_dtypes("number").drop(columns="year", errors="ignore").dropna()
    return x.to_numpy(float), frame[REAL[name]][x.index].to_numpy(str)


def classical(x: Floats, groups: Integers) -> float:
    folds = StratifiedKFold(9, shuffle=True, random_state=0)
    return float(cross_val_score(LinearDiscriminantAnalysis(), x, groups, cv=folds).mean())


def spoilt(x: Floats, generator: np.random.Generator, together: bool) -> Floats:
    """A tenth of the rows move by ten standard deviations, all one way or each its own."""
    x, count = x.copy(), len(x) // 10
    moves = generator.normal(size=(1 if together else count, x.shape[1]))
    moves *= 10 * x.std(axis=0) / np.sqrt(np.mean(moves**2, axis=1, keepdims=True))
    x[generator.choice(len(x), count, replace=False)] += moves
    return x


def with_wild_rows(x: Floats, groups: Integers, seed: int, together: bool) -> Floats:
    """The share of clean rows that is right: ours from clean rows, ours and LDA's from spoilt."""
    generator, right = np.random.default_rng(seed), np.zeros(3)
    for rest, held in StratifiedKFold(5, shuffle=True, random_state=seed).split(x, groups):
        wild = spoilt(x[rest], generator, together)
        answers = [classify(it, groups[rest], x[held]).table["predicted"] for it in (x[rest], wild)]
        answers.append(LinearDiscriminantAnalysis().fit(wild, groups[rest]).predict(x[held]))
        right += [np.sum(it == groups[held]) for it in answers]
    return right / len(x)


def design(generator: np.random.Generator, laws: str, shape: str, apart: float) -> dict[str, float]:
    """One design's results on new rows. The groups are about `apart` standard deviations apart."""
    q, d = (
        generator.choice([1, 2, 2, 3, 4] if apart else [2, 3]),
        generator.choice(SHAPES[shape][1]),
    )
    sizes = generator.choice(SHAPES[shape][0], q)
    law, correlation = BENT[generator.choice(LAWS[laws])], generator.choice([0, 0.3, 0.7])
    centres = apart * generator.normal(size=(q, d)) / np.sqrt(d) * (d / 4) ** 0.2
    spreads = generator.choice([1, 1, 2], (q, 1)) if apart else np.ones((q, 1))

    def drawn(codes: Integers) -> Floats:
        return law(
            correlated(generator, len(codes), d, correlation) * spreads[codes] ** 0.5
            + centres[codes]
        )

    codes = np.repeat(np.arange(q), sizes)
    truth = generator.choice(codes, NEW * q)
    x, new = drawn(codes), drawn(truth)
    if not np.ptp(x, axis=0).any():
        return {}
    moves = generator.choice([-10, 10], (NEW, d)) * new.std(axis=0)
    found = classify(x, codes, np.vstack([new, new[:NEW] + moves]))
    genuine, strangers = found.table[: len(new)], found.table[len(new) :]
    right = genuine["predicted"].astype(int) == truth
    results = {"flagged": genuine["fits_none"].mean(), "caught": strangers["fits_none"].mean()}
    if q > 1:
        sure = genuine["probability"] > 0.9
        results |= {"right": right.mean(), "said": genuine["probability"].mean()}
        results |= {"validated": found.accuracy, "guessing": found.guessing}
        results |= {"claimed": found.beats_guessing, "sure": sure.mean()}
        results |= {"sure and right": (sure & right).mean()}
    return results


def designs(seed: int, laws: str, shape: str, apart: float, count: int = DESIGNS) -> pd.DataFrame:
    generator = np.random.default_rng([seed, list(LAWS).index(laws), list(SHAPES).index(shape)])
    return pd.DataFrame([design(generator, laws, shape, apart) for _ in range(count)], dtype=float)


def main(seed: int = 1) -> None:
    rows = []
    for name in REAL:
        x, groups = real(name)
        shares = [classify(x, groups).accuracy, classical(x, groups)]
        for together in (False, True):
            shares += list(with_wild_rows(x, groups, seed, together)[int(together) :])
        rows.append([name, *(f"{share:.1%}" for share in shares)])
    header = ["Data", "Accuracy", "LDA", "Five folds", "Wild rows", "LDA", "All one way", "LDA"]
    print_table("Right answers", header, rows)

    rows, names = [], ["right", "validated", "said", "sure and right", "flagged", "caught"]
    for shape in SHAPES:
        for laws in LAWS:
            found = designs(seed, laws, shape, 1.5).reindex(columns=[*names, "sure"]).mean()
            found["sure and right"] /= found["sure"] or np.nan
            noise = designs(seed, laws, shape, 0, -(-DESIGNS // 2)).mean()
            shares = [*found[names], *noise[["validated", "guessing", "claimed"]]]
            rows.append([f"{shape}, {laws}", *(f"{share:.1%}" for share in shares)])
    header = ["Designs", "Right", "Cross-validated", "Mean probability", "Right above 0.9"]
    header += ["Fit none", "Strangers caught", "Noise: accuracy", "Guessing", "Said to beat it"]
    print_table(f"Random designs, seed {seed}", header, rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
