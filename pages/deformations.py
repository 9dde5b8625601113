"""Why do M's answers change with the coordinates, and A's not?"""

from pages.sections.learn import deform_lab, deform_power, deform_views
from pages.widgets import controls, show

PARTS = {
    "deform": ("Deform", "Why does M change, and A not?", deform_lab.deform),
    "search": ("Unit search", "Can units change my conclusion?", deform_views.search),
    "table": ("Equivariance", "Which centres follow the cloud?", deform_views.table),
    "power": ("Size and power", "What does a flat cloud cost M?", deform_power.draw),
}
HOW_IT_WORKS = r"""
**M measures with a ruler.** The spatial median minimises $\sum_i \lVert x_i - m\rVert$. A shift or
a rotation keeps every distance, so the median follows. A change of units does not: the variable
with the larger numbers counts for more. The median lands elsewhere, and $M_1$ and $M_2$ change.

**A first makes the cloud round.** If the rows become $Dx_i$, their scatter $S$ becomes
$DSD^\top$, and the whitened rows become

$$(DSD^\top)^{-1/2} D x_i = Q\,S^{-1/2}x_i$$

for an orthogonal matrix $Q$. So whitening leaves only a rotation or a reflection, which the spatial
median follows. The second picture undoes $Q$, unless you ask for it raw.

**Standardising is not enough.** Dividing each variable by its spread is whitening with a diagonal
$S$. It undoes a change of units, but not a rotation or a shear.

**Nothing is copied.** At each point of the curves the scatter, the medians and the statistics of M1
and A1 are computed afresh from the deformed rows. The permutation p-values use the same 999
shuffles at every point; a test that no linear map can change is shuffled once. The χ² p-value is
an approximation, which fails for M when the cloud is long and thin.

**Drift** is the Mahalanobis distance, in the undeformed cloud, between a median and the one that is
found in the deformed cloud and mapped back.
"""

_, draw = controls.heading("lab", PARTS)
draw()
show.how_it_works(HOW_IT_WORKS)
