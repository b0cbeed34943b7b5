"""demandlife screen FILE..."""

import argparse

from reliability_app.cli import outputs
from reliability_app.cli.read_flags import add_read_flags, read_from_flags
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
    parser.add_argument(
        "--workers", type=int, metavar="N", help="processes to use (1); -1: all cores"
    )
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

    def results() -> outputs.Results:
        overview = overview_of(args, data, saved)
        return overview.findings, overview

    outputs.give_results(args, data, saved, results)


def overview_of(args: argparse.Namespace, data: LifeData, saved: Choices) -> PlantOverview:
    """Where no horizon is given, over that with which the page opens."""
    if args.workers == 0:
        raise ValueError("--workers must be at least 1, or -1 for all the cores.")
    settings = outputs.given(args, "level", "seed", "step", "rounding", "ended")
    findings = PlantFindings(data, Setup.of(saved.analysis | settings)).choosing(saved.aside)
    given = outputs.given(args, *_QUESTIONS)
    asked = outputs.questions_of(args, findings, saved, given)
    if not any((given | (saved.questions or {})).get(name) is not None for name in _QUESTIONS[:2]):
        asked = asked.changed({"years": 1.0} if asked.per_year or findings.per_year else {})
    return PlantOverview(findings, asked, args.workers)
