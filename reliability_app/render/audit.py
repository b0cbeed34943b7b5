"""The table from which an auditor can repeat an analysis."""

from collections.abc import Mapping
from typing import Any

from reliability_app.render.blocks import TextTable
from reliability_core import __version__
from reliability_core.analysis.conclusions import period_on_record
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.data.life_data import LifeData
from reliability_core.prediction.answers import Answers
from reliability_core.wording import counted

_REMOVALS = {
    "unknown": "unknown, so they count as survivors",
    "planned": "planned, so they count as survivors",
    "worn": "worn, so those at scattered ages count as failures",
}


def dates_in_words(data: LifeData) -> str:
    """The period that the records cover, and the day from which predictions look ahead."""
    if (period := period_on_record(data)) is None:
        return "The records have no dates. Predictions look ahead from where they end."
    first, last = period
    return f"The records cover {first} to {last}. Predictions look ahead from the end of {last}."


def audit(findings: Findings, answers: Answers | None) -> TextTable:
    source, settings, kept = findings.data.source, findings.settings, findings.setup.recording
    known, rows = settings.prior, []
    if source:
        rows += [
            ["File", source.name],
            ["SHA-256", source.sha256 or ""],
            ["Origin", source.credit],
            ["How it was read", "\n".join(source.understood)],
            ["Reading options", _lines(source.options)],
        ]
    risk = known.risk_prior
    rows += [
        ["Intervals", f"{settings.confidence.label}, method {settings.confidence.method}"],
        ["Maintenance known to keep ageing decelerated", "yes" if settings.maintained else ""],
        ["Models fitted on request", ", ".join(settings.also)],
        [
            "Step of the ages",
            "" if kept.step is None else f"{kept.step:g}, rounded {kept.rounding}",
        ],
        ["Why the records ended", kept.ended if "ended" in findings.keywords_in_play else ""],
        *(_of_lives(findings) if isinstance(findings, LifeFindings) else []),
        ["Prior knowledge of life", known.life_in_words(findings.data.unit) if known.beta else ""],
        [
            "Prior risk",
            f"beta distribution with a = {risk.a:.6g} and b = {risk.b:.6g}" if risk else "",
        ],
        ["Source of that knowledge", known.source],
        ["Predictions asked for", _lines(_asked(answers)) if answers else ""],
        ["Seed", str(findings.setup.seed)],
        ["Version", f"Demandlife {__version__}"],
    ]
    return TextTable("To repeat this analysis", ["", "Value"], [row for row in rows if row[1]])


def _of_lives(findings: LifeFindings) -> list[list[str]]:
    population, weibayes = findings.population, findings.no_failures
    effects, periods = population.effects, population.recording.leave_out_last
    chosen = [f"{name}: {'used' if used else 'left out'}" for name, used in findings.setup.effects]
    has_removals = "removals" in findings.keywords_in_play
    return [
        [
            "Why units were removed",
            _REMOVALS[population.recording.removals] if has_removals else "",
        ],
        ["Assumed β", f"{weibayes.assumed_beta:g}" if weibayes else ""],
        ["Effects in use", effects.in_words or ("none" if effects.choices else "")],
        ["Effects set by the user", "\n".join(chosen)],
        ["Stresses named", "\n".join(f"{name}: {law}" for name, law in findings.setup.stress)],
        [
            "Left out of the fits",
            f"the last {counted(periods, population.period)}" if periods else "",
        ],
    ]


def _asked(answers: Answers) -> dict[str, Any]:
    at = [f"{name} = {_in_words(value)}" for name, value in answers.questions.at]
    return answers.questions.keywords() | {"at": at}


def _lines(options: Mapping[str, Any]) -> str:
    given = {name: value for name, value in options.items() if value not in (None, (), [])}
    return "\n".join(
        f"{name.replace('_', ' ')}: {_in_words(value)}" for name, value in given.items()
    )


def _in_words(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(
            f"{key} in {'no column' if item is None else item}" for key, item in value.items()
        )
    if isinstance(value, list | tuple):
        return ", ".join(map(_in_words, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,.12g}" if isinstance(value, int | float) else str(value)
