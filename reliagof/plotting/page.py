"""One self-contained HTML page for a colleague: the verdict, the plots, the data, and how to repeat it."""

import base64
import math
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from typing import Any

import pandas as pd

from reliagof._version import __version__
from reliagof.core.estimator import BaseGOF
from reliagof.core.report import GOFReport
from reliagof.core.result import GOFResult, json_ready
from reliagof.plotting.files import PAGE_SUFFIXES, PathLike, check_destination, write_atomically
from reliagof.plotting.kinds import TEST, captions, data_of, informative_kinds

MAX_ROWS = 2000

# The browser enforces what the page promises: no script, and no request.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_TEST_CAPTIONS = {
    GOFResult: "Where the statistic of these data falls among the values that the model would give.",
    GOFReport: "Among many tests some reject by chance, so the verdict goes by the adjusted p-values.",
}


def write_report(
    path: PathLike,
    model: BaseGOF,
    result: GOFResult | GOFReport | None = None,
    *,
    data: pd.DataFrame | None = None,
    comparison: pd.DataFrame | None = None,
    name: str | None = None,
    unit: str | None = None,
) -> None:
    """Write one HTML page with the verdict, the plots, the data, the seed and the version.

    The page holds no script and asks for no other file. It replaces any file at `path`, whole or not at all.

    Parameters
    ----------
    path : str or path
        It must end in .html or .htm.
    model : estimator
        A fitted one.
    result : GOFResult or GOFReport, optional
        From its `test` or `test_all`. By default, `test` is run.
    data : pandas.DataFrame, optional
        The table to show. One from `read` brings its notes and its unit. By default, the data as the model holds them.
    comparison : pandas.DataFrame, optional
        From its `compare`.
    name : str, optional
        What the data are called.
    unit : str, optional
        Their unit, such as "hours".

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from reliagof import WeibullGOF, datasets, write_report
    >>> model = WeibullGOF(random_state=0).fit(datasets.load("aarset"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     page = pathlib.Path(folder, "aarset.html")
    ...     write_report(page, model, name="Aarset's devices")
    ...     "The Weibull model is rejected" in page.read_text("utf-8")
    True
    """
    if not isinstance(model, BaseGOF):
        raise TypeError(f"model must be a fitted estimator, such as WeibullGOF; got {type(model).__name__}.")
    if not isinstance(result, GOFResult | GOFReport | None):
        raise TypeError(f"result must come from the model's test or test_all; got {type(result).__name__}.")
    for argument, table in (("data", data), ("comparison", comparison)):
        if not isinstance(table, pd.DataFrame | None):
            raise TypeError(f"{argument} must be a DataFrame, or None; got {type(table).__name__}.")
    if result is not None and json_ready(result._fit.to_dict()) != json_ready(model._fitted.summary.to_dict()):
        raise ValueError("The result is of another model, or of other data. Test this model again.")
    check_destination(path, PAGE_SUFFIXES)
    outcome = model.test() if result is None else result
    write_atomically(path, render_page(model, outcome, data=data, comparison=comparison, name=name, unit=unit))


def render_page(
    model: BaseGOF,
    outcome: GOFResult | GOFReport,
    *,
    data: pd.DataFrame | None,
    comparison: pd.DataFrame | None,
    name: str | None,
    unit: str | None,
) -> bytes:
    from reliagof.plotting.figures import seed_of

    sections = [*_estimates(model), *([] if comparison is None else _comparison(comparison)), *_data(model, data)]
    figures = _figures(model, outcome, unit or (None if data is None else data.attrs.get("unit")))
    return _page(outcome, name, figures, sections, seed_of(outcome))


def render_groups(groups: Any, *, data: pd.DataFrame, comparisons: dict[str, pd.DataFrame], name: str) -> bytes:
    """The page of a test by group: `groups` has a summary, a seed, and each group's fitted model by its name."""
    from reliagof.plotting.grouped import MAX_PANELS, render

    figures = [
        _figure(render({group: model}, None, data.attrs.get("unit"), "png"), "group's", group)
        for group, model in list(groups.models.items())[:MAX_PANELS]
    ]
    if len(groups.models) > MAX_PANELS:
        figures.append(_tag("p", f"Only the first {MAX_PANELS} of {len(groups.models):,} groups are drawn."))
    sections = [line for group, table in comparisons.items() for line in _comparison(table, f" for {group}")]
    sections[:0] = [line for group, model in groups.models.items() for line in _estimates(model, f" for {group}")]
    model = next(iter(groups.models.values()))
    return _page(groups, name, figures, [*sections, *_data(model, data)], groups.seed)


def _page(outcome: Any, name: str | None, figures: Iterable[str], sections: list[str], seed: int) -> bytes:
    summary = outcome.summary()
    title, (verdict, *remarks) = summary._title, summary._paragraphs
    warnings = [text for text in remarks if text.startswith("Warning:")]
    body = [
        _tag("h1", title),
        "" if name is None else _tag("p", name, "name"),
        _tag("p", verdict, "verdict rejected" if outcome.reject else "verdict"),
        *(_tag("p", text, "warning") for text in warnings),
        _tag("h2", "Plots"),
        f'<div class="plots">{"".join(figures)}</div>',
        _tag("h2", "The fit and the test"),
        f'<div class="tables">{"".join(_table(table.rows, table.header) for table in summary._tables)}</div>',
        _list(text for text in remarks if text not in warnings),
        *sections,
        _tag("footer", f"Made by reliagof {__version__} with seed {seed}, which repeats this page."),
    ]
    head = [
        '<meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<link rel="icon" href="data:,">',
        _tag("title", title if name is None else f"{name}: {title}"),
        f"<style>\n{files(__package__).joinpath('page.css').read_text('utf-8')}</style>",
    ]
    lines = ["<!DOCTYPE html>", '<html lang="en">', "<head>", *head, "</head>", "<body>", *body, "</body>", "</html>\n"]
    # A file's name may hold bytes that are no text.
    return "\n".join(filter(None, lines)).encode("utf-8", "replace")


