"""From the study's numbers at length to one composition for each year, gear and sex."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from assessment.biology.selectivity import Selectivity
from assessment.fitting.data_checks import towering_cell_check
from assessment.fitting.variance_sources import no_design_check
from assessment.length.dynamics.data import FEMALE, MALE, Gear, Shape
from assessment.length.dynamics.settings import LengthDynamicsSettings
from assessment.length.uncertainty.parts import UNNAMED, choose_parts, in_detail, is_domed, is_raised, labels
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing, percent
from fieldkit.core.spelling import fold
from fieldkit.data.lengths import LengthFrequencies, group_rows
from fieldkit.lengths.source import linf_doubts
from fieldkit.study import Check

FEWEST_YEARS = 3
ALL, OTHER = "all", "other"
_MOST_CLASSES, _FEWEST_CLASSES, _MOST_GEARS, _FEWEST_OF_A_GEAR = 32, 6, 5, 100
_LONGEST, _TOO_LONG = 1.6, 1.25  # times linf
_MOST_UNDESIGNED = 1000  # a larger count is usually a raised one, and never that many independent animals
_KNOWN_SHARE_SD, _GUESSED_SHARE_SD = 0.1, 0.7


@dataclass(frozen=True)
class Samples:
    """``keys`` has the ``year`` of each row of ``counts``, and the places of its ``gear`` and ``sex``."""

    edges: np.ndarray
    counts: np.ndarray
    keys: pd.DataFrame
    gears: tuple[Gear, ...]
    share_sd: float
    checks: list[Check]


def in_fewer_classes(edges: np.ndarray, counts: np.ndarray, longest: float = np.inf) -> tuple[np.ndarray, np.ndarray]:
    """Without the empty ends, with all above ``longest`` in the last class, and with narrow classes joined."""
    filled = np.flatnonzero(counts.any(axis=0))
    end = max(min(filled[-1] + 1, np.searchsorted(edges, longest)), filled[0] + 1)
    starts = np.arange(filled[0], end, -(-(end - filled[0]) // _MOST_CLASSES))
    return edges[np.r_[starts, end]], np.add.reduceat(counts, starts, axis=1)


def read_samples(
    frequencies: LengthFrequencies, settings: LengthDynamicsSettings, life: Mapping[str, float], factor: float
) -> Samples:
    """``factor`` turns the study's lengths into those of the samples."""
    finer = in_detail(frequencies)
    finer = finer.subset(np.flatnonzero(finer.counts.any(axis=1)))
    years, names = _years(finer), _gear_names(finer, settings)
    gear_names, gear = np.unique(names, return_inverse=True)
    by_sex, checks = _by_sex(frequencies, finer, settings)
    keys = pd.concat([pd.DataFrame({"year": years, "gear": gear, "sex": sex}) for sex in range(len(by_sex))])
    rows = np.vstack(by_sex)
    sizes = np.tile(_effective_sizes(finer) / finer.counts.sum(axis=1), len(by_sex)) * rows.sum(axis=1)
    counts, keys = _pooled(rows[sizes > 0], sizes[sizes > 0], keys[sizes > 0])
    if finer.effective_size is None:
        counts *= np.minimum(_MOST_UNDESIGNED / counts.sum(axis=1, keepdims=True), 1)
    edges, counts = in_fewer_classes(finer.edges, counts, _LONGEST * life["linf"])
    if np.count_nonzero(counts.any(axis=0)) < _FEWEST_CLASSES:
        message = _(
            "The model needs animals in at least {fewest} length classes. Check class_width, linf and its unit.",
            fewest=_FEWEST_CLASSES,
        )
        raise InputError(message)

    weights = pd.Series(finer.counts @ finer.midpoints ** life["lw_b"]).groupby([years, gear]).sum().unstack()
    shares, known = _shares(frequencies, settings, list(gear_names), weights.sum().to_numpy(), is_raised(finer))
    shapes = _shapes(list(gear_names), settings, factor)
    gears = tuple(map(Gear, gear_names.tolist(), shapes, shares))
    females = by_sex[FEMALE].sum(axis=0)
    checks += [
        *([no_design_check()] if finer.effective_size is None else []),
        *linf_doubts(edges, life["linf"], finer.unit),
        *_too_long_check(females[finer.edges[:-1] >= _TOO_LONG * life["linf"]].sum() / females.sum()),
        *towering_cell_check(finer.counts, years.tolist(), finer.midpoints),
        *_share_checks(gears, known, weights.fillna(0).to_numpy(), is_raised(finer)),
    ]
    return Samples(edges, counts, keys, gears, _KNOWN_SHARE_SD if known else _GUESSED_SHARE_SD, checks)


