"""Tell a file's layout (single fish, a long table, a wide one either way round) and list its records."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.lengths.headings import ClassLabel, class_label, is_total, periods, samples_named
from fieldkit.lengths.settings import FrequencySettings
from fieldkit.lengths.species_headers import name_species
from fieldkit.tables import Column, RawTable, Table, matching, parse_number, vocabulary
from fieldkit.tables.table import cell_error
from fieldkit.tables.units import split_unit

_MORE_LENGTHS = "long_h long_t lh lc fl class clase intervalo midpoint mid_lengths lmid carapace_length shell_length"
LENGTH = replace(vocabulary.LENGTH, aliases=(*vocabulary.LENGTH.aliases, *_MORE_LENGTHS.split()), minimum=0)
COUNT = replace(
    vocabulary.COUNT,
    aliases=(*vocabulary.COUNT.aliases, "catch_number", "catch_numbers", "captura_número", "counts", "n_fish"),
    minimum=0,
)
WEIGHT = replace(vocabulary.WEIGHT, minimum=0)
MEAN_WEIGHT = Column("mean_weight_g", aliases=("peso_medio", "peso_promedio", "average_weight"), minimum=0)
TIMES = (
    vocabulary.DATE,
    replace(vocabulary.YEAR, maximum=2200),
    replace(vocabulary.MONTH, minimum=1, maximum=12),
    vocabulary.DAY,
)


@dataclass
class Records:
    """A row for each fish or each cell of a table: ``length``, ``count``, perhaps ``weight_g``, and the keys.

    Lengths are in ``unit``, or as written if the file states none. ``bounds`` holds labels that were ranges.
    """

    frame: pd.DataFrame
    unit: str | None
    single_fish: bool = False
    bounds: Sequence[ClassLabel] = ()
    sex_in_headers: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def list_records(raw: RawTable, settings: FrequencySettings, keys: Sequence[Column], count: Column) -> Records:
    file = raw.readings[0].file
    found = matching.match_columns(raw.headers, [LENGTH, count, MEAN_WEIGHT, WEIGHT, *keys], settings.columns, file)
    taken = {match.index for match in found.values()}
    free = [header for index, header in enumerate(raw.headers) if index not in taken and not is_total(header)]
    dated = [header for header, period in zip(free, periods(free, settings.date_order), strict=True) if period]
    classes = [header for header in free if class_label(header)]
    length = found.get(LENGTH.name)
    if length is None and len(classes) > max(2, len(dated)):
        return _classes_across(raw, settings, keys, classes)
    if length is None and dated and free[0] not in dated:
        # Under dates, an unknown first column can only be the lengths.
        length = matching.Match(LENGTH, raw.headers.index(free[0]), split_unit(free.pop(0), "length")[1])
    if length is None:
        raise matching.missing_column(LENGTH, raw.headers, file)
    records = _lengths_down(raw, length, known=LENGTH.name in found)
    if not dated and count.name in found:
        return _long(raw, records, keys, count)
    table = raw.select(keys)
    records.frame = records.frame.join(table.frame)
    if dated or _is_class_list(records.frame.drop(columns=["source_file", "source_row"])):
        return _samples_across(raw, settings, records, dated, free)
    if len(classes) > 2:
        return _classes_across(raw, settings, keys, classes)
    return _single_fish(raw, records)


def species_in_columns(
    raw: RawTable, settings: FrequencySettings, keys: Sequence[Column], count: Column, known: Container[str]
) -> list[str]:
    """The headers of a table of classes with a column of counts for each species; none for any other table."""
    if settings.species_columns is not None:
        return settings.species_columns
    file = raw.readings[0].file
    found = matching.match_columns(raw.headers, [LENGTH, count, MEAN_WEIGHT, WEIGHT, *keys], settings.columns, file)
    taken = {match.index for match in found.values()}
    free = [
        header for index, header in enumerate(raw.headers) if header and index not in taken and not is_total(header)
    ]
    if LENGTH.name not in found or found.keys() & {count.name, "species", "stock"} or not name_species(free, known):
        return []
    headers = [header for header in free if _holds_numbers(raw, header)]
    classes = _lengths_down(raw, found[LENGTH.name], known=True).frame.join(raw.select(keys).frame)
    listed = _is_class_list(classes.drop(columns=["source_file", "source_row"]))
    return headers if listed and name_species(headers, known) else []


def species_records(
    raw: RawTable, settings: FrequencySettings, keys: Sequence[Column], headers: list[str], own: list[str]
) -> Records:
    """The records of the columns ``own``, among the ``headers`` of all species."""
    file = raw.readings[0].file
    if not (length := matching.match_columns(raw.headers, [LENGTH], settings.columns, file).get(LENGTH.name)):
        raise matching.missing_column(LENGTH, raw.headers, file)
    records, table = _lengths_down(raw, length, known=True), raw.select(keys)
    counts = _counts(raw, records, headers)[:, np.isin(headers, own)].sum(axis=1)
    _need_lengths(records, table, counts > 0)
    if settings.species_columns is None:
        records.notes.append(
            _(
                "These columns were read as species: {headers}. If they are not, set species_columns = [].",
                headers=listing(headers),
            )
        )
    return replace(records, frame=records.frame.join(table.frame).assign(count=counts).dropna(subset="length"))


def _lengths_down(raw: RawTable, length: matching.Match, known: bool) -> Records:
    header, stated = raw.headers[length.index], length.unit
    unit = None if stated is None else "mm" if stated.name == "mm" else "cm"
    try:
        values = raw.select([LENGTH]).frame[LENGTH.name] if known else raw.parse(header) * length.factor
        return Records(pd.DataFrame({"length": values * (10 if unit == "mm" else 1)}), unit)
    except InputError:
        labels = [class_label(text) for text in raw.cells()[header]]
        bounds = [label for label in labels if label]
        if len(bounds) < len(labels) or not any(label.bounded for label in bounds):
            raise
    scale = 1 if unit == "mm" else length.factor
    return Records(pd.DataFrame({"length": [label.value * scale for label in bounds]}), unit, bounds=bounds)


def _is_class_list(frame: pd.DataFrame) -> bool:
    """Whether the lengths run in order, mostly by one step, and none is repeated within a sample."""
    steps = np.diff(frame["length"].dropna().to_numpy())
    if len(steps) < 3 or frame.duplicated().any():
        return False
    classes = frame["length"].dropna().unique()
    steps, times = np.diff(classes), len(frame) // len(classes)
    if len(steps) > 3 and times > 1 and (steps > 0).all() and np.array_equal(frame["length"], np.tile(classes, times)):
        return True  # classes of any widths, listed again for each sample
    return bool(len(steps) > 2 and np.isclose(steps, np.median(steps), rtol=0.1).mean() >= 0.6)


def _long(raw: RawTable, records: Records, keys: Sequence[Column], count: Column) -> Records:
    table = raw.select([*keys, count, MEAN_WEIGHT])
    records.frame = records.frame.join(table.frame.rename(columns={count.name: "count", MEAN_WEIGHT.name: "weight_g"}))
    counts, header = records.frame["count"], table.headers[count.name]
    if len(counts) > 9 and (np.diff(counts) == 1).mean() > 0.9:
        records.warnings.append(
            _('"{header}" runs 1, 2, 3, so it was taken to number the fish, not to count them.', header=header)
        )
        return _single_fish(raw, records)
    _need_lengths(records, table, counts > 0)
    if blank := int(counts.isna().sum()):
        records.warnings.append(_("Empty counts were taken as zero: {count}.", count=blank))
    _check_totals(records, _column_totals(raw, {header: counts.sum()}))
    records.frame = records.frame.fillna({"count": 0}).dropna(subset="length")
    return records


def _single_fish(raw: RawTable, records: Records) -> Records:
    frame = records.frame.assign(count=1.0, **raw.select([WEIGHT]).frame.filter(["weight_g"]))
    steps = np.diff(frame["length"].dropna())
    if len(steps) > 3 and np.median(steps) and np.isclose(steps, np.median(steps)).mean() > 0.7:
        records.warnings.append(
            _(
                "Each row was read as one fish, but the lengths run like a list of classes. If a column counts "
                'the fish, name it with columns = { count = "..." }.'
            )
        )
    unmeasured = ~(frame["length"] > 0)
    if unmeasured.any():
        rows = listing(frame["source_row"][unmeasured])
        records.warnings.append(_("Fish without a length were left out: row {rows}.", rows=rows))
    records.notes.append(_("Each row is one fish."))
    return replace(records, frame=frame[~unmeasured], single_fish=not records.bounds)


def _samples_across(
    raw: RawTable, settings: FrequencySettings, records: Records, dated: list[str], free: list[str]
) -> Records:
    headers = dated or [header for header in free if header and _holds_numbers(raw, header)]
    if not headers:
        headers = [header for header in raw.headers if is_total(header) and not matching.fits(header, LENGTH)][:1]
    if not headers:
        return _single_fish(raw, records)
    samples = samples_named(headers, settings.date_order)
    if "sample" in samples:
        records.warnings.append(
            _(
                "These columns were read as numbers of fish, with no date: {headers}. If only one is, name it "
                'with columns = {{ count = "..." }}; if they are months, head them with their names; if they are '
                "species, list them in species_columns.",
                headers=listing(headers),
            )
        )
    else:
        _doubt_unread(raw, records, [header for header in free if header not in headers])
    counts = _counts(raw, records, headers)
    _need_lengths(records, raw.select([]), counts.sum(axis=1) > 0)
    rows, columns = np.indices(counts.shape).reshape(2, -1)
    named = samples.iloc[columns].reset_index(drop=True)
    frame = records.frame.drop(columns=samples.columns, errors="ignore").iloc[rows].reset_index(drop=True)
    records.notes.append(
        _("A wide table: {rows} rows of classes by {columns} samples.", rows=len(counts), columns=len(headers))
    )
    records.sex_in_headers = "sex" in samples
    return replace(records, frame=frame.join(named).assign(count=counts.ravel()).dropna(subset="length"))


def _classes_across(raw: RawTable, settings: FrequencySettings, keys: Sequence[Column], headers: list[str]) -> Records:
    labels = [label for header in headers if (label := class_label(header))]
    samples, first = raw.select(keys).frame, raw.headers[0]
    named = pd.DataFrame()
    if set(samples) <= {"source_file", "source_row", "gear"} and first not in headers and not is_total(first):
        named = samples_named(raw.cells().iloc[:, 0].tolist(), settings.date_order)
        samples = samples.join(named)
    if samples.assign(source_row=0, gear="").duplicated().any():
        samples["sample"] = np.arange(1, len(samples) + 1)
    records = Records(samples, labels[0].unit, bounds=labels if any(label.bounded for label in labels) else ())
    records.sex_in_headers = "sex" in named
    counts = _counts(raw, records, headers)
    rows, columns = np.indices(counts.shape).reshape(2, -1)
    _doubt_unread(raw, records, [h for h in raw.headers if h not in headers and any(map(str.isdigit, h))])
    lengths = np.array([label.value for label in labels])[columns]
    records.notes.append(
        _("A wide table: {rows} rows of samples by {columns} classes.", rows=len(counts), columns=len(headers))
    )
    return replace(
        records, frame=samples.iloc[rows].reset_index(drop=True).assign(length=lengths, count=counts.ravel())
    )


def _doubt_unread(raw: RawTable, records: Records, headers: list[str]) -> None:
    if strays := [header for header in headers if header and _holds_numbers(raw, header)]:
        message = _(
            "These columns hold numbers but were not read, as their headers name no class or period: {headers}.",
            headers=listing(strays),
        )
        records.warnings.append(message)


def _holds_numbers(raw: RawTable, header: str) -> bool:
    cells = raw.cells()[[header]].to_numpy().ravel()
    return any(
        parse_number(cell, ".") is not None or parse_number(cell, ",") is not None
        for cell in set(cells[cells != ""][:20])
    )


def _counts(raw: RawTable, records: Records, headers: list[str]) -> np.ndarray:
    """The cells of a wide table, with blanks as zeros, checked against any totals that it states."""
    counts = np.nan_to_num(np.column_stack([raw.parse(header) for header in headers]))
    origins = raw.select([]).frame
    for row, column in np.argwhere(counts < 0)[:1]:
        file, number = origins.iloc[row]
        raise cell_error(file, number, headers[column], f"{counts[row, column]:g}", _("a count cannot be negative"), 0)
    sums = dict(zip(headers, counts.sum(axis=0), strict=True))
    totals: list[tuple[str, float, float]] = []
    for header in [h for h in raw.headers if is_total(h) and h not in headers and not matching.fits(h, LENGTH)]:
        if not any(word in header.casefold() for word in ("peso", "weight", "capt", "catch", "kg")):
            sums[header] = counts.sum()
            places = (_("row {row}", row=str(row)) for row in origins["source_row"])
            totals += zip(places, raw.parse(header), counts.sum(axis=1), strict=True)
    _check_totals(records, _column_totals(raw, sums) + totals)
    return counts


def _column_totals(raw: RawTable, sums: dict[str, float]) -> list[tuple[str, float, float]]:
    totals = []
    for header, total in sums.items():
        readings = [n for mark in (".", ",") if (n := parse_number(raw.totals.get(header, ""), mark)) is not None]
        if readings:
            totals.append((f'"{header}"', min(readings, key=lambda stated: abs(stated - total)), total))
    return totals


def _check_totals(records: Records, totals: list[tuple[str, float, float]]) -> None:
    wrong = [
        _("{place} says {stated} instead of {found}", place=place, stated=stated, found=found)
        for place, stated, found in totals
        if abs(stated - found) > 0.5 + 1e-6 * found
    ]
    if wrong:
        records.warnings.append(
            _(
                "Some totals in the file differ from the sum of its cells, which is what was used: {totals}. "
                "Check whether the totals or the cells are wrong.",
                totals=listing(wrong, 4),
            )
        )
    elif totals:
        records.notes.append(_("The totals in the file match its cells."))


def _need_lengths(records: Records, table: Table, has_fish: np.ndarray | pd.Series) -> None:
    table.refuse(records.frame["length"].isna() & has_fish, _("length"), _("these fish have no length. Fill it in"))
