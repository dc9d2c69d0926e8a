"""Parses the command line, runs a sub-command, and turns failures into exit codes."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from reliagof._version import __version__
from reliagof.cli import power, verdict
from reliagof.cli.models import MODELS

BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: error: {message}. See {self.prog} --help.\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="reliagof",
        description="Test whether a reliability model fits the data in a file.",
        epilog="Exit codes: 0 the test ran, 1 rejected under --fail-on-reject, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"reliagof {__version__}")
    commands = parser.add_subparsers(metavar="MODEL", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        # An abbreviation that works today could become ambiguous with a later flag.
        return commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)

    for name, model in MODELS.items():
        verdict.configure(command(name, model.help), model)
    power.configure(command("power", "power studies and sample sizes"))
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line with these arguments, or the process's own, and return its exit code."""
    args = build_parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # A header may hold characters that the console lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _complain("warning", message)
            code = args.run(args)
        sys.stdout.flush()
    except BrokenPipeError:  # As in `reliagof ... | head`. Python would complain again when it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    except (ValueError, TypeError, OSError) as error:
        _complain("error", error)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("reliagof: interrupted", file=sys.stderr)
        return INTERRUPTED
    return int(code)


def _complain(severity: str, cause: object) -> None:
    print(f"reliagof: {severity}: {' '.join(str(cause).split())}", file=sys.stderr)
