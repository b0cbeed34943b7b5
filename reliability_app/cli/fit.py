"""demandlife fit FILE"""

import argparse
from pathlib import Path
from typing import Any, get_args

from reliability_app.cli.read_flags import add_read_flags, read_from_flags
from reliability_app.render import escape, exports, parts, prose, tables, units
from reliability_core import analyse, predict
from reliability_core.analysis.findings import Findings
from reliability_core.analysis.result import findings_of
from reliability_core.data.recording import Ended, Rounding
from reliability_core.inference.confidence import Method, Sides
from reliability_core.models import FAMILIES
from reliability_core.predictions import statements
from reliability_core.predictions.answers import Answers
from reliability_core.predictions.result import answers_of

_SETTINGS = ("level", "sides", "method", "maintained", "assumed_beta", "also", "seed")
_RECORDING = ("step", "rounding", "ended")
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
    parser.add_argument("--lives", type=Path, metavar="OUT.csv", help="write the lives as read")
    parser.add_argument(
        "--watch-list", type=Path, metavar="OUT.csv", help="write the running units, by risk"
    )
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
    group.add_argument(
        "--also", action="append", choices=list(FAMILIES), help="fit this model too, in full"
    )
    group.add_argument("--seed", type=int, default=0, help="of the bootstrap (0)")

    group = parser.add_argument_group("how the records were kept")
    group.add_argument(
        "--step", type=float, metavar="N", help="a failure logged at n came in (n - N, n]; 0: exact"
    )
    group.add_argument("--rounding", choices=get_args(Rounding), help="to that step (up)")
    group.add_argument("--ended", choices=get_args(Ended), help="why the records ended (unknown)")

    group = parser.add_argument_group("predictions", "Any of these adds predictions to the output.")
    for name, purpose in _QUESTIONS.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=float, metavar="N", help=purpose)
    group.add_argument(
        "--costs", type=float, nargs=2, metavar=("PLANNED", "UNPLANNED"), help="of a replacement"
    )
    group.add_argument("--model", choices=list(FAMILIES), help="trust this model alone")
    group.add_argument("--for-group", metavar="NAME", help="for this group alone")
    for name, purpose in (("eliminate", "predict as if it were cured"), ("dangerous", "give B10d")):
        hint = f"for this failure mode, {purpose} (may be repeated)"
        group.add_argument(f"--{name}", action="append", metavar="MODE", help=hint)


def run(args: argparse.Namespace) -> None:
    for name in ("report", "lives", "watch_list"):
        if (path := getattr(args, name)) and path.exists() and path.samefile(args.file):
            flag = name.replace("_", "-")
            raise ValueError(f"The {flag} would overwrite the data. Give --{flag} another name.")
    analysis = analyse(read_from_flags(args), **_given(args, *_SETTINGS, *_RECORDING))
    asked = _given(args, *_QUESTIONS, "costs", "model", "for_group", "eliminate", "dangerous")
    findings = findings_of(analysis)
    answers = answers_of(predict(analysis, **asked)) if asked or args.watch_list else None

    output = exports.as_json(findings, answers) if args.json else _text(findings, answers)
    if args.report:
        from reliability_app.render.report import render_report

        args.report.write_text(render_report(findings, answers), encoding="utf-8")
    if args.lives:
        args.lives.write_bytes(exports.lives_csv(findings.data))
    if args.watch_list and answers:
        args.watch_list.write_bytes(exports.units_csv(answers))
    print(escape.terminal(output) if not args.json else output)


def _given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name)) is not None}


def _text(findings: Findings, answers: Answers | None) -> str:
    source = findings.data.source
    shown = [
        *parts.tables(findings),
        tables.data_summary(findings),
        tables.estimates(findings, list(findings.fits), findings.in_full),
        *([tables.model_comparison(findings)] if findings.fits else []),
    ]
    said = [prose.wrapped(prose.note(findings))]
    if source and source.understood:
        said.append(prose.wrapped(f"Read as: {'; '.join(source.understood)}"))
    said += [*map(prose.plain_table, shown), *map(prose.wrapped, prose.hazard_remarks(findings))]
    if answers:
        said.append(prose.wrapped(f"Predictions. {statements.preamble(answers)}"))
        said += map(prose.wrapped, statements.warnings(answers))
        said += map(prose.plain_table, tables.all_predictions(answers))
        said.append(prose.plain_table(units.watch_list(answers)))
        said += [prose.wrapped(answers.replacement.reason)] if answers.replacement else []
    return "\n\n".join(said)
