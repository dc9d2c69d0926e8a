"""``reliagof power MODEL DISTRIBUTION...``: how often a model's tests reject, or how much data they need."""

import argparse
import sys
from functools import partial
from typing import Any

import reliagof
from reliagof.cli.models import MODELS, Model


def configure(parser: argparse.ArgumentParser) -> None:
    """Make `parser` the power sub-command, with one of its own for each model."""
    models = parser.add_subparsers(metavar="MODEL", required=True)
    for name, model in MODELS.items():
        _configure_model(models.add_parser(name, help=model.help, allow_abbrev=False), model)


def _configure_model(parser: argparse.ArgumentParser, model: Model) -> None:
    parser.add_argument("distributions", nargs="*", metavar="DISTRIBUTION", help="such as 'gamma(shape=2)' or field12")
    parser.add_argument("--list", action="store_true", help="list the distributions instead")

    study = parser.add_argument_group("the study")
    size = study.add_mutually_exclusive_group()
    size.add_argument("--n", type=int, nargs="+", help="units in a sample (default: 50), or systems (default: 1)")
    size.add_argument("--power", type=float, help="find the n that gives this power, such as 0.8")
    study.add_argument("--statistic", nargs="+", action="extend", metavar="LABEL", help="the tests (default: auto)")
    study.add_argument("--method", default="auto", help="how p-values are obtained (default: auto)")
    study.add_argument("--alpha", type=float, default=0.05, help="the level (default: 0.05)")
    study.add_argument("--samples", type=int, default=2000, metavar="N", help="per distribution (default: 2000)")
    study.add_argument("--resamples", type=int, metavar="N", help="null samples behind each test")
    study.add_argument("--seed", type=int, metavar="N", help="makes the result repeatable")
    study.add_argument("--jobs", type=int, metavar="N", help="workers; -1 is every core")
    if model.kind == "lifetimes":
        study.add_argument("--censoring", metavar="SCHEME", help="such as 'type_i(share=0.3)' or 'random(share=0.3)'")
    model.add_arguments(parser)

    output = parser.add_argument_group("the output")
    output.add_argument("--json", action="store_true", help="print JSON")
    output.add_argument("--verbose", action="store_true", help="show a progress bar, even off a terminal")
    parser.set_defaults(run=partial(_run, model), censoring=None)


def _run(model: Model, args: argparse.Namespace) -> int:
    if args.list:
        table = reliagof.power.available_distributions()
        table = table[table["data"] == model.kind].drop(columns="data")
    elif not args.distributions:
        raise ValueError("Name at least one distribution; --list shows them.")
    else:
        table = (_powers if args.power is None else _sample_sizes)(model, args)
    text = table.to_string(index=False, float_format="{:.3f}".format)
    print(table.to_json(orient="records", indent=2) if args.json else text)
    return 0


def _powers(model: Model, args: argparse.Namespace) -> Any:
    estimator = model.build(args, method=args.method)
    return reliagof.power.power_study(
        estimator, args.distributions, args.n, statistics=args.statistic, **_settings(args)
    )


def _sample_sizes(model: Model, args: argparse.Namespace) -> Any:
    import pandas as pd

    from reliagof.power.alternatives import resolve_all

    rows = []
    for source in resolve_all(args.distributions):
        for label in args.statistic or ["auto"]:
            estimator = model.build(args, statistic=label, method=args.method)
            n = reliagof.power.sample_size(estimator, source, args.power, **_settings(args))
            rows.append((source.name, label, args.alpha, args.power, n))
    return pd.DataFrame(rows, columns=["distribution", "statistic", "alpha", "power", "n"])


def _settings(args: argparse.Namespace) -> dict[str, Any]:
    return {
        "alpha": args.alpha,
        "censoring": args.censoring,
        "n_samples": args.samples,
        "n_resamples": args.resamples,
        "n_jobs": args.jobs,
        "random_state": args.seed,
        "verbose": args.verbose or sys.stderr.isatty(),
    }
