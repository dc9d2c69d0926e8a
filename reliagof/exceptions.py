"""The library's own warning and error."""

import inspect
import warnings
from pathlib import Path

__all__ = ["GOFWarning", "UnsuitedTestError"]


class GOFWarning(UserWarning):
    """Something about the data or the test that bears on how far to trust the result."""


class UnsuitedTestError(ValueError):
    """The test exists, but cannot be run on these data or by this method."""


def warn(message: str) -> None:
    """Issue a `GOFWarning` that points at the caller's own line, however deep the library is."""
    package = str(Path(__file__).parent)
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_code.co_filename.startswith(package):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, GOFWarning, stacklevel=level)
