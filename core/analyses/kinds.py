"""Every kind of analysis, by the key that a saved file gives."""

from .centres import Centres
from .compare import CompareGroups
from .explore import Explore
from .l_estimator import LEstimator
from .model import Model
from .one_sample import OneSample
from .outliers import Outliers
from .record import AnalysisKind
from .signal import SignalDetection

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
