"""The dashboard's downloads, each as one function of the findings that a worker can be given."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import LifeData
from reliability_core.errors import NoPredictionError
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.questions import Questions
from reliability_core.public.predictions import answers_to
from reliability_core.study import Choices, packed_study

T = TypeVar("T")


def with_answers(
    findings: Findings, make: Callable[..., T], asked: Questions | None, *arguments: Any
) -> T:
    """`make(findings, answers, *arguments)`. There are no answers if the data cannot give them."""
    answers = None
    if asked is not None:
        with suppress(NoPredictionError):
            answers = answers_to(findings, asked)
    return make(findings, answers, *arguments)


def report(
    findings: Findings, answers: Answers | None, cover: dict[str, str], demonstration: str
) -> str:
    from reliability_app.render.report import render_report

    return render_report(findings, answers, cover, demonstration)


def study(
    findings: Findings, answers: Answers | None, choices: Choices, all_parts: LifeData | None
) -> bytes:
    asked = answers.questions if answers else None
    return packed_study(all_parts or findings.given, choices, findings.setup, asked)
