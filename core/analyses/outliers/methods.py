"""The report's account of how outliers were sought."""

from ... import citations
from ...inference.describe.outliers.result import OutliersResult
from ...scatter import SCATTERS
from ...text.wording import listing
from ..common.methods import Sources


def on_outliers(found: OutliersResult, cite: Sources) -> str:
    text = _flagging(found, cite)
    if found.skewed:
        text += (
            f" As skew remained without the flagged values in {listing(found.skewed, 12)}, a "
            f"Box–Cox power was fitted to the central rows {cite(citations.CENTRAL_NORMALITY)}, "
            "about an origin set by their quantiles, and the transformed rows were judged again."
        )
    if any(note.code == "ties" and note.severity == "info" for note in found.notes):
        text += (
            " A heavily tied variable's standard deviation was taken to be at least the median "
            "step from its commonest value, and that of its capped values."
        )
    return text


def _flagging(found: OutliersResult, cite: Sources) -> str:
    where = " within each group" if len(found.groups) > 1 else ""
    share = f"{100 * (1 - found.level):.3g}%"
    if found.wide:
        counts = sorted({int(count) for count in found.groups["n_components"].dropna()})
        return (
            f"Outliers were sought{where} by each row's distances within and from "
            f"{listing(counts, last='or')} {found.yardstick} {cite(citations.LOCANTORE)}, found "
            "from the spatial signs of other rows. Each cut-off comes from the median and the "
            "median absolute deviation of those distances to the power 2/3, allows for the number "
            f"of rows, and is set so that the two together flag about {share} of normal rows."
        )
    source = "exact" if found.scatter == "covariance" else "simulated"
    keys = [found.scatter, *(key for key, _ in found.exceptions)]
    sources = "".join(cite(SCATTERS[key].citation) for key in keys)
    return (
        f"Outliers were sought{where} by Mahalanobis distances based on {found.yardstick} "
        f"{sources}. A row was flagged beyond the {source} distance "
        f"that {share} of the rows exceed in normal samples with as many rows and variables."
    )
