"""The reasons against replacing a working unit, whatever the costs."""

from reliability_core.ageing.verdict import Ageing
from reliability_core.analysis.model_selection import beats
from reliability_core.analysis.population_model import PopulationModel
from reliability_core.decisions.replacement import Obstacle
from reliability_core.inference.fit import Fit
from reliability_core.inference.predictive import Origin, Predictive
from reliability_core.models import EXTENDED

_IN_DOUBT = Obstacle(
    "The verdict on ageing is in doubt, since the Weibull shape does not fit these data."
)


def obstacle(model: PopulationModel, predictive: Predictive) -> Obstacle | None:
    if model.groups_differ and not (model.effects_in_words and predictive.draws):
        return Obstacle("The groups differ, so no one age suits them all. Predict for each group.")
    if predictive.origin is Origin.PRIOR:
        # The user's range may supply the ageing that the data cannot show.
        shown = model.posterior()["beta"].low > 1
        return None if shown else Obstacle("Even with your knowledge, ageing is not established.")
    if predictive.follows_the_data and not model.ageing.may_be_the_calendar:
        return None  # No β describes that risk, so its expected cost decides.
    ageing, doubted = model.ageing, model.doubt is not None
    if doubted and ageing.established and model.pooled.recommendation.adequate is False:
        return _IN_DOUBT  # Not even a further shape fits.
    return lack_of_wear(predictive.fit, model.pooled.shape_fit, ageing, doubted)


def lack_of_wear(
    fit: Fit, weibull: Fit | None, ageing: Ageing, doubted: bool = False
) -> Obstacle | None:
    """`weibull` is the fit whose β gives the verdict."""
    if ageing.may_be_the_calendar:
        why = "The change in the risk may be one by the calendar, which a new unit would share."
        return Obstacle(why)
    # Late wear-out can leave β near 1. A further shape that clearly beats the Weibull has found it.
    rises_to_the_end = type(fit.model) in EXTENDED and not fit.law.turns_down
    if weibull and rises_to_the_end and beats(fit, weibull):
        return None
    if ageing.established:
        return _IN_DOUBT if doubted else None
    if ageing.verdict == "rejuvenation":
        return Obstacle(
            "The risk falls with age, so a new unit is worse than the one it replaces.",
            is_shown=True,
        )
    return Obstacle(
        "Ageing is not established, so replacing may gain nothing. Nor is it ruled out."
    )
