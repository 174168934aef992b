"""The ``cpue_index`` analysis."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from assessment.series.cpue.checks import index_checks
from assessment.series.cpue.figures import index_figures
from assessment.series.cpue.index import MOST_COMBINATIONS, Family, StandardIndex, standardize_cpue
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, listing, with_interval
from fieldkit.core.settings import Settings, setting
from fieldkit.data.hauls import Hauls
from fieldkit.data.series import AbundanceIndex
from fieldkit.logbook.columns import HAUL_COLUMNS
from fieldkit.study import Analysis, Context, Estimates, Result, ResultTable
from fieldkit.tables.matching import columns_named

_FACTOR_NAMES = {"vessel": N_("Vessel"), "zone": N_("Zone"), "month": N_("Month"), "depth_m": N_("Depth (m)")}
_FAMILIES = {"delta_lognormal": N_("Delta-lognormal"), "delta_gamma": N_("Delta-gamma"), "tweedie": N_("Tweedie")}
_MOST_NUMBERS = 30


class CpueIndexSettings(Settings):
    family: Family = setting("delta_lognormal", N_("The distribution of the catch rates."))
    factors: list[str] = setting([], N_("What else changes the catch rate: logbook columns, by our name or yours."))
    breaks: dict[str, list[float]] = setting(
        {}, N_("Class limits of each numeric factor; a class includes its lower limit.")
    )
    tweedie_power: float | None = setting(None, N_("The Tweedie variance power; estimated unless given."), gt=1, lt=2)

    @model_validator(mode="after")
    def _is_coherent(self) -> Self:
        for name, limits in self.breaks.items():
            if name not in self.factors:
                raise InputError(_('"{name}" has breaks but is not in factors. Add it there.', name=name))
            if len(limits) < 3 or any(low >= high for low, high in pairwise(limits)):
                raise InputError(_('The breaks of "{name}" must be three or more rising numbers.', name=name))
        if self.tweedie_power and self.family != "tweedie":
            raise InputError(_('tweedie_power needs family = "tweedie".'))
        return self


def run(settings: CpueIndexSettings, context: Context) -> Result:
    logbook = context.get(Hauls)
    assert logbook
    if context.common and context.common.several:
        logbook.require_catches()
    hauls = logbook.hauls[logbook.hauls["used"]]
    if "year" not in hauls:
        raise InputError(_('The logbook has no dates. Name their column with columns = { year = "your header" }.'))
    by_weight = "cpue" in hauls and hauls["cpue"].notna().any()
    rate = hauls["cpue" if by_weight else "cpue_n"]
    names = [name for name in dict.fromkeys(settings.factors) if name != "year"]
    factors = pd.DataFrame({n: _factor(n, settings.breaks.get(n), hauls, logbook, context) for n in names}, hauls.index)
    whole = factors.notna().all(axis=1) & hauls["year"].notna() & rate.notna()
    hauls, factors = hauls[whole], factors[whole]
    year, trip = hauls["year"].to_numpy(int), _trips(hauls)
    found = standardize_cpue(
        rate[whole], year, factors, settings.family, tweedie_power=settings.tweedie_power, trip=trip
    )

    yearly, rows = found.yearly, Estimates()
    unit = f"{'kg' if by_weight else 'n'}/{logbook.effort_unit}"
    relative = _with_limits(yearly["relative"], yearly["relative_se"])
    rows.add("relative_index", year=yearly["year"], **relative)
    rows.add("index", year=yearly["year"], unit=unit, **_with_limits(yearly["index"], yearly["se"]))
    rows.add("nominal_cpue", yearly["nominal"], year=yearly["year"], unit=unit)
    for count in ("hauls", "positive_hauls"):
        rows.add(count, yearly[count], year=yearly["year"])
    if found.tweedie_power:
        rows.add("tweedie_power", found.tweedie_power)
    series = pd.DataFrame(
        {"year": yearly["year"], "index": yearly["relative"], "cv": yearly["relative_se"] / yearly["relative"]}
    )
    titles = {name: _(_FACTOR_NAMES[name]) if name in _FACTOR_NAMES else name for name in names}
    return Result(
        rows,
        findings=list(_findings(found, relative, titles)),
        headline=["relative_index"],
        checks=list(index_checks(found, year, factors.rename(columns=titles), int((~whole).sum()))),
        assumptions=list(_assumptions(found, settings, logbook, trip is not None)),
        tables=[
            ResultTable("effects", _("Effect of each level."), found.effects, show=False),
            ResultTable("influence", _("Influence of each factor."), found.influence, show=False),
        ],
        figures=list(index_figures(found, relative, year, titles)),
        output=AbundanceIndex(series[series["index"] > 0].reset_index(drop=True)),
    )


def _factor(name: str, breaks: list[float] | None, hauls: pd.DataFrame, logbook: Hauls, context: Context) -> pd.Series:
    """A factor's levels, from the checked hauls or else from the logbook's file; missing where blank."""
    ours = [column.name for column in columns_named(name, HAUL_COLUMNS) if column.name in hauls and not column.unit]
    if name in hauls or (ours and ours[0] != "zone"):
        values = hauls[name if name in hauls else ours[0]]
    else:
        assert logbook.source is not None
        table = context.open(logbook.source, HAUL_COLUMNS, shared=True)
        known = table.select([column for column in HAUL_COLUMNS if column.name == name]).frame
        values = known[name] if name in known else table.parse(name, "number" if breaks else "text")
        values = values.iloc[hauls["source_position"]].set_axis(hauls.index)
    numeric = pd.api.types.is_numeric_dtype(values)
    if breaks:
        if not numeric:
            raise InputError(_('"{name}" holds names, not numbers. Remove its breaks.', name=name))
        labels = [f"{low:g}–{high:g}" for low, high in pairwise(breaks)]
        return pd.cut(values, [*breaks[:-1], np.nextafter(breaks[-1], np.inf)], right=False, labels=labels)
    # Whole numbers in a column of the user's own may be codes of boats or grounds; decimals are measures.
    measured = numeric or pd.Series(values.unique()).astype("str").str.fullmatch(r"-?\d*[.,]\d+").mean() > 0.5
    if measured and values.nunique() > _MOST_NUMBERS:
        message = _(
            '"{name}" has {count} different values. Group them with breaks = {{ {name} = [...] }}.',
            name=name,
            count=values.nunique(),
        )
        raise InputError(message)
    if numeric:
        return values.astype("category").cat.rename_categories(lambda value: f"{value:.12g}")
    values = values.where(values != "")
    if values.isna().all():
        raise InputError(_('The logbook has no values of "{name}". Remove it from factors.', name=name))
    return values


def _trips(hauls: pd.DataFrame) -> np.ndarray | None:
    """A code for each trip, if some trips have several hauls. A haul without a trip is a trip of its own."""
    if "trip" not in hauls:
        return None
    keys = [name for name in ("year", "vessel", "trip") if name in hauls]
    code = hauls.groupby(keys, dropna=False, observed=True).ngroup().to_numpy()
    code = np.where(hauls["trip"].isna() | (hauls["trip"] == ""), -1 - np.arange(len(code)), code)
    return code if len(pd.unique(code)) < len(code) else None


def _with_limits(value: pd.Series, se: pd.Series) -> pd.DataFrame:
    spread = np.exp(1.96 * se / value)
    return pd.DataFrame({"estimate": value, "se": se, "lower": value / spread, "upper": value * spread})


def _findings(found: StandardIndex, relative: pd.DataFrame, titles: dict[str, str]) -> Iterator[str]:
    last, yearly = relative.iloc[-1], found.yearly
    yield _(
        "In {year} the standardised catch rate was {value} times its mean since {first}; the nominal rate was "
        "{nominal:.2f} times its own.",
        year=yearly["year"].iloc[-1],
        first=yearly["year"].iloc[0],
        value=with_interval(last["estimate"], last["lower"], last["upper"], spec=".2f"),
        nominal=yearly["nominal"].iloc[-1] / yearly["nominal"].mean(),
    )
    if titles:
        strongest = found.influence.loc[(found.influence["influence"] - 1).abs().idxmax()]
        yield _(
            "The factor that most distorts the nominal rate is {factor}: by {share:+.0f} % in {year}.",
            factor=f'"{titles[strongest["factor"]]}"',
            share=100 * (strongest["influence"] - 1),
            year=strongest["year"],
        )


def _assumptions(found: StandardIndex, settings: CpueIndexSettings, logbook: Hauls, by_trip: bool) -> Iterator[str]:
    yield _(
        "Model: {family}, on {factors}. A year's index is the mean over all combinations of the other factors' "
        "levels, each with the same weight.",
        family=_(_FAMILIES[settings.family]),
        factors=listing(dict.fromkeys(["year", *settings.factors])),
    )
    yield _(
        "The catch rate is taken as proportional to abundance. Better gear, or a move to fresh grounds that no "
        "factor records, keeps it high while the stock falls."
    )
    if by_trip:
        yield _("The standard errors allow for the likeness of hauls within a trip.")
    else:
        yield _("Hauls are taken as independent. If several come from one trip, the intervals are too narrow.")
    if found.combinations > MOST_COMBINATIONS:
        yield _("The mean is taken over a balanced sample of {count} combinations.", count=MOST_COMBINATIONS)
    if logbook.standardize != "none":
        yield _("Effort was already corrected for fishing power in [logbook]; that error is not counted here.")


CPUE_INDEX = Analysis(
    name="cpue_index",
    title=N_("Index of abundance"),
    summary=N_("A yearly index from the logbook's catch rates, corrected for who fished, where and when."),
    settings=CpueIndexSettings,
    run=run,
    gives=[AbundanceIndex],
    needs=[Hauls],
    key_quantities=["relative_index"],
    labels={
        "relative_index": N_("Relative index"),
        "index": N_("Standardised catch rate"),
        "nominal_cpue": N_("Nominal catch rate"),
        "hauls": N_("Hauls"),
        "positive_hauls": N_("Hauls with catch"),
        "tweedie_power": N_("Tweedie power"),
    },
    references=[
        "Maunder, M. N. & Punt, A. E. (2004). Standardizing catch and effort data: a review of recent approaches. "
        "Fisheries Research 70: 141-159.",
        "Bentley, N., Kendrick, T. H., Starr, P. J. & Breen, P. A. (2012). Influence plots and metrics. ICES Journal "
        "of Marine Science 69: 84-88.",
    ],
)
