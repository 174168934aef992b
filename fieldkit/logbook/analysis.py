"""The logbook analysis: checked hauls, swept area, standardised effort and their summaries."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.core.references import SQUAT_LOBSTER_REPORT
from fieldkit.data.hauls import Hauls
from fieldkit.data.series import CatchSeries
from fieldkit.logbook import outputs, wording
from fieldkit.logbook.catch_series import yearly_catch
from fieldkit.logbook.checks import blanks_for_zeros, haul_checks, logbook_checks, seldom_caught, stock_checks
from fieldkit.logbook.figures import logbook_figures
from fieldkit.logbook.fleet import describe_fleet
from fieldkit.logbook.labels import LABELS
from fieldkit.logbook.overview import catch_composition
from fieldkit.logbook.prepare import Prepared, Screened, prepare, screen
from fieldkit.logbook.reading import open_logbook, read_rows, read_vessels
from fieldkit.logbook.settings import LogbookSettings
from fieldkit.logbook.stocks import Selection, Stocks, find_stocks
from fieldkit.logbook.summaries import depth_band_width
from fieldkit.report.maps import read_shapes
from fieldkit.study import Analysis, Check, Context, Result, ResultTable
from fieldkit.tables import Source

# Beyond this many rows, writing them all takes far longer than the analysis.
_MOST_ROWS_WRITTEN = 100_000


@dataclass(frozen=True)
class _Logbook:
    """A logbook read and screened, once for all its stocks. ``shapes`` are the coastline and the zones."""

    screened: Screened
    stocks: Stocks
    settings: LogbookSettings
    file: str
    rows: int
    shapes: tuple[Any, Any]
    coastline: str | None
    zone_areas_km2: dict[str, float]
    checks: tuple[Check, ...]
    tables: tuple[ResultTable, ...]
    shared_checks: list[Check]
    vessels: pd.DataFrame | None


def run(settings: LogbookSettings, context: Context) -> Result:
    logbook = context.once(_read, settings)
    settings, selections = logbook.settings, logbook.stocks.selections
    stock = selections["" if "" in selections else context.among(selections, logbook.file)]
    several = len(selections) > 1
    prepared = prepare(logbook.screened, stock, settings, with_bycatch=not several or bool(settings.target))
    hauls = prepared.hauls
    if not hauls["used"].any():
        raise InputError(
            _(
                "No haul can be used: {reasons}. Check the columns, their units and the settings.",
                reasons=wording.tally(hauls["reason"], LABELS),
            )
        )

    output = _output(logbook, prepared, stock)
    band_m = settings.depth_band_m or (depth_band_width(hauls["depth_m"]) if "depth_m" in hauls else 0)
    summaries = outputs.all_summaries(prepared, band_m)
    estimates = outputs.logbook_estimates(prepared, summaries)
    written = max(logbook.rows, len(hauls) * len(selections))
    every_haul = written <= _MOST_ROWS_WRITTEN if settings.write_hauls is None else settings.write_hauls
    notes = wording.assumptions(prepared, settings, stock, logbook.rows)
    if not every_haul:
        notes.append(_("Only hauls with problems are listed. For all, and their map layer, set write_hauls = true."))
    if several:
        estimates.add("positive_hauls", output.positive_hauls)
    rare = seldom_caught(output.positive_hauls) if several else []
    mapped = every_haul and not rare and "lat" in hauls and hauls["lat"].notna().any()
    fleet = describe_fleet(hauls, logbook.vessels, estimates)
    return Result(
        estimates,
        findings=[*wording.findings(prepared, summaries["total"].iloc[0]), *fleet.findings],
        headline=("hauls", "hauls_used", "catch_t" if "cpue" in hauls else "catch_n"),
        checks=[*_checks(logbook, prepared), *blanks_for_zeros(prepared, settings), *rare],
        assumptions=[*notes, *fleet.assumptions],
        tables=[*outputs.logbook_tables(prepared, summaries, every_haul), *fleet.tables, *logbook.tables],
        figures=[] if rare else logbook_figures(prepared, summaries, band_m, *logbook.shapes),
        layers={"hauls": outputs.haul_layer(hauls)} if mapped else {},
        output=(output, yearly_catch(hauls)),
    )


def _read(context: Context, settings: LogbookSettings) -> _Logbook:
    from fieldkit.logbook.zones import assign_zones, read_zones, zone_areas_km2

    vessels = read_vessels(settings, context)
    opened, settings = open_logbook(settings, context)
    rows = read_rows(opened.raw, settings, vessels, context)
    stocks = find_stocks(opened.raw, rows.frame, settings, context)
    zones = read_zones(context.path(settings.zones), settings.zone_field) if settings.zones else None
    coast_path = context.path(settings.coastline) if settings.coastline else None
    screened = screen(rows, stocks, vessels, settings, None if zones is None else partial(assign_zones, zones=zones))
    shared, of_reading = [], (*opened.checks, *rows.blanks.checks())
    if context.common and len(stocks.selections) > 1 and stocks.place is None:
        shared = [*haul_checks(screened, settings), *of_reading]
        context.common.checks += shared
    return _Logbook(
        screened,
        stocks,
        settings,
        file=opened.raw.readings[0].file,
        rows=len(rows.frame),
        shapes=(read_shapes(coast_path) if coast_path else None, zones),
        coastline=str(coast_path) if coast_path else None,
        zone_areas_km2=rows.zone_areas_km2 if zones is None else zone_areas_km2(zones),
        checks=of_reading,
        tables=(*outputs.unreadable_cells(rows), *opened.tables),
        shared_checks=shared,
        vessels=vessels,
    )


def _checks(logbook: _Logbook, prepared: Prepared) -> list[Check]:
    if logbook.shared_checks:
        return stock_checks(prepared, logbook.shared_checks)
    return [*logbook_checks(prepared, logbook.screened, logbook.settings), *logbook.checks]


def _output(logbook: _Logbook, prepared: Prepared, stock: Selection) -> Hauls:
    areas = logbook.zone_areas_km2
    if stock.place is not None:
        fished = set(prepared.hauls["zone"].unique())
        areas = {zone: area for zone, area in areas.items() if zone in fished}
    source = Source(**{key: getattr(logbook.settings, key) for key in Source.model_fields})
    return Hauls(prepared.hauls, prepared.effort_unit, logbook.coastline, areas, source, logbook.settings.standardize)


LOGBOOK = Analysis(
    name="logbook",
    title=N_("Logbook"),
    summary=N_("Check the hauls, work out swept area or other effort, and summarise catch and effort."),
    settings=LogbookSettings,
    run=run,
    gives=[Hauls, CatchSeries],
    priority=-1,
    key_quantities=["catch_t"],
    across_stocks=catch_composition,
    labels=LABELS,
    references=(SQUAT_LOBSTER_REPORT,),
)
