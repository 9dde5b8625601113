"""Every kind of analysis, by the key that a saved file gives."""

from .centres.analysis import Centres
from .compare.analysis import CompareGroups
from .explore.analysis import Explore
from .l_estimator.analysis import LEstimator
from .model.analysis import Model
from .one_sample.analysis import OneSample
from .one_sample.signal import SignalDetection
from .outliers.analysis import Outliers
from .record import AnalysisKind

ANALYSIS_KINDS: dict[str, type[AnalysisKind]] = {
    kind.key: kind
    for kind in (
        CompareGroups,
        Model,
        Explore,
        Outliers,
        Centres,
        LEstimator,
        OneSample,
        SignalDetection,
    )
}
