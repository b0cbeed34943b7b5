"""What is said of lives: the verdict, the recommendation, and the warnings to read first."""

import numpy as np

from reliability_core.analysis import differences, histories, priors
from reliability_core.analysis.demand_risk import RiskAtAge
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.groups import MOST_GROUPS
from reliability_core.analysis.new_unit import new_unit
from reliability_core.data.life_data import LifeData, rows_of
from reliability_core.inference import quantities
from reliability_core.inference.prior import Prior
from reliability_core.numerics.arrays import Array
from reliability_core.wording import bounds, counted, number

_FIFTHS = np.linspace(0, 1, 6)[1:]


def verdict(findings: LifeFindings) -> tuple[str, str]:
    ageing = findings.ageing
    if findings.no_failures:
        return ageing.headline, findings.no_failures.text
    detail = ageing.detail
    if findings.crow_amsaa_mtbf:
        _, mean = findings.crow_amsaa_mtbf
        detail += (
            f" At present it runs for {number(mean.value)} {findings.data.unit} between failures, "
            f"on average ({bounds(mean.low, mean.high, mean.sides)})."
        )
    if doubt := findings.verdict_doubt:
        headline = f"Unreliable verdict: {ageing.headline[0].lower()}{ageing.headline[1:]}"
        return headline, f"{doubt} {detail}"
    return ageing.headline, detail


def recommendation(findings: LifeFindings) -> tuple[str, str]:
    chosen = findings.recommendation
    if findings.has_effects and not findings.modes_differ:
        text = f"It has one shape of life, and allows for {findings.population.effects.in_words}."
        if findings.shape_fit is not None:
            beta = number(findings.shape_fit.model.params["beta"])
            text += f" Taken as alike, the units would give β = {beta}."
        return "Use the Weibull regression, which gives each unit its own risk", text
    if findings.is_mixed:
        noun = "mode" if findings.modes_differ else "group"
        text = f"Each {noun} has its own model, and predictions combine them."
        if findings.shape_fit is not None:
            beta = number(findings.shape_fit.model.params["beta"])
            text += f" Pooled, they would give β = {beta}, which describes no one {noun}."
        return f"Use a model for each {noun}", text
    if chosen.model is None:
        return chosen.headline, "Without an estimate of β, nothing can confirm a model's ageing."
    return chosen.headline, " ".join(chosen.reasons)


def verdict_and_advice(findings: LifeFindings) -> list[tuple[str, str]]:
    """A doubted verdict comes second."""
    both = [verdict(findings), recommendation(findings)]
    return both[::-1] if findings.verdict_doubt and not findings.is_mixed else both


def leading_part(findings: LifeFindings) -> tuple[str | None, LifeFindings]:
    """Whose figures lead: all units, the part that the verdict is about, or the shortest-lived."""
    if not (parts := findings.parts_that_differ):
        return None, findings
    name = findings.ageing.about or shortest_lived(parts)
    return name, parts[name]


def shortest_lived(parts: dict[str, LifeFindings]) -> str:
    """By B10."""
    lives = {
        name: float(part.fits[chosen].model.ppf(0.1))
        for name, part in parts.items()
        if (chosen := part.recommendation.model)
    }
    return min(lives, key=lives.__getitem__, default=next(iter(parts)))


def caveats(findings: LifeFindings) -> tuple[str, ...]:
    """Of the population that the verdict is about. Those of a mixed pool would only mislead."""
    if not findings.is_mixed:
        return findings.recommendation.caveats
    about = findings.ageing.about
    return findings.parts_that_differ[about].recommendation.caveats if about else ()


def demand_risk_caution(findings: LifeFindings) -> str:
    """Why one probability of failure on demand may mislead here."""
    if findings.has_effects:
        subject = findings.population.effects.in_words
        return f"Life depends on {subject}, so this one number is only the fleet's average."
    if findings.ageing.established:
        return "Ageing is shown, so this one number understates the risk of old units."
    if findings.ageing.verdict == "rejuvenation":
        return "The risk falls with age, so this one number understates the risk of new units."
    return "It is an average over the ages on record, and takes the risk as constant."


