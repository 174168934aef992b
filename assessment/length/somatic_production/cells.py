"""The zones and sexes for which production is worked out apart, each zone with its share of the biomass."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from assessment.length.uncertainty import Group, Sample, sample_of
from assessment.length.uncertainty.parts import choose_parts, in_detail, labels, part_of
from assessment.length.uncertainty.sample import class_weights
from fieldkit.core.language import _, listing
from fieldkit.data import LengthFrequencies
from fieldkit.data.biomass import Biomass
from fieldkit.data.life_history import Trait
from fieldkit.study import Check
from fieldkit.tables.units import key


@dataclass(frozen=True)
class Zones:
    """The ``biomass`` that the lengths stand for. ``shares`` has a column for each of the ``names``:
    its first row is the estimate, and any others are draws. With no names, the biomass is undivided.
    """

    biomass: Trait
    names: tuple[str, ...] = ()
    shares: np.ndarray = field(default_factory=lambda: np.ones((1, 1)))
    checks: tuple[Check, ...] = ()


@dataclass(frozen=True)
class Cells:
    """``sample`` has a group for each row of ``keys``, after that of all. ``zone`` is the place of each in `Zones`."""

    sample: Sample
    keys: pd.DataFrame
    zone: np.ndarray
    weight_g: np.ndarray | None

    def joined(self, shares: np.ndarray) -> Sample:
        """One group, with the counts of every cell side by side and then the zones' ``shares``."""
        whole, cells = self.sample.groups[0], self.sample.groups[1:] or self.sample.groups
        drawn = np.resize(shares[1:] if len(shares) > 1 else shares, (len(whole.replicates), shares.shape[1]))
        counts = np.concatenate([*(each.counts for each in cells), shares[0]])
        group = Group(counts, np.hstack([*(each.replicates for each in cells), drawn]), whole.measured)
        return replace(self.sample, groups=(group,), headline=0)


def zones_of(stock: Biomass, lengths: LengthFrequencies) -> Zones:
    """The zones that have both lengths and biomass or, if there are none, the whole stock."""
    zones = labels(lengths.samples, "zone")[lengths.counts.any(axis=1)] if "zone" in lengths.samples else ()
    sampled = [str(name) for name in zones]
    known = {key(name): name for name in stock.zones if name}
    matched = {name: known[key(name)] for name in sorted(set(sampled)) if key(name) in known}
    named = list(dict.fromkeys(matched.values()))
    parts = [stock.zones[name].biomass_t for name in named] or [stock.total.biomass_t]
    values, drawn = np.array([[part.value for part in parts]]), [part.draws for part in parts]
    rows = values if any(each is None for each in drawn) else np.vstack([values, np.transpose(drawn)])  # type: ignore[arg-type]
    draws = rows[1:].sum(axis=1) if len(rows) > 1 else None
    biomass = Trait(float(values.sum()), 0.0 if draws is None else float(draws.std()), origin="biomass", draws=draws)
    finer = in_detail(lengths).samples
    checks = [
        Check(
            _("Biomass and lengths"),
            "sex" not in finer or set(finer["sex"]) not in ({"female"}, {"male"}),
            _(
                "The biomass is that of both sexes in: {zones}.",
                zones=listing(named or known.values()) or _("the whole stock"),
            ),
            _("The lengths are of one sex only. Give that sex's biomass as biomass_t."),
        )
    ]
    lacking = [*sorted(set(sampled) - set(matched)), *(name for name in known.values() if name not in named)]
    if matched and lacking:
        detail = _("These zones lack lengths or biomass, and are not in the total: {zones}.", zones=listing(lacking))
        checks.append(Check(_("Zones"), False, detail, _("Check the spelling, or sample them.")))
    return Zones(biomass, tuple(named), rows / np.fmax(rows.sum(axis=1, keepdims=True), 1e-300), tuple(checks))


def cells_of(lengths: LengthFrequencies, zones: Zones, n_draws: int) -> Cells:
    choices = choose_parts(lengths, ("gear",))
    finer = in_detail(part_of(lengths, choices))
    if zones.names:
        spelt = {key(name): name for name in zones.names}
        named = pd.Series([spelt.get(key(name), "") for name in labels(finer.samples, "zone")])
        finer = replace(finer, samples=finer.samples.reset_index(drop=True).assign(zone=named)).subset(named != "")
    by = [name for name in ("zone", "sex") if name in finer.samples and finer.samples[name].nunique(dropna=False) > 1]
    if by:
        finer = replace(finer, samples=finer.samples.assign(**{name: labels(finer.samples, name) for name in by}))
    sample = sample_of(finer, by, n_draws)
    keys = pd.DataFrame([group.keys for group in sample.groups[1:]], index=range(max(len(sample.groups) - 1, 1)))
    weights = [
        class_weights(finer.subset((finer.samples[by] == keys.loc[row]).all(axis=1)) if by else finer, sample)
        for row in keys.index
    ]
    zone = [zones.names.index(name) for name in keys["zone"]] if zones.names and "zone" in by else [0] * len(keys)
    weight_g = None if any(each is None for each in weights) else np.array(weights)
    return Cells(replace(sample, choices=choices, domed=()), keys, np.array(zone), weight_g)
