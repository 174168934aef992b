import pytest

from fieldkit.tables import Column, Source, read_table


@pytest.fixture
def read(tmp_path):
    """Read text or bytes as data.csv; keyword arguments are the source's settings."""

    def read(content, wanted, lenient=False, **settings):
        (tmp_path / "data.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(Source(file="data.csv", **settings), wanted, tmp_path, lenient=lenient)

    return read


@pytest.fixture
def read_cells(read):
    """Read a list of cells as one column, beside a column of labels."""

    def read_cells(cells, column="number", sep=";", header=None, **settings):
        column = Column("x", column) if isinstance(column, str) else column
        quoted = ['"' + cell.replace('"', '""') + '"' for cell in cells]
        lines = [f"id{sep}{header or column.name}", *(f"r{sep}{cell}" for cell in quoted)]
        table = read("\n".join(lines), [column], **settings)
        return table.frame[column.name].tolist(), " ".join(table.readings[0].warnings)

    return read_cells
