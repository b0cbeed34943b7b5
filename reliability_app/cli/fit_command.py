"""demandlife fit FILE..."""

import argparse
import re
import sys
from functools import partial
from pathlib import Path
from typing import Any, get_args

from reliability_app.cli import console
from reliability_app.cli.read_flags import add_read_flags, read_from_flags
from reliability_app.cli.spelling import naming_flags
from reliability_app.cli.table_flags import files_of
from reliability_app.render import exports
from reliability_app.render.text import as_text
from reliability_core.analysis.findings import Findings
from reliability_core.analysis.setup import Setup
from reliability_core.data.life_data import LifeData, totals_of
from reliability_core.data.recording import Ended, Removals, Rounding
from reliability_core.inference.confidence import Method, Sides
from reliability_core.models import FAMILIES
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.questions import Questions
from reliability_core.public.analysis import findings_for
from reliability_core.public.predictions import answers_to
from reliability_core.study import COVER, Choices, require_cover, study_file

_KNOWLEDGE = {
    "prior_beta": (("LOW", "HIGH"), "a range that you are 90%% sure of; equal ends fix it"),
    "prior_b10": (("LOW", "HIGH"), "the same for B10"),
    "prior_risk": (("A", "B"), "a beta distribution for the probability of failure on demand"),
    "prior_mean_risk": (("MEAN", "FACTOR"), "or its mean and its error factor"),
}
_QUESTIONS = {
    "horizon": "forecast this many demands ahead",
    "years": "or this many years, with each unit at its own usage",
    "age": "give the outlook of a unit that has survived this many",
    "mission": "give the reliability at this many",
    "b_life": "give the life by which this share has failed (0.05)",
    "risk_limit": "give the further demands allowed within this risk (0.01)",
    "service_level": "stock spares that suffice with this chance (0.95)",
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=run)
    parser.add_argument("--full", action="store_true", help="print the evidence and every table")
    parser.add_argument("--json", action="store_true", help="print the analysis as JSON")
    parser.add_argument("--report", type=Path, metavar="OUT.html", help="write the report")
    parser.add_argument("--save", type=Path, metavar="FILE.demandlife", help="write the study")
    parser.add_argument("--lives", type=Path, metavar="OUT.csv", help="write the lives as read")
    parser.add_argument(
        "--watch-list", type=Path, metavar="OUT.csv", help="write the running units, by risk"
    )
    for name in COVER:
        parser.add_argument(f"--{name}", metavar="TEXT", help="for the first page of the report")
    add_read_flags(parser)

    group = parser.add_argument_group("analysis")
    group.add_argument("--level", type=float, help="confidence level (0.95)")
    group.add_argument("--sides", choices=get_args(Sides), help="of bounds on life (two)")
    group.add_argument("--method", choices=get_args(Method), help="of intervals (calibrated)")
    group.add_argument(
        "--maintained",
        action="store_true",
        default=None,
        help="maintenance is known to keep ageing decelerated",
    )
    group.add_argument(
        "--assumed-beta", type=float, metavar="BETA", help="if nothing has failed (2)"
    )
    group.add_argument(
        "--also", action="append", choices=list(FAMILIES), help="fit this model too, in full"
    )
    for flag, purpose in (
        ("--effect", "allow for this column, or for frailty, usage or standby"),
        ("--no-effect", "leave this effect out"),
    ):
        hint = f"{purpose}, whatever its test says (may be repeated)"
        group.add_argument(flag, action="append", metavar="NAME", help=hint)
    group.add_argument("--seed", type=int, help="of the bootstrap (0)")

    group = parser.add_argument_group("how the records were kept")
    group.add_argument(
        "--step", type=float, metavar="N", help="a failure logged at n came in (n - N, n]; 0: exact"
    )
    group.add_argument("--rounding", choices=get_args(Rounding), help="to that step (up)")
    group.add_argument("--ended", choices=get_args(Ended), help="why the records ended (unknown)")
    group.add_argument(
        "--removals",
        choices=get_args(Removals),
        help="why survivors were taken out at scattered ages; worn counts them as failed (unknown)",
    )
    group.add_argument(
        "--leave-out-last",
        type=int,
        metavar="N",
        help="fit without the latest N months, or the table's own periods, if reports come late",
    )

    group = parser.add_argument_group("what you already know", "None is used unless it is given.")
    for name, (ends, purpose) in _KNOWLEDGE.items():
        group.add_argument(
            f"--{name.replace('_', '-')}", type=float, nargs=2, metavar=ends, help=purpose
        )
    group.add_argument(
        "--prior-source", metavar="TEXT", help="where that comes from, for the record"
    )
    group = parser.add_argument_group("predictions", "Any of these adds predictions to the JSON.")
    for name, purpose in _QUESTIONS.items():
        group.add_argument(f"--{name.replace('_', '-')}", type=float, metavar="N", help=purpose)
    group.add_argument(
        "--costs", type=float, nargs=2, metavar=("PLANNED", "UNPLANNED"), help="of a replacement"
    )
    group.add_argument("--model", choices=list(FAMILIES), help="trust this model alone")
    group.add_argument("--for-group", metavar="NAME", help="for this group alone")
    group.add_argument(
        "--at",
        action="append",
        metavar="NAME=VALUE",
        help="give the life of a unit under this condition, such as Load=40 or, in days, "
        "test_interval=30; NAME= drops a study's (may be repeated)",
    )
    for name, purpose in (("eliminate", "predict as if it were cured"), ("dangerous", "give B10d")):
        hint = f"for this failure mode, {purpose} (may be repeated)"
        group.add_argument(f"--{name}", action="append", metavar="MODE", help=hint)


