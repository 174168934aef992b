"""The age and catch-at-length models, `advice` and `mse`."""

import numpy as np
import pandas as pd

from tests.assessment.age.simulated_cohorts import M, long_table, simulate
from tests.assessment.catch_at_length import simulator
from tests.settings.sweep import Sweep, sweep_test

RNG = np.random.default_rng(1)
STOCK = simulate(years=9, ages=7, plus_group=True, f_noise=0.1)
YEARS, AGES = np.arange(2001, 2010), np.arange(1, 8)
CATCH = long_table(catch_number=STOCK.catch, weight_kg=STOCK.weight)
CPUE = pd.DataFrame({"year": YEARS, "cpue": STOCK.cpue})
EFFORT = pd.DataFrame({"year": YEARS, "effort": STOCK.effort})
AGED = pd.DataFrame({"length_cm": np.arange(10, 45), "age": np.repeat(AGES, 5)})


def by_age(name, values):
    return pd.DataFrame({"age": AGES, name: values})


MATURITY = by_age("maturity", np.minimum(AGES / 3, 1))
CATCH_KEYS = {
    "age_length_key": AGED,
    "natural_mortality": by_age("m", 0.2),
    "weights": by_age("weight_kg", AGES / 3),
    "catch_weights": by_age("weight_kg", AGES / 3),
    "maturity": MATURITY,
    "plus_group": False,
    "number_unit": 1000,
    "real_steps": [2003],
    "f_ages": [2, 3],
}


def cohorts(name, more=None, **keys):
    return lambda folder: {"species": {"m": M}, name: {"file": CATCH, "plus_group": True, **keys}} | (more or {})


TUNED = {"index": CPUE.merge(EFFORT), "replicates": 0, "peels": 0}
VPA_KEYS = {"equation": "pope", "oldest_ages": 1, "pattern_years": 2, "peels": 1, "replicates": 20}
VPA_KEYS |= {"terminal_f": 0.3, "index": CPUE.assign(cpue=STOCK.cpue**2), "tuning": "laurec_shepherd"}

AGE_MODEL = {
    "landings": pd.DataFrame({"year": YEARS, "landings_t": (STOCK.catch * STOCK.weight).sum(axis=1) / 1000}),
    "biology": MATURITY.assign(weight_kg=STOCK.weight[0]),
    "indices": CPUE,
    "compositions": long_table(count=STOCK.catch, sample_size=np.full(STOCK.catch.shape, 50)),
    "ages": [1, 4],
    "weighting": "given",
    "starts": 1,
    "peels": 0,
}
LIFE = {
    "length_unit": "cm",
    "m": M,
    "linf": 50,
    "k": 0.2,
    "lw_a": 0.01,
    "lw_b": 3,
    "maturity_l50": 20,
    "maturity_l95": 25,
}
LENGTHS = pd.DataFrame({"year": 2005, "length_cm": [12, 16, 20, 24, 28, 32], "count": [5, 10, 20, 30, 20, 10]})
AGE_MODEL_KEYS = {
    "landings": AGE_MODEL["landings"].assign(cv=0.2),
    "biology": MATURITY.assign(weight_kg=AGES / 3),
    "indices": CPUE[2:],
    "compositions": AGE_MODEL["compositions"][10:],
    "length_compositions": LENGTHS,
    "age_length_key": AGED,
    "real_steps": [2003],
    "fishery": "trawl",
    "ages": [1, 5],
    "spawning_time": 0.5,
    "recruitment": "ricker",
    "sigma_r": 0.3,
    "steepness": 0.6,
    "selectivity": {"fishery": [2, 4]},
    "catchability": {"cpue": 1e-4},
    "extra_cv": 0.3,
    "length_cv": 0.1,
    "weighting": "francis",
    "spr_target": 0.5,
    "starts": 2,
    "peels": 1,
}

LOCO = {"length_unit": "mm", "linf": simulator.LINF, "k": simulator.K, "m": simulator.M}


def at_length(name, scenario, columns=("cpue", "recruitment_index", "effort"), **keys):
    def study(folder):
        true = simulator.fishery(scenario)
        catches, years = true.observed(np.random.default_rng(1), 0.1), simulator.YEARS[:6]
        cells = pd.MultiIndex.from_product([years, true.edges[:-1]], names=["year", "length_mm"]).to_frame(index=False)
        table = {"file": cells.assign(catch_number=catches.numbers[:6].ravel().round()), "labels": "lower"}
        table["unequal_classes"] = scenario != "ast"
        table["file"]["site"] = np.arange(len(cells)) % 2
        if scenario == "ast":  # a gap, which is an empty class or a wide one
            table["file"] = table["file"].query("length_mm != 84")
        if name == "catch_at_length":
            series = {
                "cpue": true.indices["cpue"][:6],
                "recruitment_index": simulator.RECRUITS[:6],
                "effort": simulator.F[:6],
            }
            seasons = pd.DataFrame({"year": years, "effective_size": 10 * np.arange(1, 7)})
            table |= {"seasons": seasons.assign(**{c: np.array(series[c]) for c in columns}), "starts": 1, "peels": 0}
            table |= {"model": true.specification.model, "compare_variants": False}
        return {"species": LOCO, name: table | keys}

    return study


