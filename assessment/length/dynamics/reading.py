"""The study's lengths, catch, index and life history, as the model takes them."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from assessment.fitting.checks import inherited_checks
from assessment.fitting.data_checks import step_checks, with_empty_years, zero_index_check
from assessment.length.dynamics.data import TRAITS, Assumptions, Observed, independent_errors
from assessment.length.dynamics.samples import read_samples
from assessment.length.dynamics.settings import LengthDynamicsSettings
from assessment.length.uncertainty.life import WEIGHT, length_factor, life_of
from assessment.length.uncertainty.sample import DEFAULT_REPLICATES, enough_lengths
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data import AbundanceIndex, CatchSeries, LengthFrequencies
from fieldkit.data.series_columns import CATCH, CATCH_CV
from fieldkit.study import Check, Context
from fieldkit.study.yearly import read_catches, read_index, read_yearly
from fieldkit.study.yearly_checks import old_index_check
from fieldkit.tables.file_keys import refuse_file_keys

_HIGHEST_M, _MOST_YEARS = 1.5, 80
_CATCH_CV, _LEAST_CV = 0.1, 0.01
# Without a catch, only the exponent of weight matters.
_UNSTATED = {"t0": 0.0, "lw_a": 0.01, "lw_b": 3.0}


@dataclass(frozen=True)
class Remarks:
    """What the report must say of the inputs."""

    unit: str
    notes: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)


def read_stock(settings: LengthDynamicsSettings, context: Context) -> tuple[Observed, Assumptions, Remarks]:
    frequencies = enough_lengths(context)
    remarks, factor = Remarks(frequencies.unit), length_factor(context, frequencies.unit)
    catch, index = _catch(settings, context, remarks), _index(settings, context, remarks)
    life, errors = _life(context, remarks, weighed=not catch.empty)
    samples = read_samples(frequencies, settings, life, factor)
    dated = np.concatenate([samples.keys["year"], catch.index, index.index]).astype(int)
    years = np.arange(dated.min(), dated.max() + 1)
    if len(years) > _MOST_YEARS:
        message = _(
            "The data run from {first:d} to {last:d}, and the model takes {most} years. Look for a slip in a year, or "
            "keep the recent ones with where.",
            first=years[0],
            last=years[-1],
            most=_MOST_YEARS,
        )
        raise InputError(message)
    year, gear, sex = samples.keys.to_numpy(int).T
    (catch_t, catch_cv), (indexed, index_cv) = (each.reindex(years).to_numpy(float).T for each in (catch, index))
    observed = Observed(
        years=years,
        edges=samples.edges,
        counts=samples.counts,
        year=year - years[0],
        gear=gear,
        sex=sex,
        gears=samples.gears,
        catch_t=catch_t,
        catch_cv=catch_cv,
        index=indexed,
        index_cv=index_cv,
        share_sd=samples.share_sd,
    )
    assumed = Assumptions(
        life,
        errors,
        sigma_r=settings.sigma_r,
        sigma_f=settings.sigma_f,
        length_cv=settings.length_cv,
        extra_cv=settings.extra_cv,
        male_linf=settings.male_linf and settings.male_linf * factor,
        male_k=settings.male_k,
        sampled_at=settings.sampled_at,
        index_of=settings.index_of or "exploitable",
    )
    if assumed.male_linf and not 1 / 3 < assumed.male_linf / life["linf"] < 3:
        raise InputError(_("male_linf is over three times larger or smaller than linf. Check its unit."))
    remarks.checks.extend(samples.checks)
    remarks.checks.extend(old_index_check({_("Index"): index["index"]}, int(years[-1])))
    remarks.checks.extend(inherited_checks(context, [LengthFrequencies, CatchSeries, AbundanceIndex]))
    return observed, assumed, remarks


def _life(context: Context, remarks: Remarks, weighed: bool) -> tuple[dict[str, float], dict[str, np.ndarray]]:
    """The values, and their errors, which keep the correlations of those that were estimated together."""
    required = ["linf", "k", "m", "maturity_l50", *(WEIGHT if weighed else ())]
    life = life_of(context, remarks.unit, DEFAULT_REPLICATES, required, ["t0", "maturity_l95", "lw_b"])
    values = _UNSTATED | {name: float(each[0]) for name, each in life.fixed().items() if name in TRAITS}
    if values["m"] > _HIGHEST_M:
        message = _(
            "With m = {m}, almost no animal lives three years, so yearly lengths cannot follow its year classes. The "
            "model takes m up to {most}. Use [lbspr], or [depletion] within a season.",
            m=values["m"],
            most=_HIGHEST_M,
        )
        raise InputError(message)
    for name in ("t0", "maturity_l95", "lw_b"):
        if name not in life.origins:
            remarks.notes.append(_("{name} was not given, and is taken as {value}.", name=name, value=values[name]))
    if not life.n_draws:
        return values, {}
    drawn = pd.DataFrame(_UNSTATED | life.drawn(life.n_draws))[list(TRAITS)]
    drawn = drawn.apply(lambda each: each if each.name == "t0" else np.log(each.where(each > 0))).dropna()
    return values, independent_errors(drawn.cov().fillna(0).to_numpy())


def _refuse_without(series: str, settings: LengthDynamicsSettings, *keys: str) -> None:
    for key in keys:
        if getattr(settings, key) not in (None, []):
            raise InputError(_("{key} has nothing to apply to. Remove it, or give {series}.", key=key, series=series))


def _catch(settings: LengthDynamicsSettings, context: Context, remarks: Remarks) -> pd.DataFrame:
    """Catch and CV, in the years that have a catch above zero."""
    if settings.catch and settings.catch.file:
        yearly = read_yearly(context, settings.catch, [replace(CATCH, required=True), CATCH_CV])
        found: CatchSeries | None = yearly.catches(real_steps=settings.real_steps)
    else:
        found = read_catches(context, settings.catch)
    if found is None:
        _refuse_without("catch", settings, "catch", "catch_cv", "real_steps")
        return pd.DataFrame(columns=["catch_t", "catch_cv"])
    frame = found.frame.set_index("year").reindex(columns=["catch_t", "catch_cv"]).astype(float)
    remarks.notes.extend(found.notes)
    remarks.checks.extend([*found.checks, *step_checks(frame["catch_t"], settings.real_steps)])
    if len(empty := frame.index[frame["catch_t"] == 0]):
        detail = _("The catch is 0 in {years}, which the model cannot fit: taken as unknown.", years=listing(empty))
        step = _("If the fishery was closed, F is overrated in those years: enter a small catch, and raise sigma_f.")
        remarks.checks.append(Check(_("Zeros in the catch"), False, detail, step, bool(empty[-1] == frame.index[-1])))
    frame = frame[frame["catch_t"] > 0]
    if frame["catch_cv"].notna().all():
        _refuse_without(_("catches without a CV"), settings, "catch_cv")
    return frame.assign(catch_cv=frame["catch_cv"].fillna(settings.catch_cv or _CATCH_CV).clip(lower=_LEAST_CV))


def _index(settings: LengthDynamicsSettings, context: Context, remarks: Remarks) -> pd.DataFrame:
    """Index and CV, in the years that have an index above zero."""
    if settings.index and not settings.index.file:
        refuse_file_keys(settings.index)
    if (found := read_index(context, settings.index)) is None:
        _refuse_without("index", settings, "extra_cv", "index_of")
        return pd.DataFrame(columns=["index", "cv"])
    remarks.notes.extend(found.notes)
    frame = with_empty_years(found.frame, remarks.notes).set_index("year")[["index", "cv"]]
    remarks.checks.extend([*found.checks, *zero_index_check(_("Index"), frame["index"])])
    frame = frame[frame["index"] > 0]
    if settings.extra_cv is not None and settings.extra_cv < _LEAST_CV and not (frame["cv"] > 0).all():
        raise InputError(_("The index lacks a CV in some years, so extra_cv must be above zero."))
    return frame
