"""Parses the command line, runs a sub-command, and turns failures into exit codes."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import NoReturn

from reliagof._version import __version__
from reliagof.cli import identify, power, regression, verdict
from reliagof.cli.models import MODELS
from reliagof.cli.wording import in_commands

BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141

_EXAMPLES = """\
  reliagof weibull fans.csv                    does a Weibull law fit these lifetimes?
  reliagof weibull test.xlsx --by Voltage      does one fit at each voltage?
  reliagof identify fans.csv                   which laws fit, and does the choice matter?
  reliagof weibull fans.csv --report fit.html  also write a page with the plots
  reliagof poisson pumps.csv --exposure Hours  do these machines fail at one constant rate?
  reliagof nhpp log.csv                        does a power law fit this repair log?"""
_SECTIONS = {
    "lifetimes": "models for lifetimes (one life for each unit, perhaps unfinished)",
    "counts": "models for counts (demands to failure, or failures in a period)",
    "history": "models for repairable systems (a log of failures and maintenance)",
    "tools": "other commands",
}
_NEEDS = {"binomial": " --trials 20", "power-series": " --coefficients 1,3,3,1"}
_EPILOG = """\
reliagof MODEL --help lists a model's flags.
Exit codes: 0 the test ran, 1 rejected under --fail-on-reject, 2 bad input."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(BAD_INPUT, f"{self.prog}: error: {message}. See {self.prog} --help.\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="reliagof",
        usage="reliagof MODEL FILE [flags]",
        description=f"Test whether a reliability model fits the data in a file.\n\nexamples:\n{_EXAMPLES}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"reliagof {__version__}")
    commands = parser.add_subparsers(prog="reliagof", metavar="MODEL", required=True, help=argparse.SUPPRESS)
    listed: dict[str, list[str]] = {section: [] for section in _SECTIONS}

    def command(name: str, summary: str, section: str, *examples: str) -> argparse.ArgumentParser:
        """A sub-command, listed under one of `_SECTIONS`. Each example is what follows its name."""
        listed[section].append(f"  {name:<19}{summary}")
        lines = "".join(f"\n  reliagof {name} {example}" for example in examples)
        return commands.add_parser(
            name,
            prog=f"reliagof {name}",
            usage=None if section == "tools" else f"reliagof {name} FILE [flags]",
            description=f"{summary[0].upper()}{summary[1:]}.\n\nexamples:{lines}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # An abbreviation that works today could become ambiguous with a later flag.
        )

    examples: tuple[str, ...] = ("FILE", "FILE --quantile 0.01 --report laws.html", "FILE --by Site")
    identify.configure(command("identify", "test every law, and compare the lives they give", "lifetimes", *examples))
    for name, model in MODELS.items():
        needs = _NEEDS.get(name, "")
        examples = (f"FILE{needs}", f"FILE{needs} --by Site", f"FILE{needs} --compare --report fit.html")
        verdict.configure(command(name, model.help, model.kind, *examples), model)
    regression.configure(command("regression", regression.SUMMARY, "lifetimes", *regression.EXAMPLES))
    examples = ("weibull 'gamma(shape=2)' --n 20 50", "weibull 'gamma(shape=2)' --power 0.8", "weibull --list")
    power.configure(command("power", "power studies and sample sizes", "tools", *examples))

    sections = [f"{title}:\n" + "\n".join(listed[section]) for section, title in _SECTIONS.items()]
    parser.description = "\n\n".join([str(parser.description), *sections])
    parser.epilog = _EPILOG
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
        print("\nreliagof: interrupted", file=sys.stderr)  # A worker may have been stopped in the middle of a line.
        return INTERRUPTED
    return int(code)


def _complain(severity: str, cause: object) -> None:
    print(f"reliagof: {severity}: {in_commands(' '.join(str(cause).split()))}", file=sys.stderr)
