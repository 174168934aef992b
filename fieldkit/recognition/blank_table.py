"""A table of life history for the user to fill in."""

import io
from collections.abc import Sequence
from itertools import count
from pathlib import Path

import xlsxwriter

from fieldkit.core.language import _
from fieldkit.data.life_history import LENGTH_TRAITS, trait_meaning

_WITH_ERROR = ("linf", "k", "m", "maturity_l50")


def write_blank_table(folder: Path, stocks: Sequence[str], traits: Sequence[str], length_unit: str) -> Path:
    """Write a row for each stock, under a name that no file has. Unlike CSV, a workbook opens alike in any Excel."""
    meanings = {_("Species"): ""}
    for name in traits:
        unit = f" ({length_unit})" if name in LENGTH_TRAITS else ""
        meanings[name + unit] = trait_meaning(name)
        if name in _WITH_ERROR:
            meanings[f"{name}_se{unit}"] = _("The standard error of {name}, if you know it.", name=name)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet, bold = book.add_worksheet(_("Life history")), book.add_format({"bold": True, "bottom": 1})
        for column, (header, meaning) in enumerate(meanings.items()):
            sheet.write_string(0, column, header, bold)
            sheet.set_column(column, column, max(len(header) + 3, 9) if column else 30)
            if meaning:
                sheet.write_comment(0, column, meaning)
        for row, stock in enumerate(stocks, 1):
            sheet.write_string(row, 0, stock)
        sheet.freeze_panes(1, 1)
    stem = _("life_history")
    paths = (folder / (f"{stem}.xlsx" if number == 1 else f"{stem}_{number}.xlsx") for number in count(1))
    path = next(path for path in paths if not path.exists())
    with path.open("xb") as file:
        file.write(content.getvalue())
    return path
