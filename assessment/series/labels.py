"""How the report names the quantities, columns and codes of this folder."""

from assessment.fitting import variance_sources as sources
from fieldkit.core.language import N_

FIRMLY_BELOW, FIRMLY_ABOVE = N_("Below Bmsy"), N_("Above Bmsy")
LABELS = {
    **sources.LABELS,
    "catch_status": N_("Stage of the fishery"),
    "panel": N_("Panel regression"),
    "cmsy": N_("CMSY"),
    "stock_reduction": N_("Stock reduction"),
    "surplus_production": N_("Surplus production"),
    "msy_t": N_("Maximum sustainable yield (MSY)"),
    "r": N_("Growth rate r"),
    "k_t": N_("Carrying capacity K"),
    "bmsy_t": N_("Biomass at MSY (Bmsy)"),
    "f_msy": N_("Harvest rate at MSY (Fmsy)"),
    "b_over_bmsy": N_("B / Bmsy"),
    "possible_b_over_bmsy": N_("B / Bmsy without the rule of thumb"),
    "conclusive": N_("Firm status (1 yes, 0 no)"),
    "f_over_fmsy": N_("F / Fmsy"),
    "initial_depletion": N_("B/K, first year"),
    "end_depletion": N_("B/K, last year"),
    "probability_below_target": N_("Probability of B below Bmsy"),
    "probability_overfishing": N_("Probability of F above Fmsy"),
    "prior": N_("Prior median"),
    "prior_lower": N_("Prior, lower 95 %"),
    "prior_upper": N_("Prior, upper 95 %"),
    "catch_t": N_("Catch"),
    "relative_catch": N_("Catch over the largest"),
    "stage": N_("Stage"),
    "undeveloped": N_("Undeveloped"),
    "developing": N_("Developing"),
    "fully_exploited": N_("Fully exploited"),
    "overexploited": N_("Overexploited"),
    "collapsed": N_("Collapsed"),
    "rebuilding": N_("Rebuilding"),
    "rank": N_("Rank"),
    "usable": N_("Usable"),
    "check": N_("Check"),
    "detail": N_("Detail"),
    "serious": N_("Serious"),
}
