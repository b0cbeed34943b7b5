"""What the dashboard gives a worker: the findings, and the functions of them that make its files.

Workers import this, so it imports no Streamlit.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from reliability_app.render.documents import of_analysis
from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import LifeData, describe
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
    findings: Findings,
    answers: Answers | None,
    cover: dict[str, str],
    demonstration: str,
    spares: bool,
) -> str:
    from reliability_app.render.report import render_report

    return render_report(findings, answers, cover, demonstration, spares)


def note(findings: Findings) -> str:
    """The conclusions as plain text."""
    from reliability_app.render.terminal import as_text

    return as_text(describe(findings.data), of_analysis(findings))


def study(
    findings: Findings, answers: Answers | None, choices: Choices, all_parts: LifeData | None
) -> bytes:
    asked = answers.questions if answers else None
    return packed_study(all_parts or findings.given, choices, findings.setup, asked)


@dataclass
class Travelling:
    """Findings on their way to a worker and back, where each job adds to what they hold."""

    findings: Findings

    def work_out(self, make: Callable[..., T], arguments: tuple[Any, ...]) -> tuple[Findings, T]:
        """In the worker."""
        return self.findings, make(self.findings, *arguments)

    def take_back(self, returned: tuple[Findings, T]) -> T:
        """In the server."""
        self.findings, result = returned
        return result
