"""The verdict on lives in words, the period that it rests on, and the risk on demand."""

import numpy as np

from reliability_core.analysis.demand_risk import RiskAtAge
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.pooled_fits import PooledFits
from reliability_core.analysis.population_model import Regressed
from reliability_core.data.calendar_periods import Timing
from reliability_core.data.life_data import LifeData, rows_of, totals_of
from reliability_core.inference import quantities
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.fit import Fit
from reliability_core.inference.prior import Prior, WeibullPosterior
from reliability_core.numerics.arrays import Array
from reliability_core.wording import bounds, number

_FIFTHS = np.linspace(0, 1, 6)[1:]


def verdict(findings: LifeFindings) -> tuple[str, str]:
    """The headline, and the reasons for it."""
    ageing = findings.ageing
    if findings.no_failures:
        return "Nothing has failed, so ageing cannot be judged", findings.no_failures.text
    detail = ageing.detail
    if findings.crow_amsaa_mtbf:
        _, mean = findings.crow_amsaa_mtbf
        detail += (
            f" At present it runs for {number(mean.value)} {findings.data.unit} between failures, "
            f"on average ({bounds(mean.low, mean.high, mean.sides)})."
        )
    if doubt := findings.model.doubt:
        headline = f"Unreliable verdict: {ageing.headline[0].lower()}{ageing.headline[1:]}"
        return headline, f"{doubt} {detail}"
    return ageing.headline, detail


def period_on_record(data: LifeData) -> tuple[str, str] | None:
    """The first and the last day, month or year. None for records that have no dates."""
    if totals := totals_of(data):
        years = totals.times if totals.clock == "year" else None
        return None if years is None else (f"{years.min():.0f}", f"{years.max():.0f}")
    if (timing := Timing.of(rows := rows_of(data))) is None:
        return None
    first, last = np.nanmin(timing.times_at(rows.entry)), np.nanmax(timing.dates.ended)
    return timing.dates.in_words(first), timing.dates.in_words(last)


def reliance(posterior: WeibullPosterior) -> str:
    """How much of the answer comes from the prior."""
    shares = posterior.from_prior
    of_b10 = f", and {shares['b10']:.0%} of what is known of B10" if "b10" in shares else ""
    return f"Your range supplies {shares['beta']:.0%} of what is known of β{of_b10}."


def demand_risk_caution(findings: LifeFindings) -> str:
    """Why one probability of failure on demand may mislead here."""
    if effects := findings.model.effects_in_words:
        return f"Life depends on {effects}, so this one number is only the fleet's average."
    if findings.ageing.established:
        return "Ageing is shown, so this one number understates the risk of old units."
    if findings.ageing.verdict == "rejuvenation":
        return "The risk falls with age, so this one number understates the risk of new units."
    return "It is an average over the ages on record, and takes the risk as constant."


def risk_by_age(findings: LifeFindings) -> list[RiskAtAge]:
    """What to use in its place. Given only where ageing is shown, and at ages within the data."""
    model, ageing, confidence = findings.model, findings.ageing, findings.confidence.for_risks
    if not ageing.established:
        return []
    if isinstance(model, Regressed) and not model.distinct:
        laws, label = model.usual_laws(False, Prior()), model.usual_unit.label
        return _risks(label or None, laws, _ages_within(findings.data, _FIFTHS), confidence)
    described: list[tuple[str | None, PooledFits]]
    described = [item for item in model.distinct.items() if ageing.about in (None, item[0])]
    shares = _FIFTHS if len(described) <= 1 else np.ones(1)
    return [
        row
        for name, pooled in described or [(None, findings)]
        if (fit := pooled.recommended_fit)
        for row in _risks(name, fit, _ages_within(pooled.data, shares), confidence)
    ]


def _risks(
    about: str | None, source: Fit | ModelAverage, ages: Array, confidence: Confidence
) -> list[RiskAtAge]:
    risks = source.bounds(quantities.risk_ahead(ages - 1, 1), confidence)
    return [RiskAtAge(about, *row) for row in np.column_stack([ages, *risks]).tolist()]


def _ages_within(data: LifeData, shares: Array) -> Array:
    return np.unique(np.ceil(data.earliest + shares * (data.largest - data.earliest)))
