"""Numbers as they are printed."""

import math


def format_p(p: float) -> str:
    """A p-value to three or four decimals, and never a bare 0."""
    if p < 1e-4:
        return f"{p:.1e}" if p > 1e-300 else "< 1e-300"
    # 0.0504 must not read as 0.050 beside "no evidence".
    return f"{p:.3f}" if p >= 0.00995 and not 0.05 < p < 0.0505 else f"{p:.4f}"


def format_interval(interval: tuple[float, float]) -> str:
    return " to ".join(format_p(end) if end else "0" for end in interval)


def p_equals(p: float) -> str:
    """For a sentence. No approximation is good to the digits of 3e-57, and nobody needs them."""
    return "p < 0.0001" if p < 0.0001 else p_exactly(p)


def p_exactly(p: float) -> str:
    text = format_p(p)
    return f"p {text}" if text.startswith("<") else f"p = {text}"


def format_statistic(value: float) -> str:
    return f"{value:,.2f}" if value < 1e7 else f"{value:.3g}"


def format_value(value: float, spread: float = 0.0, digits: int = 5) -> str:
    """With more digits where a variable lies far from 0 for its `spread`, as map references do."""
    if spread > 0 and value and math.isfinite(value):
        beyond = math.floor(math.log10(abs(value))) - math.floor(math.log10(spread))
        digits = min(max(digits, beyond + 3), 15)
    return f"{value:.{digits}g}"
