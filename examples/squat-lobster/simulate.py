"""Write logbook.csv and vessels.csv: a SIMULATED trawl season for red squat lobster off central Chile.

Its shape follows Roa, Pool & Rivera (1996), FIP-IT/95-13: hauls by zone and month and hours per
haul from Table 3; density, its spread and the share of empty hauls from Table 6. Vessels, positions,
dates and bycatch are invented. Run it as `python simulate.py [FOLDER]`.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

SEED = 1995
KM_PER_DEGREE = 111.0
SPREAD_PER_HEADROPE = 0.8
HEADROPE_M = {"Alfa": 23, "Bravo": 23, "Delta": 16.7, "Eco": 21, "Golf": 23, "Hotel": 16.7, "India": 16.7}
MEASURED_NETS = ("Alfa", "Bravo", "Golf")


@dataclass(frozen=True)
class Ground:
    name: str
    lat: float
    lon: float
    area_km2: float
    depth_m: float
    hauls_april_to_october: tuple[int, ...]
    hours_per_haul: float
    density_t_km2: float
    cv: float
    empty_share: float
    # A vessel's share of the hauls, relative to the busiest, is also its fishing power.
    experience: dict[str, float]


GROUNDS = (
    Ground("Achira", -36.15, -73.08, 414.89, 170, (0, 4, 4, 126, 11, 70, 1), 1.74, 55.64, 0.79, 5 / 176,
           {"Alfa": 1, "Bravo": 0.79, "Golf": 0.74, "Eco": 0.44, "Delta": 0.18, "Hotel": 0.16}),
    Ground("Carranza", -35.50, -72.78, 456.88, 120, (15, 0, 10, 57, 184, 172, 2), 1.48, 124.11, 0.66, 9 / 359,
           {"Alfa": 1, "Eco": 0.96, "Golf": 0.96, "Bravo": 0.87, "Delta": 0.35, "Hotel": 0.15}),
    Ground("Pichilemu", -34.35, -72.22, 1160.67, 220, (26, 95, 152, 83, 157, 160, 34), 2.43, 14.31, 0.67,
           34 / 369, {"Delta": 1, "India": 0.39, "Hotel": 0.27}),
)  # fmt: skip


def simulate_ground(ground: Ground, rng: np.random.Generator) -> pd.DataFrame:
    month = np.repeat(np.arange(4, 11), ground.hauls_april_to_october)
    n = len(month)
    experience = pd.Series(ground.experience)
    limits = np.round(n * experience.cumsum() / experience.sum()).to_numpy(int)
    vessel = rng.permutation(np.repeat(experience.index.to_numpy(), np.diff(limits, prepend=0)))
    start = pd.to_datetime({"year": 1995, "month": month, "day": rng.integers(1, 31, n)})
    start += pd.to_timedelta(rng.integers(6 * 60, 23 * 60, n), unit="min")
    # A vessel cannot start two hauls in the same minute.
    start += pd.to_timedelta(start.groupby([start, vessel]).cumcount(), unit="h")
    minutes = np.clip(rng.gamma(9, ground.hours_per_haul * 60 / 9, n), 20, 300).round()
    speed_kn = rng.normal(1.9, 0.1, n).round(1)
    tow_km = speed_kn * 1.852 * minutes / 60

    # The ground is an ellipse along the coast, four times as long as it is wide; tows follow it.
    half_width_km = np.sqrt(ground.area_km2 / (4 * np.pi))
    radius, angle = np.sqrt(rng.random(n)), rng.uniform(0, 2 * np.pi, n)
    across, along = radius * np.cos(angle), radius * np.sin(angle)
    half_tow_km = rng.choice([-0.5, 0.5], n) * tow_km
    bearing = np.radians(15)

    def position(offset_km: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        x, y = across * half_width_km, along * 4 * half_width_km + offset_km
        east, north = x * np.cos(bearing) + y * np.sin(bearing), y * np.cos(bearing) - x * np.sin(bearing)
        lon = ground.lon + east / (KM_PER_DEGREE * np.cos(np.radians(ground.lat)))
        return (ground.lat + north / KM_PER_DEGREE).round(4), lon.round(4)

    log_variance = np.log1p(ground.cv**2)
    positive_mean = ground.density_t_km2 / (1 - ground.empty_share)
    density = rng.lognormal(np.log(positive_mean) - log_variance / 2, np.sqrt(log_variance), n)
    density *= rng.random(n) >= ground.empty_share
    area_km2 = tow_km * pd.Series(HEADROPE_M)[vessel].to_numpy() * SPREAD_PER_HEADROPE / 1000
    (lat_start, lon_start), (lat_end, lon_end) = position(-half_tow_km), position(half_tow_km)
    return pd.DataFrame(
        {
            "start": start,
            "zone": ground.name,
            "vessel": vessel,
            "date": start.dt.strftime("%Y-%m-%d"),
            "start_time": start.dt.strftime("%H:%M"),
            "end_time": (start + pd.to_timedelta(minutes, unit="min")).dt.strftime("%H:%M"),
            "lat_start": lat_start,
            "lon_start": lon_start,
            "lat_end": lat_end,
            "lon_end": lon_end,
            "depth_m": (ground.depth_m * (1 - 0.3 * across) + rng.normal(0, 8, n)).round().astype(int),
            "speed_kn": speed_kn,
            "catch_kg": (1000 * density * area_km2 * experience[vessel].to_numpy()).round().astype(int),
            "hake": rng.gamma(0.8, 1500 * area_km2).round().astype(int),
            "sole": rng.gamma(0.5, 400 * area_km2).round().astype(int),
        }
    )


def main(folder: Path) -> None:
    rng = np.random.default_rng(SEED)
    hauls = pd.concat([simulate_ground(ground, rng) for ground in GROUNDS])
    hauls = hauls.sort_values("start", kind="stable", ignore_index=True).drop(columns="start")
    hauls.insert(2, "haul", hauls.groupby("vessel").cumcount() + 1)

    # Three slips of the kind that real logbooks hold, for the checks to find.
    hauls.loc[400, "speed_kn"] = 19
    hauls.loc[700, "end_time"] = ""
    hauls = pd.concat([hauls, hauls.loc[[900]]]).sort_index(kind="stable")

    vessels = pd.DataFrame({"vessel": list(HEADROPE_M), "headrope_m": list(HEADROPE_M.values())})
    spread = (vessels["headrope_m"] * SPREAD_PER_HEADROPE).round(1)
    vessels["wing_spread_m"] = spread.where(vessels["vessel"].isin(MEASURED_NETS))
    for name, table in {"logbook.csv": hauls, "vessels.csv": vessels}.items():
        text = "SIMULATED data made by simulate.py\n\n" + table.to_csv(index=False, lineterminator="\n")
        (folder / name).write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
