"""The failures to come as they add up, on the way to the horizon."""

from dataclasses import replace

import numpy as np

from reliability_core.decisions.forecast import Forecast
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.fleet import Fleet
from reliability_core.prediction.from_counts import CountAnswers

_STOPS = (0.08, 0.25, 0.5, 0.75)


def course(answers: Answers | CountAnswers) -> dict[float, Forecast]:
    """The forecast at a few horizons, from 0 up to the one asked for."""
    asked = answers.questions
    stops = np.array(_STOPS) * asked.horizon
    stops = np.unique(np.ceil(stops) if answers.findings.data.whole else stops)

    def at(horizon: float) -> Forecast:
        if isinstance(answers, CountAnswers):
            return answers.forecast_over(horizon)
        return Fleet(answers.basis, answers.subject, replace(asked, horizon=horizon)).total()

    found = {0.0: Forecast(answers.forecast.units, 0.0, 0, 0, 0, 0.0)}
    found |= {stop: at(stop) for stop in stops[stops < asked.horizon].tolist()}
    return found | {asked.horizon: answers.forecast}
