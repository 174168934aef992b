"""Life-history values with their draws, the same in every analysis of a study."""

import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from fieldkit.core import limits
from fieldkit.core.errors import InputError
from fieldkit.core.language import _
from fieldkit.data.life_history import MILLIMETRES, Trait
from fieldkit.study import Context

Values = dict[str, np.ndarray]

MATURITY = ("maturity_l50", "maturity_l95")
WEIGHT = ("lw_a", "lw_b")
_OF_EITHER_SIGN = ("t0", "temperature_c")
# Where only the length at 50 % maturity is known.
MATURITY_L95_OVER_L50 = 1.15


@dataclass(frozen=True)
class Life:
    """Life history in the sample's length unit. ``draws`` holds the uncertain values, one for each replicate.

    ``origins`` names the analysis that estimated each value, or is "species".
    """

    values: dict[str, float]
    draws: Values = field(default_factory=dict)
    origins: dict[str, str] = field(default_factory=dict)

    @property
    def n_draws(self) -> int | None:
        return min(map(len, self.draws.values()), default=None)

    def fixed(self, rows: int = 1, **changed: np.ndarray) -> Values:
        """``rows`` copies of the values, but for those ``changed``, in the form that a model takes."""
        values = {name: np.full(rows, value) for name, value in self.values.items()} | changed
        if self.values.keys() >= set(MATURITY):
            width = self.values["maturity_l95"] - self.values["maturity_l50"]
            l50, l95 = values["maturity_l50"], changed.get("maturity_l95")
            values["maturity_l95"] = l50 + width if l95 is None else np.maximum(l95, l50 + width / 10)
        # Without K, time runs in units of 1/K: every ratio still holds.
        k = values.setdefault("k", np.ones(rows))
        if "m" in values:
            values["m_over_k"] = values["m"] / k
        elif "m_over_k" in values:
            values["m"] = values["m_over_k"] * k
        return values

    def drawn(self, n_draws: int) -> Values:
        return self.fixed(n_draws, **{name: draws[:n_draws] for name, draws in self.draws.items()})

    def without(self, name: str) -> "Life":
        parts = (self.values, self.draws, self.origins)
        return Life(*({key: each for key, each in part.items() if key != name} for part in parts))  # type: ignore[arg-type]

    def with_trait(self, name: str, value: float, draws: np.ndarray | None, origin: str) -> "Life":
        uncertain = {} if draws is None else {name: draws}
        return Life(self.values | {name: value}, self.draws | uncertain, self.origins | {name: origin})


def standard_scores(seed: int, name: str, n_draws: int) -> np.ndarray:
    """Normal draws that depend only on the study's seed and the value's name."""
    return np.random.default_rng([seed, zlib.crc32(name.encode())]).standard_normal(n_draws)


def draw_life(traits: Mapping[str, Trait], seed: int, n_draws: int) -> Life:
    """Each value with the draws of the analysis that estimated it, and lognormal ones for the rest of its error.

    The rest is the whole error of a value that was given, and the method's own error in growth from lengths.
    """
    life = Life({})
    for name, trait in traits.items():
        draws = None if trait.draws is None or not len(trait.draws) else trait.draws[:n_draws]
        rest = trait.se**2 - (0 if draws is None else pd.Series(trait.draws).var())
        if rest > 0.01 * trait.se**2:
            draws = np.full(n_draws, trait.value) if draws is None else draws
            scores = standard_scores(seed, name, len(draws))
            if name in _OF_EITHER_SIGN:
                draws = draws + np.sqrt(rest) * scores
            else:
                draws = draws * np.exp(np.sqrt(np.log1p(rest / trait.value**2)) * scores)
        life = life.with_trait(name, trait.value, draws, trait.origin)
    return life


def length_factor(context: Context, unit: str) -> float:
    """What turns a length written in the study file into ``unit``."""
    return MILLIMETRES[context.species.length_unit or unit] / MILLIMETRES[unit]


def life_of(context: Context, unit: str, n_draws: int, required: Sequence[str], optional: Sequence[str] = ()) -> Life:
    """The study's life history with lengths in ``unit``. "m" stands for M or M/K, whichever is known."""
    limits.check("replicates", n_draws)
    species = context.species
    traits: dict[str, Trait] = {}
    for name in dict.fromkeys([*required, *optional]):
        if name in required and name != "m":
            species.require(name)
        if name != "m" and (trait := species.trait(name, None if name == "lw_a" else unit)):
            traits[name] = trait
    if "m" in (*required, *optional):
        traits |= _mortality(context, "m" in required, "k" in traits)
    life = draw_life(traits, context.study_seed, n_draws)
    if "lw_a" in traits:
        species.require("lw_b")
        life = _weight_in(life, MILLIMETRES[unit] / MILLIMETRES[traits["lw_a"].length_unit or unit])
    if "maturity_l50" in traits:
        life = _with_whole_ogive(life, unit)
    return life


def _mortality(context: Context, required: bool, has_k: bool) -> dict[str, Trait]:
    """M or M/K as it was stated, never derived from the other, so that the draws of K stay paired with it."""
    species = context.species
    m = species.trait("m") if has_k else None
    if m is None or m.origin != "species" or "m" not in species.used:
        if (ratio := species.trait("m_over_k")) and "m_over_k" in species.used:
            return {"m_over_k": ratio}
        m = species.trait("m")
    if m is None:
        if required:
            raise InputError(_("Natural mortality is needed. Add m or m_over_k to [species], or a [mortality] table."))
        return {}
    if m.value <= 0:
        raise InputError(_("m must be above zero for an assessment from lengths."))
    if required:
        species.require("k")
    return {"m": m} | ({"k": k} if (k := species.trait("k")) else {})


def _weight_in(life: Life, factor: float) -> Life:
    """Convert ``lw_a`` with each draw's own exponent."""
    a, b, n_draws = life.values["lw_a"], life.values["lw_b"], life.n_draws or 0
    draws = None
    if factor != 1 and life.draws.keys() & set(WEIGHT):
        drawn = life.drawn(n_draws)
        draws = drawn["lw_a"] * factor ** drawn["lw_b"]
    return life.with_trait("lw_a", a * factor**b, draws, life.origins["lw_a"])


def _with_whole_ogive(life: Life, unit: str) -> Life:
    l50, linf = life.values["maturity_l50"], life.values.get("linf", np.inf)
    if l50 >= linf:
        raise InputError(
            _(
                "maturity_l50 ({l50} {unit}) is not below linf ({linf} {unit}), so most animals would never mature. "
                "Check that both are for this stock, in one unit and measured the same way.",
                l50=l50,
                linf=linf,
                unit=unit,
            )
        )
    if life.values.get("maturity_l95", np.inf) <= l50:
        raise InputError(_("maturity_l95 must be above maturity_l50."))
    return replace(life, values={"maturity_l95": MATURITY_L95_OVER_L50 * l50} | life.values)
