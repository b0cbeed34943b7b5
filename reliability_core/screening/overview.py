"""The overview of a plant: a row for each part, in order of need, and what is said of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from reliability_core.analysis import checks, serialise
from reliability_core.data.life_data import LifeData, totals_of, units_in, unread_parts
from reliability_core.decisions.forecast import Forecast
from reliability_core.errors import NoPredictionError, Option
from reliability_core.lazy import lazy
from reliability_core.notices import Notice, Severity
from reliability_core.prediction.answers import Answers, usage_is_needed
from reliability_core.prediction.questions import Questions
from reliability_core.progress import stepping
from reliability_core.screening.part import FEWEST_FAILURES, Judgement, PartFigures
from reliability_core.screening.plant import CHOOSE_A_PART, FALSE_DISCOVERY_RATE, PlantFindings
from reliability_core.totals.answers import TotalsAnswers
from reliability_core.totals.findings import TotalsFindings
from reliability_core.wording import as_given, counted, duration, number, percent, together

_NAMED = 3
_OF_ONE_PART = ("costs", "model", "for_group", "eliminate", "dangerous", "at")


@dataclass(frozen=True)
class PartRow:
    name: str
    data: LifeData | None
    """None for a part that was not read."""
    judgement: Judgement
    outlook: PartFigures
    flagged: bool = False

    @property
    def expected(self) -> float:
        """For ranking: 0 where there is no forecast."""
        return self.outlook.expected or 0.0

    @property
    def note(self) -> str:
        return f"{self.judgement.note} {self.outlook.note}".strip()

    @property
    def first_estimates(self) -> list[str]:
        """The keys of its record that the part's own analysis may give otherwise."""
        keys = ["beta_low", "beta_high", "verdict"] if self.judgement.is_first_estimate else []
        return keys + (["b10", "expected", "spares"] if self.outlook.is_first_estimate else [])

    def record(self) -> dict[str, Any]:
        """Its keys are the columns of `screen`, and JSON keys."""
        data, beta, outlook = self.data, self.judgement.beta, self.outlook
        return {
            "part": self.name,
            "flagged": self.flagged,
            "verdict": self.judgement.verdict,
            "units": None if data is None or totals_of(data) else units_in(data),
            "failures": None if data is None else data.failures,
            "beta": beta and (beta.value or None),
            "beta_low": beta and beta.low,
            "beta_high": beta and beta.high,
            "b10": outlook.b10,
            "b10_extrapolated": outlook.b10_is_extrapolated,
            "expected": outlook.expected,
            "spares": outlook.spares,
            "first_estimates": " ".join(self.first_estimates),
            "note": self.note,
        }


