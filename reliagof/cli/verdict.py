"""``reliagof MODEL FILE``: test a model on the data in a file."""

import argparse
import json
import warnings
from functools import partial
from typing import Any

import reliagof
from reliagof.cli import outputs, ranking
from reliagof.cli.models import Model
from reliagof.cli.wording import reworded
from reliagof.exceptions import GOFWarning
from reliagof.io import options as file_options


def configure(parser: argparse.ArgumentParser, model: Model) -> None:
    """Make `parser` the sub-command of a model."""
    add_arguments(parser, model)
    parser.set_defaults(run=partial(_run, model))


def add_arguments(parser: argparse.ArgumentParser, model: Model) -> None:
    """Add the file, and the flags of the test, the model, the output and the reader."""
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", metavar="FILE", help="a CSV, text or xlsx file")
    source.add_argument("--list", action="store_true", help="list the model's tests instead")

    test = parser.add_argument_group("the test")
    test.add_argument("--statistic", default="auto", metavar="LABEL", help="such as ad (default: the recommended one)")
    test.add_argument("--all", action="store_true", help="run a set of tests; with --statistic all, every test")
    test.add_argument("--by", metavar="COLUMN", help="test each group of rows alone, and correct for their number")
    test.add_argument("--method", default="auto", help="pivotal, conditional, bootstrap or asymptotic (default: auto)")
    add_simulation_arguments(test)
    model.add_arguments(parser)

    output = parser.add_argument_group("the output")
    output.add_argument("--json", action="store_true", help="print JSON")
    output.add_argument("--compare", action="store_true", help="also fit other models, and rank them by AICc")
    outputs.add_arguments(output, model.plots or model.kind)
    output.add_argument("--fail-on-reject", action="store_true", help="exit with 1 if the model is rejected")
    file_options.add_arguments(parser, model.kind)


def add_simulation_arguments(group: Any, resamples: int | str = 9999) -> None:
    """Add ``--alpha``, and the flags that `simulation_settings` reads."""
    group.add_argument("--alpha", type=float, default=0.05, help="the level (default: 0.05)")
    help_text = f"samples to simulate (default: {resamples}); auto stops once the verdict is settled"
    group.add_argument("--resamples", type=_resamples, default=resamples, metavar="N|auto", help=help_text)
    group.add_argument("--seed", type=int, metavar="N", help="makes the result repeatable")
    group.add_argument("--jobs", type=int, metavar="N", help="workers for a long simulation; -1 is every core")
    group.add_argument("--verbose", action="store_true", help="show a progress bar, even if brief or off a terminal")


def simulation_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The arguments that every estimator takes for its simulation."""
    return {
        "n_resamples": args.resamples,
        "n_jobs": args.jobs,
        "random_state": args.seed,
        "verbose": args.verbose or "auto",
    }


def read_file(args: argparse.Namespace, kind: str, **options: Any) -> Any:
    """The file's table, as the reader's flags, ``--by`` and any further `options` of `read` have it."""
    return reliagof.read(args.file, kind=kind, group=args.by, **file_options.from_arguments(args) | options)


def judge(model: Model, args: argparse.Namespace, data: Any, **settings: Any) -> int:
    """Test the model on a table, write the files and print the verdict. Returns the exit code."""
    every_test = args.statistic == "all"
    statistic = "auto" if every_test else args.statistic
    estimator = model.build(args, statistic=statistic, method=args.method, **simulation_settings(args), **settings)
    table = data.drop(columns=[name for name in file_options.SIZES if name in settings])
    if args.by is not None:
        from reliagof.cli.groups import Groups

        if every_test or args.all:
            raise ValueError("--by runs one test for each group, so it does not go with --all. Choose one --statistic.")
        outcome = Groups.test(estimator, table, args.by, args.alpha)
    else:
        estimator.fit(table)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", GOFWarning)  # The outcome carries them.
            if every_test or args.all:
                outcome = reworded(estimator.test_all("all" if every_test else None, alpha=args.alpha))
            else:
                outcome = reworded(estimator.test(alpha=args.alpha))

    comparisons, estimates = {}, {}
    try:
        if args.compare or hasattr(estimator, "_display"):
            models = {"": estimator} if args.by is None else outcome.models
            estimates = {name: fitted._display() for name, fitted in models.items() if hasattr(fitted, "_display")}
            with warnings.catch_warnings(action="ignore", category=GOFWarning):  # The tables carry them.
                comparisons = {name: fitted.compare() for name, fitted in models.items() if args.compare}
        outputs.write(args, estimator, outcome, data, comparisons)
    finally:  # A full disk must not cost the verdict, nor a closed pipe the files.
        _show(outcome, list(data.attrs.get("notes", ())), comparisons, estimates, as_json=args.json)
    return int(args.fail_on_reject and outcome.reject)


def list_tests(model: Model, args: argparse.Namespace) -> int:
    """Serve ``--list``."""
    if args.compare or any(value is not None for value in (args.plot, args.plot_kind, args.report, args.by)):
        raise ValueError("--list reads no data, so it has nothing to plot, report or compare.")
    print(getattr(reliagof, model.class_name).available_statistics().to_string(index=False))
    return 0


def _run(model: Model, args: argparse.Namespace) -> int:
    if args.list:
        return list_tests(model, args)
    outputs.check(args, model.kind)
    columns = model.columns(args)
    data = read_file(args, model.kind, **columns)
    return judge(model, args, data, **{name: data[name].tolist() for name in columns})


def _resamples(text: str) -> int | str:
    try:
        return text if text == "auto" else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected a whole number or auto; got {text!r}") from None


def _show(
    outcome: Any, file_notes: list[str], comparisons: dict[str, Any], estimates: dict[str, Any], *, as_json: bool
) -> None:
    """`comparisons` and a regression's `estimates` have one entry under the name "", or one under each group's."""
    if as_json:
        shown = {name: display.to_dict() for name, display in estimates.items()}
        ranked = ranking.as_json(comparisons) | ({"estimates": shown.get("", shown)} if shown else {})
        print(json.dumps(outcome.to_dict() | {"file_notes": file_notes} | ranked, indent=2, allow_nan=False))
    else:
        ranks = ["\n" + f"{name}\n{ranking.as_text(table)}".lstrip("\n") for name, table in comparisons.items()]
        tables = ["\n" + f"{name}\n{display.summary()}".lstrip("\n") for name, display in estimates.items()]
        print(*file_notes, "", outcome.summary(), *tables, *ranks, sep="\n")
