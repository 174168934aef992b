"""A panel regression of ln(B / Bmsy) in the style of Costello et al. (2012).

coefficients.csv is the refit, without life history, in the R package datalimited (Anderson et al.), on the RAM
Legacy Stock Assessment Database v2.5. These are not the coefficients of the paper.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np
import pandas as pd
from scipy.special import ndtri

from assessment.series.series import Series
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data import Estimate
from fieldkit.tables.units import key

LAGS = 4
_PREFIX = "species_cat"
_PUBLISHED_SD = 0.863
_FEWEST_STOCKS = 10
# The ISSCAAP number of each published category, in the file's order.
_ISSCAAP = (52, 56, 32, 42, 31, 35, 44, 43, 39, 33, 34, 25, 37, 55, 24, 38, 45, 36)


@dataclass(frozen=True)
class PanelModel:
    """``slopes`` by predictor; ``intercepts`` and ``sd``, the error of one stock's ln(B / Bmsy), by category."""

    slopes: Mapping[str, float]
    intercepts: Mapping[str, float]
    sd: Mapping[str, float]
    stocks: int | None = None

    def category(self, name: str | int | None) -> str:
        """The model's own name for a category given by its ISSCAAP number, its name or a word that only it has."""
        names = list(self.intercepts)
        if names == [""]:
            return ""
        if self.stocks is None and str(name).isdigit() and int(str(name)) in _ISSCAAP:
            return names[_ISSCAAP.index(int(str(name)))]
        wanted = key(str(name or ""))
        found = [each for each in names if key(each) == wanted] or [
            e for e in names if len(wanted) > 2 and wanted in key(e)
        ]
        if len(found) != 1:
            choices = names if self.stocks else [f"{code} {each}" for code, each in zip(_ISSCAAP, names, strict=True)]
            raise InputError(_("species_category must be one of these: {names}.", names="; ".join(choices)))
        return found[0]


@cache
def published_panel() -> PanelModel:
    with (files(__package__) / "coefficients.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file, index_col="term")
    groups = table[table.index.str.startswith(_PREFIX)]
    slopes = table["estimate"].drop(groups.index).to_dict()
    groups = groups.rename(lambda term: term.removeprefix(_PREFIX))
    return PanelModel(slopes, groups["estimate"].to_dict(), np.hypot(groups["std_error"], _PUBLISHED_SD).to_dict())


def predictors(series: Series) -> pd.DataFrame:
    """One row a year from the fifth on."""
    series.require(7)
    scaled = pd.Series(series.scaled_catch, series.years)
    columns = {
        "max_catch": series.scale_t,
        "mean_scaled_catch": scaled.mean(),
        **{f"scaled_catch{lag or ''}": scaled.shift(lag) for lag in range(LAGS + 1)},
        "catch_to_rolling_max": (scaled / scaled.cummax()).fillna(0),
        "time_to_max": series.catch_t.argmax() + 1,
        "years_back": np.arange(len(scaled), 0, -1),
        "initial_slope": np.polyfit(np.arange(6), scaled.iloc[:6], 1)[0],
    }
    return pd.DataFrame(columns, series.years).iloc[LAGS:]


def panel_status(series: Series, category: str | int | None, model: PanelModel | None = None) -> Estimate:
    """B / Bmsy from the fifth year on: the median, with 95 % limits for one stock, residual error included.

    The regression is in the style of Costello et al. (2012), and needs the catch in tonnes. ``category`` is the
    ISSCAAP group, by name or number. By default ``model`` has the coefficients of the R package datalimited.

    >>> from assessment.series import catch_series
    >>> series = catch_series(range(2010, 2020), [20, 50, 90, 100, 95, 70, 50, 40, 30, 25])
    >>> panel_status(series, "clams")[-1].in_words(spec=".2f")
    '1.13 (95 % interval 0.20 to 6.31)'
    """
    model = model or published_panel()
    name = model.category(category)
    slopes = pd.Series(model.slopes)
    estimate = np.exp(model.intercepts[name] + (predictors(series)[slopes.index] @ slopes).to_numpy())
    factor = np.exp(ndtri(0.975) * model.sd[name])
    return Estimate(estimate, estimate * model.sd[name], estimate / factor, estimate * factor)


def refit_panel(stocks: list[tuple[Series, np.ndarray, str]]) -> PanelModel:
    """Least squares on assessed stocks, each a series, its B / Bmsy by year (NaN if unknown) and its category.

    The years of one stock are alike, so the error is that of predicting each stock from all the others, if that
    is larger than the residual one. The predictors are those of Costello et al. (2012), without life history.
    """
    if not stocks or any(
        np.shape(status) != each.years.shape or (np.asarray(status) <= 0).any() for each, status, _name in stocks
    ):
        raise InputError(_("Each assessed stock needs a B/Bmsy above zero, or NaN, for each year of its catch."))
    parts = [
        predictors(series).assign(status=np.log(status[LAGS:]), category=category, stock=turn)
        for turn, (series, status, category) in enumerate(stocks)
    ]
    table = pd.concat(parts, ignore_index=True).dropna()
    count = table["stock"].nunique()
    if count < _FEWEST_STOCKS or count < table["category"].nunique() + 6:
        message = _(
            "A refit needs {least} assessed stocks or more, and six more than categories; there are {count}.",
            least=_FEWEST_STOCKS,
            count=count,
        )
        raise InputError(message)
    groups, numbers = pd.get_dummies(table["category"]), table.drop(columns=["status", "category", "stock"])
    size = np.r_[np.ones(groups.shape[1]), numbers.abs().max().replace(0, 1)]
    design, status = np.hstack([groups, numbers]) / size, table["status"].to_numpy()
    coefficients, _squares, rank, _values = np.linalg.lstsq(design, status)
    variance = ((status - design @ coefficients) ** 2).sum() / max(len(status) - rank, 1)
    gram, moment, misses = design.T @ design, design.T @ status, []
    for rows in table.groupby("stock").indices.values():
        own, seen = design[rows], status[rows]
        if (table["category"] == table["category"].iloc[rows[0]]).sum() > len(rows):
            misses.append(seen - own @ np.linalg.lstsq(gram - own.T @ own, moment - own.T @ seen, rcond=1e-12)[0])
    sd = float(np.sqrt(max(variance, np.mean(np.concatenate(misses) ** 2))))
    natural = (coefficients / size).tolist()
    slopes = dict(zip(numbers, natural[groups.shape[1] :], strict=True))
    return PanelModel(slopes, dict(zip(groups, natural, strict=False)), dict.fromkeys(groups, sd), count)
