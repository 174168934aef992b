"""The state-space model on North Sea cod, with its errors: python -m benchmarks.state_space"""

import sys
from pathlib import Path

import numpy as np

from assessment.age.state_space import Observed, Structure, fit_state_space
from benchmarks.timing import ROOT, peak_mb_of_all, report, skip, time_call
from fieldkit.tables import lowestoft

FOLDER = ROOT.parent / "shared" / "public" / "north_sea_cod"
SAM_COD = Structure(misreported_years=range(1993, 2006))


def cod(folder: Path) -> tuple[Observed, np.ndarray]:
    """With the weight of spawners per fish, in kg by year and age."""
    years, ages = np.arange(1963, 2016), np.arange(1, 7)
    catch, m, weight, maturity = (
        np.loadtxt(folder / f"{name}.dat", skiprows=5)[: len(years) - 1] for name in ("cn", "nm", "sw", "mo")
    )
    read = lowestoft.read_surveys((folder / "survey.dat").read_text(encoding="utf-8"), "survey.dat")
    surveys = {
        name: (each.index.reindex(index=years, columns=ages).to_numpy(float), each.time) for name, each in read.items()
    }
    return Observed(years[:-1], ages, catch, m, surveys), weight * maturity


def fit_with_errors() -> None:
    observed, spawning_kg = cod(FOLDER)
    found = fit_state_space(observed, SAM_COD)
    found.total("numbers", spawning_kg)


def main() -> None:
    name = "North Sea cod, 636 states and 34 parameters"
    if not FOLDER.is_dir():
        skip(name, "the data are not beside this checkout")
        return
    report(f"{name}: CPU to build, fit and give errors", time_call(fit_with_errors).cpu_seconds, "s", at_most=2)
    command = [sys.executable, "-c", "from benchmarks.state_space import fit_with_errors; fit_with_errors()"]
    report(f"{name}: memory", peak_mb_of_all([*command]), "MB", at_most=1000)


if __name__ == "__main__":
    main()
