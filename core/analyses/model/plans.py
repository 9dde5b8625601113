"""A model's planned comparisons, as text in a link or a command."""

from collections.abc import Iterable, Mapping, Sequence

from ...errors import InputError
from ...inference.models.after import level_called
from ...tables.sample import Sample
from ...tables.table import same_name
from ...text.typed_lists import format_names, parse_names
from ...text.wording import quoted, shortened
from .post_hoc.questions import Plan

Levels = Mapping[str, Sequence[str]]  # of each factor


def levels_in(sample: Sample) -> Levels:
    return {name: labels.names for name, labels in sample.design.factors.items()}


def checked_plan(asked: Iterable[tuple[str, str | None]], factors: Levels) -> Plan:
    """With the factors and levels spelt as in the table."""
    plan: dict[str, str | None] = {}
    for typed, control in asked:
        name = _factor_called(typed, factors)
        if name is None:
            choice = f"Choose {quoted(factors, last='or')}." if factors else "Add it to them."
            raise InputError(
                f"A {'trend' if control is None else 'control'} needs one of the model's factors, "
                f"and {quoted([typed])} is not among them. {choice}"
            )
        if name in plan:
            raise InputError(f"{quoted([name])} can have one control or a trend. Choose one.")
        plan[name] = None if control is None else level_called(name, factors[name], control)
    return plan


def _factor_called(typed: str, factors: Levels) -> str | None:
    alike = (name for name in factors if same_name(name, typed))
    return typed if typed in factors else next(alike, None)


def parse_control(text: str, factors: Levels) -> tuple[str, str]:
    """'factor=level', either of which may itself hold an equals sign."""
    splits = [(text[:at], text[at + 1 :]) for at, sign in enumerate(text) if sign == "="]
    if not splits:
        example = "".join([f", as in {name}={it[0]}" for name, it in factors.items()][:1])
        raise InputError(f"Write the control '{shortened(text)}' as FACTOR=LEVEL{example}.")
    return next((it for it in reversed(splits) if _factor_called(it[0], factors)), splits[0])


def format_plan(plan: Plan) -> str:
    return format_names(name if it is None else f"{name}={it}" for name, it in plan.items())


def parse_plan(text: str, factors: Levels) -> Plan:
    """A factor alone stands for its trend."""
    words = parse_names(text)
    asked = [(it, None) if it in factors else parse_control(it, factors) for it in words]
    return checked_plan(asked, factors)
