"""demandlife fit FILE"""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import get_args

from reliability_app import escape, exports, prose, tables
from reliability_app.read_flags import add_read_flags, read_from_flags
from reliability_core import Analysis, analyse
from reliability_core.inference.result import Method, Sides
from reliability_core.models import FAMILIES
from reliability_core.predictions import Predictions, Questions

_QUESTIONS = {
    "horizon": "forecast this many demands ahead",
    "age": "give the outlook of a unit that has survived this many",
    "mission": "give the reliability at this many",
    "b_life": "give the life by which this share has failed (0.05)",
    "risk_limit": "give the further demands allowed within this risk (0.01)",
    "service_level": "stock spares that suffice with this chance (0.95)",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=run)
    parser.add_argument("file", help="a text file or a workbook")
    parser.add_argument("--json", action="store_true", help="print the analysis as JSON")
    parser.add_argument("--report", type=Path, metavar="OUT.html", help="write the report")
    add_read_flags(parser)

    group = parser.add_argument_group("analysis")
    group.add_argument("--level", type=float, default=0.95, help="confidence level (0.95)")
    group.add_argument("--sides", choices=get_args(Sides), default="two", help="of bounds on life")
    group.add_argument("--method", choices=get_args(Method), default="calibrated")
    group.add_argument(
        "--maintained", action="store_true", help="maintenance is known to keep ageing decelerated"
    )
    group.add_argument(
        "--assumed-beta", type=float, default=2.0, metavar="BETA", help="if nothing has failed (2)"
    )
    group.add_argument("--seed", type=int, default=0, help="of the bootstrap (0)")

    group = parser.add_argument_group("predictions", "Any of these adds predictions to the output.")
    for name, purpose in _QUESTIONS.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=float, metavar="N", help=purpose)
    group.add_argument(
        "--costs", type=float, nargs=2, metavar=("PLANNED", "UNPLANNED"), help="of a replacement"
    )
    group.add_argument("--model", choices=list(FAMILIES), help="instead of the recommended one")
    group.add_argument("--for-group", dest="group", metavar="NAME", help="for this group alone")


def run(args: argparse.Namespace) -> None:
    if args.report and args.report.exists() and args.report.samefile(args.file):
        raise ValueError("The report would overwrite the data. Give --report another name.")
    settings = ("level", "sides", "method", "maintained", "assumed_beta", "seed")
    analysis = analyse(read_from_flags(args), **{name: getattr(args, name) for name in settings})
    asked = {name: getattr(args, name) for name in (*_QUESTIONS, "costs", "model", "group")}
    asked = {name: value for name, value in asked.items() if value is not None}
    questions = replace(Questions.usual(analysis.data), **asked)
    predictions = Predictions(analysis, questions) if asked else None

    output = exports.as_json(analysis, predictions) if args.json else _text(analysis, predictions)
    if args.report:
        from reliability_app.report import render_report

        args.report.write_text(render_report(analysis, predictions), encoding="utf-8")
    print(escape.terminal(output) if not args.json else output)


def _text(analysis: Analysis, predictions: Predictions | None) -> str:
    source = analysis.data.source
    shown = [
        tables.data_summary(analysis),
        tables.estimates(analysis, list(analysis.fits), analysis._in_full),
        *([tables.model_comparison(analysis)] if analysis.fits else []),
        *([tables.groups(analysis)] if analysis.groups else []),
    ]
    parts = [prose.wrapped(prose.note(analysis))]
    if source and source.understood:
        parts.append(prose.wrapped(f"Read as: {'; '.join(source.understood)}"))
    parts += [*map(prose.plain_table, shown), *map(prose.wrapped, prose.hazard_remarks(analysis))]
    if predictions:
        parts.append(f"Predictions from the {predictions.result.model.label} model")
        parts += map(prose.wrapped, prose.prediction_warnings(predictions))
        parts += map(prose.plain_table, tables.all_predictions(predictions))
        parts += [prose.wrapped(predictions.replacement.reason)] if predictions.replacement else []
    return "\n\n".join(parts)
