"""Follow a message as a user would who knows what the file means."""

import re

import numpy as np
import pytest


def check(frame, expected):
    np.testing.assert_equal(frame.to_dict("list"), expected)


def offered(message):
    """The options that a message names, each with its values: a placeholder such as VALUE is None."""
    options = {}
    for keyword, value in re.findall(r"(\w+)=('[^']*'|-?\d+|[A-Z]+) \(--", message):
        options.setdefault(keyword, set()).add(None if value.isalpha() else value.strip("'"))
    return options


def follow(read, content, kind="lifetimes", **truth):
    """The file must be refused once, with every option of `truth` on offer. Returns what those options read."""
    with pytest.raises(ValueError, match=r"\(--") as refusal:
        read(content, kind=kind)
    options = offered(str(refusal.value))
    for keyword, value in truth.items():
        for each in value if isinstance(value, list) else [value]:
            assert options.get(keyword, set()) & {None, str(each)}, f"{keyword}={each!r} is not in: {refusal.value}"
    return read(content, kind=kind, **truth)


def table(**columns):
    """A file with these columns. In a header, _ stands for a space."""
    rows = [[name.replace("_", " ") for name in columns], *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)
