"""The stocks of a logbook: which rows or columns are the catch of each, and which hauls could have caught it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data.stocks import JOINT, stock_key
from fieldkit.logbook.frames import name_key
from fieldkit.logbook.settings import LogbookSettings
from fieldkit.study import Context
from fieldkit.study.stocks import STOCK_COLUMNS, Naming, blank_rows_check
from fieldkit.tables import RawTable, vocabulary
from fieldkit.tables.units import key, split_unit

# These tell apart the animals of one haul. Any other column of stocks_by divides the hauls.
_OF_THE_CATCH = {column.name for column in (*STOCK_COLUMNS, vocabulary.SEX)}

_COUNT = r"n[º°]?|no|nr|nro|num|n[uú]meros?|numbers?|counts?|ind|indiv|individu[oa]l?s|ejemplares|unidades|piezas|pcs"
# A leading "N." is the initial of a genus.
_COUNTED = re.compile(rf"(?<=\S)[\s_.(\[]+({_COUNT})\.?[)\]]?$|^({_COUNT})[\s_]+((of|de)[\s_]+)?(?=\w)", re.I)


@dataclass(frozen=True)
class Selection:
    """One stock's catch: the sum of these ``rows`` (positions) or ``columns``, or else the catch column as it is.

    ``place`` is its code among `Stocks.place`.
    """

    species: tuple[str, ...] = ()
    rows: NDArray[np.intp] | None = None
    columns: tuple[str, ...] = ()
    place: int | None = None


@dataclass(frozen=True)
class Stocks:
    """``selections`` by name; "" is the one stock of a file that names none.

    ``place`` has a code for each row where the stocks divide the hauls between them, as zones do.
    """

    selections: dict[str, Selection]
    place: NDArray[np.integer] | None = None

    @property
    def in_rows(self) -> bool:
        return any(each.rows is not None for each in self.selections.values())


def find_stocks(raw: RawTable, rows: pd.DataFrame, settings: LogbookSettings, context: Context) -> Stocks:
    naming = context.common.naming if context.common else Naming()
    places = _places(raw, naming, "species" in rows or bool(settings.species_columns))
    if places is not None and places.isna().any() and context.common:
        context.common.checks.append(blank_rows_check(places, raw))
    codes = None if places is None else places.cat.codes.to_numpy()
    of_catch = [column.name in _OF_THE_CATCH for column in naming.columns]
    species = [name for name in rows["species"].cat.categories if name] if "species" in rows else []
    if settings.target:
        whole = Selection(tuple(settings.target), _target_rows(rows["species"], settings.target))
        named = any(of_catch) and (places is not None or (context.common and context.common.several))
        found = {" + ".join(settings.target) if named else "": whole}
    elif settings.species_columns:
        headers = columns_by_species(settings.species_columns)
        found = {name: Selection((name,), columns=own) for name, own in headers.items()}
        found = found if any(of_catch) else {"": Selection(tuple(headers), columns=sum(headers.values(), ()))}
    elif species and any(of_catch) and (names := context.stocks_of(raw)) is not None:
        return Stocks(_by_rows(names, rows["species"], codes), codes)
    else:
        found = {"": Selection(tuple(species), np.flatnonzero(rows["species"] != "") if len(species) > 1 else None)}
    if places is None:
        return Stocks(found)
    order = 1 if of_catch[0] else -1
    divided = {
        JOINT.join(filter(None, (name, place)[::order])): replace(selection, place=code)
        for name, selection in found.items()
        for code, place in enumerate(places.cat.categories)
    }
    return Stocks(divided, codes)


def headers_by_species(columns: Sequence[str] | dict[str, str]) -> dict[str, str]:
    """In a list, a header names its own species, without its unit: "Hake (kg)" holds Hake."""
    pairs = list(columns.items()) if isinstance(columns, dict) else [(_without_unit(each), each) for each in columns]
    for names in ([stock_key(name) for name, _header in pairs], [key(header) for _name, header in pairs]):
        if len(set(names)) < len(pairs) or not all(names):
            raise InputError(_("In species_columns, each species needs a name and a column of its own."))
    return dict(pairs)


def columns_by_species(columns: Sequence[str] | dict[str, str]) -> dict[str, tuple[str, ...]]:
    """As `headers_by_species`, but in a list a species may have a column of weights and another of numbers."""
    if isinstance(columns, dict):
        return {name: (header,) for name, header in headers_by_species(columns).items()}
    found: dict[str, tuple[str, ...]] = {}
    for counted in (False, True):
        for name, header in headers_by_species([each for each in columns if says_numbers(each) == counted]).items():
            name = next((other for other in found if stock_key(other) == stock_key(name)), name)
            found[name] = (*found.get(name, ()), header)
    return dict(sorted(found.items(), key=lambda item: columns.index(item[1][0])))


def says_numbers(header: str) -> bool:
    """Whether a species' header speaks of animals counted: cod_n, "Jaiba (unidades)", "N° locos"."""
    return bool(_COUNTED.search(header)) and not split_unit(header, "mass")[1]


def in_numbers(header: str, settings: LogbookSettings) -> bool:
    return says_numbers(header) or (settings.species_unit == "n" and not split_unit(header, "mass")[1])


def _without_unit(header: str) -> str:
    if says_numbers(header):
        return _COUNTED.sub("", header)
    stem, unit = split_unit(header, "mass")
    starts = (header[: gap.start()] for gap in re.finditer(r"[\W_]+|(?<=[a-z])(?=[A-Z])", header))
    return next((start for start in starts if key(start) == stem), header) if unit and stem else header


def _places(raw: RawTable, naming: Naming, has_species: bool) -> pd.Series | None:
    """Without species, a column of stocks says whose ground each haul fished."""
    by = naming.by or ()
    dividers = tuple(name for name, each in zip(by, naming.columns, strict=False) if each.name not in _OF_THE_CATCH)
    return (replace(naming, by=dividers) if has_species else naming).of_rows(raw)


def _by_rows(names: pd.Series, species: pd.Series, place: NDArray[np.integer] | None) -> dict[str, Selection]:
    found = {
        str(name): Selection((str(name),), own, place=None if place is None else int(place[own[0]]))
        for name, own in names.groupby(names, observed=True).indices.items()
    }
    # With one species and one stock in each place, every row is a haul already.
    if len(set(species.cat.categories) - {""}) == 1 and len({each.place for each in found.values()}) == len(found):
        return {name: Selection(place=each.place) for name, each in found.items()}
    return found


def _target_rows(species: pd.Series, target: Sequence[str]) -> NDArray[np.intp]:
    names = {name_key(name): name for name in species.value_counts().index if name}
    if any(name_key(name) not in names for name in target):
        raise InputError(
            _(
                'Set target = "..." to the species to assess, or to a list of species to add together. '
                "The file has: {species}.",
                species=listing(names.values(), 30),
            )
        )
    return np.flatnonzero(species.isin([names[name_key(name)] for name in target]))
