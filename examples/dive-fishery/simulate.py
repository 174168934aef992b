"""Write the SIMULATED logbook.csv, landings.csv and truth.csv of this example."""

from pathlib import Path

import numpy as np
import pandas as pd

R, K_T, PROCESS_SD = 0.35, 4000.0, 0.04
YEARS = np.arange(2001, 2025)
DIVES_A_YEAR = 80
ZONES = {"Bahía": 0.8, "Punta": 1.0, "Islas": 1.6}


def simulate(seed: int = 1) -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(seed)
    harvest = np.interp(YEARS, [2001, 2009, 2014, 2017, 2024], [0.04, 0.3, 0.32, 0.13, 0.15])
    harvest *= rng.lognormal(0, 0.08, len(YEARS))
    biomass = [0.95 * K_T]
    for rate in harvest[:-1]:
        now = biomass[-1]
        biomass.append((now + R * now * (1 - now / K_T) - rate * now) * rng.lognormal(0, PROCESS_SD))
    power = np.geomspace(0.7, 1.5, 12)
    dives = []
    for year, stock, progress in zip(YEARS, biomass, np.linspace(0, 1, len(YEARS)), strict=True):
        # Better boats and farther grounds take over, which hides the fall from the nominal catch rate.
        chance = power ** (6 * progress - 3)
        boat = rng.choice(len(power), DIVES_A_YEAR, p=chance / chance.sum())
        zone = rng.choice(list(ZONES), DIVES_A_YEAR, p=[0.6 - 0.5 * progress, 0.3, 0.1 + 0.5 * progress])
        date = pd.Timestamp(year, 1, 1) + pd.to_timedelta(np.sort(rng.integers(0, 365, DIVES_A_YEAR)), "D")
        hours, divers = rng.uniform(2, 6, DIVES_A_YEAR).round(1), rng.integers(1, 4, DIVES_A_YEAR)
        rate = 60 * stock / K_T * power[boat] * np.array([ZONES[name] for name in zone])
        rate *= rng.gamma(5, 1 / 5, DIVES_A_YEAR) * (rng.random(DIVES_A_YEAR) > 0.04)
        columns = {"date": date, "vessel": [f"B{number + 1:02}" for number in boat], "zone": zone}
        catch = (rate * hours * divers).round().astype(int)
        dives.append(pd.DataFrame(columns | {"divers": divers, "dive_h": hours, "catch_kg": catch}))
    return {
        "logbook": pd.concat(dives),
        "landings": pd.DataFrame({"year": YEARS, "catch_t": (harvest * biomass).round(1)}),
        "truth": pd.DataFrame(
            {"year": YEARS, "b_over_bmsy": np.divide(biomass, K_T / 2), "f_over_fmsy": harvest / (R / 2)}
        ).round(3),
    }


if __name__ == "__main__":
    for name, table in simulate().items():
        table.to_csv(Path(__file__).with_name(f"{name}.csv"), index=False, lineterminator="\n")
