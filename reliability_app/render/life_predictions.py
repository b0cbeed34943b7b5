"""The document of predictions from lives: the forecast, the units at risk, and when to replace."""

from collections.abc import Iterator
from dataclasses import replace

from reliability_app.render import effects, forecasts, key_figures
from reliability_app.render.blocks import (
    Block,
    Chart,
    Checks,
    Heading,
    KeyFigures,
    Paragraph,
    Section,
)
from reliability_app.render.charts import ahead
from reliability_app.render.life_analysis import with_b10_both_ways
from reliability_core.analysis import differences
from reliability_core.analysis.standby import USAGE
from reliability_core.decisions.replacement import chance_in_words
from reliability_core.notices import Remedy
from reliability_core.prediction import statements
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.reading.examples import EXAMPLES
from reliability_core.wording import counted, demands, number, percent, sentences

_TWO_COUNTS = (
    "The first count is of the units now running. The spares that take their place can fail too, "
    "and the stock covers both."
)
_OF_A_NEW_UNIT = {"at", "mission", "b_life", "dangerous"}
_OF_A_SURVIVOR = {"age", "risk_limit"}
"""The questions that each table of lives answers. A summary has a table only if they were asked."""


def document(answers: LifeAnswers, spares: bool) -> Iterator[Block]:
    asked, forecast = answers.questions, answers.forecast
    yield Heading(statements.headline(answers))
    yield Paragraph(statements.supposition(answers))
    yield key_figures.of_forecast(answers, spares)
    two_counts = spares and key_figures.spares_show(forecast)
    remark = sentences(
        statements.without_prior(answers),
        statements.leading_mode(answers),
        _TWO_COUNTS if two_counts else statements.what_is_counted(answers),
        statements.effects_allowed_for(answers),
        statements.borrowing(answers),
        statements.planned_replacements(answers),
        statements.conditions_ahead(answers) if forecast.units else "",
        statements.unseen_wear_out(answers) if spares else "",
    )
    yield Paragraph(remark, is_minor=True)
    if has_timeline := answers.timeline is not None:
        alt = "The failures of each period so far, running into the forecast and its range"
        yield Chart("Past and ahead", alt, ahead.timeline_chart, answers)
    elif spares:
        yield from ahead.forecast_block(answers)
    yield Checks(with_b10_both_ways(statements.notices(answers), answers.findings))
    has_periods = (asked.years or 0) > 1.001 / 12 and forecast.units  # A month is one period.
    lives_were_asked = bool(asked.given & (_OF_A_NEW_UNIT | _OF_A_SURVIVOR))
    stresses = answers.findings.population.effects.structure.stresses
    is_a_test = any(own.was_set for own in stresses)
    for applies, key, title, build, in_summary in (
        (is_a_test, "conditions", "How long does a unit last in use?", _lives, lives_were_asked),
        (spares and (has_periods or has_timeline), "periods", forecasts.PERIODS, _periods, False),
        (spares or asked.given, "at_risk", forecasts.MOST_AT_RISK, _at_risk, False),
        (True, "replacing", "When to replace?", _replacing, True),
        (
            (spares or asked.given) and not is_a_test,
            "unit_lives",
            "How long does a unit last?",
            _lives,
            lives_were_asked,
        ),
        (spares, "grounds", "What does the forecast rest on?", _grounds, False),
    ):
        if applies:
            yield Section(key, title, build, answers, in_summary)


def decision(answers: LifeAnswers) -> Paragraph:
    """On replacement, at a glance. The questions must have costs."""
    plan, data = answers.replacement, answers.findings.data
    assert plan is not None
    if plan.age is None or plan.action == "keep":
        return Paragraph(_when_to_replace(answers), "Decision")
    action = f"Decision: replace at {number(demands(plan.age.value, data.whole))} {data.unit}"
    if conditions := answers.conditions.in_words:
        action += f", for units with {conditions}"
    if plan.age.value > answers.predictive.data.largest:
        action += " (extrapolated)"
    costs = "made-up costs" if _made_up_costs(answers) else "your costs"
    gain = plan.saving_on_present or plan.saving
    saving = f"expected saving {percent(gain.value, 2)}, " if gain else ""
    chance = chance_in_words(plan.chance_of_saving or 0.0)
    return Paragraph(f"At {costs}: {saving}{chance} likely to pay.", action)


