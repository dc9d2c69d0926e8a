"""``reliagof MODEL FILE``: test a model on the data in a file."""

import argparse
import json
import warnings
from functools import partial

import reliagof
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
    output.add_argument("--verbose", action="store_true", help="show a progress bar")
    output.add_argument("--fail-on-reject", action="store_true", help="exit with 1 if the model is rejected")
    file_options.add_arguments(parser, model.kind)
    parser.set_defaults(run=partial(_run, model))


def _run(model: Model, args: argparse.Namespace) -> int:
    if args.list:
        print(getattr(reliagof, model.class_name).available_statistics().to_string(index=False))
        return 0
    data = reliagof.read(args.file, kind=model.kind, **file_options.from_arguments(args))
    everything = args.statistic == "all"
    estimator = model.build(
        args,
        statistic="auto" if everything else args.statistic,
        method=args.method,
        n_resamples=args.resamples,
        n_jobs=args.jobs,
        random_state=args.seed,
        verbose=args.verbose,
    ).fit(data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GOFWarning)  # The outcome carries them.
        if everything or args.all:
            outcome = estimator.test_all("all" if everything else None, alpha=args.alpha)
        else:
            outcome = estimator.test(alpha=args.alpha)

    file_notes = list(data.attrs.get("notes", ()))
    if args.json:
        print(json.dumps(outcome.to_dict() | {"file_notes": file_notes}, indent=2, allow_nan=False))
    else:
        print(*file_notes, "", outcome.summary(), sep="\n")
    return int(args.fail_on_reject and outcome.reject)
