"""Tables and sentences as a statsmodels `Summary`, in which text stays text in every format."""

import html
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

WIDTH = 78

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
        widths[0] = max(widths[0], WIDTH - sum(width + 3 for width in widths[1:]))
        return ["   ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]

    def cells(self, escape: Callable[[str], str]) -> list[list[str]]:
        return [[escape(cell) for cell in row] for row in ([self.header] if self.header else []) + [*self.rows]]


class TextSummary(Summary):  # type: ignore[misc, unused-ignore]
    """A title, tables and closing paragraphs. statsmodels' own renderers would not escape them."""

    def __init__(self, title: str, tables: Sequence[Table], paragraphs: Sequence[str]) -> None:
        super().__init__()
        self._title, self._tables, self._paragraphs = title, [t for t in tables if t.rows], paragraphs
        self.tables = [SimpleTable(table.rows, headers=table.header) for table in self._tables]
        self.extra_txt = "\n".join(paragraphs)

    def as_text(self) -> str:
        body = f"\n{'-' * WIDTH}\n".join("\n".join(table.lines()) for table in self._tables)
        rule = "=" * WIDTH
        return "\n".join([self._title, rule, body, rule, *(_wrap(text, 2) for text in self._paragraphs)])

    def as_html(self) -> str:
        parts = [f"<h3>{html.escape(self._title)}</h3>"]
        for table in self._tables:
            parts.append('<table class="simpletable">')
            # Notebooks set every cell flush right, which suits only figures.
            style = "" if table.header else ' style="text-align: left"'
            for number, row in enumerate(table.cells(html.escape)):
                tags = ["th" if column == 0 or (table.header and number == 0) else "td" for column in range(len(row))]
                parts.append(f"<tr>{''.join(f'<{t}{style}>{c}</{t}>' for t, c in zip(tags, row, strict=True))}</tr>")
            parts.append("</table>")
        return "\n".join([*parts, *(f"<p>{html.escape(text)}</p>" for text in self._paragraphs)])

    def as_latex(self) -> str:
        parts = [rf"\textbf{{{_escape_latex(self._title)}}}"]
        for table in self._tables:
            columns = "l" + ("r" if table.header else "l") * (len(table.rows[0]) - 1)
            rows = "".join(f"{' & '.join(row)} \\\\\n" for row in table.cells(_escape_latex))
            parts.append(f"\\begin{{tabular}}{{{columns}}}\n\\hline\n{rows}\\hline\n\\end{{tabular}}")
        return "\n\n".join([*parts, *map(_escape_latex, self._paragraphs)])

    def __repr__(self) -> str:
        return self.as_text()


def _wrap(text: str, indent: int) -> str:
    return textwrap.fill(text, WIDTH, subsequent_indent=" " * indent, break_on_hyphens=False)


def _escape_latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)
