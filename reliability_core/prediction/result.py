"""`predict`, and the Predictions that users hold."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from reliability_core import arguments
from reliability_core.analysis.findings import Findings
from reliability_core.analysis.result import Analysis, findings_of
from reliability_core.decisions.forecast import Forecast
from reliability_core.decisions.replacement import Replacement
from reliability_core.display import as_html
from reliability_core.prediction import statements
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.basis import Figure
from reliability_core.prediction.from_counts import CountAnswers
from reliability_core.prediction.questions import Questions

if TYPE_CHECKING:
    import pandas as pd


AnyAnswers = Answers | CountAnswers


def predict(
    analysis: Analysis,
    *,
    horizon: float | None = None,
    age: float | None = None,
    mission: float | None = None,
    b_life: float = 0.05,
    risk_limit: float = 0.01,
    service_level: float = 0.95,
    costs: tuple[float, float] | None = None,
    model: str | None = None,
    for_group: str | None = None,
    eliminate: str | Iterable[str] = (),
    dangerous: str | Iterable[str] = (),
    per_year: float | None = None,
) -> Predictions:
    """All that the Predict page gives, at the analysis's level of confidence.

    Args:
        horizon: How many demands to look ahead. This and the next two default to round numbers on
            the scale of the data.
        age: The age of the one unit whose outlook is given.
        mission: The age at which the reliability is given.
        b_life: A share failed whose age is wanted, besides 1%, 10% and 50%.
        risk_limit: The risk within which that unit's further demands are counted.
        service_level: The chance with which the spares must suffice.
        costs: Of a planned and of an unplanned replacement. They add the best replacement age.
        model: The key of a model to trust alone. Without one, every plausible shape is allowed for.
        for_group: The name of one group to predict for, from its own data.
        eliminate: Failure modes to predict without, as if they had been cured.
        dangerous: The failure modes that are dangerous. They add B10d and its lower bound.
        per_year: The demands that a unit sees in a year. It adds calendar times.
    """
    findings = findings_of(analysis)
    given: dict[str, Any] = {"horizon": horizon, "age": age, "mission": mission, "b_life": b_life}
    given |= {"risk_limit": risk_limit, "service_level": service_level, "costs": costs}
    given |= {"model": model, "for_group": for_group, "per_year": per_year}
    asked = Questions.usual(findings).changed(
        given | {"eliminate": eliminate, "dangerous": dangerous}
    )
    answers = answers_to(findings, asked)
    return _FromCounts(answers) if isinstance(answers, CountAnswers) else Predictions(answers)


def answers_to(findings: Findings, asked: Questions) -> AnyAnswers:
    return CountAnswers(findings, asked) if findings.counts else Answers(findings, asked)


class Predictions:
    """Each figure is worked out when first asked for."""

    def __init__(self, answers: Answers) -> None:
        self._answers = answers

    @property
    def forecast(self) -> Forecast:
        """Of all the units still running."""
        return self._answers.forecast

    @property
    def replacement(self) -> Replacement | None:
        """None unless costs were given."""
        return self._answers.replacement

    def to_dict(self) -> dict[str, Any]:
        """The `predictions` of the command line's JSON."""
        return self._answers.to_dict()

    def watch_list(self) -> pd.DataFrame:
        """The running units by falling risk, with the demands left before the risk limit."""
        return _frame(self._answers.watch_list.first() or {"unit": [], "age": [], "risk": []})

    def summary(self) -> pd.DataFrame:
        """A row for each figure, with its interval."""
        answers = self._answers
        return _summary(self.forecast, [*answers.life, *answers.unit, *answers.costs])

    def __repr__(self) -> str:
        counts, horizon = self.forecast, self._answers.questions.horizon
        notes = "; see the warnings" * bool(statements.warnings(self._answers))
        return (
            f"<Predictions: {counts.expected:.3g} failures ({counts.low:,} to {counts.high:,}) "
            f"among {counts.units:,} units in the next {horizon:,.10g}; "
            f"{counts.spares:,} spares{notes}>"
        )

    def _repr_html_(self) -> str:
        answers, plan = self._answers, self.replacement
        rows = [(f.label, *f.in_words) for f in (*answers.life, *answers.unit, *answers.costs)]
        said = [
            *statements.warnings(answers),
            answers.shape_doubt or "",
            plan.reason if plan else "",
        ]
        return as_html(statements.headline(answers), said, [("", "Estimate", "Interval"), *rows])


class _FromCounts(Predictions):
    """Totals give a forecast, and nothing that needs a life."""

    def __init__(self, answers: CountAnswers) -> None:
        self._counts = answers

    @property
    def forecast(self) -> Forecast:
        return self._counts.forecast

    @property
    def replacement(self) -> None:
        return None

    def to_dict(self) -> dict[str, Any]:
        return self._counts.to_dict()

    def watch_list(self) -> pd.DataFrame:
        return _frame({"unit": [], "age": [], "risk": []})

    def summary(self) -> pd.DataFrame:
        return _summary(self.forecast, [])

    def __repr__(self) -> str:
        return f"<Predictions: {self._counts.headline}>"

    def _repr_html_(self) -> str:
        return as_html(self._counts.headline, [self._counts.grounds])


def _frame(columns: dict[str, Any]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(columns)


def _summary(counts: Forecast, figures: list[Figure]) -> pd.DataFrame:
    beyond = counts.share_extrapolated > 0
    rows: list[tuple] = [
        ("failures", counts.expected, counts.low, counts.high, beyond, "Failures ahead")
    ]
    rows += [
        (f.key, f.estimate.value, f.estimate.low, f.estimate.high, f.extrapolated, f.label)
        for f in figures
    ]
    names = ["quantity", "estimate", "low", "high", "extrapolated", "meaning"]
    return _frame(dict(zip(names, zip(*rows, strict=True), strict=True))).set_index("quantity")


def answers_of(predictions: Predictions) -> AnyAnswers:
    wanted = "Predictions, as from predict(analysis)"
    arguments.require_type("predictions", predictions, Predictions, wanted)
    return predictions._counts if isinstance(predictions, _FromCounts) else predictions._answers
