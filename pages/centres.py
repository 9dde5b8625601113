"""Where is the centre, and what shape has the cloud?"""

from typing import Any

import streamlit as st

from core.analyses.centres.analysis import Centres
from core.location import LOCATIONS
from pages.sections.analysis import page
from pages.widgets import method_menus, show, views
from pages.widgets.sidebar import Choices

HOW_IT_WORKS = r"""
**Distance.** A centre $m$ and a scatter matrix $S$ give each row its Mahalanobis distance,
$\sqrt{(x-m)^\top S^{-1}(x-m)}$: the ordinary distance after whitening. Points at one distance form
an ellipse. A shape, such as Dümbgen's, has no size, so it is scaled until half the rows lie inside
the 50% ellipsoid.
"""


def view_and_options(choices: Choices, chosen: dict[str, Any]) -> dict[str, Any]:
    views.choose(choices.cloud.columns, kinds=("pair", "matrix", "3d"))
    options = {}
    for record in (LOCATIONS[key] for key in chosen["estimators"]):
        if any(option.default is not None and not option.numerical for option in record.options):
            st.markdown(f"**{record.label}**")
        options[record.key] = method_menus.options(record)
    return {"options": options}


page.draw(Centres, "stars", view_and_options)
show.how_it_works(HOW_IT_WORKS)