FREQUENCY_KEYS = {
    "labels": "upper",
    "length_unit": "cm",
    "class_width": 8,
    "class_edges": [88, 104, 116, 126, 134, 176],
    "plus_group": 134,
    "by": ["site"],
    "species_columns": ["catch_number"],
    "convert_lengths": {"standard": 1.2},
}
MODEL_KEYS = {
    "variant": 4,
    "historical_f": 0.1,
    "selectivity": "gillnet",
    "estimator": "predicted_log",
    "steps_per_year": 2,
    "season_fraction": 0.3,
    "precision": 4,
    "ages": [6, 10],
    "length_sd": "constant",
    "exact_catch": True,
    "estimate_growth": True,
    "composition": "arcsine",
    "catch_offset": 1e4,
    "index_weight": 9,
    "effort_weight": 9,
    "recruitment_weight": 9,
    "recruitment_lag": 1,
}
ACTG_KEYS = {
    "model": "astv",
    "seasons": pd.DataFrame({"year": simulator.YEARS[:6], "cpue": np.arange(9, 3, -1)}),
    "number_unit": 1000,
    "real_steps": [2003],
    "first_length": 99,
    "plus_length": 134,
    "moving_average": 3,
    "year_weights": "equal",
    "starts": 2,
    "compare_variants": True,
    "replicates": 50,
    "self_test": 2,
    "peels": 1,
    "profile": True,
}

MSE = {"years": 3, "replicates": 2, "procedures": {"a": {"rule": "constant_f", "estimator": "perfect"}}}
RULE_KEYS = {"estimator": "perfect", "f": 0.1, "f_multiplier": 0.5, "trigger": 3, "cutoff": 0.6, "index": "other"}
RULE_KEYS |= {"spr_target": 0.6, "gain": 1, "fish": 50, "max_change": 0.001}
TRUE_STOCK_KEYS = {
    "selectivity": [1, 2],
    "recruitment": "ricker",
    "steepness": 0.5,
    "sigma_r": 0.2,
    "spawning_time": 0.5,
}
TRUE_STOCK_KEYS |= {"spr_target": 0.6, "target_catch_t": 50, "f_over_target": 0.5}


def closed_loop(**keys):
    return lambda folder: {"species": LIFE | {"m": 1.0, "k": 0.6}, "mse": MSE | keys}


def rule_sweeps(rule, keys, **fixed):
    study = closed_loop(procedures={"a": {"rule": rule, **fixed}})
    for key in keys:
        yield Sweep("mse", f"{rule} {key}", study, {"procedures": {"a": {"rule": rule, **fixed, key: RULE_KEYS[key]}}})


SWEEPS = [
    Sweep("vpa", "tuned", cohorts("vpa", **TUNED), CATCH_KEYS | VPA_KEYS),
    Sweep("vpa", "given", cohorts("vpa", terminal_f=0.5), VPA_KEYS),
    Sweep(
        "vulnerability",
        "effort",
        cohorts("vulnerability", effort=EFFORT),
        CATCH_KEYS
        | {"effort": EFFORT.assign(effort=100), "catchability": 0.003, "selectivity": by_age("s", AGES / 5)}
        | {"terminal_f": 0.3, "vulnerability_sd": 0.5, "catch_sd": 0.3},
    ),
    Sweep("vulnerability", "catch", cohorts("vulnerability", terminal_f=0.5), {"terminal_f": 0.3, "catchability": 0.1}),
    Sweep("catch_at_age", "ages", lambda folder: {"species": LIFE, "catch_at_age": AGE_MODEL}, AGE_MODEL_KEYS),
    Sweep("catch_at_length", "actg", at_length("catch_at_length", "actg 7"), FREQUENCY_KEYS | MODEL_KEYS | ACTG_KEYS),
    Sweep(
        "catch_at_length", "act", at_length("catch_at_length", "act logistic", (), selectivity="logistic"), MODEL_KEYS
    ),
    Sweep(
        "catch_at_length",
        "ast",
        at_length("catch_at_length", "ast", ("cpue",), ages=[6, 9], plus_length=128),
        {key: MODEL_KEYS[key] for key in ("precision", "ages", "length_sd", "estimate_growth", "recruitment_lag")}
        | {"unequal_classes": True},
    ),
    Sweep(
        "catch_at_length",
        "astv",
        at_length("catch_at_length", "astv logistic", plus_length=134),
        {
            key: MODEL_KEYS[key]
            for key in ("variant", "steps_per_year", "season_fraction", "effort_weight", "exact_catch")
        },
    ),
    Sweep("ancor", "gap", at_length("ancor", "ast"), {"unequal_classes": True}),
    Sweep("ancor", "file", at_length("ancor", "actg 7"), FREQUENCY_KEYS | {"factors": 1}),
    Sweep(
        "advice",
        "ages",
        cohorts("vpa", {"advice": {}}, maturity=MATURITY, **TUNED),
        {"model": "cmsy", "reference": "f_spr", "f": 0.2, "spr_target": 0.6, "catches": [100], "years": 2},
    ),
    Sweep("advice", "no maturity", cohorts("vpa", {"advice": {}}, **TUNED), {"spr_target": 0.6}),
    Sweep(
        "mse",
        "life history",
        closed_loop(),
        {"years": 4, "replicates": 3, "implementation_cv": 0.5, "autocorrelation": 0.6, "max_risk": 0.5},
    ),
    *(Sweep("mse", key, closed_loop(), {"life_history": {key: value}}) for key, value in TRUE_STOCK_KEYS.items()),
    *rule_sweeps("hockey_stick", ("f", "f_multiplier", "trigger", "max_change"), estimator="perfect"),
    *rule_sweeps("index", ("max_change",)),
]
test_settings = sweep_test(SWEEPS)
