"""Catch at age from catch at length and a sample of aged fish (Fridriksson 1934)."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fieldkit.core.errors import InputError
from fieldkit.core.language import _, listing
from fieldkit.data.age_columns import YEAR
from fieldkit.lengths.source import length_frequencies
from fieldkit.study import Context
from fieldkit.tables import Source, vocabulary


def catch_through_key(context: Context, source: Source) -> pd.DataFrame:
    """Years x ages from the study's length frequencies. A key without a year column serves every year."""
    frequencies = length_frequencies(context)
    samples = frequencies.samples
    if "year" not in samples and "date" not in samples:
        raise InputError(_("The length frequencies have no years, which catch at age needs."))
    if frequencies.relative:
        raise InputError(
            _(
                "The lengths are not raised to each year's whole catch, which catch at age needs. Give every stage's "
                "population in [estimate], or use [catch_at_age], which takes samples and landings."
            )
        )
    years = samples["year"] if "year" in samples else samples["date"].dt.year
    at_length = pd.DataFrame(frequencies.counts).groupby(years.to_numpy(dtype=int)).sum()

    length = replace(vocabulary.LENGTH, name=f"length_{frequencies.unit}", required=True, blanks=False, minimum=0)
    age = replace(vocabulary.AGE, kind="integer", required=True, blanks=False, minimum=0, maximum=200)
    fish = context.read(source, [length, age, YEAR, replace(vocabulary.COUNT, blanks=False, minimum=0)]).frame
    # The end classes are open: an aged fish beyond them still tells the age of the largest or smallest.
    classes = np.searchsorted(frequencies.edges[1:-1], fish[length.name].to_numpy() + 1e-9)
    ages = np.arange(fish["age"].min(), fish["age"].max() + 1)
    rows = []
    for year, catch in at_length.iterrows():
        key = np.zeros((len(catch), len(ages)))
        counts = fish.get("count", 1) * (fish["year"] == year if "year" in fish else 1)
        np.add.at(key, (classes, fish["age"] - ages[0]), counts)
        aged = key.sum(axis=1)
        if (gaps := (catch.to_numpy() > 0) & (aged == 0)).any():
            raise InputError(
                _(
                    "In {year} fish were caught, but none aged, in the classes at {lengths} {unit}. Add aged fish "
                    "of these lengths, widen the classes, or pool the key by removing its year column.",
                    year=year,
                    lengths=listing(f"{length:g}" for length in frequencies.midpoints[gaps]),
                    unit=frequencies.unit,
                )
            )
        rows.append(catch.to_numpy() @ (key / np.where(aged > 0, aged, 1)[:, None]))
    return pd.DataFrame(rows, index=at_length.index, columns=ages)
