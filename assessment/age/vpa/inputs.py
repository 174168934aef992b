"""The settings of `vpa`, and its indices and terminal F."""

from dataclasses import replace
from typing import Literal, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from assessment.age.catches import Catches, CatchSettings
from assessment.age.plus_groups import folded_catch
from assessment.fitting.data_checks import with_empty_years
from fieldkit.ages.tables import (
    AGE,
    ANY_YEAR,
    YEAR,
    by_year_and_age,
    lowestoft_text,
    read_by_age,
    record_lowestoft,
)
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, listing
from fieldkit.core.settings import setting
from fieldkit.data import AbundanceIndex
from fieldkit.data.age_columns import TERMINAL_F
from fieldkit.study import Context
from fieldkit.study.yearly import by_year
from fieldkit.tables import Column, Source, lowestoft, vocabulary
from fieldkit.tables.lowestoft import Survey

_INDEX = Column("index", aliases=("cpue", "índice", *vocabulary.CPUE.aliases, *vocabulary.COUNT.aliases), minimum=0)
_EFFORT = replace(vocabulary.EFFORT, minimum=0)
_FLEET = Column("fleet", "text", ("survey", "flota", "crucero", "frota", "cruzeiro"), blanks=False)
_TIME = Column("time", aliases=("year_fraction", "fracción_año"), minimum=0, maximum=1, blanks=False)


class VpaSettings(CatchSettings):
    terminal_f: float | Source | None = setting(
        None, N_("F of the last year: one number, or a table by age. With years, also F of the oldest age.")
    )
    index: Source | None = setting(
        None, N_("What tunes the last year's F: CPUE or effort by year, or surveys by year and age.")
    )
    tuning: Literal["vulnerable_biomass", "laurec_shepherd"] | None = setting(
        None, N_("How to tune. By default, on biomass for CPUE, and age by age for surveys or effort.")
    )
    equation: Literal["baranov", "pope"] = setting("baranov", N_("The exact catch equation, or Pope's approximation."))
    oldest_ages: int | None = setting(
        None, N_("Ages below the oldest that give its F. By default 4, or half of them if fewer."), ge=1
    )
    pattern_years: int = setting(4, N_("Years before the last that give its pattern of F by age."), ge=1)
    peels: int | None = setting(None, N_("Years removed in the retrospective analysis. By default up to 5."), ge=0)
    replicates: int = setting(500, N_("Replicates of the parametric bootstrap."), ge=0, le=20_000)

    @model_validator(mode="after")
    def _one_way_to_terminal_f(self) -> Self:
        if self.terminal_f is not None and (self.index or self.tuning):
            raise InputError(_("Give terminal_f, or an index and its tuning, but not both."))
        idle = [
            key
            for key in ("pattern_years", "peels", "replicates")
            if key in self.model_fields_set and getattr(self, key)
        ]
        if self.terminal_f is not None and idle:
            raise InputError(_("With terminal_f nothing is tuned, so remove {keys}.", keys=listing(idle)))
        if isinstance(self.terminal_f, float) and not 0 < self.terminal_f <= 20:
            raise InputError(_("terminal_f must be above 0 and at most 20."))
        return self


def read_terminal_f(context: Context, given: float | Source, catches: Catches) -> tuple[np.ndarray, np.ndarray | None]:
    """F by age in the last year, and by year at the oldest age (NaN where it is left to the rule)."""
    if not isinstance(given, Source):
        return np.full(len(catches.ages), given), None
    table = read_by_age(context, given, TERMINAL_F)["f"].rename(index={ANY_YEAR: catches.years[-1]})
    table = table.reindex(index=catches.years, columns=catches.ages)
    oldest = table.iloc[:, -1].fillna(table.iloc[:, -2]) if catches.plus_group else table.iloc[:, -1]
    last = table.iloc[-1].copy()
    last.iloc[-1] = oldest.iloc[-1]
    if catches.plus_group and np.isnan(last.iloc[-2]):
        last.iloc[-2] = last.iloc[-1]
    if not (last > 0).all():
        message = _(
            "terminal_f has no F for {year} at ages {ages}.", year=last.name, ages=listing(last.index[~(last > 0)])
        )
        raise InputError(message)
    return last.to_numpy(), oldest.where(oldest > 0).to_numpy()


def read_indices(
    context: Context,
    source: Source | None,
    catches: Catches,
    notes: list[str],
    *,
    effort: Literal["preferred", "allowed", "refused"],
    plus_age: int | None = None,
) -> pd.Series | dict[str, Survey]:
    """An index of biomass by year, or indices by year and age by fleet.

    ``effort`` says whether the catch at age over a yearly effort may serve as one. With ``plus_age``, that age of an
    index takes in the older ones.
    """
    if source is None:
        if (earlier := context.get(AbundanceIndex)) is None:
            raise InputError(_("A VPA needs the last year's F. Give terminal_f, or an index to tune on."))
        return with_empty_years(earlier.frame.astype({"year": int}), notes).set_index("year")["index"]
    if (text := lowestoft_text(context, source)) and lowestoft.is_surveys(text):
        surveys = lowestoft.read_surveys(text, str(source.file))
        record_lowestoft(context, source, sum(len(survey.index) for survey in surveys.values()))
        return {name: replace(each, index=_on_ages(each.index, plus_age)) for name, each in surveys.items()}
    table = None if text else context.read(source, [YEAR, AGE, _INDEX, _EFFORT, _FLEET, _TIME])
    if table is None or "year" not in table.frame or not {"index", "effort"} & set(table.frame):
        index = read_by_age(context, source, _INDEX, uneven_plus=True)["index"]
        return {"": Survey(_on_ages(index, plus_age), 0, 1)}
    frame = table.frame
    if "age" not in frame or "index" not in frame:
        yearly = by_year(table).frame
        if "effort" in yearly and ("index" not in yearly or effort == "preferred"):
            if effort == "refused":
                raise InputError(_("With effort alone, the catch would count twice. Give an index, or use [vpa]."))
            spent = yearly["effort"].where(yearly["effort"] > 0).reindex(catches.years)
            return {"": Survey(catches.table.div(spent, axis=0), 0, 1)}
        return yearly["index"]
    surveys = {}
    for name, rows in frame.groupby(frame.get("fleet", np.full(len(frame), "")), sort=False):
        window = (rows["time"].mean(),) * 2 if "time" in rows else (0, 1)
        index = by_year_and_age(replace(table, frame=rows), ["index"], uneven_plus=True)["index"]
        surveys[str(name)] = Survey(_on_ages(index, plus_age), *window)
    return surveys


def _on_ages(index: pd.DataFrame, plus_age: int | None) -> pd.DataFrame:
    """The index without its plus groups, which follow no one cohort, except what adds up to that of ``plus_age``."""
    single = index.copy()
    for year, age in index.attrs.get("plus_ages", {}).items():
        if plus_age is None or age < plus_age:
            single.loc[year, age:] = np.nan
    return single if plus_age is None or plus_age not in single else folded_catch(single, plus_age)
