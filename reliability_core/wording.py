"""Numbers as they appear in sentences and tables."""

import math

_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float | None, digits: int = 3) -> str:
    """At least `digits` significant digits, and never "nan" or "1e-19"."""
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    size = abs(float(f"{value:.{digits - 1}e}"))
    if size == 0:
        return "0"
    if not 1e-4 <= size < 1e9:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        text = f"{mantissa} × 10{str(int(exponent)).translate(_SUPERSCRIPT)}"
    elif value == int(value):
        text = f"{value:,.0f}"
    else:
        text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(size)))}f}"
    return text.replace("-", "−")


def percent(share: float | None, digits: int = 3) -> str:
    """A share as a percentage. Only exactly 1 reads as 100%."""
    if share is None or math.isnan(share):
        return "–"
    if 0.99 < share < 1:
        if share > 1 - 1e-9:
            return "> 99.9999999%"
        digits = max(digits, 1 - math.floor(math.log10(1 - share)))
    return number(round(100 * share, 12) if abs(share) > 1e-6 else 100 * share, digits) + "%"


def span(low: float, high: float, digits: int = 3) -> str:
    """An interval, with an open end put in words."""
    if math.isinf(high):
        return f"at least {number(low, digits)}" if low > 0 else "any value"
    return f"{number(low, digits)} to {number(high, digits)}"


def counted(count: float, noun: str) -> str:
    """For example "1 failure" and "1,200 units"."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"
