"""Tables and sentences as a statsmodels `Summary`, in which text stays text in every format."""

import csv
import html
import io
import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

WIDTH = 78

# What a spreadsheet would run: anything that begins like a formula, but for a plain number or a lone dash.
_FORMULA = re.compile(r"[\t\r]|\s*(?![+-](\d[\d,]*\.?\d*(e[+-]?\d+)?|inf)?\Z)[=+@-]")

_LATEX = {c: rf"\{c}" for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
}


@dataclass(frozen=True)
class Table:
    """Rows of text, under a header if there is one."""

    rows: Sequence[Sequence[str]]
    header: Sequence[str] | None = None

    def lines(self) -> list[str]:
        """A table with a header has its figures flush right; one without is a list of names and values."""
        rows = [self.header, *self.rows] if self.header else self.rows
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        if not self.header:
            indent = widths[0] + 2
            return [_wrap(name.ljust(indent) + value, indent) for name, value in rows]
        room = max(min(widths[0], WIDTH // 3), WIDTH - sum(width + 3 for width in widths[1:]))
        lines = []
        for name, *figures in rows:
            first, *more = _wrap(name, 2, room).split("\n")
            lines += ["   ".join([first.ljust(room), *map(str.rjust, figures, widths[1:])]), *more]
        return lines

    def cells(self, escape: Callable[[str], str]) -> list[list[str]]:
        return [[escape(cell) for cell in row] for row in ([self.header] if self.header else []) + [*self.rows]]


class TextSummary(Summary):  # type: ignore[misc, unused-ignore]
    """A title, `lead` paragraphs, tables and closing paragraphs. statsmodels' own renderers would not escape them."""

    def __init__(
        self, title: str, tables: Sequence[Table], paragraphs: Sequence[str], *, lead: Sequence[str] = ()
    ) -> None:
        super().__init__()
        self._title, self._tables = title, [table for table in tables if table.rows]
        texts = [" ".join(text.splitlines()) for text in (*lead, *paragraphs)]
        self._lead = texts[: len(lead)]
        self.tables = [SimpleTable(table.rows, headers=table.header) for table in self._tables]
        self.extra_txt = "\n".join(texts)

    def as_text(self) -> str:
        body = f"\n{'-' * WIDTH}\n".join("\n".join(table.lines()) for table in self._tables)
        rule = "=" * WIDTH
        lead, closing = ([_wrap(text, 2) for text in texts] for texts in (self._lead, self._closing))
        return "\n".join([self._title, *([rule, *lead] if lead else []), rule, body, rule, *closing])

    def as_html(self) -> str:
        parts = [f"<h3>{html.escape(self._title)}</h3>", *map(_html_paragraph, self._lead)]
        for table in self._tables:
            parts.append('<table class="simpletable">')
            # Notebooks set every cell flush right, which suits only figures.
            style = "" if table.header else ' style="text-align: left"'
            for number, row in enumerate(table.cells(html.escape)):
                tags = ["th" if column == 0 or (table.header and number == 0) else "td" for column in range(len(row))]
                parts.append(f"<tr>{''.join(f'<{t}{style}>{c}</{t}>' for t, c in zip(tags, row, strict=True))}</tr>")
            parts.append("</table>")
        return "\n".join([*parts, *map(_html_paragraph, self._closing)])

    def as_latex(self) -> str:
        parts = [rf"\textbf{{{_escape_latex(self._title)}}}", *map(_escape_latex, self._lead)]
        for table in self._tables:
            columns = "l" + ("r" if table.header else "l") * (len(table.rows[0]) - 1)
            rows = "".join(f"{' & '.join(row)} \\\\\n" for row in table.cells(_escape_latex))
            parts.append(f"\\begin{{tabular}}{{{columns}}}\n\\hline\n{rows}\\hline\n\\end{{tabular}}")
        return "\n\n".join([*parts, *map(_escape_latex, self._closing)])

    def as_csv(self) -> str:
        """Rows of one length. A cell that a spreadsheet would take for a formula gets an apostrophe in front."""
        rows = [[_escape_cell(text)] for text in (self._title, *self._lead)]
        rows += [row for table in self._tables for row in table.cells(_escape_cell)]
        rows += [[_escape_cell(text)] for text in self._closing]
        width, output = max(map(len, rows)), io.StringIO()
        writer = csv.writer(output, lineterminator="\n", quoting=csv.QUOTE_ALL)
        writer.writerows(row + [""] * (width - len(row)) for row in rows)
        return output.getvalue()

    def add_extra_txt(self, etext: Sequence[str]) -> None:
        """Add closing paragraphs. Unlike statsmodels, this keeps those that are there."""
        texts = [etext] if isinstance(etext, str) else etext
        self.extra_txt = "\n".join([self.extra_txt or "", *texts]).strip("\n")

    @property
    def _paragraphs(self) -> list[str]:
        return [*self._lead, *self._closing]

    @property
    def _closing(self) -> list[str]:
        return [text for text in (self.extra_txt or "").splitlines() if text and text not in self._lead]

    def __repr__(self) -> str:
        return self.as_text()


def _html_paragraph(text: str) -> str:
    return f"<p>{html.escape(text)}</p>"


def _escape_cell(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def _wrap(text: str, indent: int, width: int = WIDTH) -> str:
    glued = text.replace("(p = ", "(p\0=\0")  # A p-value stays on one line.
    lines = textwrap.fill(glued, width, subsequent_indent=" " * indent, break_on_hyphens=False)
    return lines.replace("(p\0=\0", "(p = ")


def _escape_latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)
