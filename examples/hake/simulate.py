"""Write the simulated data of this example: a hake-like stock, ages 2 to 11, with sampling error."""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).parent
YEARS, AGES, M = np.arange(2006, 2024), np.arange(2, 12), 0.3


def write(name: str, table: pd.DataFrame) -> None:
    text = table.to_csv(index=False, lineterminator="\n")
    (FOLDER / name).write_text(f"# Simulated data\n{text}", encoding="utf-8", newline="\n")


def main() -> None:
    rng = np.random.default_rng(1994)
    weight_kg = 2.6 * (1 - np.exp(-0.17 * AGES)) ** 3
    selectivity = 1 / (1 + np.exp(-1.6 * (AGES - 4)))
    effort = np.interp(YEARS, [2006, 2013, 2017, 2023], [2500, 7000, 6500, 4000]) * rng.lognormal(0, 0.05, len(YEARS))
    f = 8e-5 * np.outer(effort, selectivity) * rng.lognormal(0, 0.08, (len(YEARS), len(AGES)))
    numbers = np.empty_like(f)
    numbers[0] = 3e8 * np.exp(-np.r_[0, np.cumsum(M + f[0])[:-1]])
    for year in range(1, len(YEARS)):
        numbers[year] = np.r_[rng.lognormal(np.log(3e8), 0.3), (numbers[year - 1] * np.exp(-M - f[year - 1]))[:-1]]
    catch = numbers * f / (f + M) * (1 - np.exp(-f - M)) * rng.lognormal(0, 0.04, f.shape)
    cpue = numbers @ (weight_kg * selectivity) / 1e7 * rng.lognormal(0, 0.08, len(YEARS))

    write("catch_at_age.csv", pd.DataFrame(catch.round().astype(int), YEARS, AGES).reset_index(names="year"))
    write("fleet.csv", pd.DataFrame({"year": YEARS, "effort": effort.round().astype(int), "cpue": cpue.round(2)}))
    maturity = 1 / (1 + np.exp(-2 * (AGES - 3.5)))
    write("biology.csv", pd.DataFrame({"age": AGES, "weight_kg": weight_kg.round(4), "maturity": maturity.round(2)}))
    write("truth.csv", pd.DataFrame({"year": YEARS, "biomass_t": (numbers @ weight_kg / 1000).round().astype(int)}))


if __name__ == "__main__":
    main()
