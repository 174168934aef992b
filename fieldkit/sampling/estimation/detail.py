"""The sample's lengths again, told apart by gear and sex, so that an assessment can choose among them."""

from dataclasses import replace

import numpy as np

from fieldkit.data.lengths import LengthFrequencies
from fieldkit.lengths.gears import shares_by_gear
from fieldkit.sampling.estimation.domains import Grouping, grouping
from fieldkit.sampling.estimation.estimators import estimate_composition
from fieldkit.sampling.estimation.lengths import KnownCatch, frequencies
from fieldkit.sampling.estimation.survey import Fish

_MOST_VALUES = 4_000_000
_FEWEST_REPLICATES = 100


def by_gear_and_sex(
    fish: Fish,
    whole: LengthFrequencies,
    classes: tuple[np.ndarray, np.ndarray],
    domains: Grouping,
    catch: KnownCatch | None,
    replicates: int,
) -> LengthFrequencies | None:
    """The ``whole`` frequencies with their ``domains`` divided further. A large table has fewer replicates."""
    if not fish.gear_and_sex or fish.lengths is None:
        return None
    labels = {name: fish.domains[name] for name in domains.keys} | fish.gear_and_sex
    finer = grouping(labels, fish.real)
    keys = finer.keys.astype(dict.fromkeys(fish.gear_and_sex, "str"))
    if len(keys) == len(domains.keys) == len(whole.counts) and not fish.gear_and_sex.keys() & set(domains.keys):
        return replace(whole, samples=keys)
    found = estimate_composition(fish.design, classes[0], finer.domain)
    count = min(replicates, max(_MOST_VALUES // found.total.value.size, _FEWEST_REPLICATES))
    return frequencies(
        fish.design, fish.lengths, classes, (finer.domain, keys), found, fish.weight_g, catch, count, whole.seed
    )


def with_gear_shares(whole: LengthFrequencies, fish: Fish, raised_to_trips: bool) -> LengthFrequencies:
    """Shares need fish that are raised at least to their trip's catch. Unweighed fish count by their length cubed."""
    finer = whole.by_gear_and_sex
    if finer is None or "gear" not in finer.samples or not (raised_to_trips or fish.design.raised):
        return whole
    weights = finer.midpoints**3 if finer.mean_weight_g is None else finer.mean_weight_g
    shares = shares_by_gear(finer.samples["gear"], np.nansum(finer.counts * weights, axis=1))
    return replace(whole, gear_shares=shares, by_gear_and_sex=replace(finer, gear_shares=shares))
