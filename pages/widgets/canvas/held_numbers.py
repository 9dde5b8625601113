"""Numbers that have no widget of their own, but are in links."""

from pages.state import links, tabs

from ..controls import Number


def held(name: str, default: Number, most: Number, least: int = 0, slider: bool = False) -> Number:
    """A whole number if `default` is one. `hold` sets it."""

    def parse(text: str) -> Number:
        if not least <= (number := type(default)(text)) <= most:
            raise ValueError(text)
        return number

    before = default if links.resets(name) else tabs.kept().held.get(name, default)
    value = links.claim(name, parse, min(most, before))
    hold(name, value)
    links.record(name, None if value == default else f"{value:g}", slider=slider)
    return value


def hold(name: str, value: float) -> None:
    tabs.kept().held[name] = value