def risk_by_age(findings: LifeFindings) -> list[RiskAtAge]:
    """What to use in its place. Given only where ageing is shown, and at ages within the data."""
    if not findings.ageing.established:
        return []
    if findings.is_mixed and not findings.parts_that_differ:
        return _risk_of_a_new_unit(findings)
    parts: dict[str | None, LifeFindings] = {None: findings}
    if findings.is_mixed:
        about = findings.ageing.about
        parts = {
            name: part for name, part in findings.parts_that_differ.items() if about in (None, name)
        }
    shares = _FIFTHS if len(parts) == 1 else np.ones(1)
    found = []
    for name, part in parts.items():
        if (chosen := part.recommendation.model) is not None:
            fit, data = part.fits[chosen], part.data
            ages = _ages_within(data, shares)
            risks = fit.bounds(quantities.risk_ahead(ages - 1, 1), findings.confidence.for_risks)
            found += [RiskAtAge(name, *row) for row in np.column_stack([ages, *risks]).tolist()]
    return found


def _risk_of_a_new_unit(findings: LifeFindings) -> list[RiskAtAge]:
    population, ages = findings.population, _ages_within(findings.data, _FIFTHS)
    unit = new_unit(population.regression, population.effects.waits, {})
    laws = population.unit_laws(False, Prior()).of_a_new_unit(unit.values, unit.wait)
    risks = laws.bounds(quantities.risk_ahead(ages - 1, 1), findings.confidence.for_risks)
    return [RiskAtAge(unit.label or None, *row) for row in np.column_stack([ages, *risks]).tolist()]


def _ages_within(data: LifeData, shares: Array) -> Array:
    return np.unique(np.ceil(data.earliest + shares * (data.largest - data.earliest)))


def warnings(findings: LifeFindings) -> list[str]:
    said = [*about_the_data(findings), grid_found(findings), differences.late_reports(findings)]
    said.append(removals_found(findings))
    if findings.groups_apart and findings.group_test:
        said.append(findings.group_test.text)
    said.append(differences.pooling(findings))
    return list(filter(None, said))


def about_the_source(data: LifeData) -> list[str]:
    """For any kind of record."""
    return list(data.source.warnings) if data.source else []


def about_the_data(findings: LifeFindings) -> list[str]:
    """Those that the verdict does not repeat, and that ask no question."""
    data = findings.data
    said = about_the_source(data)
    if findings.population.recording.removals == "worn":
        worn = counted(findings.population.in_service.failures - findings.given.failures, "unit")
        said.append(f"Counted as failures: {worn} removed at scattered ages for looking worn.")
    failures = data.upper[data.failed]
    if not data.whole and len(failures) > 2 and not (failures % 1).any():
        said.append(
            "Every failure is at a whole number but some other ages are not, so only the "
            "continuous models are fitted. If life is counted in demands, correct those ages: "
            "on short lives they can show ageing that is not there."
        )
    said += (
        histories.warnings(findings) + differences.warnings(findings) + priors.warnings(findings)
    )
    if findings.settings.prior.risk_prior is not None:
        unusable = "The prior risk is not used: these ages are not counted in single demands."
        said += risk.warnings if (risk := findings.demand_risk) else [unusable]
    rows = rows_of(data)
    for noun, labels in (("group", rows.group), ("mode", rows.mode)):
        if labels and (size := len(labels.used(rows.count > 0))) > MOST_GROUPS:
            said.append(
                f"The {size:,} {noun}s are pooled: at most {MOST_GROUPS} can be compared. Merge "
                f"some, or choose another {noun} column."
                + (" If they are kinds of part, screen them." if noun == "group" else "")
            )
    return said


def grid_found(findings: LifeFindings) -> str:
    if not (step := findings.grid):
        return ""
    return (
        f"Every failure is at a multiple of {step:,.10g} {findings.data.unit}. How were the ages "
        "rounded? Until the step is given, the verdict claims only what holds either way, and the "
        "fits take the ages as exact."
    )


def removals_found(findings: LifeFindings) -> str:
    if findings.if_removals_were_worn is None:
        return ""
    return (
        f"{findings.population.removals_in_doubt:,} units were removed at scattered ages without "
        "having failed. Was that because they looked worn? If so they were about to fail, and "
        "every figure here makes life look too long."
    )
