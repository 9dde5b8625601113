"""Where is the centre, and what shape has the cloud?"""

from core.analyses.centres.analysis import Centres
from pages.sections.centres import estimates
from pages.widgets import narrowing, show, sidebar

HOW_IT_WORKS = r"""
**Distance.** A centre $m$ and a scatter matrix $S$ give each row its Mahalanobis distance,
$\sqrt{(x-m)^\top S^{-1}(x-m)}$: the ordinary distance after whitening. Points at one distance form
an ellipse. A shape, such as Dümbgen's, has no size, so it is scaled until half the rows lie inside
the 50% ellipsoid.
"""

show.title("Where is the centre?")
choices = sidebar.choose("stars", Centres)
narrowing.refuse_too_many(choices)
estimates.estimates(choices)
show.how_it_works(HOW_IT_WORKS)
