"""Find what separates the columns of a text file."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import takewhile

from reliagof.io.cells import Row, show, unwrap
from reliagof.io.headers import understand
from reliagof.io.options import Options, spell
from reliagof.io.spelling import NUMBER, UNITS, is_date, is_value

SPACE = " "
ONE_COLUMN = ""
_NAMED = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";", "none": ONE_COLUMN}
_SAMPLE_LINES = 500
_WORD = re.compile(r'"[^"]*"|[^ \t]+(?: [(\[][^()\[\]]*[)\]])?')
_PHRASE = re.compile(r'"[^"]*"|[^ \t]+(?: [^ \t"]+)*')


def choose_separator(text: str, options: Options, declared: str | None) -> str:
    """The separator that was asked for or declared, else the one that splits most lines into values."""
    if options.separator is not None:
        separator = _NAMED.get(options.separator.lower(), options.separator)
        if len(separator) > 1 or separator in {'"', "\n", "\r"}:
            raise ValueError(
                f"{spell('separator', options.separator)} must be one character, 'tab', 'space' or 'none'."
            )
        return separator
    if declared and declared != '"':
        return declared

    lines = _sample(text, max((options.header_line or 1) - 1, 0), options.last_line)
    single = [i for i, line in enumerate(lines) if is_value(line.strip().strip('="'))]
    commas = _lines_split_by(",", lines)
    for separator in "\t;|":
        if 2 * _lines_split_by(separator, lines) > max(commas, len(single)):
            return separator
    if single:
        above, below = lines[: single[0]], lines[single[0] :]
        if 2 * len(single) > sum(any(map(str.isdigit, line)) for line in below):
            return _one_column_or_two(above, [lines[i].strip() for i in single], options)
    spaces = sum(_holds_values(_words(line)) for line in lines)
    # "12, F" also splits at its space, and "12,5 F" at its comma: the header has only the true one.
    headings = [*lines[:1], *takewhile(lambda line: not any(map(str.isdigit, line)), lines)]
    if commas and (commas > spaces or "," in headings[0] + headings[-1]):
        return ","
    return SPACE if spaces else ONE_COLUMN


def space_splitter(text: str) -> Callable[[str], Row]:
    """Split at every space, or only at wide gaps if that gives more lines of one length."""

    def regularity(split: Callable[[str], Row]) -> int:
        widths = Counter(len(split(line)) for line in _sample(text))
        return max((lines for width, lines in widths.items() if width > 1), default=0)

    return max((partial(_words, word=word) for word in (_WORD, _PHRASE)), key=regularity)


def _words(line: str, word: re.Pattern[str] = _WORD) -> Row:
    return tuple(each.strip('"').strip() for each in word.findall(line))


def _sample(text: str, start: int = 0, stop: int | None = None) -> list[str]:
    lines = text[:1_000_000].split("\n")[start:stop]
    return [line[:5000] for line in lines if line.strip()][:_SAMPLE_LINES]


def _cells(line: str, separator: str) -> Row:
    return tuple(unwrap(cell.strip()) for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True)))


def _holds_values(row: Row) -> bool:
    return len(row) > 1 and any(map(is_value, row))


def _lines_split_by(separator: str, lines: list[str]) -> int:
    return sum(_holds_values(_cells(line, separator)) for line in lines if separator in line)


def _one_column_or_two(above: list[str], values: list[str], options: Options) -> str:
    """Settle lines such as "12,5" or "5 100", each of which could be one number or two."""
    heading = above[-1].strip() if above else ""
    names = _cells(heading, ",") if heading else ()
    if len(names) > 1:
        name, _, unit = heading.rpartition(", ")
        return ONE_COLUMN if unit.lower() in UNITS and understand(name).role == "time" else ","

    bare = [value for value in values if not value.startswith('"') and not is_date(value)]
    widths = {len(_words(value)) for value in bare}
    if len(widths) == 1 and widths != {1} and all(re.fullmatch(r"[\d., ]+", value) for value in bare):
        numbered = [value.split()[0] for value in bare] == [str(i + 1) for i in range(len(bare))]
        if not heading or numbered or widths == {len(_words(heading))} or "  " in "".join(bare):
            return SPACE

    tails = [value.partition(",")[2] for value in bare if re.fullmatch(r"\d+(,\d+)+", value)]
    if not tails:
        return ONE_COLUMN
    if options.decimal:
        fits = all(NUMBER[options.decimal].fullmatch(value) for value in bare if "," in value)
        return ONE_COLUMN if fits or options.decimal == "," else ","
    headed = understand(heading).role is not None
    flags = set(tails) <= {"0", "1"} and (not headed or (len(set(tails)) == 2 and len(tails) > 4))
    padded = any(len(tail) > 1 and tail.startswith("0") for tail in tails)
    if not flags and (headed or padded or len(tails) < len(values)):
        return ONE_COLUMN
    if options.failed or any(str(name) == "2" for name in options.columns.values()):
        return ","
    example = next(value for value in bare if "," in value)
    raise ValueError(
        f"Lines such as {show(example)} could hold one number or two columns. "
        f"Use {spell('decimal', ',')} for a decimal comma, or {spell('separator', ',')} for columns."
    )
