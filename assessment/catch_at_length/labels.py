"""How the report names the quantities, columns and codes of ``catch_at_length``."""

from assessment.fitting import variance_sources as sources
from fieldkit.core.language import N_

LABELS = {
    **sources.LABELS,
    "recruits": N_("Recruits"),
    "abundance": N_("Stock in numbers"),
    "vulnerable_abundance": N_("Vulnerable stock"),
    "f": N_("F of the season"),
    "retention_l50": N_("Length at 50 % retention"),
    "individuals": N_("animals"),
    "bootstrap": N_("Bootstrap"),
    "profile": N_("Likelihood profile"),
    "variant": N_("Variant"),
    "status": N_("Fit"),
    "parameters": N_("Parameters"),
    "sum_of_squares": N_("Sum of squares"),
    "mse": N_("Mean squared error"),
    "aic": N_("AIC"),
    "last_abundance": N_("Last stock"),
    "last_vulnerable_abundance": N_("Last vulnerable stock"),
    "last_f": N_("Last F"),
    "sound": N_("Sound"),
    "too_few_data": N_("Too few data"),
    "not_converged": N_("Not converged"),
    "absurd_f": N_("F not believable"),
    "on_bound": N_("On a bound"),
    "singular": N_("Singular Hessian"),
    "truth": N_("Simulated truth"),
    "bias": N_("Relative bias"),
    "coverage": N_("Coverage"),
}