def _figures(model: BaseGOF, outcome: GOFResult | GOFReport, unit: str | None) -> Iterable[str]:
    from reliagof.plotting.figures import render

    texts = {**captions(model), TEST: _TEST_CAPTIONS[type(outcome)]}
    for kind in [*informative_kinds(model), TEST]:
        yield _figure(render(model, outcome, [kind], unit, "png"), kind, texts[kind])


def _figure(picture: bytes, kind: str, caption: str) -> str:
    image = f'<img alt="The {kind} plot" src="data:image/png;base64,{base64.b64encode(picture).decode()}">'
    return f"<figure>{image}{_tag('figcaption', caption)}</figure>\n"


def _estimates(model: Any, whose: str = "") -> list[str]:
    """A regression's coefficients, and its lives in use."""
    if not hasattr(model, "_display"):
        return []
    summary = model._display().summary()
    tables = "".join(_table(table.rows, table.header) for table in summary._tables)
    return [_tag("h2", f"The estimates{whose}"), f'<div class="tables">{tables}</div>', _list(summary._paragraphs)]


def _comparison(table: pd.DataFrame, whose: str = "") -> list[str]:
    rows = []
    for row in table.itertuples():
        figures = [f"{x:.1f}" if math.isfinite(x) else "-" for x in (row.log_likelihood, row.delta_aicc, row.delta_bic)]
        estimates = ", ".join(_estimate(name, x, row.standard_errors[name]) for name, x in row.estimates.items())
        cause = row.cause and f"{row.status.capitalize()}. {row.cause}"
        rows.append([row.model, row.n_params, *figures, ". ".join(filter(None, [estimates, cause]))])
    header = ["Model", "Parameters", "Log-likelihood", "ΔAICc", "ΔBIC", "Estimates ± standard errors"]
    advice = "Best first. A gap under 2 means little, and one over 10 is decisive. The best may still fit badly."
    warnings = _list(f"Warning: {text}" for text in table.attrs.get("warnings", ()))
    return [_tag("h2", f"Other models{whose}"), _tag("p", advice), warnings, _table(rows, header, "ranking")]


def _estimate(name: str, value: float, error: float) -> str:
    words = [name, f"{value:.4g}", *(["±", f"{float(f'{error:.2g}'):g}"] if math.isfinite(error) else [])]
    return "\N{NO-BREAK SPACE}".join(words)


def _data(model: BaseGOF, data: pd.DataFrame | None) -> list[str]:
    title = "The data, as the model holds them" if data is None else "The data, as read"
    table = _held_data(model._fitted) if data is None else data
    extent = f"{len(table):,} row{'s' * (len(table) != 1)}."
    if len(table) > MAX_ROWS:
        extent = f"Only the first {MAX_ROWS:,} of {len(table):,} rows are shown. The fit and the test used them all."
    rows = [[number, *map(_cell, row)] for number, row in enumerate(table[:MAX_ROWS].itertuples(index=False), 1)]
    shown = _table(rows, ["", *table.columns], "data")
    return [_tag("h2", title), _list(table.attrs.get("notes", ())), _tag("p", extent), shown]


def _held_data(hypothesis: Any) -> pd.DataFrame:
    sort = data_of(hypothesis)
    if sort == "predictions":
        return hypothesis.predictions.table()
    table = pd.DataFrame(hypothesis.arguments()["X"])
    if sort == "regression":
        table = table.join(pd.DataFrame(hypothesis.arguments()["y"]), lsuffix="_x")
    table = table.astype({"event": int}) if "event" in table else table
    if sort == "counts" and "quantity" not in table:
        return table.value_counts(sort=False).rename("quantity").reset_index()
    return table


def _cell(value: object) -> str:
    """A number with all the digits that it was given, and no more."""
    if isinstance(value, float):
        return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
    return str(value)


def _tag(name: str, text: object, classes: str = "") -> str:
    """The one way by which text enters the page."""
    attribute = f' class="{classes}"' if classes else ""
    return f"<{name}{attribute}>{escape(str(text))}</{name}>"


def _list(items: Iterable[object]) -> str:
    entries = "".join(_tag("li", item) for item in items)
    return entries and f"<ul>{entries}</ul>"


def _table(rows: Iterable[Sequence[object]], header: Sequence[object] | None, classes: str = "") -> str:
    head = f"<thead><tr>{''.join(_tag('th', cell) for cell in header)}</tr></thead>" if header else ""
    body = "".join(
        f"<tr>{_tag('th', first)}{''.join(_tag('td', cell) for cell in rest)}</tr>\n" for first, *rest in rows
    )
    classes = f"{'figures' if header else 'facts'} {classes}".strip()
    return f'<div class="{classes}"><table>{head}<tbody>\n{body}</tbody></table></div>'