def _periods(answers: LifeAnswers) -> list[Block]:
    blocks: list[Block] = [forecasts.periods(answers)] if answers.periods else []
    return [*blocks, *ahead.forecast_block(answers)] if answers.timeline else blocks


def _at_risk(answers: LifeAnswers) -> list[Block]:
    if not len(answers.watch_list):
        return [Paragraph("No unit is still running.")]
    return [forecasts.watch_list(answers)]


def _replacing(answers: LifeAnswers) -> list[Block]:
    courses: list[Block] = [table] if (table := forecasts.policies(answers)) else []
    if (plan := answers.replacement) is None:
        remedy = Remedy("get the cheapest age", "costs", None)
        return [
            Paragraph("No replacement age is worked out without costs.", remedies=(remedy,)),
            *courses,
        ]
    blocks: list[Block] = [
        Paragraph(sentences(statements.supposition(answers), _when_to_replace(answers))),
        Paragraph(sentences(_due(answers), _made_up_costs(answers))),
    ]
    if plan.age and plan.curve:
        blocks.append(key_figures.of_replacement(answers))
        blocks.append(Chart("Cost", "Long-run cost by replacement age", ahead.cost_chart, answers))
    blocks += courses
    if answers.replacements:
        blocks.append(forecasts.replacement_by_cohort(answers))
    return [*blocks, forecasts.replacement(answers)] if plan.age else blocks


def _when_to_replace(answers: LifeAnswers) -> str:
    """Advice against replacing may hold for this unit alone, so it too says whose it is."""
    plan, conditions = answers.replacement, answers.conditions.in_words
    assert plan is not None
    whose = f"This is for units with {conditions}." if conditions and plan.age is None else ""
    return sentences(plan.reason, whose)


def _made_up_costs(answers: LifeAnswers) -> str:
    """A sentence, while an example has the costs that it came with."""
    source, costs = answers.findings.data.source, answers.questions.costs
    came_with = {example.title: example.costs for example in EXAMPLES.values()}
    if not (source and costs and costs == came_with.get(source.name)):
        return ""
    planned, unplanned = map(number, costs)
    return (
        f"This example has made-up costs: {planned} for a planned replacement, and "
        f"{unplanned} for a failure."
    )


def _due(answers: LifeAnswers) -> str:
    """What following the advice takes."""
    if (course := answers.as_advised) is answers.as_now or not answers.forecast.units:
        return ""
    due = f"{counted(course.due_now, 'unit')} due now" if course.due_now else "no unit due yet"
    planned = number(course.forecast.planned, 2)
    return f"Then stock {course.forecast.spares:,}, for {planned} planned replacements, with {due}."


def _lives(answers: LifeAnswers) -> list[Block]:
    given, blocks = answers.questions.given, list[Block]()
    for stress in answers.stresses:
        if stress.name != USAGE:
            blocks.append(
                Paragraph(
                    sentences(
                        stress.factor_in_words, stress.law_in_words if stress.is_a_test else ""
                    )
                )
            )
            blocks.append(effects.stress_chart(answers, stress.name))
    if blocks:
        lives = [key_figures.b_life(answers, share) for share in (0.1, 0.5)]
        blocks.insert(0, KeyFigures(lives, answers.one_unit.whose))
    return [
        Paragraph(differences.form_in_words(answers.findings)),
        *blocks,
        replace(forecasts.new_unit(answers), is_detail=not given & _OF_A_NEW_UNIT),
        replace(forecasts.one_unit(answers), is_detail=not given & _OF_A_SURVIVOR),
    ]


def _grounds(answers: LifeAnswers) -> list[Block]:
    by_mode = [forecasts.modes_ahead(answers)] if answers.modes else []
    doubt = Paragraph(answers.shape_doubt or "")
    return [Paragraph(statements.grounds(answers)), doubt, forecasts.fleet(answers), *by_mode]
