"""Every setting of the length-based analyses changes the result or is refused. The data are simulated."""

import numpy as np
import pandas as pd

from benchmarks.checks_lengths import Fishery
from tests.settings.sweep import Sweep, sweep_test

RNG = np.random.default_rng(1)
LIFE = {"length_unit": "cm", "linf": 60, "k": 0.2, "lw_a": 0.01, "lw_b": 3, "maturity_l50": 33, "temperature_c": 15}
CATCH = (
    Fishery(60, 0.2, 1.5, 0.55, 0.4, 2)
    .sample(RNG)
    .assign(gear="gillnet", zone=["N", "S"] * 750, sex=["F", "F", "M"] * 500)
)
AGES = RNG.geometric(0.45, 600)
FISH = pd.DataFrame({"age": AGES, "length_cm": (60 * -np.expm1(-0.3 * AGES) * RNG.normal(1, 0.06, 600)).round(1)})
FISH = FISH.assign(mature=1 * (FISH["length_cm"] + RNG.logistic(0, 3, 600) > 30), gear="trap", zone=["N", "S"] * 300)
MONTHS = RNG.choice([2, 6, 10], 600)
MODES = pd.DataFrame({"year": 2024, "month": MONTHS})
MODES["length_cm"] = (40 * -np.expm1(-0.6 * (AGES - 0.5 + MONTHS / 12)) + RNG.normal(0, 1, 600)).round(1)
FEW = {"replicates": 20}
GROUPED = {"replicates": 25, "by": ["zone"], "flat_topped": True}
LOGISTIC = {"l50": 25, "l95": 30}
PER_RECRUIT = {
    "f": [0.1, 0.5],
    "effort_change": [10],
    "minimum_size": [40],
    "spr_target": 0.3,
    "recruit_length": 10,
    "class_width": 3,
    "current_f": 0.2,
    "lc": 22,
    "tc": 3,
    "tr": 1,
    "selectivity": {"l50": 28, "l95": 30},
}
MORTALITY = GROUPED | {"m_method": "jensen", "schooling": True, "length_range": [32, 42], "lc": 33, "age_range": [2, 6]}
ELEFAN = {
    "t_anchor_range": [0.1, 0.2],
    "seasonal": True,
    "c_range": [0.3, 0.5],
    "ts_range": [0.2, 0.3],
    "moving_average": 9,
    "addl_sqrt": True,
    "max_age": 2,
}
SEARCH = {"linf_range": [45, 45], "k_range": [0.5, 0.5], "error": "multiplicative"}


def sweep(analysis, mode, own, changes, lengths=CATCH, species=LIFE | {"m": {"value": 0.3, "se": 0.03}}, **earlier):
    read = {} if lengths is None else {"lengths": {"file": lengths, "class_width": 2}}
    return Sweep(analysis, mode, lambda _folder: {"species": species, **read, **earlier, analysis: own}, changes)


SWEEPS = [
    sweep(
        "lbspr",
        "fitted",
        FEW,
        GROUPED
        | {"model": "absel", "cv_linf": 0.15, "fecundity_exponent": 4, "spr_target": 0.1, "spr_limit": 0.1}
        | {"selectivity": LOGISTIC},
    ),
    sweep(
        "lbspr", "known", FEW | {"selectivity": LOGISTIC}, {"flat_topped": True, "selectivity": {"l50": 24, "l95": 30}}
    ),
    sweep("indicators", "lengths", FEW, GROUPED | {"lc": 28}),
    sweep("cohort", "lengths", FEW | {"plus_group": 48}, GROUPED | {"terminal_exploitation": 0.7, "plus_group": 44}),
    sweep("mortality", "lengths", FEW, MORTALITY | {"z_method": "beverton_holt", "ages": FISH}, species=LIFE),
    sweep("mortality", "ages", FEW | {"ages": FISH}, MORTALITY | {"z_method": "weighted"}, None),
    sweep("mortality", "m", FEW, {"by": ["zone"], "flat_topped": True, "age_range": [2, 6]}, None, LIFE),
    sweep("per_recruit", "cohort", FEW, PER_RECRUIT | {"model": "beverton_holt"}, cohort=FEW | {"plus_group": 48}),
    sweep(
        "per_recruit",
        "selectivity",
        FEW | {"selectivity": LOGISTIC, "current_f": 0.4},
        PER_RECRUIT | {"replicates": 25},
        None,
    ),
    sweep(
        "per_recruit", "beverton_holt", FEW | {"model": "beverton_holt", "lc": 25, "current_f": 0.4}, PER_RECRUIT, None
    ),
    sweep(
        "somatic_production",
        "given",
        FEW | {"biomass_t": {"value": 100, "se": 10}},
        {"replicates": 25, "biomass_t": 50, "distribution": "uniform", "truncation": 1, "sexes": {"male": {"k": 0.3}}}
        | {"correlation": -0.8},
        species=LIFE | {"linf": {"value": 60, "se": 2}, "k": {"value": 0.2, "se": 0.02}},
    ),
    sweep("verdict", "lbspr", {}, {"guessed": ["linf"], "left_out": {"growth": "Too few months."}}, lbspr=FEW),
    sweep(
        "growth",
        "ages",
        FEW | {"file": FISH},
        SEARCH | {"replicates": 25, "mature_stages": [7], "length_unit": "mm", "convert_lengths": {"standard": 1.2}},
        None,
        {},
    ),
    sweep("growth", "age_length", FEW | {"file": FISH, "method": "age_length"}, ELEFAN, None, {}),
    sweep(
        "growth",
        "elefan",
        FEW | {"linf_range": [40, 40], "k_range": [0.6, 0.6]},
        SEARCH
        | ELEFAN
        | {"method": "nslca", "mature_stages": [2], "length_unit": "mm", "convert_lengths": {"fork": 1.1}},
        MODES,
        {},
    ),
    sweep(
        "growth", "slow", FEW | {"linf_range": [40, 40], "k_range": [0.15, 0.15]}, {"flagging_out": False}, MODES, {}
    ),
    sweep(
        "mixture",
        "likelihood",
        FEW | {"groups": 2, "by": []},
        {"method": "bhattacharya", "groups": 1, "max_groups": 3, "distribution": "lognormal", "constraint": "equal_sd"}
        | {"mean_lengths": [16, 30], "sd_lengths": [1, 2], "key": "equal", "first_age": 2, "by": ["zone"]}
        | {"replicates": 25},
        FISH,
        {},
    ),
    sweep(
        "mixture",
        "four",
        FEW | {"groups": 4, "by": [], "constraint": "constant_cv"},
        {"means": "growth_curve"},
        FISH,
        {},
    ),
    sweep(
        "mixture", "segments", FEW | {"segments": [[13, 19]], "by": []}, {"segments": [[23, 29]], "groups": 2}, FISH, {}
    ),
]

test_settings = sweep_test(SWEEPS)
