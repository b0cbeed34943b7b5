"""demandlife plan FILE..."""

import argparse

from reliability_app.cli import outputs, screen_command
from reliability_app.cli.read_flags import read_from_flags
from reliability_core.reading.costs import costs_of
from reliability_core.reading.numerals import is_number
from reliability_core.screening.overview import for_all_parts
from reliability_core.screening.plan import PlantPlan
from reliability_core.screening.plant import ONE_KIND, with_any_parts


def configure(parser: argparse.ArgumentParser) -> None:
    screen_command.configure(parser)
    parser.set_defaults(run=run)
    group = parser.add_argument_group("costs", "Without any, every part goes on as now.")
    group.add_argument(
        "--costs",
        nargs="+",
        action="append",
        metavar="TABLE",
        help="a table with the columns part, planned, failure and lead time; or PLANNED FAILURE, "
        "for the parts that have no costs of their own (may be given both ways)",
    )
    group.add_argument(
        "--lead-time", type=float, metavar="DAYS", help="of the parts that have none of their own"
    )


def run(args: argparse.Namespace) -> None:
    outputs.require_sound_flags(args)
    if args.part is not None:
        raise ValueError("A plan is of all the parts. For one, run demandlife fit with --part.")
    data, saved = read_from_flags(args)
    data, saved = with_any_parts(data), saved.for_part(None)
    saved.questions = for_all_parts(saved.questions or {}) | outputs.given(args, "lead_time")
    for words in args.costs or []:
        is_a_pair = all(map(is_number, words))
        if len(words) != 1 + is_a_pair:
            raise ValueError(
                f"--costs takes one file, or two numbers, and not {' '.join(words)}. Name the "
                "files of records before it."
            )
        saved = saved.with_costs(
            costs_of(words if is_a_pair else words[0], data.parts or [ONE_KIND])
        )

    def results() -> outputs.Results:
        overview = screen_command.overview_of(args, data, saved)
        return overview.findings, PlantPlan.of(overview)

    outputs.give_results(args, data, saved, results)
