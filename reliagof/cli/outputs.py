"""``--plot`` and ``--report``. Nothing of the plots is imported unless one of them is given."""

import argparse
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

_KINDS = {
    "regression": "probability, life, residuals",
    "lifetimes": "probability, hazard, ttt",
    "counts": "frequency, hazard",
    "history": "cumulative, systems",
}


def add_arguments(group: Any, data_kind: str) -> None:
    group.add_argument("--plot", metavar="OUT", help="draw the fit and the test in a .png, .svg or .pdf file")
    group.add_argument("--plot-kind", metavar="KIND", help=f"one plot only: {_KINDS[data_kind]} or test")
    group.add_argument("--report", metavar="OUT.html", help="write a page with the verdict, the plots and the data")


def check(args: argparse.Namespace, data_kind: str) -> None:
    """Refuse whatever would stop the files from being written, or would lose another file, before any work is done."""
    if args.plot_kind is not None and args.plot is None:
        raise ValueError("--plot-kind needs --plot, to name the file.")
    if not _wanted(args):
        return
    from reliagof.plotting import files
    from reliagof.plotting.kinds import KINDS, TEST

    if args.plot_kind not in (None, *KINDS[data_kind], TEST):
        raise ValueError(f"--plot-kind must be {', '.join(KINDS[data_kind])} or {TEST}; got {args.plot_kind!r}.")
    if args.by is not None and args.plot_kind == TEST:
        raise ValueError(f"--by draws each group's data, not its test. Use --plot-kind {', '.join(KINDS[data_kind])}.")
    taken = {"the data": args.file}
    for flag, path in _wanted(args).items():
        for owner, other in taken.items():
            if files.is_same_file(path, other):
                raise ValueError(f"{flag} {path!r} would overwrite {owner}, {other!r}. Choose another name.")
        files.check_destination(path, files.PICTURE_SUFFIXES if flag == "--plot" else files.PAGE_SUFFIXES)
        if _is_standard_output(path):
            raise ValueError(f"{flag} {path!r} is also where the verdict is printed. Choose another name.")
        taken[f"the file of {flag}"] = path


def write(args: argparse.Namespace, estimator: Any, outcome: Any, data: Any, comparisons: dict[str, Any]) -> None:
    """Both files are made before either is written, so that an interruption seldom leaves one new and one old."""
    if not _wanted(args):
        return
    from reliagof.plotting import figures, files, grouped, kinds, page

    contents, unit = {}, data.attrs.get("unit")
    if args.plot is not None:
        file_format = Path(args.plot).suffix[1:].lower()
        if args.by is None:
            chosen = [args.plot_kind] if args.plot_kind else [*kinds.informative_kinds(estimator), kinds.TEST]
            contents[args.plot] = figures.render(estimator, outcome, chosen, unit, file_format)
        else:
            contents[args.plot] = grouped.render(outcome.models, args.plot_kind, unit, file_format)
    if args.report is not None:
        name = Path(args.file).name
        if args.by is None:
            comparison = comparisons.get("")
            content = page.render_page(estimator, outcome, data=data, comparison=comparison, name=name, unit=unit)
        else:
            content = page.render_groups(outcome, data=data, comparisons=comparisons, name=name)
        contents[args.report] = content
    for path, content in contents.items():
        files.write_atomically(path, content)


def _wanted(args: argparse.Namespace) -> dict[str, str]:
    return {flag: path for flag, path in (("--plot", args.plot), ("--report", args.report)) if path is not None}


def _is_standard_output(path: str) -> bool:
    with suppress(OSError):  # There is no such file yet, or the output is no file.
        return os.path.samestat(Path(path).stat(), os.fstat(sys.stdout.fileno()))
    return False
