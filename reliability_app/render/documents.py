"""The document of each kind of record, and the pieces of it that a page asks a worker for.

A worker calls those functions with the findings as their first argument.
"""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from reliability_app.render import forecasts, life_analysis, life_predictions, plan, plant, totals
from reliability_app.render.blocks import (
    Block,
    Checks,
    Heading,
    Paragraph,
    Section,
    for_a_page,
    without_blanks,
)
from reliability_app.render.menus import menu, questions_of
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.errors import NoPredictionError
from reliability_core.prediction import track_record as track
from reliability_core.prediction.answers import Answers, LifeAnswers
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.track_record import TrackRecord
from reliability_core.public.predictions import answers_to
from reliability_core.screening.overview import PlantOverview
from reliability_core.screening.plan import PlantPlan
from reliability_core.totals.answers import TotalsAnswers
from reliability_core.totals.findings import TotalsFindings

NO_PREDICTION = "There is no prediction for this"
LEAD, FLAGS = "lead", "flags"
A = TypeVar("A", bound=Answers | None)
IN_VIEW = ("conditions", "periods", "at_risk", "replacing", "due")
"""The sections of the predictions that a page always shows open."""
_NAMES_ON_A_PAGE = {
    "at": "A choice of conditions",
    "stress": "its relationship",
    "years": "A horizon in years",
    "per_year": "the usage in the sidebar",
    "dangerous": "“Dangerous modes”",
    "schedule": "The age to replace at",
    "eliminate": "“What if we eliminate”",
}


def of_analysis(findings: Findings) -> list[Block]:
    """Nothing for a plant, whose overview rests on a horizon and so is among the predictions."""
    if isinstance(findings, LifeFindings):
        return without_blanks(life_analysis.document(findings))
    return without_blanks(totals.analysis(findings)) if isinstance(findings, TotalsFindings) else []


def of_predictions(answers: Answers, spares: bool = True) -> list[Block]:
    """Without `spares`, nothing in it advises on stock."""
    match answers:
        case LifeAnswers():
            return without_blanks(life_predictions.document(answers, spares))
        case TotalsAnswers():
            return without_blanks(totals.predictions(answers, spares))
        case PlantPlan():
            return without_blanks(plan.document(answers))
        case PlantOverview():
            return without_blanks(plant.document(answers, spares))
    raise NotImplementedError(type(answers))


def whole(findings: Findings, answers: Answers | None, spares: bool = True) -> list[Block]:
    """Where nothing was asked, it has the predictions with which the pages open."""
    document = of_analysis(findings)
    if (answers := answers or usual_answers(findings)) is None:
        return [*document, Paragraph("These data support no forecast.")]
    if answers.questions != answers.questions.of_the_real_fleet:
        document += decision(findings, answers.questions)
    return document + of_predictions(answers, spares)


def usual_answers(findings: Findings) -> Answers | None:
    try:
        return answers_to(findings, questions_of(findings, {}, menu(findings, None)))
    except NoPredictionError:
        return None


def decision(findings: Findings, asked: Questions) -> list[Block]:
    """When to replace a unit of the real fleet, whatever else the questions suppose."""
    if not (asked.costs and isinstance(findings, LifeFindings)):
        return []
    try:
        return [life_predictions.decision(LifeAnswers(findings, asked.of_the_real_fleet))]
    except NoPredictionError:
        return []


def first_screen(findings: Findings) -> list[Block]:
    return for_a_page(of_analysis(findings), every_chart=False)


def predictions_in_view(findings: Findings, asked: Questions) -> Iterator[tuple[str, list[Block]]]:
    """The LEAD, and then each section that is in view. They share one set of answers."""
    try:
        document = of_predictions(planned(answers_to(findings, asked)))
    except NoPredictionError as error:
        yield LEAD, _no_prediction(error)
        return
    yield LEAD, for_a_page(document)
    for block in document:
        if isinstance(block, Section) and block.key in IN_VIEW:
            yield block.key, for_a_page(block.blocks())


def overview_in_view(findings: Findings, asked: Questions) -> Iterator[tuple[str, list[Block]]]:
    """A plant's FLAGS, which come soon, and then the LEAD, with each part's own figures."""
    try:
        overview = answers_to(findings, asked)
    except NoPredictionError as error:
        yield from dict.fromkeys((FLAGS, LEAD), _no_prediction(error)).items()
        return
    assert isinstance(overview, PlantOverview)
    yield FLAGS, plant.flags(overview)
    yield LEAD, for_a_page(of_predictions(overview))


def _no_prediction(error: NoPredictionError) -> list[Block]:
    return [Heading(NO_PREDICTION), Paragraph(_on_a_page(error))]


def _on_a_page(error: NoPredictionError) -> str:
    return error.spelled(lambda option: _NAMES_ON_A_PAGE.get(option, option))


def why_not_answered(findings: Findings, asked: Questions) -> str:
    try:
        answers_to(findings, asked)
    except NoPredictionError as error:
        return _on_a_page(error)
    return ""


def planned(answers: A) -> A | PlantPlan:
    """A plant's predictions are its plan."""
    return PlantPlan.of(answers) if isinstance(answers, PlantOverview) else answers


def backtest_of(answers: Answers | None) -> TrackRecord | None:
    """None where the records have no dates to go back to."""
    return track.track_record(answers) if answers and track.has_track_record(answers) else None


def track_record_in_view(findings: Findings, asked: Questions) -> list[Block]:
    """It takes several forecasts' time, so it is a job of its own."""
    record = track.track_record(answers_to(findings, asked))
    return [Checks(record.notices), *for_a_page(forecasts.blocks(record))]


def opened(
    findings: Findings, build: Callable[[Any], list[Block]], asked: Questions | None
) -> list[Block]:
    """A section of the analysis or, with questions, of their answers."""
    return for_a_page(
        without_blanks(build(planned(answers_to(findings, asked)) if asked else findings))
    )
