"""Weight, maturity and natural mortality at age, from a table or from the species' life history."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from assessment.age.catch_at_age.data import Biology, Composition
from assessment.age.catch_at_age.inputs import Inputs
from assessment.biology.curves import length_at_age, logistic, weight_at_length
from fieldkit.ages.tables import ANY_YEAR, on_grid, read_by_age
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.age_columns import CATCH_WEIGHT, MATURITY, NATURAL_MORTALITY, STOCK_WEIGHT
from fieldkit.data.life_history import LifeHistory

_RECENT_YEARS = 3


def oldest_age(species: LifeHistory) -> int:
    """``max_age``, or else the age that 2 % reach without fishing; from 3 to 40."""
    return int(np.clip(round(species.get("max_age") or 4 / max(species.require("m"), 0.1)), 3, 40))


def mean_lengths(species: LifeHistory, ages: np.ndarray) -> np.ndarray:
    """In cm; no fish is shorter than 1 % of Linf."""
    linf = species.require("linf", "cm")
    return np.maximum(length_at_age(ages, linf, species.require("k"), species.get("t0") or 0.0), 0.01 * linf)


def weights_from_growth(species: LifeHistory, ages: np.ndarray) -> np.ndarray:
    return weight_at_length(mean_lengths(species, ages), species.require("lw_a", "cm"), species.require("lw_b"))


def maturity_from_growth(species: LifeHistory, ages: np.ndarray) -> np.ndarray:
    lengths = mean_lengths(species, ages)
    return logistic(lengths, species.require("maturity_l50", "cm"), species.require("maturity_l95", "cm"))


def read_biology(inputs: Inputs, compositions: Sequence[Composition]) -> tuple[np.ndarray, Biology]:
    settings, species, notes = inputs.settings, inputs.context.species, inputs.notes
    others = [CATCH_WEIGHT, MATURITY, NATURAL_MORTALITY]
    tables = read_by_age(inputs.context, settings.biology, STOCK_WEIGHT, others) if settings.biology else {}
    listed = (
        tables["stock_weight_g"].columns if tables else [a for c in compositions if not c.by_length for a in c.classes]
    )
    first, last = settings.ages or ((min(listed), max(listed)) if len(listed) else (0, oldest_age(species)))
    if not 2 <= last - first <= 100:
        raise InputError(_("ages must span at least three ages from 0 to 100, such as [0, 4]."))
    ages = np.arange(first, last + 1)
    found = {name: _every_year(table, inputs.years, ages, name) for name, table in tables.items()}
    if not tables:
        found["stock_weight_g"] = weights_from_growth(species, ages)
        found["catch_weight_g"] = weights_from_growth(species, ages + 0.5)
        notes.append(_("Weights at age come from the growth curve and the length-weight relation."))
    elif "catch_weight_g" not in found:
        notes.append(_("Fish weigh the same in the catch as in the stock."))
    if "maturity" not in found:
        found["maturity"] = maturity_from_growth(species, ages + settings.spawning_time)
        notes.append(_("Maturity at age is that of the mean length at spawning."))
    if "natural_mortality" not in found:
        found["natural_mortality"] = np.array(species.require("m"))
    elif (
        (given := species.trait("m"))
        and given.origin == "species"
        and abs(found["natural_mortality"].mean() - given.value) > 0.01
    ):
        detail = _("M comes from the biology file, which differs from m = {m} in [species].", m=given.value)
        inputs.doubt(detail, _('To use that one, add natural_mortality = "-" to the columns of biology.'))
    found.setdefault("catch_weight_g", found["stock_weight_g"])
    names = ("natural_mortality", "stock_weight_g", "catch_weight_g", "maturity")
    m, stock, catch, maturity = (np.broadcast_to(found[name], (len(inputs.years), len(ages))).copy() for name in names)
    if not (m.min() > 0 and (stock * maturity).any(axis=1).all() and catch.any(axis=1).all()):
        raise InputError(
            _("M must be above zero, and every year needs weights and some mature fish. Mend the biology.")
        )
    return ages, Biology(m, stock, catch, maturity, settings.spawning_time)


def _every_year(table: pd.DataFrame, years: np.ndarray, ages: np.ndarray, name: str) -> np.ndarray:
    """The year after the last landings takes the recent mean, unless the table has it."""
    values = on_grid(table, pd.DataFrame(index=years[:-1], columns=ages), name)
    given = table.reindex(index=[ANY_YEAR if ANY_YEAR in table.index else years[-1]], columns=ages).to_numpy(float)
    return np.vstack([values, np.where(np.isnan(given), values[-_RECENT_YEARS:].mean(axis=0), given)])
