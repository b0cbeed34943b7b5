"""demandlife screen FILE..."""

import argparse

from reliability_app.cli import outputs
from reliability_app.cli.read_flags import add_read_flags, read_from_flags
from reliability_app.render.documents import usual_answers
from reliability_core.analysis.setup import Setup
from reliability_core.data.life_data import LifeData
from reliability_core.screening.overview import PlantOverview, for_all_parts
from reliability_core.screening.plant import PlantFindings, with_parts
from reliability_core.study import Choices

_QUESTIONS = ("horizon", "years", "service_level")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=run)
    outputs.add_output_flags(parser)
    outputs.add_question_flags(parser, *_QUESTIONS)
    parser.add_argument("--level", type=float, help="of the intervals and the verdicts (0.95)")
    parser.add_argument("--seed", type=int, help="of the bootstrap (0)")
    add_read_flags(parser)
    outputs.add_recording_flags(parser)


def run(args: argparse.Namespace) -> None:
    outputs.require_sound_flags(args)
    if args.part is not None:
        raise ValueError("A screen is of all the parts. For one, run demandlife fit with --part.")
    data, saved = read_from_flags(args)
    try:
        data = with_parts(data)
    except ValueError:
        raise ValueError(
            "These data name no kinds of part. Say which column does, with --column part=NAME."
        ) from None
    saved = saved.for_part(None)
    saved.questions = for_all_parts(saved.questions or {})
    outputs.give_results(args, data, saved, lambda: _results(args, data, saved))


def _results(args: argparse.Namespace, data: LifeData, saved: Choices) -> outputs.Results:
    settings = outputs.given(args, "level", "seed", "step", "rounding", "ended")
    findings = PlantFindings(data, Setup.of(saved.analysis | settings))
    if not ((asked := outputs.given(args, *_QUESTIONS)) or saved.questions):
        return findings, usual_answers(findings)
    return findings, PlantOverview(findings, outputs.questions_of(args, findings, saved, asked))
