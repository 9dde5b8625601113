"""The size and power of M and A as the cloud is deformed, after Rublík and Somorčík's Table 2."""

from collections.abc import Sequence
from typing import Any

from ..runtime.work import whole_number
from .spec.study import Study, as_study

PAPER_CENTRES = ((0.0, 0.4, 0.0), (-0.4, 0.4, 0.4), (0.4, 0.0, 0.0))


def size_and_power_study(
    law: str = "cauchy",
    *,
    rows: int = 30,
    variables: int = 3,
    shift: float = 1.0,
    centres: Any = None,
    correlations: Sequence[float] = (0.0, 0.5, 0.8, 0.9, 0.95),
    methods: Sequence[Any] = ("M1", "A1"),
    replicates: int = 400,
    seed: int = 0,
    **law_parameters: float,
) -> Study:
    """The χ² tests at each ρ, with equal centres and with `shift` times `centres`.

    The centres default to the paper's three, cut or padded to `variables`. They are deformed with
    the noise, and every ρ sees the same samples, so A's curves are exactly flat.

        study = size_and_power_study("cauchy")          # about 5 seconds on two cores
        result = run_study(study, progress=progress)    # core.studies.execution.runner
        figure = size_and_power_figure(result)          # core.figures.studies.curves
    """
    if centres is None:
        d = whole_number(variables, "variables", 2, 100)
        centres = [[*centre, *[0.0] * d][:d] for centre in PAPER_CENTRES]
    return as_study(
        {
            "title": "Size and power against ρ",
            "methods": methods,
            "replicates": replicates,
            "seed": seed,
            "law": law,
            **law_parameters,
            "rows": rows,
            "centres": centres,
            "grid": {"shift": [0, shift] if shift else [0], "correlation": correlations},
        }
    )
