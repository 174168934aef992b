"""One stock's part of a table of catches, whether the stocks are its rows or its columns."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data import series_columns as series
from fieldkit.data.checks import Check
from fieldkit.data.stocks import stock_key
from fieldkit.study.context import Context
from fieldkit.study.stocks import unnamed_table
from fieldkit.tables import Column, RawTable, Source, vocabulary
from fieldkit.tables.dates import MONTHS
from fieldkit.tables.matching import find_header, fits, no_such_header
from fieldkit.tables.units import key, split_unit, words

SpeciesColumns = Sequence[str] | Mapping[str, str] | None

_TOTALS = frozenset({"total", "totals", "totales", "totais", "sum", "suma", "soma"})
# A header with one of these words holds something other than one species' catch.
_OTHER_WORDS = (
    "catch captura capturas landings desembarque desembarques cpue index indice rendimiento cv effort esfuerzo trips "
    "viajes days dias hours horas boats vessels embarcaciones fishers pescadores month mes age edad price precio value "
    "valor biomass biomasa quota cuota %"
)


def open_catches(
    context: Context, source: Source, columns: Sequence[Column], named: SpeciesColumns = None
) -> tuple[RawTable, Column]:
    """This stock's rows, and the column that holds its catch.

    ``named`` lists the headers of the species, or gives each stock's; without it they are looked for, and the
    report says which were taken.
    """
    raw = context.open(source, [series.STOCK, series.YEAR, series.CATCH, *columns], shared=True)
    headers = _named_headers(raw, named) if named else species_headers(raw)
    if not headers:
        return own_rows(context, source, raw), series.CATCH
    header = headers[context.among(headers, raw.readings[0].file)]
    if not named and context.common:
        context.common.checks.append(_guessed_species_check(raw, headers))
    return raw, Column("species_catch_t", aliases=(header,), required=True)


def _guessed_species_check(raw: RawTable, headers: Mapping[str, str]) -> Check:
    detail = _(
        "{file} has no column of catch, so each of these was taken as the catch of one species: {names}.",
        file=raw.readings[0].file,
        names=listing(headers.values(), 20),
    )
    step = _('List the right ones in species_columns = ["...", "..."]. If they are parts of one catch, add them up.')
    return Check(_("Species as columns"), False, detail, step)


def own_rows(context: Context, source: Source, raw: RawTable, within: pd.Series | None = None) -> RawTable:
    """This stock's rows of ``raw``. Where no species is named, the zone or the fishery names the stock.

    ``within`` are labels, such as seasons, that divide each stock further.
    """
    common = context.common
    is_general = common is not None and source.file in common.files
    stocks = context.stocks_of(raw, [series.STOCK] if is_general else [])
    if within is not None:
        stocks = (within if stocks is None else stocks.astype("str") + " " + within).astype("category")
    if stocks is None and is_general and common and common.several and context.stock:
        raise unnamed_table(raw.readings[0].file, context.name, context.stock)
    return context.own_rows(raw, stocks)


def species_headers(raw: RawTable) -> dict[str, str]:
    """The header of each species, by name, if the table plainly has only a year and their catches; else nothing.

    Totals are left out, and so are headers that come again, as the fleets under each species do.
    """
    years = raw.headers_for(series.YEAR)
    others = [header for header in raw.headers if header and header not in years]
    if len(years) != 1 or raw.headers_for(series.CATCH) or not all(map(_may_be_species, others)):
        return {}
    times = Counter(map(key, others))
    species = [header for header in others if times[key(header)] == 1 and not _TOTALS.intersection(words(header))]
    if len(species) < 2 or not all(_holds_numbers(raw.parse(header, "text")) for header in species):
        return {}
    return _by_name(species)


def _may_be_species(header: str) -> bool:
    known = (series.STOCK, series.CATCH, series.INDEX, vocabulary.EFFORT, vocabulary.COUNT)
    is_other = set(words(header)) & set(_OTHER_WORDS.split()) or key(header) in MONTHS
    return any(map(str.isalpha, header)) and not is_other and not any(fits(header, column) for column in known)


def _holds_numbers(cells: pd.Series) -> bool:
    """Mostly, so that one bad cell stops its own species alone."""
    return bool(cells.str.fullmatch(r"[-\d.,\s]+").sum() >= cells.count() / 2)


def _named_headers(raw: RawTable, named: Sequence[str] | Mapping[str, str]) -> dict[str, str]:
    file, found = raw.readings[0].file, {}
    for name, header in (named if isinstance(named, Mapping) else _by_name(named)).items():
        if (place := find_header(header, raw.headers, file)) is None:
            raise no_such_header(header, raw.headers, file)
        found[name] = raw.headers[place]
    return found


def _by_name(headers: Sequence[str]) -> dict[str, str]:
    """A stock's name is its header without the unit."""
    names = [
        re.sub(r"\s*[(\[][^(\[]*[)\]]\s*$|[\s_](t|kg)$", "", h) if split_unit(h, "mass")[1] else h for h in headers
    ]
    if len(set(map(stock_key, names))) < len(names):
        raise InputError(_("Two of these columns name the same stock: {names}.", names=listing(headers, 20)))
    return dict(zip(names, headers, strict=True))
