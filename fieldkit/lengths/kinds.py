"""Kinds of length (total, fork, standard...), and their conversion to one."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pydantic import PositiveFloat

from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, listing
from fieldkit.core.settings import Settings, setting
from fieldkit.study import Check
from fieldkit.tables.units import split_unit, words

_SPELLINGS = {
    "total": "total totale tot t tl lt ct",
    "fork": "fork horquilla furcal furca f h fl lf lh cf",
    "standard": "standard estandar padrao patron std s e sl ls le lst cp",
    "carapace": "carapace carapacho caparazon cefalotorax cefalotoracica cefalotoracico carapaca cl lc",
    "carapace_width": "carapacewidth anchocaparazon anchocefalotorax larguracarapaca cw",
    "mantle": "mantle dorsalmantle manto dorsalmanto ml dml lm ldm",
    "shell": "shell valvar valva concha lv",
    "precaudal": "precaudal pcl lpc",
    "preanal": "preanal anal pal lpa",
    "lower_jaw_fork": "lowerjawfork mandibulahorquilla ljfl lmh",
    "disc_width": "discwidth anchodisco dw",
}
_KINDS = {spelling: kind for kind, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_LENGTH_WORDS = frozenset({"length", "len", "long", "longitud", "talla", "largo", "comprimento", "comp", "l"})
# Below this share, fish of another kind cannot move the distribution far.
_SLIGHT_SHARE = 0.02


class Line(Settings):
    slope: PositiveFloat = setting(..., N_("What the measured length is multiplied by."))
    intercept: float = setting(0.0, N_("What is then added, in the study's unit of length."))


Conversions = Mapping[str, float | Line]


class ConvertsLengths(Settings):
    convert_lengths: dict[str, PositiveFloat | Line] = setting(
        {},
        N_(
            "For each kind of length to convert, the factor or line that gives the kind of the life history, such as "
            "{ standard = 1.22 }; a line is a table of slope and intercept."
        ),
    )


def kind_of(label: str) -> str:
    """The English name of a kind of length, or else the label itself in plain letters.

    >>> kind_of("LH"), kind_of("Longitud estándar"), kind_of("Eye-fork")
    ('fork', 'standard', 'eyefork')
    """
    rest = "".join(word for word in words(label) if word not in _LENGTH_WORDS) or "".join(words(label))
    return _KINDS.get(rest, rest)


def kind_in_header(header: str, abbreviated: bool = True) -> str | None:
    """The kind that a header names. Bare initials, which may mean much else, count only if ``abbreviated``."""
    unit, parts = split_unit(header, "length")[1], words(header)
    parts = parts[:-1] if unit else parts
    rest = "".join(word for word in parts if word not in _LENGTH_WORDS)
    if _LENGTH_WORDS.intersection(parts) or (_KINDS.get(rest, "").endswith("width") and len(parts) > 1):
        return _KINDS.get(rest)
    return _KINDS.get(rest) if len(rest) > 1 and (unit or (abbreviated and len(rest) < 5 and rest != "tot")) else None


def named_kinds(labels: pd.Series) -> pd.Series:
    return labels.map({label: kind_of(label) for label in labels.dropna().unique()})


def lines(labels: pd.Series | None, conversions: Conversions) -> tuple[np.ndarray, np.ndarray]:
    """The intercept and the slope that convert each row."""
    if labels is None or labels.isna().all():
        raise InputError(
            _(
                "convert_lengths needs the kind of each length. Add a column length_type, or put the kind in the "
                "header, as in standard_length_cm."
            )
        )
    kinds, intercept, slope = named_kinds(labels), np.zeros(len(labels)), np.ones(len(labels))
    for name, line in conversions.items():
        rows = (kinds == kind_of(name)).to_numpy()
        if not rows.any() and kind_of(name) not in _SPELLINGS:
            message = _(
                'convert_lengths names "{name}", but the kinds of length in the file are: {kinds}.',
                name=name,
                kinds=listing(labels.dropna().unique()),
            )
            raise InputError(message)
        intercept[rows], slope[rows] = (line.intercept, line.slope) if isinstance(line, Line) else (0.0, line)
    return intercept, slope


def kind_checks(labels: pd.Series | None, conversions: Conversions, fish: ArrayLike = 1.0) -> list[Check]:
    """Whether one kind of length is left after the conversions. ``fish`` is the number on each row."""
    if labels is None or labels.isna().all():
        return []
    numbers = pd.Series(fish, index=labels.index).groupby(named_kinds(labels).fillna("?").to_numpy()).sum()
    numbers = numbers[numbers > 0].sort_values(ascending=False)
    if len(numbers.drop("?", errors="ignore")) < 2:
        return []
    left = numbers.drop([kind_of(name) for name in conversions], errors="ignore")
    # Where the other kinds are converted, the one that is left is the kind that they become.
    known = left.drop("?", errors="ignore")
    astray = (left.sum() - (known.iloc[0] if len(known) else 0)) / numbers.sum()
    if not astray:
        return [Check(_("Kind of length"), True, _("All the lengths were brought to one kind."))]
    as_written = {kind_of(label): label for label in labels.dropna().unique()}
    detail = _(
        "Different kinds of length (length_type) are mixed without a conversion: {kinds}.",
        kinds=listing(f"{as_written.get(str(kind), kind)} ({round(count)})" for kind, count in left.items()),
    )
    step = _(
        "Give the factor that turns each into the kind of the life history, as in convert_lengths = "
        "{ standard = 1.22 }, or choose one kind with where or columns. Fill in any kind that is blank."
    )
    return [Check(_("Kind of length"), False, detail, step, serious=bool(astray > _SLIGHT_SHARE))]


def one_kind(lengths: ArrayLike, labels: pd.Series | None, conversions: Conversions) -> tuple[np.ndarray, list[Check]]:
    """Single fish's ``lengths``, in the study's unit, converted by the kind that each one's label names."""
    values = np.asarray(lengths, dtype=float)
    checks = kind_checks(labels, conversions, (values > 0) * 1.0)
    if conversions:
        intercept, slope = lines(labels, conversions)
        values = np.where(values > 0, intercept + slope * values, values)
    return values, checks


def conversions_in_words(conversions: Conversions) -> list[str]:
    formulas = [
        _("{intercept:g} + {slope:g} × {kind}", intercept=line.intercept, slope=line.slope, kind=name)
        if isinstance(line, Line)
        else _("{slope:g} × {kind}", slope=line, kind=name)
        for name, line in conversions.items()
    ]
    return [_("Lengths were converted as {formulas}.", formulas=listing(formulas))] if formulas else []
