"""Example data, with their credits."""

import difflib
from importlib.resources import files

import pandas as pd

__all__ = ["available", "load"]


def available() -> pd.DataFrame:
    """The data sets: `name`, `kind`, `description` and `source`.

    Examples
    --------
    >>> from reliagof import datasets
    >>> datasets.available().set_index("name").loc["aarset", "source"]
    'Aarset 1987; Krit 2014, table 9.2'
    """
    return _read("index.csv")


def load(name: str) -> pd.DataFrame:
    """A data set, in the layout that the estimators take.

    Parameters
    ----------
    name : str
        One of those in `available`.

    Examples
    --------
    >>> from reliagof import datasets
    >>> datasets.load("generator_fans").columns.tolist()
    ['time', 'event']
    """
    names = available()["name"].tolist()
    if name not in names:
        nearest = difflib.get_close_matches(str(name), names) or names
        raise ValueError(f"There is no data set {name!r}. Try {', '.join(nearest)}.")
    return _read(f"data/{name}.csv")


def _read(path: str) -> pd.DataFrame:
    with files(__name__).joinpath(path).open(encoding="utf-8") as handle:
        return pd.read_csv(handle)
