"""The verdict and the recommendation, each as a headline and the text under it."""

from reliability_core.analysis.findings import Findings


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
    if chosen.model is None:
        return chosen.headline, "Without an estimate of β, nothing can confirm a model's ageing."
    return chosen.headline, " ".join(chosen.reasons)


def conclusions(findings: Findings) -> list[tuple[str, str]]:
    """A doubted verdict comes second."""
    both = [verdict(findings), recommendation(findings)]
    return both[::-1] if findings.verdict_doubt else both
