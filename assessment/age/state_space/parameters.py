"""The parameters and states of the state-space model, started from a rough cohort analysis."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from assessment.age.state_space.data import Observed, Sharing
from assessment.age.state_space.equations import with_next_year
from assessment.biology.curves import baranov_catch
from assessment.fitting import Parameter
from fieldkit.core.language import _

LEAST_SD, _MOST_SD = 0.01, 5.0
_MOST_CORRELATION = 0.99
_FIRST_F = 0.3


def rough_population(observed: Observed) -> tuple[np.ndarray, np.ndarray]:
    """Log numbers and log F by Pope's approximation, with the gaps of the catch filled from the years beside them."""
    logs = pd.DataFrame(np.log(observed.series()["catch"])).interpolate(limit_direction="both")
    catch, m = np.exp(logs.to_numpy()), with_next_year(observed.m)
    numbers = catch / baranov_catch(_FIRST_F, m)
    inner = len(observed.ages) - 1 - observed.plus_group
    for year in reversed(range(len(catch) - 1)):
        half = np.exp(m[year, :inner] / 2)
        numbers[year, :inner] = (numbers[year + 1, 1 : inner + 1] * half + catch[year, :inner]) * half
    # The last cohorts have not passed through the fishery, so each age takes its usual F.
    log_f = np.tile(np.median(np.log(catch / numbers) + m / 2, axis=0), (len(catch), 1))
    return np.log(catch / baranov_catch(np.exp(log_f), m)), log_f


def parameters(observed: Observed, sharing: Sharing, log_n: np.ndarray, log_f: np.ndarray) -> Iterator[Parameter]:
    yield Parameter("log_numbers", log_n.ravel(), log=False, random=True)
    yield Parameter("log_f", log_f[:, : len(sharing.f.names)].ravel(), log=False, random=True)
    yield Parameter("m_scale", 1.0, fixed=True, se=observed.m_log_sd, label=_("Natural mortality"))
    yield _sd("recruitment_sd", 0.6, _("Variation of recruitment"))
    yield _sd("survival_sd", 0.15, _("Variation of survival"))
    yield _sd("f_sd", 0.2, _("Variation of F"), sharing.f_sd.names)
    yield _sd("catch_sd", 0.3, _("Error of the catch"), sharing.catch_sd.names)
    if sharing.correlated:
        most = np.arctanh(_MOST_CORRELATION)
        yield Parameter("f_correlation", 0.7, -most, most, log=False, label=_("Correlation of F between ages"))
    if years := sharing.misreported:
        yield Parameter("catch_multiplier", np.ones(len(years)), label=_("True catch / reported catch"), keys=years)
    yield from _index_parameters(observed, sharing, log_n, log_f)


def _index_parameters(
    observed: Observed, sharing: Sharing, log_n: np.ndarray, log_f: np.ndarray
) -> Iterator[Parameter]:
    series = observed.series()
    for i, name in enumerate(observed.surveys):
        groups, fleet = sharing.catchability[i], f", {name}" if name else ""
        ratios = np.nanmean((np.log(series[f"survey_{i}"]) - log_n)[:, sharing.seen[i]], axis=0)
        start = np.exp(np.bincount(groups.places, ratios) / np.bincount(groups.places))
        yield Parameter(f"catchability_{i}", start, label=_("Catchability") + fleet, keys=groups.names)
        yield _sd(f"index_sd_{i}", 0.4, _("Error of the index") + fleet, sharing.index_sd[i].names)
    if observed.biomass_index is not None and observed.weight is not None:
        vulnerable = (np.exp(log_n + log_f) * with_next_year(observed.weight)).sum(axis=1) / np.exp(log_f).mean(axis=1)
        start = np.nanmedian(series["biomass_index"][:, 0] / vulnerable)
        yield Parameter("biomass_catchability", start, label=_("Catchability"))
        yield _sd("biomass_index_sd", 0.3, _("Error of the index"))


def _sd(name: str, start: float, label: str, groups: Sequence[str] | None = None) -> Parameter:
    return Parameter(
        name, np.full(len(groups), start) if groups else start, LEAST_SD, _MOST_SD, label=label, keys=groups
    )
