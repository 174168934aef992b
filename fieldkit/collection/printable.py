"""A form as a page to print, on A4 or Letter paper."""

from dataclasses import dataclass
from pathlib import Path

import jinja2

from fieldkit.collection.model import Field, Form, Text
from fieldkit.collection.names import FormLists
from fieldkit.collection.workbook import links
from fieldkit.collection.xlsform import edition

_WORDS = {
    "required": Text("* Required", "* Obligatorio"),
    "version": Text("version", "versión"),
    "more": Text(
        "If you need more rows, take another sheet and give it the same form number.",
        "Si necesita más filas, use otra hoja con el mismo número de formulario.",
    ),
}
_HINTS = {"date": Text("yyyy-mm-dd", "aaaa-mm-dd"), "time": Text("hh:mm", "hh:mm")}
# A longer list is of no use at the foot of a page.
_MOST_LISTED_CHARACTERS = 350
_MOST_UPRIGHT_COLUMNS, _MOST_ROWS = 8, 40


@dataclass(frozen=True)
class _Box:
    label: str
    hint: str
    width: float


@dataclass(frozen=True)
class _Grid:
    """A table, in ``blocks`` side by side. One with a ``page`` of its own repeats the form number."""

    title: str
    boxes: list[_Box]
    rows: int
    blocks: int
    page: bool


def printable_sheet(form: Form, lists: FormLists, language: str) -> str:
    def box(field: Field, width: float | None = None) -> _Box:
        hint = field.hint or _HINTS.get(field.kind)
        words = hint(language) if hint else ""
        if field.options:
            words = ", ".join(f"({label(language)[0]}){label(language)[1:]}" for label in field.options.values())
        usual = {"text": 5 if field.options or field.name == "zone" else 7, "date": 5, "time": 3}
        width = width or usual.get(field.kind, 4 if field.kind in ("integer", "number") else 5)
        return _Box(field.label(language) + "\N{NO-BREAK SPACE}*" * field.required, words, width)

    tables = [
        (level, [box(link, 3.5) for link in links(form, depth)[1:]] + [box(field) for field in lists.asked(level)])
        for depth, level in enumerate(form.levels)
        if depth
    ]
    landscape = any(len(boxes) > _MOST_UPRIGHT_COLUMNS for _level, boxes in tables)
    grids = []
    for level, boxes in tables:
        page = level.printed_rows > _MOST_ROWS
        blocks = 2 if page else 3 if landscape and len(boxes) <= 3 else 1
        grids.append(_Grid(level.title(language), boxes, level.printed_rows // blocks, blocks, page))
    named = {field.label(language): "; ".join(lists.choices(field)) for field in form.fields.values()}
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    page_text = environment.get_template("sheet.html").render(
        language=language,
        title=form.title(language),
        instructions=form.instructions(language),
        number=box(links(form, 0)[0]).label,
        heading=[box(field) for field in lists.asked(form.levels[0])],
        grids=grids,
        landscape=landscape,
        lists={label: names for label, names in named.items() if 0 < len(names) <= _MOST_LISTED_CHARACTERS},
        form_id=form.id,
        edition=edition(form, lists),
        words={name: text(language) for name, text in _WORDS.items()},
    )
    return page_text + "\n"
