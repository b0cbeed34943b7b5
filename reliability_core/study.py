"""A study: the data, how they were read, the settings, the priors and the questions."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

from reliability_core.analysis.findings import Findings
from reliability_core.analysis.serialise import strict
from reliability_core.analysis.setup import Setup
from reliability_core.arguments import require_type
from reliability_core.prediction.questions import Questions
from reliability_core.public.analysis import Analysis, analysis_of, findings_of
from reliability_core.public.predictions import Predictions, answers_that_go_with, predict
from reliability_core.reading import attempt_reading

COVER = ("title", "author", "notes")
LONGEST_COVER_TEXT = 2000


@dataclass
class Choices:
    """All that a user has chosen beyond the reading, as plain values."""

    analysis: dict[str, Any] = field(default_factory=dict)
    """Keywords of `analyse`."""
    questions: dict[str, Any] | None = None
    """Keywords of `predict`, or None while no prediction has been asked for."""
    cover: dict[str, str] = field(default_factory=dict)
    """What heads the report."""

    @classmethod
    def checked(cls, plain: Any) -> Choices:
        """From a file or a browser. Raises a ReadError if they are not what was saved."""
        from reliability_core.reading.studies import damaged

        try:
            choices = cls(**plain)
            Setup.of(choices.analysis)
            Questions(1, 1, 1).changed(choices.questions or {})
            require_cover(choices.cover)
        except (ValueError, TypeError, AttributeError, OverflowError) as error:
            raise damaged(f"A setting in it cannot be used: {str(error)[:200]}") from None
        return choices


def require_cover(cover: dict[str, Any]) -> None:
    for name, text in cover.items():
        require_type(name, text, str, "a text")
        if name not in COVER or len(text) > LONGEST_COVER_TEXT:
            raise ValueError(f"{name} must be at most {LONGEST_COVER_TEXT:,} characters long.")


def study_file(findings: Findings, asked: Questions | None, cover: dict[str, str]) -> bytes:
    """Every setting is written out, so that a later change of a default changes nothing."""
    from reliability_core.reading.studies import packed

    require_cover(cover)
    choices = Choices(findings.setup.keywords(), asked.keywords() if asked else None, cover)
    return packed(findings.given, strict(asdict(choices)))


def save_study(
    analysis: Analysis, path: str | PathLike[str], predictions: Predictions | None = None
) -> Path:
    """Write one file that `open_study`, `demandlife fit` and the dashboard open.

    Args:
        analysis: As from `analyse`. Its data and settings are saved.
        path: The file to write, by custom with the suffix ".demandlife".
        predictions: As from `predict`. Their questions are saved.

    Returns:
        The path.

    Raises:
        ValueError: The predictions are of other data, or the data are too large for a study.
        OSError: The file cannot be written.

    Example:
        >>> rc.save_study(rc.analyse(rc.load_example("generator_fans")), "fans.demandlife").name
        'fans.demandlife'
    """
    findings = findings_of(analysis)
    answers = answers_that_go_with(findings, predictions)
    require_type("path", path, str | PathLike, 'a file name, such as "valves.demandlife"')
    Path(path).write_bytes(study_file(findings, answers.questions if answers else None, {}))
    return Path(path)


def open_study(source: Any) -> tuple[Analysis, Predictions | None]:
    """Open a saved study, and work its results out again.

    Args:
        source: A path, bytes or an open file.

    Returns:
        The analysis, and the predictions if any were saved.

    Raises:
        DataError: The study is damaged, or is from a newer version.
        ValueError: The file holds data, and is no study.

    Example:
        >>> path = rc.save_study(rc.analyse(rc.load_example("generator_fans")), "fans.demandlife")
        >>> analysis, predictions = rc.open_study(path)
        >>> analysis.data, predictions
        (LifeData(70 units, 12 failed), None)
    """
    reading = attempt_reading(source, "", {})
    if reading.choices is None and reading.error is None:
        raise ValueError("This is a file of data, and no study. Read it with read_life_data.")
    if reading.error is not None:
        raise reading.error
    assert reading.data is not None
    choices = Choices.checked(reading.choices)
    analysis = analysis_of(reading.data, Setup.of(choices.analysis))
    return analysis, None if choices.questions is None else predict(analysis, **choices.questions)
