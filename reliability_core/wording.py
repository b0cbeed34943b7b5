"""Numbers as they appear in sentences and tables."""

import math
from functools import partial

AS_THEY_WERE = "It assumes that conditions stay as they were."
FAR = "far beyond the data"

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
    elif size >= 1e5:
        text = f"{float(f'{value:.{max(digits, 4)}g}'):,.0f}"
    else:
        text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(size)))}f}"
    return text.replace("-", "−")


def money(amount: float) -> str:
    """To three digits, since no forecast has more."""
    return number(float(f"{amount:.3g}"))


def as_given(value: float) -> str:
    """A value from the user or the data, with no digit added or lost."""
    return f"{value:,.12g}".replace("-", "−") if 1e-4 <= abs(value) < 1e12 else number(value)


def life(value: float, digits: int = 3) -> str:
    """A life that is infinite does not exist: not enough units ever fail."""
    return "does not exist" if value == math.inf else number(value, digits)


def is_far(value: float, largest: float) -> bool:
    """Whether a life lies so far beyond the greatest age on record that its digits mean nothing."""
    return 1000 * largest < value < math.inf


def demands(value: float, whole: bool) -> float:
    """An age as it is shown: to the nearest demand, if ages are counted in those."""
    return math.floor(value + 0.5) if whole and math.isfinite(value) else value


def percent(share: float | None, digits: int = 3) -> str:
    """A share as a percentage. Only exactly 1 reads as 100%."""
    if share is None or math.isnan(share):
        return "–"
    if 0.99 < share < 1:
        if share > 1 - 1e-9:
            return "> 99.9999999%"
        digits = max(digits, 1 - math.floor(math.log10(1 - share)))
    return number(round(100 * share, 12) if abs(share) > 1e-6 else 100 * share, digits) + "%"


def small_share(share: float) -> str:
    return percent(share, 2) if share >= 0.01 else "under 1%"


def counted(count: float, noun: str) -> str:
    """For example "1 failure" and "1,200 units"."""
    return f"{count:,.0f} {noun}{'' if count == 1 else 's'}"


def together(names: list[str], word: str = "and") -> str:
    """For example "a, b and c"."""
    return f" {word} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def some_of(names: list[str], most: int = 5) -> str:
    """For example "a, b, c and 12 more"."""
    return together([*names[:most], f"{len(names) - most:,} more"] if len(names) > most else names)


def sentences(*texts: str | None) -> str:
    """Those that are not empty, as one paragraph."""
    return " ".join(filter(None, texts))


def tally(units: int, failures: int) -> str:
    """For example "497 units, 18 failed"."""
    return f"{counted(units, 'unit')}, {failures:,} failed"


def one(unit: str) -> str:
    """The singular of a unit of life, to follow "per": "hour", "thousand cycles"."""
    return unit.replace("s of ", " ", 1) if "s of " in unit else unit.removesuffix("s")


def bounds(
    low: float, high: float, sides: str = "two", share: bool = False, digits: int = 3
) -> str:
    """An interval or a one-sided bound, on a number or on a probability."""
    show = partial(percent if share else number, digits=digits)
    if sides == "upper" and not math.isinf(high):
        return f"at most {show(high)}"
    if sides == "lower" or math.isinf(high):
        return f"at least {show(low)}" if low != 0 and math.isfinite(low) else "no bound"
    return f"{show(low)} to {show(high)}"


def p_value(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.{3 if p < 0.1 else 2}f}"


def duration(years: float) -> str:
    """For example "3.2 years", "7 months" or "12 days"."""
    if not math.isfinite(years):
        return "–"
    size, noun = (years, "year") if years >= 2 else (12 * years, "month")
    if years < 1 / 6:
        size, noun = 365.25 * years, "day"
    size = float(f"{size:.2g}") if size < 10 else round(size)
    return f"{number(size, 2)} {noun}{'' if size == 1 else 's'}"
