"""The verdict and the recommendation, each as a headline and the text under it."""

from reliability_core.analysis.demand_risk import demand_risk
from reliability_core.analysis.findings import Findings
from reliability_core.wording import number


def verdict(findings: Findings) -> tuple[str, str]:
    ageing = findings.ageing
    if findings.no_failures:
        return ageing.headline, findings.no_failures.text
    if doubt := findings.verdict_doubt:
        headline = f"Unreliable verdict: {ageing.headline[0].lower()}{ageing.headline[1:]}"
        return headline, f"{doubt} {ageing.detail}"
    return ageing.headline, ageing.detail


def recommendation(findings: Findings) -> tuple[str, str]:
    chosen = findings.recommendation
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


def conclusions(findings: Findings) -> list[tuple[str, str]]:
    """A doubted verdict comes second."""
    if (counts := findings.counts) and (risk := demand_risk(findings)):
        evidence = f"{counts.on_difference} {counts.on_trend}".strip()
        return [(counts.headline(risk.posterior), evidence), verdict(findings)]
    both = [verdict(findings), recommendation(findings)]
    return both[::-1] if findings.verdict_doubt and not findings.is_mixed else both


def leading_part(findings: Findings) -> tuple[str | None, Findings]:
    """Whose figures lead: all units, the part that the verdict is about, or the shortest-lived."""
    if not findings.is_mixed:
        return None, findings
    parts = findings.modes if findings.modes_differ else findings.groups
    lives = {
        name: float(part.fits[chosen].model.ppf(0.1))
        for name, part in parts.items()
        if (chosen := part.recommendation.model)
    }
    name = findings.ageing.about or min(lives, key=lives.__getitem__, default=next(iter(parts)))
    return name, parts[name]


def caveats(findings: Findings) -> tuple[str, ...]:
    """Of the population that the verdict is about. Those of a mixed pool would only mislead."""
    if not findings.is_mixed:
        return findings.recommendation.caveats
    parts, about = (
        findings.modes if findings.modes_differ else findings.groups,
        findings.ageing.about,
    )
    return parts[about].recommendation.caveats if about else ()
