"""`fieldkit inspect`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fieldkit.commands.options import Language
from fieldkit.commands.run import wrapped
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, use_language

if TYPE_CHECKING:
    from fieldkit.recognition.files import Found
    from fieldkit.tables import Source

_READING = N_("Reading the file")


def _option(metavar: str, summary: str) -> Any:
    return typer.Option(metavar=metavar, help=summary, rich_help_panel=_READING)


Sheet = Annotated[str | None, _option("NAME", N_("One sheet of a workbook; by default, each."))]
Columns = Annotated[list[str] | None, _option("OURS=YOURS", N_("Such as catch_t=Langostino. Repeatable."))]
Where = Annotated[list[str] | None, _option("HEADER=VALUE", N_("The rows to keep. Repeatable."))]


def inspect(
    file: Annotated[str, typer.Argument(metavar="FILE", help=N_("A data file, or a study file for all its inputs."))],
    sheet: Sheet = None,
    columns: Columns = None,
    where: Where = None,
    encoding: Annotated[str | None, _option("NAME", N_("The text encoding, such as utf-8 or cp1252."))] = None,
    separator: Annotated[str | None, _option("MARK", N_("The character between columns, or tab, or space."))] = None,
    decimal: Annotated[str | None, _option("MARK", N_("The decimal mark."))] = None,
    header_row: Annotated[int | None, _option("N", N_("The row that holds the headers, counted from 1."))] = None,
    date_order: Annotated[str | None, _option("dmy|mdy|ymd", N_("The order of day, month and year in dates."))] = None,
    missing: Annotated[list[str] | None, _option("CODE", N_("More codes that mean no value, such as -9."))] = None,
    hemisphere: Annotated[str | None, _option("S|W|SW", N_("For positions without sign or letter."))] = None,
    hhmm: Annotated[list[str] | None, _option("HEADER", N_("A column where 130 is 1 h 30 min."))] = None,
    language: Language = None,
) -> None:
    given = {name: value for name, value in locals().items() if value and name not in ("file", "language")}
    from fieldkit.core.limits import use_limits
    from fieldkit.recognition.files import listed_files, recognise, recognise_sheets
    from fieldkit.recognition.inspection import study_sources
    from fieldkit.study.file import is_study_file, read_study

    if is_study_file(file) or (Path(file) / "study.toml").is_file():
        if given:
            raise InputError(_("A study file has its own reading settings. Change them there."))
        study = read_study(Path(file), language)
        with use_language(study.language), use_limits(study.limits):
            _show([recognise(source, study.path.parent) for source in study_sources(study)], study.path.parent)
        return
    sources = [source_of(path, given) for path in listed_files([file])]
    _show([found for source in sources for found in recognise_sheets(source, Path())], Path())


def source_of(path: Path, options: dict[str, Any]) -> "Source":
    """A file with the reading options that were typed for it."""
    from fieldkit.recognition.assignments import as_declared
    from fieldkit.study.validation import validate
    from fieldkit.tables import Source

    options = {name: value for name, value in options.items() if value}
    settings = dict(options)
    for name, texts in options.items():
        if isinstance(texts, list):
            settings[name] = as_declared(Source.model_fields[name].annotation, texts)
        if name in ("columns", "where") and (faulty := [text for text in texts if "=" not in text]):
            raise InputError(_("--{option} takes name=value, not {text}.", option=name, text=faulty[0]))
    if options.get("sheet", "").isdecimal():
        settings["sheet"] = int(options["sheet"])
    return validate(Source, settings | {"file": str(path)}, path.name)


def _show(inputs: list["Found"], folder: Path) -> None:
    from fieldkit.recognition.inspection import inspect_table

    for found in (each for each in inputs if not each.error):
        print(wrapped(found.summary()))
        if found.stocks:
            print(wrapped(found.species_in_words(200), "  ", "  "))
        if found.raw is not None:
            report = inspect_table(found, found.raw, folder)
            for title, lines in (
                (_("How it is read"), report.notes),
                (_("Columns (your header → our name)"), report.columns),
                (_("Other columns"), report.unrecognised),
                (_("Cannot be used"), report.faults),
                (_("To check"), report.warnings),
            ):
                if lines:
                    print(f"  {title}", *(wrapped(line, "    ", hanging="  ") for line in lines), sep="\n")
            if report.columns and not report.faults and not report.warnings:
                print(
                    wrapped(_("Every recognised cell can be read. The analysis checks if values are credible."), "  ")
                )
        print()
    if errors := [found.error for found in inputs if found.error]:
        raise InputError("\n".join(errors))
