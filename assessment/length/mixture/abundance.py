"""Age groups joined with the biomass of each zone: numbers in the sea by zone, sex and age."""

from collections import defaultdict
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from assessment.length.mixture.samples import AgeGroups
from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data import LengthFrequencies
from fieldkit.data.life_history import LifeHistory
from fieldkit.lengths.figures import sample_keys
from fieldkit.study import Check
from fieldkit.tables.units import key

if TYPE_CHECKING:
    from fieldkit.data.biomass import Biomass, StandingStock

_DRAWS = 4000


@dataclass(frozen=True)
class Abundance:
    """Animals of one group or one total. ``draws`` carry the errors of the biomass, sex ratio and mixture."""

    keys: dict[str, Any]
    value: float
    draws: np.ndarray


def abundance_at_age(
    biomass: "Biomass",
    frequencies: LengthFrequencies,
    replicates: np.ndarray,
    found: dict[int, AgeGroups],
    species: LifeHistory,
    rng: np.random.Generator,
) -> tuple[list[Abundance], list[Check]]:
    """Share each zone's animals among its samples by their counts, then among each sample's groups.

    ``found`` has the samples that were split, by their row in ``frequencies``.
    """
    keys, cells, checks = sample_keys(frequencies), [], []
    zoned = "zone" in frequencies.samples and "" not in biomass.zones
    stocks = {key(name): stock for name, stock in biomass.zones.items()} if zoned else {"": biomass.total}
    zones = np.array([key(each["zone"]) if zoned else "" for each in keys])
    picked = np.arange(_DRAWS) % len(replicates)
    for zone, stock in stocks.items():
        if not len(rows := np.flatnonzero((zones == zone) & frequencies.counts.any(axis=1))):
            continue
        totals, drawn = frequencies.counts[rows].sum(axis=1), replicates[:, rows].sum(axis=2)[picked]
        if frequencies.replicates is None:
            # These replicates keep each sample's size, but how many of each sex group up is chance too.
            drawn = totals * rng.gamma(frequencies.measured[rows], 1 / frequencies.measured[rows], drawn.shape)
        animals, plausible = _animals(stock, frequencies, rows, species)
        with np.errstate(invalid="ignore"):
            shares = drawn / drawn.sum(axis=1, keepdims=True)
            for row, total, share in zip(rows, totals, shares.T, strict=True):
                value, draws = animals * total / totals.sum(), plausible * share
                if (groups := found.get(int(row))) is None:
                    cells.append(Abundance(keys[row], value, draws))
                    continue
                numbers = groups.draws[picked, 3]
                parts = numbers / numbers.sum(axis=1, keepdims=True)
                for group, number in enumerate(groups.numbers):
                    labels = {name: each if each is None else each[group] for name, each in groups.group_keys.items()}
                    cells.append(Abundance(keys[row] | labels, value * number / total, draws * parts[:, group]))
    if not cells:
        message = _("No zone of the lengths is among those of the biomass: {zones}.", zones=listing(biomass.zones))
        raise InputError(message)
    if zoned and (unmatched := set(stocks) ^ set(zones[frequencies.counts.any(axis=1)])):
        names = [name for name in (*biomass.zones, *frequencies.samples["zone"].unique()) if key(name) in unmatched]
        detail = _("These zones lack lengths or biomass, and are not in the totals: {zones}.", zones=listing(names))
        checks.append(Check(_("Zones"), False, detail, _("Check the spelling, or sample them."), serious=True))
    if any(stock.biomass_t.draws is None for stock in stocks.values()):
        detail = _("The biomass has no interval, so those of abundance cover the length sample alone.")
        checks.append(Check(_("Error of the biomass"), False, detail, _("Give the standard error of each density.")))
    return cells, checks


def _animals(
    stock: "StandingStock", frequencies: LengthFrequencies, rows: np.ndarray, species: LifeHistory
) -> tuple[float, np.ndarray | float]:
    """The zone's numbers and their draws; without a mean weight in `biomass`, by that of the length sample."""
    estimate, factor = stock.abundance or stock.biomass_t, 1.0
    if stock.abundance is None:
        weights = frequencies.weights_g(species.get("lw_a", frequencies.unit), species.get("lw_b"))[rows]
        counts = frequencies.counts[rows]
        factor = 1e6 / np.average(weights[counts > 0], weights=counts[counts > 0])
        if np.isnan(factor):
            raise InputError(
                _("Abundance needs a weight. Add mean_weight_g to [biomass], or lw_a and lw_b to [species].")
            )
    draws = estimate.value if estimate.draws is None else np.resize(estimate.draws, _DRAWS)
    return factor * estimate.value, factor * draws


def totals(cells: list[Abundance], by: tuple[str, ...]) -> list[Abundance]:
    """Sums over every key but ``by``; none if some cell lacks one of those."""
    members = defaultdict(list)
    for cell in cells:
        members[tuple(cell.keys.get(name) for name in by)].append(cell)
    if any(None in values for values in members):
        return []
    return [
        Abundance(dict(zip(by, values, strict=True)), sum(c.value for c in parts), np.sum([c.draws for c in parts], 0))
        for values, parts in sorted(members.items())
    ]
