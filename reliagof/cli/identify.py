"""``reliagof identify FILE``: test every law of lifetimes on the data in a file."""

import argparse
import json
from pathlib import Path
from typing import Any

from reliagof.cli import outputs, ranking, verdict
from reliagof.cli.models import ROUNDED
from reliagof.io import options as file_options


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a CSV, text or xlsx file")
    laws = parser.add_argument_group("the laws")
    laws.add_argument("--laws", metavar="A,B,...", help="only these, such as weibull,lognormal (default: all)")
    laws.add_argument("--quantile", type=float, default=0.1, metavar="P", help="the life to show (default: 0.1, B10)")
    laws.add_argument("--confidence", type=float, default=0.95, metavar="C", help="of its limits (default: 0.95)")
    for name, keywords in ROUNDED.items():
        laws.add_argument(f"--{name}", **keywords)

    tests = parser.add_argument_group("the tests")
    tests.add_argument("--by", metavar="COLUMN", help="take each group of rows alone, and correct for their number")
    verdict.add_simulation_arguments(tests, resamples="auto")

    output = parser.add_argument_group("the output")
    output.add_argument("--json", action="store_true", help="print JSON")
    output.add_argument("--compare", action="store_true", help="also rank the laws that have no test, by AICc")
    output.add_argument("--plot", metavar="OUT", help="draw every law's probability plot in a .png, .svg or .pdf file")
    output.add_argument("--report", metavar="OUT.html", help="write a page with the verdict, the plots and the data")
    output.add_argument("--fail-on-reject", action="store_true", help="exit with 1 if every law is rejected")
    file_options.add_arguments(parser, "lifetimes")
    parser.set_defaults(run=_run, plot_kind=None)


def _run(args: argparse.Namespace) -> int:
    from reliagof.cli.groups import _natural
    from reliagof.comparison.grouped import Choices
    from reliagof.comparison.identification import choose
    from reliagof.core.seeds import check_random_state, to_seed

    outputs.check(args, "lifetimes")
    check_random_state(args.seed)
    data = verdict.read_file(args, "lifetimes")
    laws = None if args.laws is None else [name.strip().lower() for name in args.laws.split(",")]
    settings = verdict.simulation_settings(args) | {name: getattr(args, name) for name in ROUNDED}
    settings["random_state"] = to_seed(args.seed)

    def identify(table: Any, alpha: float) -> Any:
        return choose({"X": table}, laws, args.quantile, alpha, args.confidence, **settings)

    if args.by is None:
        outcome = identify(data, args.alpha)
        choices = {"": outcome}
    else:
        outcome = Choices.of(data, args.by, sorted(set(data["group"]), key=_natural), identify, args.alpha)
        choices = outcome.by_name
    comparisons = {name: choice.comparison for name, choice in choices.items() if args.compare or choice.reject}
    try:
        _write(args, outcome, choices, data, comparisons)
    finally:  # A full disk must not cost the verdict.
        _show(args, outcome, data, comparisons)
    return int(args.fail_on_reject and outcome.reject)


def _write(args: argparse.Namespace, outcome: Any, choices: Any, data: Any, comparisons: dict[str, Any]) -> None:
    if args.plot is None and args.report is None:
        return
    from reliagof.plotting import files, identify

    contents = {}
    if args.plot is not None:
        contents[args.plot] = identify.render(choices, data.attrs.get("unit"), Path(args.plot).suffix[1:].lower())
    if args.report is not None:
        contents[args.report] = identify.render_page(outcome, choices, data, comparisons, Path(args.file).name)
    for path, content in contents.items():
        files.write_atomically(path, content)


def _show(args: argparse.Namespace, outcome: Any, data: Any, comparisons: dict[str, Any]) -> None:
    notes = list(data.attrs.get("notes", ()))
    if args.json:
        ranked = ranking.as_json(comparisons)
        print(json.dumps(outcome.to_dict() | {"file_notes": notes} | ranked, indent=2, allow_nan=False))
        return
    parts = [] if args.by is None else [choice.summary(name) for name, choice in outcome.by_name.items()]
    parts += [f"{name}\n{ranking.as_text(table)}".lstrip("\n") for name, table in comparisons.items() if args.compare]
    print(*notes, "", "\n\n".join(map(str, [outcome.summary(), *parts])), sep="\n")
