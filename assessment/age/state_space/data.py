"""What the state-space model is fitted to, and which ages share each of its parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing

LEAST_YEARS, LEAST_VALUES = 8, 3
_MOST_CELLS = 1200  # the covariances of the states and of the residuals are dense


@dataclass(frozen=True)
class Observed:
    """``catch`` in numbers and ``m`` per year are ``years`` x ``ages``. Blanks (NaN) and zeros are not fitted.

    ``surveys`` holds, by name, an index by year and age with the fraction of the year at which it is taken.
    ``biomass_index`` follows the vulnerable biomass at the start of each year, and needs ``weight`` (years x ages).
    Indices have one row more than the catch, for the year after it. ``m_log_sd`` is the error of ln M.
    """

    years: np.ndarray
    ages: np.ndarray
    catch: np.ndarray
    m: np.ndarray
    surveys: Mapping[str, tuple[np.ndarray, float]] = field(default_factory=dict)
    biomass_index: np.ndarray | None = None
    weight: np.ndarray | None = None
    plus_group: bool = True
    m_log_sd: float = 0.0

    def __post_init__(self) -> None:
        if (caught := self.catch > 0).any(axis=1).sum() < LEAST_YEARS:
            message = _(
                "The state-space model needs catch at age in {least} years or more. Use [vpa] or [catch_at_age].",
                least=LEAST_YEARS,
            )
            raise InputError(message)
        if self.catch.size > _MOST_CELLS:
            message = _("Years times ages must not pass {most}. Pool the oldest ages.", most=_MOST_CELLS)
            raise InputError(message)
        if len(rare := self.ages[caught.sum(axis=0) < LEAST_VALUES]):
            message = _(
                "Ages {ages} were caught in fewer than three years. Pool the oldest ages, or start at an older age.",
                ages=listing(rare),
            )
            raise InputError(message)
        if self.biomass_index is not None and self.weight is None:
            raise InputError(_("An index without ages needs weights at age. Give weights, or a weight_kg column."))
        if not self.surveys and self.biomass_index is None:
            raise InputError(
                _("No index has values above zero in three years, within the years and ages of the catch.")
            )

    def series(self) -> dict[str, np.ndarray]:
        """The catch and each index as the fit takes them: a row a year, with the year after the catch."""
        found = {"catch": np.vstack([self.catch, np.full(len(self.ages), np.nan)])}
        found |= {f"survey_{i}": index for i, (index, _time) in enumerate(self.surveys.values())}
        if self.biomass_index is not None:
            found["biomass_index"] = self.biomass_index[:, None]
        return {name: np.where(values > 0, values, np.nan) for name, values in found.items()}


@dataclass(frozen=True)
class Structure:
    """Each ``_groups`` lists the first age of each group of ages that shares a standard deviation.

    By default the youngest age stands apart in F and in each survey, and each of the two youngest in the catch.
    A survey's catchability is the same at all ages from ``flat_catchability_from``, by default the oldest but one.
    So is F from ``flat_f_from``: by default the oldest, or without surveys the oldest but one. In each of the
    ``misreported_years`` the true catch is an unknown multiple of the reported one.
    """

    flat_f_from: int | None = None
    flat_catchability_from: int | None = None
    correlated_f: bool = True
    f_sd_groups: Sequence[int] | None = None
    catch_sd_groups: Sequence[int] | None = None
    index_sd_groups: Sequence[int] | None = None
    misreported_years: Sequence[int] = ()


@dataclass(frozen=True)
class Groups:
    """``places`` is the group of each age, and ``names`` the ages of each group, such as "2-6"."""

    places: list[int]
    names: list[str]


def grouped(ages: np.ndarray, first_ages: Sequence[int] | np.ndarray) -> Groups:
    """Groups that hold none of the ``ages`` are left out."""
    places = np.unique(np.searchsorted(np.sort(first_ages), ages, side="right"), return_inverse=True)[1]
    members = [ages[places == place] for place in range(places.max() + 1)]
    return Groups(places.tolist(), [f"{each[0]}-{each[-1]}" if len(each) > 1 else str(each[0]) for each in members])


class Sharing:
    """The groups of ages of every parameter, for these data. Surveys' groups cover only the ages that they saw."""

    def __init__(self, observed: Observed, structure: Structure) -> None:
        ages = observed.ages
        _refuse_strange_ages(ages, structure)
        flat_f = ages[-1 if observed.surveys else -2] if structure.flat_f_from is None else structure.flat_f_from
        flat_q = ages[-2] if structure.flat_catchability_from is None else structure.flat_catchability_from
        if max(structure.f_sd_groups or [flat_f]) > flat_f:
            raise InputError(_("f_sd_groups cannot pass flat_f_from, which is {age}.", age=flat_f))
        self.flat_f_from, self.flat_catchability_from = int(flat_f), int(flat_q)
        self.f = grouped(ages, ages[ages <= flat_f])
        self.f_sd = grouped(ages, structure.f_sd_groups or ages[ages <= flat_f][:2])
        self.catch_sd = grouped(ages, structure.catch_sd_groups or ages[:3])
        self.seen = [np.flatnonzero((index > 0).any(axis=0)) for index, _time in observed.surveys.values()]
        self.catchability = [grouped(ages[seen], ages[ages <= flat_q]) for seen in self.seen]
        self.index_sd = [grouped(ages[seen], structure.index_sd_groups or ages[seen][:2]) for seen in self.seen]
        self.correlated = structure.correlated_f and len(self.f.names) > 1
        self.misreported = sorted(set(structure.misreported_years))
        reported = set(observed.years[(observed.catch > 0).any(axis=1)].tolist())
        if not reported.issuperset(self.misreported) or len(reported) - len(self.misreported) < LEAST_VALUES:
            raise InputError(_("misreported_years must be years with catch at age, and leave out at least three."))


def _refuse_strange_ages(ages: np.ndarray, structure: Structure) -> None:
    for key in ("flat_f_from", "flat_catchability_from", "f_sd_groups", "catch_sd_groups", "index_sd_groups"):
        if (given := getattr(structure, key)) is not None and not np.isin(given, ages).all():
            message = _("{key} must lie within the ages {first} to {last}.", key=key, first=ages[0], last=ages[-1])
            raise InputError(message)
