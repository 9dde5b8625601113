"""The size and power of M and A as the cloud is deformed, after Rublík and Somorčík's Table 2."""

from .spec.study import Study, as_study

PAPER_CENTRES = ((0.0, 0.4, 0.0), (-0.4, 0.4, 0.4), (0.4, 0.0, 0.0))


def size_and_power_study(law: str, rows: int, replicates: int, seed: int) -> Study:
    """The χ² tests at each ρ, with equal centres and with the paper's.

    The centres are deformed with the noise, and every ρ sees the same samples, so A's curves are
    exactly flat.
    """
    return as_study(
        {
            "title": "Size and power against ρ",
            "methods": ["M1", "A1"],
            "replicates": replicates,
            "seed": seed,
            "law": law,
            "rows": rows,
            "centres": PAPER_CENTRES,
            "grid": {"shift": [0, 1.0], "correlation": [0.0, 0.5, 0.8, 0.9, 0.95]},
        }
    )
