"""Tell from the data alone when a likelihood has no maximum, and say why."""

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.inference.likelihood import last_passed
from reliability_core.models.law import Law
from reliability_core.models.urn import UrnLaw
from reliability_core.models.weibull import WeibullLaw
from reliability_core.numerics.arrays import Array, Mask

NOT_WHOLE = (
    "The lifetimes are not whole numbers, and this model counts demands. If they are thousands of "
    "cycles or the like, set the multiplier."
)
NO_FAILURES = "No unit has failed, so there is nothing to fit. The data still bound the risk."
NOTHING_PASSED = (
    "Every unit had failed by its first demand or inspection, so the data hold no life to measure."
)
FIRST_DEMAND = (
    "All failures came on the first demand, so β falls to 0. These look like defects present from "
    "new, not wear: set them aside and analyse the rest."
)
BETA_TO_ZERO = (
    "No estimate: the risk falls with age faster than any Weibull model's, so β falls to 0. Look "
    "for a weak batch, or for failures that date from before the records began."
)
BETA_TO_INFINITY = (
    "No finite estimate: β grows without bound, because no unit is known to have outlived the "
    "earliest failure. One survivor beyond it, or failures at more ages, would settle it."
)
TOO_FEW_AGES = (
    "The units were seen at too few different ages to tell this model's parameters apart. "
    "Records at more ages would settle it."
)
WEAR_TO_INFINITY = (
    "No finite estimate: ζ grows without bound, because no unit is known to have passed its "
    "second demand."
)
OUT_OF_RANGE = "The likelihood is greatest at parameters too extreme to represent as numbers."
NOT_CONVERGED = "The likelihood is too flat for its maximum to be located."


def why_no_maximum(law_type: type[Law], data: LifeData) -> str | None:
    failed = data.failed
    if not failed.any():
        return NO_FAILURES
    if law_type.discrete and not data.whole:
        return NOT_WHOLE
    passed = last_passed(data, law_type.discrete)
    oldest = np.where(passed > data.entry, passed, 0.0).max()
    found = data.upper[failed]
    first_demand = law_type.discrete and found.max() == 1
    if issubclass(law_type, WeibullLaw) and first_demand:
        return FIRST_DEMAND
    if oldest == 0:
        return NOTHING_PASSED
    if issubclass(law_type, WeibullLaw):
        if oldest <= found.min():
            return BETA_TO_INFINITY
        if not passed[failed].any() and not data.entry.any() and _found_young(data):
            return BETA_TO_ZERO
    elif len(data.count) < 50 or data.has_intervals:
        ages = np.unique(np.concatenate([passed, found, data.entry, [0.0]]))
        if len(ages) <= len(law_type.box):
            return TOO_FEW_AGES
    if issubclass(law_type, UrnLaw) and oldest <= 1:
        return WEAR_TO_INFINITY
    return None


def reasons_by_row(law_type: type[Law], demands: Array, failed: Mask) -> np.ndarray:
    """The same for samples without intervals or entry ages: "" where a maximum exists."""
    oldest = (demands - failed if law_type.discrete else demands).max(axis=1)
    failures = np.where(failed, demands, np.inf)
    earliest = failures.min(axis=1)
    weibull = issubclass(law_type, WeibullLaw)
    rules = [(np.isinf(earliest), NO_FAILURES)]
    if law_type.discrete:
        rules.append(((demands != np.floor(demands)).any(axis=1), NOT_WHOLE))
        if weibull:
            rules.append(((demands * failed).max(axis=1) == 1, FIRST_DEMAND))
    rules.append((oldest == 0, NOTHING_PASSED))
    if weibull:
        rules.append((oldest <= earliest, BETA_TO_INFINITY))
    elif issubclass(law_type, UrnLaw):
        rules.append((oldest <= 1, WEAR_TO_INFINITY))
    reasons = np.full(len(demands), "", dtype=object)
    for applies, reason in reversed(rules):
        reasons[applies] = reason
    return reasons


def _found_young(data: LifeData) -> bool:
    """With one inspection a unit, β is positive only if those found failed are the older ones."""
    failed, running = data.failed, ~data.failed & (data.lower > 0)
    failed_age = np.average(np.log(data.upper[failed]), weights=data.count[failed])
    return bool(failed_age <= np.average(np.log(data.lower[running]), weights=data.count[running]))
