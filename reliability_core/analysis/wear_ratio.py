"""ζ/α of the Inverse Pólya model, which the paper reads as a measure of ageing."""

import math

from reliability_core.models.inverse_polya import InversePolya
from reliability_core.wording import number

TABLE_1 = (
    ("Rejuvenation", 0.9, 0.0, 1e-5),
    ("No ageing", 1.0, 8e-5, 1e-4),
    ("Soft decelerated ageing", 1.2, 5.8e-4, 7e-4),
    ("Classical decelerated ageing (1)", 1.5, 2.6e-3, 3.2e-3),
    ("Classical decelerated ageing (2)", 1.8, 2e-2, 4e-2),
    ("Non-accelerated ageing", 2.0, 0.25, 0.35),
    ("Accelerated ageing", 2.25, 1.28, 1.35),
    ("Strongly accelerated ageing", 2.5, 1.48, 1.85),
)
"""Table 1 of Pasanisi et al.: scenario, Weibull β, and the printed range of the IPD's ζ/α."""

RATIO_CAVEAT = (
    "ζ/α is a rate per demand and falls roughly as 1/η, so the paper's bands cannot diagnose "
    "ageing: the same β gives very different ratios for short and for long lives."
)


def wear_ratio(model: InversePolya) -> float:
    """ζ/α: the wear from one demand against the risk when new. Above 1 it is implausible."""
    return model.zeta / model.alpha if model.alpha else math.inf


def describe_ratio(model: InversePolya) -> str:
    ratio = wear_ratio(model)
    if ratio == 0:
        return "ζ/α is 0: the Inverse Pólya fit finds no wear, and is the geometric model."
    if ratio <= 1:
        return f"ζ/α is {number(ratio)}, within the range that is physically plausible (up to 1)."
    size = "infinite, since α = 0" if math.isinf(ratio) else number(ratio)
    return (
        f"ζ/α is {size}. Above 1, a single demand adds more risk than a new unit has, which is "
        "physically implausible."
    )
