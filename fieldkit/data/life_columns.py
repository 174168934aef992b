"""The columns of a table of life history, which has a row for each stock."""

from fieldkit.data.life_history import LENGTH_TRAITS
from fieldkit.tables import Column

_HEADERS = {
    "linf": "l_inf loo l_oo l∞ linfinity l_infinito asymptotic_length longitud_asintótica talla_asintótica",
    "k": "vbk k_vb growth_k growth_coefficient coeficiente_crecimiento",
    "t0": "to t_0 tzero t_cero",
    "m": "natural_mortality mortalidad_natural mortalidade_natural",
    "m_over_k": "mk m_k",
    "lw_a": "a lwa a_lw",
    "lw_b": "b lwb b_lw",
    "maturity_l50": "l50 lm lm50 lmat l50_madurez l50_maturity madurez_l50 talla_madurez longitud_madurez "
    "talla_primera_madurez talla_media_madurez length_at_maturity length_maturity l50_maturidade",
    "maturity_l95": "l95 lm95 l95_madurez l95_maturity madurez_l95 l95_maturidade",
    "max_age": "tmax t_max amax maximum_age edad_máxima idade_máxima longevidad longevity lifespan",
    "mean_weight_g": "peso_medio peso_promedio",
    "temperature_c": "temperature temperatura temp temperatura_c",
}


def _value(name: str) -> Column:
    return Column(f"{name}_cm" if name in LENGTH_TRAITS else name, aliases=tuple(_HEADERS[name].split()))


def _error(name: str) -> Column:
    stems = [name, *_HEADERS[name].split()]
    aliases = [form.format(stem) for stem in stems for form in ("{}_se", "se_{}", "{}_ee", "ee_{}")]
    return Column(f"{name}_se_cm" if name in LENGTH_TRAITS else f"{name}_se", aliases=tuple(aliases), minimum=0)


TRAIT_COLUMNS = {name: _value(name) for name in _HEADERS}
LIFE_COLUMNS = (*TRAIT_COLUMNS.values(), *map(_error, _HEADERS))
