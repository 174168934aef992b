"""The logbook analysis: checked hauls, swept area, standardised effort and their summaries."""

from functools import partial

from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _
from fieldkit.data.hauls import Hauls
from fieldkit.data.series import CatchSeries
from fieldkit.logbook import outputs, wording
from fieldkit.logbook.catch_series import yearly_catch
from fieldkit.logbook.checks import logbook_checks
from fieldkit.logbook.figures import logbook_figures
from fieldkit.logbook.labels import LABELS
from fieldkit.logbook.prepare import prepare
from fieldkit.logbook.reading import open_logbook, read_rows, read_vessels
from fieldkit.logbook.settings import LogbookSettings
from fieldkit.logbook.summaries import depth_band_width
from fieldkit.report.maps import read_shapes
from fieldkit.study import Analysis, Context, Result
from fieldkit.tables import Source

# Beyond this many rows, writing them all takes far longer than the analysis.
_MOST_ROWS_WRITTEN = 100_000


def run(settings: LogbookSettings, context: Context) -> Result:
    from fieldkit.logbook.zones import assign_zones, read_zones, zone_areas_km2

    vessels = read_vessels(settings, context)
    opened, settings = open_logbook(settings, context)
    rows = read_rows(opened.raw, settings, vessels, context)
    zones = read_zones(context.path(settings.zones), settings.zone_field) if settings.zones else None
    coast_path = context.path(settings.coastline) if settings.coastline else None
    coast = read_shapes(coast_path) if coast_path else None
    find_zones = None if zones is None else partial(assign_zones, zones=zones)
    prepared = prepare(rows, vessels, settings, find_zones)
    hauls = prepared.hauls
    if not hauls["used"].any():
        raise InputError(
            _(
                "No haul can be used: {reasons}. Check the columns, their units and the settings.",
                reasons=wording.tally(hauls["reason"], LABELS),
            )
        )

    band_m = settings.depth_band_m or (depth_band_width(hauls["depth_m"]) if "depth_m" in hauls else 0)
    summaries = outputs.all_summaries(prepared, band_m)
    every_haul = len(rows.frame) <= _MOST_ROWS_WRITTEN if settings.write_hauls is None else settings.write_hauls
    notes = wording.assumptions(prepared, settings)
    if not every_haul:
        notes.append(_("Only hauls with problems are listed. For all, and their map layer, set write_hauls = true."))
    mapped = every_haul and "lat" in hauls and hauls["lat"].notna().any()
    return Result(
        outputs.logbook_estimates(prepared, summaries),
        findings=wording.findings(prepared, summaries["total"].iloc[0]),
        headline=("hauls", "hauls_used", "catch_t" if "cpue" in hauls else "catch_n"),
        checks=[*logbook_checks(prepared, settings), *opened.checks],
        assumptions=notes,
        tables=[
            *outputs.logbook_tables(prepared, summaries, every_haul),
            *outputs.unreadable_cells(rows),
            *opened.tables,
        ],
        figures=logbook_figures(prepared, summaries, band_m, coast, zones),
        layers={"hauls": outputs.haul_layer(hauls)} if mapped else {},
        output=(
            Hauls(
                hauls,
                effort_unit=prepared.effort_unit,
                coastline=str(coast_path) if coast_path else None,
                zone_areas_km2=rows.zone_areas_km2 if zones is None else zone_areas_km2(zones),
                source=Source(**{key: getattr(settings, key) for key in Source.model_fields}),
                standardize=settings.standardize,
            ),
            yearly_catch(hauls),
        ),
    )


LOGBOOK = Analysis(
    name="logbook",
    title=N_("Logbook"),
    summary=N_("Check the hauls, work out swept area or other effort, and summarise catch and effort."),
    settings=LogbookSettings,
    run=run,
    gives=[Hauls, CatchSeries],
    priority=-1,
    labels=LABELS,
    references=(
        "Roa, R., Pool, H. & Rivera, J. (1996). Informe FIP-IT/95-13. Fondo de Investigación Pesquera, Chile.",
    ),
)
