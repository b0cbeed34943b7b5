"""demandlife fit FILE..."""

import argparse
import re
from pathlib import Path
from typing import Any, get_args

from reliability_app.cli.outputs import (
    QUESTIONS,
    Results,
    add_output_flags,
    add_question_flags,
    add_recording_flags,
    give_results,
    given,
    questions_of,
    require_sound_flags,
)
from reliability_app.cli.read_flags import add_read_flags, read_from_flags
from reliability_app.render.documents import planned, usual_answers
from reliability_core.analysis.setup import Setup
from reliability_core.data.life_data import LifeData, has_several_parts, totals_of
from reliability_core.data.recording import Removals
from reliability_core.inference.confidence import Method, Sides
from reliability_core.models import FAMILIES
from reliability_core.public.analysis import findings_for
from reliability_core.public.predictions import answers_to
from reliability_core.screening.plant import CHOOSE_A_PART
from reliability_core.study import Choices, in_view

_KNOWLEDGE = {
    "prior_beta": (("LOW", "HIGH"), "a range that you are 90%% sure of; equal ends fix it"),
    "prior_b10": (("LOW", "HIGH"), "the same for B10"),
    "prior_risk": (("A", "B"), "a beta distribution for the probability of failure on demand"),
    "prior_mean_risk": (("MEAN", "FACTOR"), "or its mean and its error factor"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=run)
    add_output_flags(parser)
    parser.add_argument("--lives", type=Path, metavar="OUT.csv", help="write the lives as read")
    parser.add_argument(
        "--watch-list", type=Path, metavar="OUT.csv", help="write the running units, by risk"
    )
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
    hint = (
        "exponential, power or arrhenius, and any temperature's scale, as in T='arrhenius kelvin'"
    )
    group.add_argument("--stress", action="append", metavar="NAME=LAW", help=hint)
    hint = "the PFDavg that a standby unit's test interval must meet (0.01)"
    group.add_argument("--pfd-target", type=float, metavar="SHARE", help=hint)
    group.add_argument("--seed", type=int, help="of the bootstrap (0)")

    group = add_recording_flags(parser)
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
    add_question_flags(group, *QUESTIONS)
    group.add_argument(
        "--costs", type=float, nargs=2, metavar=("PLANNED", "UNPLANNED"), help="of a replacement"
    )
    group.add_argument(
        "--schedule",
        type=lambda text: float(text) if re.fullmatch(r"[\d.]*\d", text) else text,
        metavar="AGE",
        help="forecast with each unit replaced at this age; or with the planned replacements on "
        "record kept (the default) or stopped",
    )
    group.add_argument(
        "--backtest",
        action="store_true",
        default=None,
        help="forecast from up to 8 earlier dates too, and say how often the range held",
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
    require_sound_flags(args)
    all_parts, saved = read_from_flags(args)
    data = in_view(all_parts, saved)
    if totals_of(data) and (args.lives or args.watch_list):
        raise ValueError("Totals of failures and demands hold no lives or units to write.")
    if has_several_parts(data) and (args.lives or args.watch_list):
        raise ValueError(f"{CHOOSE_A_PART} Choose one with --part, to list its lives or units.")
    give_results(args, all_parts, saved, lambda: _results(args, data, saved))


def _results(args: argparse.Namespace, data: LifeData, saved: Choices) -> Results:
    findings = findings_for(data, Setup.of(_analysis(args, saved)), saved.aside)
    asked = given(
        args, *QUESTIONS, "costs", "schedule", "model", "for_group", "eliminate", "dangerous"
    )
    if args.at:
        asked["at"] = _conditions(args.at, (saved.questions or {}).get("at") or {})
    if not (asked or args.watch_list or saved.questions is not None):
        if not args.backtest:
            return findings, None
        if answers := usual_answers(findings):
            return findings, answers
    answers = answers_to(findings, questions_of(args, findings, saved, asked))
    return findings, planned(answers) if args.costs and not args.json else answers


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


def _stresses(pairs: list[str], saved: dict[str, str]) -> dict[str, str]:
    stress = dict(saved)
    for pair in pairs:
        name, equals, named = pair.rpartition("=")
        if not (name and equals):
            raise ValueError(f"--stress takes NAME=LAW, such as Volts=power, not {pair!r}.")
        stress[name] = named
    return {name: named for name, named in stress.items() if named}


def _analysis(args: argparse.Namespace, saved: Choices) -> dict[str, Any]:
    """A study's settings, with any flags in their place."""
    settings = given(args, *(Setup().keywords().keys() - {"effects", "stress"}))
    settings["stress"] = _stresses(args.stress or [], saved.analysis.get("stress") or {})
    used, unused = args.effect or [], args.no_effect or []
    if both := set(used) & set(unused):
        raise ValueError(f"--effect and --no-effect both name {min(both)!r}.")
    chosen = dict.fromkeys(used, True) | dict.fromkeys(unused, False)
    settings["effects"] = (saved.analysis.get("effects") or {}) | chosen
    if settings.keys() & {"prior_risk", "prior_mean_risk"}:
        settings = {"prior_risk": None, "prior_mean_risk": None} | settings
    return saved.analysis | settings
