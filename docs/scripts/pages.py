"""Runs a page of the manual, and checks what it shows.

- ``python`` blocks run in order, in one namespace. A line ``expression  # 0.949`` is checked to the digits shown. The
  value may be any literal, and words may follow it after a colon, comma or semicolon.
- In ``console`` blocks, each ``reliagof ...`` command runs, and must succeed unless the page shows its error.
- A ``text`` block right after either is its output, with the value of a last bare expression. Each of its lines must
  appear, in order. ``...`` stands for what is left out.
"""

import ast
import io
import re
import shlex
import shutil
import tokenize
import warnings
from contextlib import chdir, redirect_stderr, redirect_stdout
from decimal import Decimal
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from reliagof import GOFWarning
from reliagof.cli import main
from reliagof.cli.run import BAD_INPUT

ROOT = Path(__file__).parents[2]
_BODY = r"\n((?:(?!```).*\n)*)```$"
_BLOCK = re.compile(rf"^```(python|console){_BODY}(?:\s*^```text{_BODY})?", re.MULTILINE)


class WrongPage(AssertionError):
    """A page shows something that the library does not do."""


def pictures(text):
    """The names of the files in docs/pictures that a page shows."""
    return re.findall(r"\]\([^)]*pictures/([\w-]+\.png)\)", text)


def run(text, folder):
    """Run a page's blocks in an empty folder, to which the examples are copied."""
    shutil.copytree(ROOT / "examples", folder / "examples")
    namespace = {"__name__": "__main__"}
    for block in _BLOCK.finditer(text):
        language, code, shown = block.groups("")
        output = io.StringIO()
        with chdir(folder), redirect_stdout(output), redirect_stderr(output):
            if language == "python":
                # Blank lines give errors the line numbers of the page.
                _run_python("\n" * text.count("\n", 0, block.start(2)) + code, namespace)
            else:
                _run_commands(code, output, may_fail="error:" in shown)
        _check_output(shown, output.getvalue())
    plt.close("all")


def _run_python(code, namespace):
    tokens = tokenize.generate_tokens(io.StringIO(code).readline)
    claims = {token.start[0]: _literal(token.string[1:].strip()) for token in tokens if token.type == tokenize.COMMENT}
    value = None
    for statement in ast.parse(code).body:
        if not isinstance(statement, ast.Expr):
            value = exec(compile(ast.Module([statement], []), "<page>", "exec"), namespace)
            continue
        value = eval(compile(ast.Expression(statement.value), "<page>", "eval"), namespace)
        claim = claims.pop(statement.end_lineno, None)
        if claim and not _agrees(value, ast.parse(claim, mode="eval").body, claim):
            raise WrongPage(f"Line {statement.end_lineno} shows {claim}, but the value is {value!r}.")
    for line, claim in claims.items():
        if claim:
            raise WrongPage(f"Line {line} shows {claim}, which can be checked only after a bare expression.")
    if value is not None:
        print(repr(value))


def _literal(comment):
    """The longest literal that a comment is, or begins with before a colon, comma or semicolon."""
    for end in reversed([match.start() for match in re.finditer(r"[:,;] |$", comment)]):
        try:
            ast.literal_eval(comment[:end])
        except (SyntaxError, ValueError):
            continue
        return comment[:end]
    return None


def _agrees(value, node, source):
    if isinstance(node, ast.Dict):
        entries = dict(zip(map(ast.literal_eval, node.keys), node.values, strict=True))
        return set(value.keys()) == set(entries) and all(_agrees(value[key], entries[key], source) for key in entries)
    if isinstance(node, ast.List | ast.Tuple):
        pairs = zip(value, node.elts, strict=False)
        return len(value) == len(node.elts) and all(_agrees(*pair, source) for pair in pairs)
    shown = ast.literal_eval(node)
    if isinstance(shown, bool):
        return isinstance(value, bool | np.bool_) and value == shown
    if isinstance(shown, int | float) and value is not None:
        last_digit = 10.0 ** Decimal(ast.get_source_segment(source, node)).as_tuple().exponent
        return abs(value - shown) <= 0.500001 * last_digit
    return value == shown


def _run_commands(code, output, may_fail):
    for arguments in re.findall(r"(?:^|/bin/)reliagof (.*)", code.replace("\\\n", " "), re.MULTILINE):
        with warnings.catch_warnings():
            warnings.simplefilter("always", GOFWarning)
            try:
                status = main(shlex.split(arguments, comments=True))
            except SystemExit as stop:
                status = stop.code
        if status == BAD_INPUT and not may_fail:
            raise WrongPage(f"`reliagof {arguments}` failed:\n{output.getvalue()}")


def _check_output(shown, output):
    lines = (" ".join(line.split()) for line in output.splitlines())
    for line in shown.splitlines():
        if line.strip() not in ("", "..."):
            pattern = ".*".join(re.escape(" ".join(part.split())) for part in line.split("..."))
            if not any(re.fullmatch(pattern, printed) for printed in lines):
                raise WrongPage(f"The page shows\n{line}\nwhich is not at that place in the output:\n{output}")
