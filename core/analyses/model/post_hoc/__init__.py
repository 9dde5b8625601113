"""After a term: which levels differ and how steep the slopes are, in the variables' own units."""

from .questions import Plan, PostHoc, called_for, estimates_cost, for_every_term, post_hocs
from .sentences import post_hoc_verdict, sized_term_verdicts
from .tables import MOST_IN_ORDER, MOST_LISTED, post_hoc_table, shown_post_hoc

__all__ = [
    "MOST_IN_ORDER",
    "MOST_LISTED",
    "Plan",
    "PostHoc",
    "called_for",
    "estimates_cost",
    "for_every_term",
    "post_hoc_table",
    "post_hoc_verdict",
    "post_hocs",
    "shown_post_hoc",
    "sized_term_verdicts",
]
