import zipfile

import pandas as pd
import pytest
import xlwt

from fieldkit import InputError
from fieldkit.tables import Column, read_table


def test_xls(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Datos")
    for row, cells in enumerate([("zone", "catch"), ("A", 1), ("B",)]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    sheet.row(2).set_cell_error(1, "#DIV/0!")
    book.save(tmp_path / "old.xls")
    with pytest.raises(InputError, match=r'row 3, column "catch" \("#DIV/0!"\)'):
        read_table(tmp_path / "old.xls", [Column("catch")])


def test_ods(tmp_path):
    pd.DataFrame({"zone": ["A", "B"], "catch": [1, "X"]}).to_excel(tmp_path / "plain.ods", index=False)
    # As LibreOffice writes an error: an empty string, marked in its own namespace.
    mark = b'office:string-value="" xmlns:calcext="urn:calcext" calcext:value-type="error"'
    with zipfile.ZipFile(tmp_path / "plain.ods") as plain, zipfile.ZipFile(tmp_path / "error.ods", "w") as book:
        for name in plain.namelist():
            book.writestr(
                name, plain.read(name).replace(b'office:string-value="X"', mark).replace(b">X<", b">#DIV/0!<")
            )
    with pytest.raises(InputError, match=r'row 3, column "catch" \("#DIV/0!"\)'):
        read_table(tmp_path / "error.ods", [Column("catch")])
