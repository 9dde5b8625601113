"""Choosing a model's interactions: by ticks, and as text in a link or a command."""

from collections.abc import Iterable, Sequence
from itertools import combinations

from ...errors import InputError
from ...inference.models.inputs import MOST_COLUMNS, TermNames, interactions_within, ordered_terms
from ...inference.models.layout import term_name
from ...text.typed_lists import format_names, parse_names
from ...text.wording import quoted, shortened

Interactions = tuple[TermNames, ...]
_MOST_CROSSED = 3  # covariates, beyond which their products with each other are not offered


def is_interaction(term: Sequence[str], names: Sequence[str]) -> bool:
    """Two or more of the names in their order, and few enough for a design."""
    in_order = list(term) == [name for name in names if name in term]
    return in_order and 2 < 2 ** len(term) <= MOST_COLUMNS


def usual_interactions(factors: TermNames) -> Interactions:
    """All those between the factors, unless no design could hold them."""
    return tuple(interactions_within(factors)) if is_interaction(factors, factors) else ()


def offered_interactions(
    factors: TermNames, covariates: TermNames, ticked: Sequence[TermNames]
) -> Interactions:
    """The pairs, and each longer one once all those within it are ticked."""
    names, held = [*factors, *covariates], set(ticked)
    few = len(covariates) <= _MOST_CROSSED
    pairs = [pair for pair in combinations(names, 2) if few or pair[0] in factors]
    longer = {tuple(it for it in names if it in (*term, name)) for term in ticked for name in names}
    ready = [
        it
        for it in longer
        if is_interaction(it, names) and set(interactions_within(it)[:-1]) <= held
    ]
    return ordered_terms([*pairs, *ticked, *ready], names)


def with_term(
    ticked: Sequence[TermNames], term: TermNames, on: bool, names: Sequence[str]
) -> Interactions:
    """A term comes with those within it, and goes with those that contain it."""
    if not on:
        return tuple(it for it in ticked if not set(term) <= set(it))
    return ordered_terms([*ticked, *interactions_within(term)], names)


def format_interactions(terms: Iterable[TermNames]) -> str:
    return format_names(map(term_name, terms)) or "none"


def parse_interactions(text: str, names: Sequence[str]) -> Interactions:
    """'a:b,a:c' as terms, or 'none'. A column's name may itself hold a colon."""

    def split(rest: str) -> TermNames | None:
        if rest in names:
            return (rest,)
        for name in names:
            if rest.startswith(f"{name}:") and (others := split(rest[len(name) + 1 :])):
                return name, *others
        return None

    terms = []
    for word in () if text == "none" else parse_names(text):
        term = split(word) or ()
        if len(set(term)) < max(len(term), 2):
            raise InputError(
                f"'{shortened(word)}' is not an interaction of {quoted(names, 12)}. Join two or "
                "more of these with colons, as in a:b, or write none."
            )
        terms.append(tuple(sorted(term, key=names.index)))
    # A term too long for a design is left for the model to refuse.
    brought = (interactions_within(it) if is_interaction(it, names) else [it] for it in terms)
    return ordered_terms((part for parts in brought for part in parts), names)
