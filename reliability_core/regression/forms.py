"""The form in which a measure acts: the scale on which log life is straight, and any bend in it."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from reliability_core.data.rows import Labels, Measure
from reliability_core.numerics.arrays import Array, extended_reals

EXPONENTIAL, POWER, ARRHENIUS = RELATIONSHIPS = "exponential", "power", "arrhenius"
LAWS = {EXPONENTIAL: "an exponential law", POWER: "a power law", ARRHENIUS: "Arrhenius' law"}
ANY = "measure"
"""What `stress` takes for a column of numbers whose relationship is left open."""
_IN_KELVIN = {"celsius": (273.15, 1.0), "kelvin": (0.0, 1.0), "fahrenheit": (459.67, 5 / 9)}
SCALES = tuple(_IN_KELVIN)
_KELVIN_PER_ELECTRONVOLT = 11605.0
_SCALE_IN_A_HEADER = re.compile(
    r"(celsius|kelvin|fahrenheit)|(?:°|deg(?:rees)?|temp(?:erature)?)[ _(\[°]{0,3}([ckf])\b"
)
MOST_LEVELS = 12
"""A measure with no more values than these was set, as in a test, and not merely observed."""


@dataclass(frozen=True)
class Form:
    relationship: str = EXPONENTIAL
    scale: str = ""
    """Of a temperature."""
    bends: tuple[float, ...] = ()
    """The values at which the slope changes."""
    steps: tuple[float, ...] = ()
    """The values above which the risk jumps."""
    curved_about: float | None = None
    """Adds the square of the distance from this value."""
    odds: float = field(default=1.0, compare=False)
    """Its prior weight among rivals."""

    @property
    def is_straight(self) -> bool:
        return not self.bends and not self.steps and self.curved_about is None

    @extended_reals()
    def straightened(self, values: Array | float) -> Array:
        """On the scale of the relationship, rising with the values. NaN where it has no meaning."""
        values = np.asarray(values, dtype=float)
        if self.relationship == EXPONENTIAL:
            return values
        if self.relationship == POWER:
            return np.log(np.where(values > 0, values, np.nan))
        offset, degree = _IN_KELVIN[self.scale]
        kelvin = np.where(values > -offset, (values + offset) * degree, np.nan)
        return -_KELVIN_PER_ELECTRONVOLT / kelvin

    def allows(self, values: Array | float) -> bool:
        return bool((np.isnan(self.straightened(values)) == np.isnan(values)).all())

    def columns(self, values: Array) -> Array:
        """A row for each value."""
        x = self.straightened(values)
        columns = [x, *((x - self.straightened(at)).clip(0) for at in self.bends)]
        columns += [values > at for at in self.steps]
        if self.curved_about is not None:
            columns.append((x - self.straightened(self.curved_about)) ** 2)
        return np.column_stack(columns)


@dataclass(frozen=True)
class Stress(Measure):
    """A measure as a term of the regression."""

    forms: tuple[Form, ...] = (Form(),)
    """Those that the life of a new unit is averaged over. A fit uses the first."""
    is_named: bool = False
    """Whether the user has called it a stress."""

    @property
    def form(self) -> Form:
        return self.forms[0]

    @property
    def levels(self) -> Array | None:
        """Its values, if they are few."""
        values = np.unique(self.values[~np.isnan(self.values)])
        return values if len(values) <= MOST_LEVELS else None

    @property
    def was_set(self) -> bool:
        """As in a test, and not merely observed."""
        return self.is_named or self.levels is not None


@dataclass(frozen=True)
class Crossed(Labels):
    """Each combination of two sets of labels is a level, in place of their separate effects."""

    parts: tuple[str, ...] = ()
    """The two columns."""
    cells: tuple[tuple[str, str], ...] = ()
    """For each level, its name in each."""


def as_a_power(column: str, values: Array) -> Stress:
    return Stress(column, values, (Form(POWER),))


def scale_in_header(column: str) -> str:
    """The temperature scale that a header such as "TempC" or "Oven (°F)" states, if any."""
    if (found := _SCALE_IN_A_HEADER.search(column.casefold())) is None:
        return ""
    return next(scale for scale in SCALES if scale.startswith(found[1] or found[2]))


def straight_forms(measure: Measure, named: str) -> tuple[Form, ...]:
    """Those that the user's words and the values allow. Raises ValueError if they allow none."""
    words = named.split()
    scale = next((word for word in words if word in SCALES), scale_in_header(measure.column))
    chosen = [word for word in words if word in RELATIONSHIPS]
    if ARRHENIUS in chosen and not scale:
        raise ValueError('Arrhenius needs the scale of the temperature, as in "arrhenius celsius"')
    forms = [Form(name, scale) for name in chosen or (EXPONENTIAL, ARRHENIUS if scale else POWER)]
    allowed = tuple(form for form in forms if form.allows(measure.values))
    if len(allowed) < len(forms) and (chosen or scale in words):
        least = "0" if POWER in chosen else "absolute zero"
        raise ValueError(f"its values must all be above {least}")
    return allowed
