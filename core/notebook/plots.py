"""Which figures each kind of result has."""

from collections.abc import Callable
from functools import partial

import plotly.graph_objects as go

from ..analyses.classify.figures import NAME, regions_drawn
from ..analyses.compare.figures import effects
from ..analyses.compare.figures.pairs import pairs_figure
from ..analyses.compare.figures.sensitivity import sensitivity_figure
from ..analyses.compare.figures.spread import spread_figure
from ..analyses.model.figures.pictures import model_figure, picture_kinds
from ..analyses.model.figures.summaries import estimates_figure, terms_figure
from ..analyses.outliers.figures import distance_plots
from ..figures.analysis import summaries
from ..figures.analysis.components import loadings_figure
from ..figures.analysis.groups import null_figure
from ..figures.analysis.outlines import ELLIPSE
from ..figures.analysis.projections import MOST_POINTS
from ..figures.studies.curves import study_figure
from ..inference.classification.result import ClassificationResult
from ..inference.describe.outliers import OutliersResult
from ..inference.describe.projection import ProjectionResult
from ..inference.follow_ups.effects import EffectsResult
from ..inference.follow_ups.pairs import PairsResult
from ..inference.models.after import Estimates
from ..inference.models.result import ModelResult
from ..inference.sensitivity import SensitivityResult
from ..results import LocationResult, Result, ScatterResult, TestResult, chosen_part
from ..runtime.work import Work
from ..studies.execution.runner import StudyResult


def plot(result: Result, kind: str | None) -> go.Figure:
    """Validated, unlike the pages' figures, so that it has `.data` and can be updated."""
    figures = _figures(result)
    return go.Figure(figures[chosen_part(kind, figures, "figure")]().to_dict())


def _figures(result: Result) -> dict[str, Callable[[], go.Figure]]:
    """The main one first."""
    match result:
        case ScatterResult():
            return {"correlations": lambda: summaries.correlations_figure(result)}
        case LocationResult():
            return {"location": lambda: summaries.location_figure(result)}
        case TestResult():
            test = result.verdict.test if result.verdict else result
            chance = {"chance": lambda: null_figure(test)}
            if "median_distances" in result.details:
                return {"distances": lambda: spread_figure(result), **chance}
            return chance
        case PairsResult():
            return {"pvalues": lambda: pairs_figure(result)}
        case EffectsResult():
            columns = effects.telling_columns(result)
            return {
                "differences": lambda: effects.differences_figure(result, None, columns),
                "distances": lambda: effects.distances_figure(result),
            }
        case ProjectionResult():
            return {
                "scores": lambda: summaries.scores_figure(result),
                "loadings": lambda: loadings_figure(result),
            }
        case OutliersResult():
            distances, quantiles = distance_plots(result)
            return {"distances": distances.figure, "quantiles": quantiles.figure}
        case ClassificationResult():
            draw = partial(regions_drawn, result, (), ELLIPSE, Work(), MOST_POINTS)
            return {"regions": lambda: draw().figures[NAME]}
        case ModelResult():
            pictures = {kind: partial(model_figure, result, kind) for kind in picture_kinds(result)}
            return {**pictures, "terms": lambda: terms_figure(result)}
        case Estimates():
            return {"estimates": lambda: estimates_figure(result)}
        case SensitivityResult():
            return {"pvalues": lambda: sensitivity_figure(result)}
        case StudyResult():
            return {"curves": lambda: study_figure(result)}
    return {}
