"""Small operations on the frame of hauls."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fieldkit.core.spelling import fold

Floats = NDArray[np.float64]


def numbers(frame: pd.DataFrame, name: str) -> Floats:
    """A column as floats; all NaN if the file lacks it. It must not be written to."""
    return frame[name].to_numpy(float, na_value=np.nan) if name in frame else np.broadcast_to(np.nan, len(frame))


def present(frame: pd.DataFrame, names: Iterable[str]) -> list[str]:
    return [name for name in names if name in frame]


def catch_column(frame: pd.DataFrame) -> str:
    """Weight where the file has it; otherwise numbers."""
    return "catch_kg" if "catch_kg" in frame and frame["catch_kg"].notna().any() else "catch_n"


def name_key(name: object) -> str:
    """What spellings of a name share when they differ only in case, accents or spaces."""
    return re.sub(r"(?<!\d) | (?!\d)", "", " ".join(fold(str(name)).split()))


def as_names(texts: pd.Series) -> pd.Categorical:
    """Names as sorted categories, with "" where one is missing."""
    codes, names = pd.factorize(texts.fillna("") if texts.hasnans else texts)
    categories = pd.Index(sorted(names, key=_natural), dtype="str")
    return pd.Categorical.from_codes(categories.get_indexer(names)[codes], categories)


def group_codes(frame: pd.DataFrame, names: Iterable[str]) -> NDArray[np.intp]:
    """A number for each combination of the columns that are present, in order of first appearance."""
    keys = present(frame, names)
    if not keys:
        return np.zeros(len(frame), np.intp)
    return frame.groupby(keys, sort=False, dropna=False, observed=True).ngroup().to_numpy()


def _natural(name: str) -> tuple[int, str]:
    # Zone 2 comes before zone 10.
    return (len(name) if name.isdecimal() else 1000, name_key(name))