@dataclass(frozen=True, eq=False)
class PlantOverview(Answers):
    """The answers for several kinds of part. Their failures are never added up."""

    findings: PlantFindings
    questions: Questions

    def __post_init__(self) -> None:
        asked = self.questions
        if any(map(asked.keywords().get, _OF_ONE_PART)):
            raise NoPredictionError(f"{CHOOSE_A_PART} Choose a part to ask that of.")
        if asked.years is not None and not (asked.per_year or self.findings.per_year):
            raise usage_is_needed(self.findings.data.unit)
        if not 0 <= asked.horizon <= 1e12 or (self.findings.data.whole and asked.horizon % 1):
            whole = "a whole number " if self.findings.data.whole else ""
            raise NoPredictionError(
                Option("horizon"), f" must be {whole}from 0 to 1e12, not {asked.horizon}."
            )

    def forecast_over(self, horizon: float) -> Forecast:
        raise NoPredictionError(f"{CHOOSE_A_PART} Use summary(), or analyse one of data.parts.")

    @lazy
    def rows(self) -> list[PartRow]:
        """Those flagged, then the others that are ageing, each by the failures expected."""
        findings = self.findings
        judgements, flagged = findings.judgements, findings.flagged
        rows = [
            PartRow(
                name, findings.parts[name], judgements[name], self._outlook(name), name in flagged
            )
            for name in stepping(list(findings.parts))
        ]
        rows += [
            PartRow(name, None, Judgement("undetermined", note=f"Not read: {why}"), PartFigures())
            for name, why in unread_parts(findings.data).items()
        ]
        return sorted(rows, key=lambda row: (-row.flagged, -row.judgement.is_ageing, -row.expected))

    def _outlook(self, name: str) -> PartFigures:
        try:
            if part := self.findings.screened(name):
                return part.outlook(self.questions)
            totals = self.findings.of_part(name)
            assert isinstance(totals, TotalsFindings)
            ahead = TotalsAnswers(totals, self.questions).forecast
            note = f"{totals.headline}."
            return PartFigures(expected=ahead.expected, spares=ahead.spares, note=note)
        except (ValueError, ArithmeticError) as error:
            said_already = str(error) in self.findings.judgements[name].note
            return PartFigures(note="" if said_already else f"No forecast. {error}")

    @property
    def horizon(self) -> str:
        """Completes "in the next"."""
        asked = self.questions
        if asked.years is None:
            return f"{as_given(asked.horizon)} {self.findings.data.unit}"
        return duration(asked.years)

    @property
    def headline(self) -> str:
        flagged, parts = len(self.findings.flagged), counted(len(self.rows), "part")
        if not self.findings.tested:
            return f"Ageing cannot be judged for any of the {parts}"
        if not flagged:
            return f"None of the {parts} is shown to be wearing out"
        return f"{flagged:,} of {parts} {'is' if flagged == 1 else 'are'} wearing out"

    @property
    def priorities(self) -> str:
        """Which matter most: by the failures to come, since the data do not say what one costs."""
        ahead = sorted((row for row in self.rows if row.expected), key=lambda row: -row.expected)
        flagged = [row for row in ahead if row.flagged][:_NAMED]
        others = [row for row in ahead if not row.flagged][:_NAMED]
        if not (leading := flagged or others):
            return ""
        said = "Look first at" if flagged else "Most failures will be of"
        said += f" {_names(leading)}: expect {_failures(leading)} in the next {self.horizon}."
        if busier := [row for row in others if row.expected > leading[0].expected]:
            said += f" With no flag, {_names(busier)} will fail more: {_failures(busier)}."
        return said

    @property
    def about_flags(self) -> str:
        """How a flag differs from a part's own verdict."""
        if not (tested := self.findings.tested):
            return ""
        unflagged = sum(row.judgement.is_ageing and not row.flagged for row in self.rows)
        said = (
            f"“Wearing out” is a flag, which allows for having looked at {counted(tested, 'part')}"
            f": on average, at most {percent(FALSE_DISCOVERY_RATE)} of flags are false. A part's "
            "own verdict looks at it alone, and says ageing more readily"
        )
        said += f", as it does for {unflagged:,} more here." if unflagged else "."
        return f"{said} A part with no flag may still be ageing."

    @property
    def about_first_estimates(self) -> str:
        if not any(row.first_estimates for row in self.rows):
            return ""
        return (
            "First estimates come from the Weibull shape alone. A part's own page also tests the "
            "fit and allows for other shapes, and may call for more spares: open it before you act."
        )

    @property
    def notices(self) -> list[Notice]:
        notices = checks.of_the_source(self.findings.data)
        if unread := unread_parts(self.findings.data):
            summary = f"Not read: {counted(len(unread), 'part')}"
            faults = [f"In the part '{name}', {why}" for name, why in unread.items()][:_NAMED]
            text = (
                f"{summary}. {' '.join(faults)} Correct those rows, or skip them. The table has a "
                "note on each part."
            )
            notices.append(Notice("parts_not_read", summary, text, Severity.ALERT, dict(unread)))
        return notices

    @property
    def about_few_failures(self) -> str:
        if totals_of(self.findings.data):
            return "Totals of failures and demands hold no ages."
        few = sum(part.failures < FEWEST_FAILURES for part in self.findings.parts.values())
        have = "has" if few == 1 else "have"
        return f"{counted(few, 'part')} {have} too few failures to judge." if few else ""

    def summary(self) -> dict[str, Any]:
        asked = self.questions
        return {
            "headline": self.headline,
            "false_discovery_rate": FALSE_DISCOVERY_RATE,
            "tested": self.findings.tested,
            "horizon": asked.horizon if asked.years is None else None,
            "years": asked.years,
            "service_level": asked.service_level,
        }

    def to_dict(self) -> dict[str, Any]:
        of_parts = {"questions": self.questions.to_dict(), "screen": self._as_plain_values()}
        return serialise.strict(self.outline() | of_parts)

    def _as_plain_values(self) -> dict[str, Any]:
        return self.summary() | {"parts": [row.record() for row in self.rows]}

    def analysis_to_dict(self) -> dict[str, Any]:
        """With every key of an analysis. Those that describe one life are empty."""
        content = serialise.undetermined_to_dict(self.findings, self.notices)
        return serialise.strict(content | {"screen": self._as_plain_values()})


def for_all_parts(questions: dict[str, Any]) -> dict[str, Any]:
    """Those of these keywords of `predict` that an overview takes."""
    return {name: value for name, value in questions.items() if name not in _OF_ONE_PART}


def _names(rows: list[PartRow]) -> str:
    return together([row.name for row in rows])


def _failures(rows: list[PartRow]) -> str:
    return f"about {together([number(row.expected, 2) for row in rows])} failures"
