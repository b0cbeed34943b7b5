"""A study: the data, how they were read, the settings, the priors and the questions."""

from __future__ import annotations

import copy
from collections.abc import Collection
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reliability_core.analysis.findings import Findings
from reliability_core.analysis.serialise import strict
from reliability_core.analysis.setup import Setup
from reliability_core.arguments import require_type
from reliability_core.data.life_data import LifeData, has_several_parts
from reliability_core.prediction.questions import Questions
from reliability_core.public.analysis import Analysis, analysis_of, findings_of
from reliability_core.public.predictions import Predictions, answers_that_go_with, predictions_for
from reliability_core.reading import attempt_reading
from reliability_core.screening.overview import for_all_parts
from reliability_core.screening.plant import PlantFindings, with_costs

if TYPE_CHECKING:
    from reliability_core.reading.costs import Costs

COVER = ("title", "author", "notes")
LONGEST_COVER_TEXT = 2000
_NO_CHOICES: dict[str, Any] = {"analysis": {}, "questions": {}}


@dataclass
class Choices:
    """All that a user has chosen beyond the reading, as plain values."""

    analysis: dict[str, Any] = field(default_factory=dict)
    """Keywords of `analyse`."""
    questions: dict[str, Any] | None = None
    """Keywords of `predict`, or None while no prediction has been asked for."""
    cover: dict[str, str] = field(default_factory=dict)
    """What heads the report."""
    part: str | None = None
    """Of several kinds of part, the one that the choices above are for. None for the overview."""
    aside: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Where the choices for each part differ from the overview's. While a part is open, the
    overview's own stand under the empty name."""

    def for_part(self, part: str | None) -> Choices:
        """Those of another part, or of the overview. A part follows the overview until it is told
        otherwise, so that their figures agree."""
        aside = copy.deepcopy(self.aside)
        in_use = {"analysis": self.analysis, "questions": self.questions or {}}
        heading = {"cover": {k: v for k, v in self.cover.items() if k != "author"}}
        overview = copy.deepcopy(in_use) if self.part is None else aside.pop("", _NO_CHOICES)
        if self.part is None:
            overview |= heading
        else:
            own = aside.get(self.part, _NO_CHOICES)
            aside[self.part] = {k: _beyond(in_use[k], overview[k], own[k]) for k in in_use}
            aside[self.part] |= heading if heading["cover"] else {}
        changes = aside.get(part, _NO_CHOICES) if part else _NO_CHOICES
        analysis, questions = (overview[kind] | changes[kind] for kind in in_use)
        aside |= {"": overview} if part else {}
        cover = (changes if part else overview).get("cover", {})
        cover = cover | {k: v for k, v in self.cover.items() if k == "author"}
        return Choices(analysis, questions or None, cover, part, aside)

    def without(self, names: Collection[str]) -> tuple[Choices, list[str]]:
        """For every part. Also those of the names that had a number."""
        choices, dropped = copy.deepcopy(self), []
        aside = (own[kind] for own in choices.aside.values() for kind in _NO_CHOICES)
        for keywords in (choices.analysis, choices.questions or {}, *aside):
            for name in keywords.keys() & set(names):
                if not isinstance(keywords[name], str | None):
                    del keywords[name]
                    dropped.append(name)
        return choices, sorted(dropped)

    def with_costs(self, costs: Costs) -> Choices:
        """Of the overview, with these costs and lead times in place of those of the same parts."""
        from reliability_core.reading.costs import DEFAULT

        own = {part: keywords for part, keywords in costs.items() if part != DEFAULT}
        questions = (self.questions or {}) | costs.get(DEFAULT, {})
        return replace(self, questions=questions, aside=with_costs(self.aside, own))

    @classmethod
    def checked(cls, plain: Any) -> Choices:
        """From a file or a browser. Raises a ReadError if they are not what was saved."""
        from reliability_core.reading.studies import damaged

        try:
            choices = cls(**plain)
            Setup.of(choices.analysis)
            Questions(1, 1, 1).changed(choices.questions or {})
            require_cover(choices.cover)
            require_type("part", choices.part, str | None, "a name")
            for of_part in choices.aside.values():
                Setup.of(of_part["analysis"])
                require_cover(of_part.get("cover", {}))
                Questions(1, 1, 1).changed(of_part["questions"])
        except (ValueError, TypeError, LookupError, AttributeError, OverflowError) as error:
            raise damaged(f"A setting in it cannot be used: {str(error)[:200]}") from None
        return choices


def _beyond(chosen: dict[str, Any], shared: dict[str, Any], own: Collection[str]) -> dict[str, Any]:
    """What a part has chosen for itself stays its `own`. With no costs or lead time, it takes the
    plant's."""
    chosen = {k: v for k, v in chosen.items() if v is not None or k not in ("costs", "lead_time")}
    found = {
        name: value
        for name, value in chosen.items()
        if name in own or name not in shared or strict(value) != strict(shared[name])
    }
    if found.keys() & {"horizon", "years"}:  # They are one choice.
        found |= {name: chosen.get(name) for name in ("horizon", "years")}
    return found


def in_view(data: LifeData, choices: Choices) -> LifeData:
    """The part that the choices are for. Raises a ReadError if there is no such part."""
    from reliability_core.reading.building.faults import part_named

    return data if choices.part is None else data.parts[part_named(data, choices.part)]


def require_cover(cover: dict[str, Any]) -> None:
    for name, text in cover.items():
        require_type(name, text, str, "a text")
        if name not in COVER or len(text) > LONGEST_COVER_TEXT:
            raise ValueError(f"{name} must be at most {LONGEST_COVER_TEXT:,} characters long.")


def study_file(findings: Findings, asked: Questions | None, cover: dict[str, str]) -> bytes:
    choices = Choices(cover=cover)
    if isinstance(findings, PlantFindings):
        choices.aside = {
            name: _NO_CHOICES | dict(own) for name, own in findings.own_choices.items()
        }
    return packed_study(findings.given, choices, findings.setup, asked)


def packed_study(data: LifeData, choices: Choices, setup: Setup, asked: Questions | None) -> bytes:
    """`data` hold all the parts. Every setting in view is written out, so that a later change of a
    default changes nothing."""
    from reliability_core.reading.studies import packed

    require_cover(choices.cover)
    questions = asked.keywords() if asked else None
    whole = replace(choices, analysis=setup.keywords(), questions=questions)
    return packed(data, strict(asdict(whole)))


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
    if answers and isinstance(answers.findings, PlantFindings) and findings.given.parts:
        findings = answers.findings  # They hold the costs of each part.
    require_type("path", path, str | PathLike, 'a file name, such as "valves.demandlife"')
    Path(path).write_bytes(study_file(findings, answers.questions if answers else None, {}))
    return Path(path)


def open_study(source: Any) -> tuple[Analysis, Predictions | None]:
    """Open a saved study, and work its results out again.

    Args:
        source: A path, bytes or an open file.

    Returns:
        The analysis, and the predictions if any were saved. Of several kinds of part, they are of
        the one that was open, if any. `read_life_data` gives them all.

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
    data = in_view(reading.data, choices)
    analysis = analysis_of(data, Setup.of(choices.analysis), choices.aside)
    if (asked := choices.questions) is None:
        return analysis, None
    findings, asked = (
        findings_of(analysis),
        for_all_parts(asked) if has_several_parts(data) else asked,
    )
    return analysis, predictions_for(findings, asked)
