"""What the analysing commands share: common flags, and printing and writing the results."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, get_args

from reliability_app.cli import console
from reliability_app.cli.advice import as_flag, flag_of
from reliability_app.cli.table_flags import files_of
from reliability_app.render import documents, exports
from reliability_app.render.forecasts import document as past_forecasts
from reliability_core import progress
from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import LifeData, describe, has_several_parts, totals_of
from reliability_core.data.recording import Ended, Rounding
from reliability_core.errors import OptionError
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.track_record import TrackRecord, track_record
from reliability_core.screening.plan import PlantPlan
from reliability_core.study import COVER, Choices, packed_study, require_cover

Results = tuple[Findings, Answers | None]

QUESTIONS = {
    "horizon": "forecast this many demands ahead",
    "years": "or this many years, with each unit at its own usage",
    "age": "give the outlook of a unit that has survived this many",
    "mission": "give the reliability at this many",
    "b_life": "give the life by which this share has failed (0.05)",
    "risk_limit": "give the further demands allowed within this risk (0.01)",
    "service_level": "stock spares that suffice with this chance (0.95)",
}
_TABLES = {"lives": "lives", "watch_list": "units"}
"""The flags that write one table as CSV, each with its name."""


def add_output_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--full", action="store_true", help="print the evidence and every table")
    parser.add_argument("--json", action="store_true", help="print the analysis as JSON")
    parser.add_argument("--report", type=Path, metavar="OUT.html", help="write the report")
    parser.add_argument("--xlsx", type=Path, metavar="OUT.xlsx", help="write the tables")
    parser.add_argument("--save", type=Path, metavar="FILE.demandlife", help="write the study")
    for name in COVER:
        parser.add_argument(f"--{name}", metavar="TEXT", help="for the first page of the report")


def add_question_flags(group: Any, *names: str) -> None:
    """To a parser, or to one of its groups."""
    for name in names:
        flag = f"--{name.replace('_', '-')}"
        group.add_argument(flag, type=float, metavar="N", help=QUESTIONS[name])


def add_recording_flags(parser: argparse.ArgumentParser) -> Any:
    """Returns their group."""
    group = parser.add_argument_group("how the records were kept")
    group.add_argument(
        "--step", type=float, metavar="N", help="a failure logged at n came in (n - N, n]; 0: exact"
    )
    group.add_argument("--rounding", choices=get_args(Rounding), help="to that step (up)")
    group.add_argument("--ended", choices=get_args(Ended), help="why the records ended (unknown)")
    return group


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def require_sound_flags(args: argparse.Namespace) -> None:
    """Only a study may be saved over itself."""
    files, _ = files_of(args)
    inputs = [Path(name) for name in (*(file.path for file in files), args.like) if name]
    existing = [path for path in inputs if path.exists()]
    for name, path in given(args, "report", *_TABLES, "xlsx", "save").items():
        is_a_study = name == "save" and path.suffix.lower() == ".demandlife"
        if not is_a_study and path.exists() and any(map(path.samefile, existing)):
            flag = name.replace("_", "-")
            raise ValueError(f"That would overwrite the data. Give --{flag} another name.")
    if args.horizon is not None and args.years is not None:
        raise ValueError("--horizon and --years both say how far to look ahead. Give one of them.")


def questions_of(
    args: argparse.Namespace, findings: Findings, saved: Choices, asked: dict[str, Any]
) -> Questions:
    """A study's, with those that the flags ask in their place."""
    if "horizon" in asked:
        asked = asked | {"years": None}
    if totals_of(findings.data):  # Lives are given their usage as they are read.
        asked = asked | given(args, "per_year")
    return Questions.usual(findings).changed((saved.questions or {}) | asked)


def give_results(
    args: argparse.Namespace, all_parts: LifeData, saved: Choices, work_out: Callable[[], Results]
) -> None:
    require_cover(cover := saved.cover | given(args, *COVER))
    try:
        findings, answers = work_out()
    except OptionError as error:
        raise ValueError(error.spelled(flag_of)) from error
    with _showing_progress():
        backtest = track_record(answers) if answers and given(args, "backtest") else None
        write = exports.as_json if args.json else partial(_as_text, args)
        output = write(findings, answers, backtest)
        if args.report:
            from reliability_app.render.report import render_report

            report = render_report(findings, answers, cover, backtest=backtest)
            args.report.write_text(report, encoding="utf-8")
    if args.xlsx:
        args.xlsx.write_bytes(exports.workbook(findings, answers))
    if args.save:
        choices, asked = replace(saved, cover=cover), answers.questions if answers else None
        args.save.write_bytes(packed_study(all_parts, choices, findings.setup, asked))
    for name, path in given(args, *_TABLES).items():
        path.write_bytes(exports.table_csv(findings, answers, _TABLES[name]))
    console.show(output, sys.stdout)


def _as_text(
    args: argparse.Namespace,
    findings: Findings,
    answers: Answers | None,
    backtest: TrackRecord | None,
) -> str:
    from reliability_app.render.terminal import as_text

    document = documents.whole(findings, answers) + past_forecasts(backtest, in_brief=False)
    shown = partial(console.as_shown, stream=sys.stdout)
    text = as_text(describe(findings.data), document, args.full, as_flag, shown)
    hints = (
        [] if args.full else ["Add --full for the evidence and every table, or --report OUT.html."]
    )
    if has_several_parts(findings.data):
        hints.append("For one part's own analysis, run demandlife fit with --part NAME.")
        hints += (
            [] if isinstance(answers, PlantPlan) else ["For a plan in money, run demandlife plan."]
        )
    return "\n".join([text, "", *hints]).rstrip()


@contextmanager
def _showing_progress() -> Iterator[None]:
    """On a terminal, in a line that is wiped at the end."""

    def report(word: str, steps: tuple[int, int]) -> None:
        done, total = steps
        line = f"{done:,} of {total:,} done"
        print(f"\r{line if done < total else ' ' * len(line)}", end="\r", file=sys.stderr)

    token = progress.LISTENER.set(report if sys.stderr.isatty() else None)
    try:
        yield
    finally:
        progress.LISTENER.reset(token)
