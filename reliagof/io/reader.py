"""From a file to a DataFrame in one of the library's layouts."""

import os
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


def read(path: str | os.PathLike[str], *, kind: str = "auto", **options: Any) -> "pd.DataFrame":
    """Read a CSV file that is already in one of the library's layouts."""
    import pandas as pd

    if options:
        raise ValueError(f"Unsupported options: {', '.join(options)}.")
    frame = pd.read_csv(path, float_precision="round_trip")
    frame.attrs.update(notes=[f"Read {len(frame)} rows."], unit=None)
    return frame
