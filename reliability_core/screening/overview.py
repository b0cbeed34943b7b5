"""The overview of a plant: a row for each part, in order of need, and what is said of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from reliability_core.analysis import checks, serialise
from reliability_core.data.life_data import LifeData, totals_of, units_in, unread_parts
from reliability_core.data.plant_prior import FEW_FAILURES
from reliability_core.decisions.forecast import Forecast
from reliability_core.errors import NoPredictionError, Option
from reliability_core.lazy import lazy
from reliability_core.notices import Notice, Severity
from reliability_core.prediction.answers import Answers, usage_is_needed
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.statements import period_in_words
from reliability_core.screening.part import FEWEST_FAILURES, Judgement
from reliability_core.screening.part_figures import PartFigures
from reliability_core.screening.plant import CHOOSE_A_PART, FALSE_DISCOVERY_RATE, PlantFindings
from reliability_core.wording import (
    as_given,
    counted,
    number,
    percent,
    sentences,
    together,
)

_NAMED = 3
_OF_ONE_PART = ("model", "for_group", "eliminate", "dangerous", "at")


@dataclass(frozen=True)
class PartRow:
    name: str
    data: LifeData | None
    """None for a part that was not read."""
    figures: PartFigures
    flagged: bool = False

    @property
    def judgement(self) -> Judgement:
        return self.figures.judgement

    @property
    def expected(self) -> float:
        """For ranking: 0 where there is no forecast."""
        return self.figures.forecast.expected if self.figures.forecast else 0.0

    @property
    def note(self) -> str:
        return f"{self.judgement.note} {self.figures.note}".strip()

    def record(self) -> dict[str, Any]:
        """Its keys are the columns of `screen`, and JSON keys."""
        data, beta, ahead = self.data, self.judgement.beta, self.figures.forecast
        return {
            "part": self.name,
            "flagged": self.flagged,
            "verdict": self.judgement.verdict,
            "units": None if data is None or totals_of(data) else units_in(data),
            "failures": None if data is None else data.failures,
            "beta": beta and (beta.value or None),
            "beta_low": beta and beta.low,
            "beta_high": beta and beta.high,
            "b10": self.figures.b10,
            "b10_extrapolated": self.figures.b10_is_extrapolated,
            "expected": ahead and ahead.expected,
            "spares": ahead and ahead.spares,
            "planned": ahead and ahead.planned,
            "borrows": self.figures.borrows,
            "first_estimates": "",
            "note": self.note,
        }


@dataclass(frozen=True, eq=False)
class PlantOverview(Answers):
    """The answers for several kinds of part."""

    findings: PlantFindings
    questions: Questions
    workers: int | None = None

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
        flagged = self.findings.flagged
        return self._rows_of(self.findings.figures(self.questions, self.workers), flagged)

    @property
    def flags_alone(self) -> list[PartRow]:
        """Without figures, and so at once."""
        flagged, judgements = self.findings.flagged, self.findings.judgements
        return self._rows_of({k: PartFigures(own) for k, own in judgements.items()}, flagged)

    def _rows_of(self, figures: dict[str, PartFigures], flagged: frozenset[str]) -> list[PartRow]:
        parts = self.findings.parts
        rows = [PartRow(name, parts[name], own, name in flagged) for name, own in figures.items()]
        rows += [
            PartRow(name, None, PartFigures(Judgement("undetermined", note=f"Not read: {why}")))
            for name, why in unread_parts(self.findings.data).items()
        ]
        return sorted(rows, key=lambda row: (-row.flagged, -row.judgement.is_ageing, -row.expected))

    @property
    def horizon(self) -> str:
        """Completes "in the next"."""
        asked = self.questions
        if asked.years is None:
            return f"{as_given(asked.horizon)} {self.findings.data.unit}"
        return period_in_words(asked.years)

    @property
    def headline(self) -> str:
        flagged, data = len(self.findings.flagged), self.findings.data
        parts = counted(len(self.findings.parts) + len(unread_parts(data)), "part")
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
        said = f"{counted(few, 'part')} {have} too few failures to judge." if few else ""
        return sentences(said, self.about_borrowing)

    @property
    def about_borrowing(self) -> str:
        if not (few := sum(row.figures.borrows for row in self.rows)):
            return ""
        return (
            f"The figures of {counted(few, 'part')} with under {FEW_FAILURES} failures borrow a "
            "rate from the plant's other parts."
        )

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
