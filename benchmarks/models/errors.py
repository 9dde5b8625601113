"""How often each kind of term is found, when it is not there and when it is.

python -m benchmarks.models.errors [RUNS [PART OF A DESIGN'S NAME]]
"""

import sys
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from core.inference.models.classical import manova_of
from core.inference.models.inputs import TermNames, as_modelled, model_terms
from core.inference.models.layout import ModelLayout, term_name
from core.inference.models.term_tests import ready_term
from core.numerics.arrays import Floats
from core.runtime.work import Work

from ..sizes import sized
from .designs import Drawn, confounded, effect, factorial, litters, repeated

RUNS, FLIPS, LEVEL = sized(2_000, 1), 999, 0.05
Draw = Callable[..., Drawn]

_CELLS = [[8, 12], [20, 30]]
_UNEVEN = partial(factorial, sizes=_CELLS, spreads=[3, 2, 1, 1])
_SPLIT_PLOT = partial(repeated, sizes=(8, 20), spreads=[3, 1], missed=0.25)
_CONFOUNDED = partial(confounded, sizes=(12, 30))
NULLS: dict[str, Draw] = {
    "2 × 2 of 8, 12, 20, 30; spreads 3, 2, 1, 1": _UNEVEN,
    "Confounded covariate, 12 + 30; spreads 3, 1": partial(_CONFOUNDED, spreads=[3, 1]),
    "Split plot, 8 + 20 subjects; spreads 3, 1; visits missed": _SPLIT_PLOT,
    "That split plot, with time as a covariate": partial(_SPLIT_PLOT, linear=True),
    "That split plot, with a confounded covariate, in 3 sites": partial(
        _SPLIT_PLOT, covariate=True, sites=3
    ),
    "2 × 2 of 6, 8, 10, 14 subjects of 1 to 10 rows; spreads 3, 2, 1, 1": partial(
        litters, sizes=[[6, 8], [10, 14]], spreads=[3, 2, 1, 1]
    ),
    "The first, with one variable": partial(_UNEVEN, d=1),
    "The first, in 3 blocks": partial(_UNEVEN, blocks=3),
    "The first, Cauchy": partial(_UNEVEN, law="Cauchy"),
    "The first, lognormal": partial(_UNEVEN, law="lognormal"),
    "The first, lognormal of one spread": partial(_UNEVEN, law="lognormal", spreads=1),
    "Skewed covariate, 12 + 30; spread grows with it": partial(
        _CONFOUNDED, skewed=True, growth=0.4
    ),
    "2 × 2 of 3, 4, 8, 12; spreads 3, 2, 1, 1": partial(_UNEVEN, sizes=[[3, 4], [8, 12]]),
}
# The design, the term, and its effect on the first variable.
EFFECTS: dict[str, tuple[Draw, TermNames, float]] = {
    "Factor, 2 × 2 of 8, 12, 20, 30": (partial(factorial, sizes=_CELLS), ("a",), 0.8),
    "Interaction, the same": (partial(factorial, sizes=_CELLS), ("a", "b"), 1.6),
    "Interaction, 3 × 3 of 6": (partial(factorial, sizes=[[6] * 3] * 3), ("a", "b"), 2.4),
    "Covariate, 12 + 30": (_CONFOUNDED, ("x",), 0.5),
    "Slopes that differ, 12 + 30": (_CONFOUNDED, ("a", "x"), 1.1),
    "Group, 12 + 18 subjects": (partial(repeated, sizes=(12, 18)), ("a",), 1.5),
    "Group × time, 12 + 18 subjects": (partial(repeated, sizes=(12, 18)), ("a", "time"), 1.7),
}


def _layout(rows: Floats, roles: dict[str, Any]) -> ModelLayout:
    data = as_modelled(rows, *map(roles.get, ("factors", "covariates", "blocks", "subjects")))
    return ModelLayout(data, model_terms(data.design, roles.get("interactions", True)))


def found(draw: Draw, runs: int, real: TermNames = (), size: float = 0) -> Counter[tuple[str, str]]:
    """By term and test, the runs with p ≤ 0.05. With a `real` term, only that one is tested."""
    counts: Counter[tuple[str, str]] = Counter()
    for run in range(runs):
        rows, roles = draw(np.random.default_rng([1, run]))
        if real:
            rows[:, 0] += size * effect(real, roles)
        layout = _layout(rows, roles)
        classical = dict(zip(layout.terms, manova_of(layout).table["pvalue"], strict=True))
        for term in [real] if real else layout.terms:
            test, name = ready_term(layout, term, "huber", Work(run, workers=1)), term_name(term)
            counts[name, "flips"] += test.rejects(FLIPS, run, LEVEL)
            counts[name, "large-sample"] += test.rejects(0, run, LEVEL)
            counts[name, "MANOVA"] += classical[term] <= LEVEL
    return counts


def _row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def main(runs: int = RUNS, only: str = "") -> None:
    _row("No effect", "Terms", "Flips", "Large-sample", "MANOVA")
    for name, draw in NULLS.items():
        if only in name:
            counts = found(draw, runs)
            terms = list(dict.fromkeys(term for term, _ in counts))
            shares = (
                ", ".join(f"{100 * counts[term, test] / runs:.1f}" for term in terms)
                for test in ("flips", "large-sample", "MANOVA")
            )
            _row(name, ", ".join(terms), *shares)
    print()
    _row("A real effect", "Normal", "MANOVA, normal", "t₃", "MANOVA, t₃")
    for name, (draw, term, size) in EFFECTS.items():
        if only in name:
            both = [found(partial(draw, law=law), runs, term, size) for law in ("normal", "t₃")]
            keys = [(term_name(term), test) for test in ("flips", "MANOVA")]
            _row(name, *(f"{counts[key] / runs:.2f}" for counts in both for key in keys))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:3])
