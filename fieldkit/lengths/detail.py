"""The same fish again, told apart by gear and sex, so that an assessment can choose among them."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fieldkit.data.lengths import LengthFrequencies, group_rows
from fieldkit.lengths.gears import NO_GEAR, shares_of_landings
from fieldkit.lengths.reading import Tally
from fieldkit.lengths.sexes import SexCodes, coded_sexes, no_sex_column
from fieldkit.study import Check


def with_gear_and_sex(
    frequencies: LengthFrequencies, read: Tally, codes: SexCodes
) -> tuple[LengthFrequencies, list[Check]]:
    """``frequencies`` are those that were ``read``, perhaps raised; the finer samples are raised as they were."""
    names = [name for name in ("gear", "sex") if name in read.records and read.records[name].notna().any()]
    if codes and "sex" not in names:
        raise no_sex_column()
    if not names:
        return frequencies, []
    index, keys = group_rows(read.records[["position", *names]])
    checks: list[Check] = []
    if "sex" in keys:
        keys["sex"], checks = coded_sexes(keys["sex"], codes)
    merged, keys = group_rows(keys.fillna({"gear": NO_GEAR}))
    whole = keys.pop("position").to_numpy()
    samples = frequencies.samples.drop(columns=names, errors="ignore").iloc[whole].reset_index(drop=True)
    finer = read.count(merged[index], pd.concat([samples, keys], axis=1))
    as_read = np.maximum(read.frequencies.measured, 1e-300)
    shares = shares_of_landings(read.raw) if "gear" in keys and keys["gear"].nunique() > 1 else None
    finer = replace(
        finer,
        counts=finer.counts * (frequencies.counts.sum(axis=1) / as_read)[whole, None],
        measured=finer.measured * (frequencies.measured / as_read)[whole],
        relative=frequencies.relative,
        gear_shares=shares,
    )
    return replace(frequencies, by_gear_and_sex=finer, gear_shares=shares), checks
