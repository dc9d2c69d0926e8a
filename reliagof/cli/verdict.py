"""``reliagof MODEL FILE``: test a model on the data in a file."""

import argparse
import json
import warnings
from functools import partial
from typing import Any

import reliagof
from reliagof.cli import outputs, ranking
from reliagof.cli.models import Model
from reliagof.exceptions import GOFWarning
from reliagof.io import options as file_options


def configure(parser: argparse.ArgumentParser, model: Model) -> None:
    """Make `parser` the sub-command of a model."""
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("file", nargs="?", metavar="FILE", help="a CSV, text or xlsx file")
    source.add_argument("--list", action="store_true", help="list the model's tests instead")

    test = parser.add_argument_group("the test")
    test.add_argument("--statistic", default="auto", metavar="LABEL", help="such as ad (default: the recommended one)")
    test.add_argument("--all", action="store_true", help="run a set of tests; with --statistic all, every test")
    test.add_argument("--method", default="auto", help="pivotal, conditional, bootstrap or asymptotic (default: auto)")
    test.add_argument("--alpha", type=float, default=0.05, help="the level (default: 0.05)")
    test.add_argument("--resamples", type=int, default=9999, metavar="N", help="samples to simulate (default: 9999)")
    test.add_argument("--seed", type=int, metavar="N", help="makes the result repeatable")
    test.add_argument("--jobs", type=int, metavar="N", help="workers for a long simulation; -1 is every core")
    model.add_arguments(parser)

    output = parser.add_argument_group("the output")
    output.add_argument("--json", action="store_true", help="print JSON")
    output.add_argument("--compare", action="store_true", help="also fit other models, and rank them by AICc")
    outputs.add_arguments(output, model.kind)
    output.add_argument("--verbose", action="store_true", help="show a progress bar")
    output.add_argument("--fail-on-reject", action="store_true", help="exit with 1 if the model is rejected")
    file_options.add_arguments(parser, model.kind)
    parser.set_defaults(run=partial(_run, model))


def _run(model: Model, args: argparse.Namespace) -> int:
    if args.list:
        if args.compare or any(value is not None for value in (args.plot, args.plot_kind, args.report)):
            raise ValueError("--list reads no data, so it has nothing to plot, report or compare.")
        print(getattr(reliagof, model.class_name).available_statistics().to_string(index=False))
        return 0
    outputs.check(args, model.kind)
    columns = model.columns(args)
    options: dict[str, Any] = file_options.from_arguments(args) | columns
    data = reliagof.read(args.file, kind=model.kind, **options)
    everything = args.statistic == "all"
    estimator = model.build(
        args,
        statistic="auto" if everything else args.statistic,
        method=args.method,
        n_resamples=args.resamples,
        n_jobs=args.jobs,
        random_state=args.seed,
        verbose=args.verbose,
        **{name: data[name].tolist() for name in columns},
    ).fit(data.drop(columns=list(columns)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GOFWarning)  # The outcome carries them.
        if everything or args.all:
            outcome = estimator.test_all("all" if everything else None, alpha=args.alpha)
        else:
            outcome = estimator.test(alpha=args.alpha)

    comparison = None
    try:
        comparison = estimator.compare() if args.compare else None
        outputs.write(args, estimator, outcome, data, comparison)
    finally:  # A full disk must not cost the verdict, nor a closed pipe the files.
        _show(outcome, list(data.attrs.get("notes", ())), comparison, as_json=args.json)
    return int(args.fail_on_reject and outcome.reject)


def _show(outcome: Any, file_notes: list[str], comparison: Any, *, as_json: bool) -> None:
    if as_json:
        ranked = {} if comparison is None else {"comparison": ranking.as_records(comparison)}
        print(json.dumps(outcome.to_dict() | {"file_notes": file_notes} | ranked, indent=2, allow_nan=False))
    else:
        ranks = [] if comparison is None else ["", ranking.as_text(comparison)]
        print(*file_notes, "", outcome.summary(), *ranks, sep="\n")