def run(args: argparse.Namespace) -> None:
    _refuse_to_overwrite(args)
    if args.horizon is not None and args.years is not None:
        raise ValueError("--horizon and --years both say how far to look ahead. Give one of them.")
    data, saved = read_from_flags(args)
    if totals_of(data) and (args.lives or args.watch_list):
        raise ValueError("Totals of failures and demands hold no lives or units to write.")
    require_cover(cover := saved.cover | _given(args, *COVER))
    try:
        findings, answers = _results(args, data, saved)
    except ValueError as error:
        raise ValueError(naming_flags(str(error))) from error
    if args.json:
        output = exports.as_json(findings, answers)
    else:
        output = as_text(findings, answers, args.full, partial(console.as_shown, stream=sys.stdout))
    if args.report:
        from reliability_app.render.report import render_report

        args.report.write_text(render_report(findings, answers, cover), encoding="utf-8")
    if args.save:
        args.save.write_bytes(study_file(findings, answers.questions if answers else None, cover))
    for path, table in ((args.lives, "lives"), (args.watch_list, "units")):
        if path:
            path.write_bytes(exports.table_csv(findings, answers, table))
    console.show(output, sys.stdout)


def _results(
    args: argparse.Namespace, data: LifeData, saved: Choices
) -> tuple[Findings, Answers | None]:
    findings = findings_for(data, Setup.of(_analysis(args, saved)))
    asked = _given(args, *_QUESTIONS, "costs", "model", "for_group", "eliminate", "dangerous")
    if args.at:
        asked["at"] = _conditions(args.at, (saved.questions or {}).get("at") or {})
    if not (asked or args.watch_list or saved.questions is not None):
        return findings, None
    if "horizon" in asked:
        asked["years"] = None
    if totals_of(data):  # Lives are given their usage as they are read.
        asked |= _given(args, "per_year")
    questions = Questions.usual(findings).changed((saved.questions or {}) | asked)
    return findings, answers_to(findings, questions)


def _conditions(pairs: list[str], saved: dict[str, Any]) -> dict[str, Any]:
    """A study's, each with any flag for the same name in its place."""
    at = dict(saved)
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not (name and equals):
            raise ValueError(f"--at takes NAME=VALUE, such as Load=40, not {pair!r}.")
        # Text such as 007 stays text, since it may name a lot.
        at[name] = float(text) if re.fullmatch(r"-?(0|[1-9]\d{0,5})(\.\d+)?", text) else text
    return {name: value for name, value in at.items() if value != ""}


def _refuse_to_overwrite(args: argparse.Namespace) -> None:
    """Only a study may be saved over itself."""
    files, _ = files_of(args)
    inputs = [Path(name) for name in (*(file.path for file in files), args.like) if name]
    existing = [path for path in inputs if path.exists()]
    for name in ("report", "lives", "watch_list", "save"):
        path = getattr(args, name)
        is_a_study = name == "save" and path and path.suffix.lower() == ".demandlife"
        if path and not is_a_study and path.exists() and any(map(path.samefile, existing)):
            flag = name.replace("_", "-")
            raise ValueError(f"That would overwrite the data. Give --{flag} another name.")


def _analysis(args: argparse.Namespace, saved: Choices) -> dict[str, Any]:
    """A study's settings, with any flags in their place."""
    given = _given(args, *(Setup().keywords().keys() - {"effects"}))
    used, unused = args.effect or [], args.no_effect or []
    if both := set(used) & set(unused):
        raise ValueError(f"--effect and --no-effect both name {min(both)!r}.")
    chosen = dict.fromkeys(used, True) | dict.fromkeys(unused, False)
    given["effects"] = (saved.analysis.get("effects") or {}) | chosen
    if given.keys() & {"prior_risk", "prior_mean_risk"}:
        given = {"prior_risk": None, "prior_mean_risk": None} | given
    return saved.analysis | given


def _given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name)) is not None}
