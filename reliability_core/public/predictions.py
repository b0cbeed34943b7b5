"""`predict`, the Predictions that users hold, and `backtest`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from reliability_core import arguments
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.decisions.forecast import Forecast
from reliability_core.decisions.replacement import Replacement
from reliability_core.display import as_html
from reliability_core.prediction import statements
from reliability_core.prediction.answers import Answers, LifeAnswers
from reliability_core.prediction.figures import Figure
from reliability_core.prediction.questions import KEPT, Questions
from reliability_core.prediction.track_record import PastForecast, track_record
from reliability_core.prediction.watch_list import WatchList
from reliability_core.public.analysis import Analysis, findings_of
from reliability_core.public.screen import as_frame
from reliability_core.screening.overview import PlantOverview
from reliability_core.screening.plant import PlantFindings
from reliability_core.totals.answers import TotalsAnswers
from reliability_core.totals.findings import TotalsFindings
from reliability_core.wording import duration

if TYPE_CHECKING:
    import pandas as pd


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
    at: Mapping[str, float | str] | None = None,
    years: float | None = None,
    schedule: float | str = KEPT,
) -> Predictions:
    """All that the Predict page gives, at the analysis's level of confidence.

    Args:
        analysis: As from `analyse`.
        horizon: How many demands to look ahead. This and the next two default to round numbers on
            the scale of the data.
        age: The age of the one unit whose outlook is given.
        mission: The age at which the reliability is given.
        b_life: A share failed whose age is wanted, besides 1%, 10% and 50%.
        risk_limit: The risk within which that unit's further demands are counted.
        service_level: The chance with which the spares must suffice.
        costs: Of a planned and of an unplanned replacement. They add advice on replacement.
        model: The key of a model to trust alone. Without one, predictions come from Bayesian
            model averaging over the plausible shapes of life.
        for_group: The name of one group to predict for.
        eliminate: Failure modes to predict without, as if they had been cured.
        dangerous: The failure modes that are dangerous. They add B10d and its lower bound.
        per_year: The demands that a unit sees in a year. It adds calendar times.
        at: The conditions of the unit whose life, outlook and replacement age are given, by their
            names in the analysis's `effects`. "test_interval" takes the days between demands.
            Without it, that unit is of the weakest group or level of stress, the latest lot and
            median conditions.
        years: How far to look ahead in calendar time, in place of `horizon`. Each unit then sees
            the demands of its own usage, which the data or `per_year` must give.
        schedule: The planned replacements that the forecast assumes. "kept" goes on with any that
            the records show, "stopped" makes none, and a number replaces each unit at that age.

    Returns:
        The predictions. For several kinds of part there is no one forecast, and their `summary` is
        that of `screen`.

    Raises:
        TypeError: An argument is of the wrong kind.
        ValueError: An argument is out of range, or these data cannot answer it.

    Example:
        >>> analysis = rc.analyse(rc.load_example("synthetic_linings"))
        >>> rc.predict(analysis, horizon=40, model="weibull").forecast.spares
        41
    """
    findings = findings_of(analysis)
    if years is not None and horizon is not None:
        raise ValueError("Give the horizon in demands or in years, and not both.")
    keywords = {
        "horizon": horizon,
        "age": age,
        "mission": mission,
        "b_life": b_life,
        "risk_limit": risk_limit,
        "service_level": service_level,
        "costs": costs,
        "model": model,
        "for_group": for_group,
        "eliminate": eliminate,
        "dangerous": dangerous,
        "per_year": per_year,
        "at": at,
        "years": years,
        "schedule": schedule,
    }
    return predictions_for(findings, keywords)


def predictions_for(findings: Findings, keywords: dict[str, Any]) -> Predictions:
    usual, keywords = Questions.usual(findings), dict(keywords)
    for name in ("b_life", "risk_limit", "service_level"):
        if isinstance(keywords.get(name), float) and keywords[name] == getattr(usual, name):
            del keywords[name]  # It was not asked for.
    return _predictions_for(findings, usual.changed(keywords))


def backtest(
    analysis: Analysis,
    *,
    horizon: float | None = None,
    years: float | None = None,
    model: str | None = None,
    for_group: str | None = None,
) -> pd.DataFrame:
    """Forecast from up to eight earlier dates, with the records as they then stood.

    The dates are a horizon apart, counted back from the end of the records. Each forecast comes
    from a fresh analysis under the same settings, so this takes up to eight times as long as one.

    Args:
        analysis: As from `analyse`, of dated records of one kind of part.
        horizon: How many demands to look ahead. It is turned into calendar time at the units'
            present usage. Without this or `years`, it is that of `predict`.
        years: How far to look ahead in calendar time, in place of `horizon`.
        model: The key of a model to trust alone.
        for_group: The name of one group to forecast for.

    Returns:
        A row for each forecast: its `origin` and the day `until` which it ran, what was `expected`
        with its `low` and `high`, the `actual` count, the `naive` count of the period before, and
        whether the range `held`. Its `attrs` have the rest of the JSON's `backtest`.

    Raises:
        TypeError: An argument is of the wrong kind.
        ValueError: An argument is out of range, or the records are not dated.

    Example:
        >>> diesels = rc.analyse(rc.load_example("synthetic_diesel_log"))
        >>> rc.backtest(diesels, years=4)[["origin", "actual", "held"]].to_numpy().tolist()
        [['2016-12-26', 8, True], ['2020-12-26', 21, True]]
    """
    import pandas as pd

    asked = predict(analysis, horizon=horizon, years=years, model=model, for_group=for_group)
    found = track_record(answers_of(asked)).to_dict()
    columns = [*(field.name for field in fields(PastForecast)), "held"]
    table = pd.DataFrame(found.pop("forecasts"), columns=columns)
    table.attrs = found
    return table


def _predictions_for(findings: Findings, asked: Questions) -> Predictions:
    """The one place where a prediction asks which kind of record it has."""
    match findings:
        case LifeFindings():
            return _LifePredictions(LifeAnswers(findings, asked))
        case TotalsFindings():
            return _TotalsPredictions(TotalsAnswers(findings, asked))
        case PlantFindings():
            return _PlantPredictions(PlantOverview(findings, asked))
    raise NotImplementedError(type(findings))


def answers_to(findings: Findings, asked: Questions) -> Answers:
    return answers_of(_predictions_for(findings, asked))


def answers_of(predictions: Predictions) -> Answers:
    wanted = "Predictions, as from predict(analysis)"
    arguments.require_type("predictions", predictions, Predictions, wanted)
    return predictions._answers


def answers_that_go_with(findings: Findings, predictions: Predictions | None) -> Answers | None:
    if predictions is None:
        return None
    answers = answers_of(predictions)
    if answers.findings.data != findings.data:
        raise ValueError("predictions were made from other data than those of the analysis.")
    return answers


class Predictions:
    """What `predict` returns. Each figure is worked out when first asked for.

    Example:
        >>> plants = rc.analyse(rc.LifeData.from_counts([2, 1, 5], [410, 220, 980]))
        >>> forecast = rc.predict(plants, horizon=2000).forecast
        >>> forecast.low, forecast.high
        (3, 22)
    """

    _answers: Answers

    @property
    def forecast(self) -> Forecast:
        """The failures to come among all the units still running."""
        return self._answers.forecast

    @property
    def replacement(self) -> Replacement | None:
        """When to replace a unit. None unless costs were given."""
        return None

    def to_dict(self) -> dict[str, Any]:
        """Everything, as the `predictions` of the command line's JSON have it.

        Returns:
            Strict JSON values. What has no value is None.

        Example:
            >>> plants = rc.analyse(rc.LifeData.from_counts([2, 1, 5], [410, 220, 980]))
            >>> rc.predict(plants, horizon=2000).to_dict()["fleet"][-1]["forecast"]["spares"]
            19
        """
        return self._answers.to_dict()

    def watch_list(self) -> pd.DataFrame:
        """The running units, by falling risk over the horizon.

        Where several risks are over a half, they tell the units apart poorly. The order is then
        that of `risk_sooner`, the risk over a tenth of the horizon or less.

        Returns:
            A row for each named unit, or for unnamed ones of one age, with the demands left
            before the risk limit. Totals have none.

        Example:
            >>> fans = rc.analyse(rc.load_example("generator_fans"))
            >>> float(rc.predict(fans, model="weibull").watch_list().loc[0, "age"])
            11500.0
        """
        import pandas as pd

        return pd.DataFrame(self._watch_list.first())

    def summary(self) -> pd.DataFrame:
        """The main results as a table.

        Returns:
            A row for each figure that has a value, with its interval and its meaning.

        Example:
            >>> plants = rc.analyse(rc.LifeData.from_counts([2, 1, 5], [410, 220, 980]))
            >>> int(rc.predict(plants, horizon=2000).summary().loc["failures", "high"])
            22
        """
        import pandas as pd

        ahead = self.forecast
        beyond = ahead.share_extrapolated > 0
        rows: list[tuple[Any, ...]]
        rows = [("failures", ahead.expected, ahead.low, ahead.high, beyond, "Failures ahead")]
        rows += [
            (f.key, f.estimate.value, f.estimate.low, f.estimate.high, f.extrapolated, f.label)
            for f in self._figures
        ]
        columns = ["quantity", "estimate", "low", "high", "extrapolated", "meaning"]
        return pd.DataFrame(rows, columns=columns).set_index("quantity")

    @property
    def _watch_list(self) -> WatchList:
        return WatchList({})

    @property
    def _figures(self) -> list[Figure]:
        return []


class _LifePredictions(Predictions):
    _answers: LifeAnswers

    def __init__(self, answers: LifeAnswers) -> None:
        self._answers = answers

    @property
    def replacement(self) -> Replacement | None:
        return self._answers.replacement

    @property
    def _watch_list(self) -> WatchList:
        return self._answers.watch_list

    @property
    def _figures(self) -> list[Figure]:
        return [*self._answers.life, *self._answers.unit, *self._answers.costs]

    def __repr__(self) -> str:
        ahead, asked = self.forecast, self._answers.questions
        horizon = f"{asked.horizon:,.10g}" if asked.years is None else duration(asked.years)
        note = "; see the warnings" if statements.notices(self._answers) else ""
        return (
            f"<Predictions: {ahead.expected:.3g} failures ({ahead.low:,} to {ahead.high:,}) "
            f"among {ahead.units:,} units in the next {horizon}; "
            f"{ahead.spares:,} spares{note}>"
        )

    def _repr_html_(self) -> str:
        answers, plan = self._answers, self.replacement
        rows = [(figure.label, *figure.in_words) for figure in self._figures]
        said = [statements.supposition(answers), *(n.text for n in statements.notices(answers))]
        said += [statements.planned_replacements(answers), statements.borrowing(answers)]
        said.append(answers.shape_doubt or "")
        if plan:
            said.append(plan.reason)
        return as_html(statements.headline(answers), said, [("", "Estimate", "Interval"), *rows])


class _TotalsPredictions(Predictions):
    _answers: TotalsAnswers

    def __init__(self, answers: TotalsAnswers) -> None:
        self._answers = answers

    def __repr__(self) -> str:
        return f"<Predictions: {self._answers.headline}>"

    def _repr_html_(self) -> str:
        return as_html(self._answers.headline, [self._answers.grounds])


class _PlantPredictions(Predictions):
    _answers: PlantOverview

    def __init__(self, answers: PlantOverview) -> None:
        self._answers = answers

    def summary(self) -> pd.DataFrame:
        return as_frame(self._answers)

    def __repr__(self) -> str:
        return f"<Predictions: for each part, in the next {self._answers.horizon}; see summary()>"
