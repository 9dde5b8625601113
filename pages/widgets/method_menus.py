"""Controls for methods, their options and their seed, drawn from the methods' records."""

from collections.abc import Sequence
from typing import Any

from core.analyses.settings import SEED
from core.methods import Method, MethodTable, Option, described

from . import controls


def one(
    name: str, label: str, table: MethodTable[Any], default: str | None = None, **more: Any
) -> Any:
    """A record from a method table."""
    more |= {"help": described(table), "public": True}
    return table[controls.choice(name, label, table.labels(), default, **more)]


def several(
    name: str, label: str, table: MethodTable[Any], default: Sequence[str], **more: Any
) -> list[str]:
    """The keys of several records from a method table."""
    more |= {"help": described(table), "public": True}
    return controls.several(name, label, table.labels(), default, **more)


def options(record: Method, only: Sequence[str] | None = None, **more: Any) -> dict[str, Any]:
    """A control for each of a method's options that has a simple default."""
    shown = [
        option
        for option in record.options
        if not option.numerical and option.default is not None
        if only is None or option.name in only
    ]
    return {option.name: _option(f"{record.key}.{option.name}", option, **more) for option in shown}


def _option(name: str, option: Option, **more: Any) -> Any:
    if option.choices:
        return controls.choice(
            name,
            option.label,
            {it: it.capitalize() for it in option.choices},
            option.default,
            public=True,
            help=option.help,
            **more,
        )
    if option.kind is int:
        bounds = int(option.least), int(option.most or 1_000_000)
        return controls.number(
            name, option.label, option.default, *bounds, help=option.help, **more
        )
    low, high = option.least + 0.01, (option.most or 1e6) - 0.01
    return controls.number(name, option.label, option.default, low, high, help=option.help, **more)


def seed() -> int:
    least, most = SEED.bounds
    return controls.number(
        str(SEED.control), SEED.label, 0, int(least), int(most or 0), help=SEED.help
    )
