"""How each procedure did."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from assessment.age.catch_at_age.recruitment import LIMIT_SHARE

SERIES = ("quota_t", "catch_t", "f", "spawning_biomass_t", "spawning_over_target", "f_over_target", "failed")
SHARES = ("risk", "risk_ever", "overfishing", "closed", "failed_estimates")


@dataclass(frozen=True)
class Evaluation:
    """``series`` holds each of `SERIES` as procedures x stocks x replicates x years, in the true stock."""

    procedures: tuple[str, ...]
    stocks: tuple[str, ...]
    years: np.ndarray
    series: dict[str, np.ndarray]

    def performance(self) -> pd.DataFrame:
        """Procedure, stock, quantity, estimate (the mean of the replicates) and se (its simulation error).

        A replicate whose true stock has no target is left out of the quantities that need one.
        """
        catch, ratio, f = (self.series[name] for name in ("catch_t", "spawning_over_target", "f_over_target"))
        unknown = np.where(np.isfinite(ratio[..., 0]), 0, np.nan)
        changes, caught = np.abs(np.diff(catch)).sum(axis=-1), catch[..., 1:].sum(axis=-1)
        by_replicate = {
            "mean_catch_t": catch.mean(axis=-1),
            "catch_variability": changes / np.where(caught > 0, caught, np.inf),
            "risk": (ratio < LIMIT_SHARE).mean(axis=-1) + unknown,
            "risk_ever": (ratio < LIMIT_SHARE).any(axis=-1) + unknown,
            "mean_spawning_over_target": ratio.mean(axis=-1) + unknown,
            "final_spawning_over_target": ratio[..., -1] + unknown,
            "overfishing": (f > 1 + 1e-6).mean(axis=-1) + unknown,
            "closed": (self.series["quota_t"] == 0).mean(axis=-1),
            "failed_estimates": self.series["failed"].mean(axis=-1),
        }
        index = pd.MultiIndex.from_product([self.procedures, self.stocks], names=["procedure", "stock"])
        frames = {name: pd.DataFrame(values.reshape(len(index), -1), index) for name, values in by_replicate.items()}
        table = pd.concat(frames, names=["quantity"])
        found = pd.DataFrame({"estimate": table.mean(axis=1), "se": table.sem(axis=1)}).reset_index()
        return found[["procedure", "stock", "quantity", "estimate", "se"]]

    def trajectories(self) -> pd.DataFrame:
        """Procedure, stock, year, quantity, and the median with the 5th and 95th percentiles of the replicates."""
        names = ["procedure", "stock", "year"]
        index, frames = pd.MultiIndex.from_product([self.procedures, self.stocks, self.years], names=names), []
        for name in ("catch_t", "f", "spawning_biomass_t", "spawning_over_target"):
            values = pd.DataFrame(self.series[name].swapaxes(2, 3).reshape(len(index), -1), index)
            levels = values.quantile([0.5, 0.05, 0.95], axis=1).T.set_axis(["median", "p05", "p95"], axis=1)
            frames.append(levels.assign(quantity=name))
        return pd.concat(frames).reset_index()[[*names, "quantity", "median", "p05", "p95"]]
