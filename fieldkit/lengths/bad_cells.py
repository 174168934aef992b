"""Columns that an analysis can do without, in which a bad cell is reported and stops nothing."""

from collections.abc import Sequence

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.tables import Column, RawTable, Table
from fieldkit.tables.table import shorten


def select_leniently(raw: RawTable, columns: Sequence[Column], warnings: list[str]) -> Table:
    """As ``raw.select``. Bad cells come back missing, and are named in ``warnings``; a required column allows none."""
    if needed := [column for column in columns if column.required]:
        raw.select(needed)
    try:
        table = raw.select(columns, lenient=True)
    except InputError:
        # A gear that cannot be told from another column is no reason to stop.
        if not (rivals := [c for c in columns if c.name == "gear" and not c.required and len(raw.headers_for(c)) > 1]):
            raise
        warnings.append(_('Several columns could be the gear. Name one with columns = { gear = "..." }.'))
        return select_leniently(raw, [column for column in columns if column not in rivals], warnings)
    for name, cells in table.unreadable.groupby("column") if len(table.unreadable) else ():
        rows = table.frame["source_row"].to_numpy()[cells["position"]]
        warning = _(
            'Column "{header}": these cells could not be read, and their fish were kept without them: row {rows}.',
            header=table.headers[str(name)],
            rows=listing(f'{row} ("{shorten(text, 20)}")' for row, text in zip(rows, cells["text"], strict=True)),
        )
        if warning not in warnings:
            warnings.append(warning)
    return table
