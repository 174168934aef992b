"""How often the 95 % intervals of ``estimate`` and ``landings`` cover the truth of a simulated fishery."""

import numpy as np
import pandas as pd

from benchmarks.timing import report
from fieldkit.sampling.estimation import estimate_composition, estimate_mean, estimate_total
from fieldkit.sampling.landings import expand_landings
from tests.fieldkit.sampling.estimation.simulated import design_of, draw, population
from tests.fieldkit.sampling.landings.simulated import month_of_boats, survey

FISHERIES, SAMPLES = 5, 100


def _report(name: str, hits: list[bool]) -> None:
    report(name, 100 * float(np.mean(hits)), "%", at_least=90, at_most=98)


def port_samples(rng: np.random.Generator, sites: int) -> None:
    hits: dict[str, list[bool]] = {}
    for _fishery in range(FISHERIES):
        whole = population(rng)
        shares = np.bincount((whole["length_cm"] // 5).astype(int)) / len(whole)
        common = np.flatnonzero(shares > 0.05)
        for _sample in range(SAMPLES):
            rows = draw(whole, rng, sites)
            design = design_of(rows)
            composition = estimate_composition(design, rows["length_cm"] // 5).proportion
            for name, found, truth, which in (
                ("mean length", estimate_mean(design, rows["length_cm"]), whole["length_cm"].mean(), [0]),
                ("total weight", estimate_total(design, rows["weight_g"]), whole["weight_g"].sum(), [0]),
                ("proportion at length", composition, shares[common], common),
            ):
                covered = (found.lower.ravel()[which] < truth) & (truth < found.upper.ravel()[which])
                hits.setdefault(name, []).extend(covered)
    for name, found_hits in hits.items():
        _report(f"{sites} sites a stratum: {name}", found_hits)


def landings(rng: np.random.Generator, site_days: int) -> None:
    hits: dict[str, list[bool]] = {"catch_kg": [], "effort_days": []}
    ratios = []
    for _fishery in range(FISHERIES):
        boats = month_of_boats(rng)
        surveys = [[table.assign(year=turn) for table in survey(boats, rng, site_days)] for turn in range(SAMPLES)]
        tables = (pd.concat(parts, ignore_index=True) for parts in zip(*surveys, strict=True))
        found = expand_landings(*tables).summary(["year"]).set_index("quantity")
        for name, truth in (("catch_kg", boats["catch_kg"].sum()), ("effort_days", boats["active"].sum())):
            hits[name].extend((found.loc[name, "lower"] < truth) & (truth < found.loc[name, "upper"]))
        ratios.append(found.loc["catch_kg", "estimate"].mean() / boats["catch_kg"].sum())
    for name, found_hits in hits.items():
        _report(f"{site_days} site-days a stratum: {name}", found_hits)
    report(f"{site_days} site-days a stratum: bias of the catch", 100 * (float(np.mean(ratios)) - 1), "%")


def main() -> None:
    rng = np.random.default_rng(1)
    for sites in (2, 4):
        port_samples(rng, sites)
    for site_days in (4, 12):
        landings(rng, site_days)


if __name__ == "__main__":
    main()