def _years(frequencies: LengthFrequencies) -> np.ndarray:
    years = np.floor(frequencies.times).astype(int)
    if len(np.unique(years)) < FEWEST_YEARS:
        message = _(
            "Lengths from at least {fewest} years are needed, with a year or date column. For fewer, use [lbspr].",
            fewest=FEWEST_YEARS,
        )
        raise InputError(message)
    if not years.all():
        raise InputError(_("Some lengths have no year. Fill it in, or leave them out with where."))
    return years


def _effective_sizes(frequencies: LengthFrequencies) -> np.ndarray:
    sizes = frequencies.measured if frequencies.effective_size is None else frequencies.effective_size
    return np.where(np.isfinite(sizes) & (sizes > 0), sizes, frequencies.measured)


def _pooled(rows: np.ndarray, sizes: np.ndarray, keys: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """The sum of each group's rows, brought to Kish's effective size, which allows for their unequal raising."""
    group, distinct = group_rows(keys)
    counts, totals = pd.DataFrame(rows).groupby(group).sum().to_numpy(), rows.sum(axis=1)
    return counts * (counts.sum(axis=1) / np.bincount(group, totals**2 / sizes))[:, None], distinct


def _by_sex(
    frequencies: LengthFrequencies, finer: LengthFrequencies, settings: LengthDynamicsSettings
) -> tuple[list[np.ndarray], list[Check]]:
    """The counts, or those of females and of males. Unsexed animals are shared out as the sexed of their length."""
    sexes = labels(finer.samples, "sex") if "sex" in finer.samples else np.full(len(finer.counts), "")
    asked = [key for key in ("male_linf", "male_k") if getattr(settings, key)] + ["sexes"] * (settings.sexes == "apart")
    if asked and (settings.sexes == "together" or not {"female", "male"} <= set(sexes)):
        message = _('{key} needs lengths of females and of males, and cannot go with sexes = "together".', key=asked[0])
        raise InputError(message)
    reasons = {each.reason for each in choose_parts(frequencies) if each.key == "sex"}
    if not asked and (settings.sexes == "together" or "females" not in reasons):
        detail = _("The lengths of females and males differ, yet the model gives them one growth curve.")
        step = _('Use sexes = "apart", unless the animals change sex.')
        return [finer.counts], [Check(_("Sexes"), False, detail, step)] if reasons - {"alike"} else []
    females, males = (finer.counts[sexes == each].sum(axis=0) for each in ("female", "male"))
    sexed = females + males > 0
    share = np.interp(finer.midpoints, finer.midpoints[sexed], females[sexed] / (females + males)[sexed], left=0.5)
    share = np.where((sexes == "female")[:, None], 1, np.where((sexes == "male")[:, None], 0, share))
    parts = {FEMALE: finer.counts * share, MALE: finer.counts * (1 - share)}
    return [parts[sex] for sex in sorted(parts)], []


def _gear_names(frequencies: LengthFrequencies, settings: LengthDynamicsSettings) -> np.ndarray:
    """Of each sample. Gears that are too many or too little sampled make one, unless the study names them."""
    if "gear" not in frequencies.samples:
        return np.full(len(frequencies.counts), ALL)
    names = labels(frequencies.samples, "gear")
    animals = pd.Series(frequencies.measured).groupby(names).sum().sort_values(ascending=False, kind="stable")
    named = {fold(name) for name in (*settings.selectivity, *settings.gear_shares)}
    large = animals.index[animals >= min(_FEWEST_OF_A_GEAR, animals.max())][:_MOST_GEARS]
    kept = [name for name in animals.index if name not in UNNAMED and (name in large or fold(name) in named)]
    return np.where(np.isin(names, kept), names, OTHER if kept else ALL)


def _by_gear(key: str, given: Mapping[str, Any], names: list[str], more: tuple[str, ...] = ()) -> dict[str, Any]:
    spelt = {fold(name): name for name in (*names, *more)}
    if unknown := [name for name in given if fold(name) not in spelt]:
        message = _(
            "{key} names {unknown}, but the gears of the lengths are: {gears}.",
            key=key,
            unknown=listing(unknown),
            gears=listing(names),
        )
        raise InputError(message)
    return {spelt[fold(name)]: value for name, value in given.items()}


def _shapes(names: list[str], settings: LengthDynamicsSettings, factor: float) -> list[Shape]:
    """Gillnets and traps are domes if another gear shows the large animals, without which a dome passes for F."""
    given = _by_gear("selectivity", settings.selectivity, names, (ALL,))
    flat = any(name != OTHER and not is_domed(name) for name in names)

    def shape(name: str) -> Shape:
        chosen = given.get(name, given.get(ALL, "dome" if flat and is_domed(name) else "logistic"))
        return (lambda lengths: chosen.at(lengths / factor)) if isinstance(chosen, Selectivity) else chosen

    return [shape(name) for name in names]


def _shares(
    frequencies: LengthFrequencies,
    settings: LengthDynamicsSettings,
    names: list[str],
    weights: np.ndarray,
    raised: bool,
) -> tuple[np.ndarray, bool]:
    """Each gear's share of the catch, and whether that is known or is only its share of the samples."""
    known = raised
    if settings.gear_shares:
        given = _by_gear("gear_shares", settings.gear_shares, names)
        if len(names) < 2 or len(given) < len(names):
            message = _("gear_shares needs two gears or more, and a share for each of: {gears}.", gears=listing(names))
            raise InputError(message)
        weights, known = np.array([given[name] for name in names]), True
    elif (shares := frequencies.gear_shares) and set(names) - {OTHER} <= set(shares):
        rest = sum(share for name, share in shares.items() if name not in names or name == OTHER)
        weights, known = np.array([max(rest if name == OTHER else shares[name], 1e-3) for name in names]), True
    return weights / weights.sum(), known


def _too_long_check(share: float) -> Iterator[Check]:
    """With a CV of 0.1, under 1 % of even the oldest animals are that long."""
    if share > 0.005:
        detail = _("{share} of the animals are over a quarter longer than linf.", share=percent(share))
        step = _("A linf that is too small hides fishing. Check it, its unit and the longest animals.")
        yield Check(_("Animals beyond linf"), False, detail, step, serious=bool(share > 0.01))


def _share_checks(gears: tuple[Gear, ...], known: bool, weights: np.ndarray, raised: bool) -> Iterator[Check]:
    """``weights`` is years x gears."""
    if len(gears) > 1 and not known:
        detail = _("The gears' shares of the catch are unknown, so their shares of the samples stand in.")
        yield Check(_("Shares of the gears"), False, detail, _("Give gear_shares."))
    early, late = (half.sum(axis=0) / half.sum() for half in np.array_split(weights, 2))
    moved = int((late - early).argmax())
    if (change := late[moved] - early[moved]) > 0.25:
        detail = _(
            "The share of {gear} went from {early} in the earlier years to {late} in the later ones, but the model "
            "keeps one mix of gears.",
            gear=gears[moved].name,
            early=percent(early[moved]),
            late=percent(late[moved]),
        )
        step = _("If the fishery changed, and not only the sampling, keep the recent years with where.")
        yield Check(_("Mix of gears"), False, detail, step, serious=bool(raised and change > 0.4))
