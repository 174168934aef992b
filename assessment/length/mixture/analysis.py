"""The ``mixture`` analysis."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from assessment.length.data import NumbersAtAge
from assessment.length.mixture.abundance import abundance_at_age, totals
from assessment.length.mixture.checks import mixture_checks
from assessment.length.mixture.figures import mixture_figures
from assessment.length.mixture.reporting import abundance_row, add_groups, tables
from assessment.length.mixture.samples import (
    AgeGroups,
    Sample,
    chosen_lengths,
    is_female,
    pool,
    refuse_unknown_names,
    setting_for,
    split_sample,
    with_ages,
)
from assessment.length.mixture.settings import MixtureSettings
from assessment.length.uncertainty.part_checks import choice_check
from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import N_, _, listing, with_interval
from fieldkit.core.parallel import parallel_map
from fieldkit.data import Growth, LengthFrequencies
from fieldkit.data.biomass import Biomass
from fieldkit.lengths.figures import sample_keys, sample_name
from fieldkit.lengths.source import independence_check, length_frequencies, replicate_count
from fieldkit.study import Analysis, Context, Estimates, Result


def run(settings: MixtureSettings, context: Context) -> Result:
    biomass = context.get(Biomass)
    source, choices = chosen_lengths(length_frequencies(context), settings.by)
    frequencies = pool(source, settings.by, joined=biomass is not None)
    keys = sample_keys(frequencies)
    refuse_unknown_names(settings, keys)
    count = replicate_count(frequencies, settings.replicates)
    limits.check("rows", count * frequencies.counts.size, "replicates")
    replicates = np.array([frequencies.replicate(i) for i in range(count)])
    fish = frequencies.measured
    if frequencies.effective_size is not None:
        fish = np.fmin(fish, frequencies.effective_size)
    samples = [
        Sample(each, frequencies.counts[row], replicates[:, row], fish[row], setting_for(settings.groups, each))
        for row, each in enumerate(keys)
    ]
    found, unsplit = {}, {}
    for row, each in enumerate(parallel_map(partial(split_sample, frequencies.edges, settings), samples, _("Samples"))):
        if isinstance(each, str):
            unsplit[sample_name(keys[row])] = each
        else:
            found[row] = with_ages(each, settings, context.species, frequencies.unit)
    if not found:
        raise InputError(_("No sample could be split into age groups.") + " " + next(iter(unsplit.values())))
    split, rows = list(found.values()), Estimates()
    for groups in split:
        add_groups(rows, groups, frequencies)
    checks = list(mixture_checks(split, unsplit, not (settings.by_segments or settings.sd_lengths)))
    checks += [choice_check(each) for each in choices if each.key == "gear"]
    females = [each for each in split if is_female(each)] if any(each.reason == "females" for each in choices) else []
    abundance: list[dict[str, Any]] = []
    if biomass is not None:
        cells, more = abundance_at_age(biomass, frequencies, replicates, found, context.species, context.rng())
        checks += more
        abundance = [abundance_row(cell, frequencies) for cell in cells]
        levels = [("age",), ("zone", "age"), ("sex", "age")] if len(frequencies.samples.columns) else []
        sums = [cell for by in (*levels, ()) if set(by) != {"age", *frequencies.samples} for cell in totals(cells, by)]
        for row_values in (*abundance, *(abundance_row(cell, frequencies) for cell in sums)):
            rows.add("abundance", unit="individuals", **row_values)
    return Result(
        rows,
        findings=list(_findings(split, frequencies, abundance)),
        headline=[],
        checks=checks + ([independence_check()] if frequencies.replicates is None else []),
        assumptions=list(_assumptions(split, settings, bool(abundance), bool(females))),
        tables=list(tables(rows, split, frequencies, abundance)),
        figures=mixture_figures(frequencies, found),
        output=(rows.frame(), _numbers_at_age(females or split)),
    )


def _numbers_at_age(found: Sequence[AgeGroups]) -> NumbersAtAge:
    """Numbers in each age group of all the samples, or by their order where ages are unknown."""
    key = "group" if any(each.first_age is None for each in found) else "age"
    numbers = pd.concat([pd.Series(each.numbers, each.group_keys[key]) for each in found]).groupby(level=0).sum()
    return NumbersAtAge(numbers.index.to_numpy(float), numbers.to_numpy(float))


def _findings(
    found: Sequence[AgeGroups], frequencies: LengthFrequencies, abundance: Sequence[dict[str, Any]]
) -> Iterator[str]:
    if len(found) == 1:
        groups = (
            _("{mean} {unit} ({share:.0f} %)", mean=mean, unit=frequencies.unit, share=100 * share)
            for share, mean, _sd in found[0].fit.values.T
        )
        yield _("Mean length and share of each age group: {groups}.", groups=listing(groups))
    else:
        counts = f" {_('or')} ".join(map(str, sorted({each.fit.model.groups for each in found})))
        yield _("Each of the {samples} samples has {counts} age groups.", samples=len(found), counts=counts)
    if cells := [row for row in abundance if "group" in row]:
        top = max(cells, key=lambda row: row["estimate"])
        group = _("group {group}", group=top["group"]) if top["age"] is None else _("age {age}", age=top["age"])
        yield _(
            "The most numerous is {name}, with {numbers}.",
            name=listing(filter(None, [sample_name({key: top[key] for key in frequencies.samples}), group])),
            numbers=with_interval(top["estimate"] / 1e6, top["lower"] / 1e6, top["upper"] / 1e6, _("million animals")),
        )


def _assumptions(found: Sequence[AgeGroups], settings: MixtureSettings, joined: bool, females: bool) -> Iterator[str]:
    yield _("Each group is one year's cohort and none is missing between them; the last may hold several ages.")
    if any(each.first_age is None for each in found):
        yield _("Lengths alone give the order of the groups, not their ages. Set first_age if it is known.")
    if settings.key == "equal":
        yield _("The key takes all ages as equally abundant, which overstates the rare ones.")
    if females:
        yield _("The sexes differ, so a catch curve on these ages takes those of the females.")
    if joined:
        yield _("The animals measured in each zone are typical, in sex and length, of those behind its biomass.")


MIXTURE: Analysis = Analysis(
    name="mixture",
    title=N_("Age groups"),
    summary=N_("Age groups in the lengths, the age-length key and, with biomass, abundance at age."),
    settings=MixtureSettings,
    run=run,
    uses=[LengthFrequencies, Growth, Biomass],
    gives=[NumbersAtAge],
    key_quantities=["groups"],
    labels={
        "proportion": N_("Proportion"),
        "proportion_se": N_("Its standard error"),
        "mean_length": N_("Mean length"),
        "mean_length_se": N_("Standard error of the mean"),
        "sd_length": N_("Standard deviation of length"),
        "number": N_("Number"),
        "abundance": N_("Abundance"),
        "individuals": N_("animals"),
        "groups": N_("Groups"),
        "chi_square": N_("Chi-square"),
        "bic": N_("BIC"),
        "choice": N_("Choice"),
        "chosen": N_("Chosen"),
        "unsound": N_("Groups not distinct"),
    },
    references=[
        "Macdonald, P. D. M. & Pitcher, T. J. (1979). Age-groups from size-frequency data: a versatile and efficient "
        "method of analyzing distribution mixtures. Journal of the Fisheries Research Board of Canada 36: 987-1001.",
        "Bhattacharya, C. G. (1967). A simple method of resolution of a distribution into Gaussian components. "
        "Biometrics 23: 115-135.",
    ],
)
