"""The `demandlife` command. Bad input exits with status 2 and one message on standard error."""

import argparse
import os
import signal
import sys
from importlib import import_module

from reliability_app.cli import console
from reliability_app.locations import SITE

_COMMANDS = {
    "fit": "analyse life data, from one file or several",
    "screen": "rank many kinds of part, and flag those that are wearing out",
    "plan": "plan a plant's year: each part's policy, stock and cost, and the total",
    "simulate": "run one of the experiments at full size",
}


def main(argv: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if argv is None else argv
    console.prepare()
    parser = argparse.ArgumentParser(
        prog="demandlife", description="With no command, start the dashboard.", allow_abbrev=False
    )
    parser.add_argument("--port", type=int, help="the dashboard's port (8501)")
    parser.add_argument("--host", help="the address to listen on (127.0.0.1: this machine only)")
    parser.add_argument("--version", action="store_true", help="print the version")
    parser.set_defaults(run=_dashboard)
    commands = parser.add_subparsers(title="commands")
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        # Each imports the numerical libraries, which the dashboard loads later, in the background.
        if name in arguments:
            import_module(f"reliability_app.cli.{name}_command").configure(command)
    args = parser.parse_args(arguments)
    try:
        args.run(args)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (ValueError, OSError) as error:
        console.show(f"demandlife: {error}", sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _dashboard(args: argparse.Namespace) -> None:
    if args.version:
        from reliability_core import __version__

        print(f"demandlife {__version__}")
        return
    if args.port is not None and not 1 <= args.port <= 65535:
        raise ValueError(f"--port must be from 1 to 65535, not {args.port}.")
    from streamlit.web import cli

    given = {"--server.port": args.port, "--server.address": args.host}
    host = args.host or os.environ.get("STREAMLIT_SERVER_ADDRESS", "0.0.0.0")
    if host not in ("0.0.0.0", "::") and "STREAMLIT_BROWSER_SERVER_ADDRESS" not in os.environ:
        given["--browser.serverAddress"] = f"[{host}]" if ":" in host else host
    flags = [f"{flag}={value}" for flag, value in given.items() if value is not None]
    earlier = signal.signal(signal.SIGTERM, _exit_at_once)
    try:
        cli.main(["run", str(SITE / "app.py"), *flags], prog_name="streamlit")
    finally:
        signal.signal(signal.SIGTERM, earlier)


def _exit_at_once(*_: object) -> None:
    """The server keeps SIGTERM to itself while it runs, and passes it on once it has shut down.

    Without a handler, a container's first process would ignore a stop that comes while it starts,
    and any other process would report a clean stop as a failure.
    """
    os._exit(0)
