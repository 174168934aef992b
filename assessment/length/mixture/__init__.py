"""Age groups in a length sample: mixtures, Bhattacharya's method and the age-length key."""

from assessment.length.mixture.bhattacharya import Segment, find_segments, fit_segment
from assessment.length.mixture.fitting import MixtureFit, choose_groups, fit_mixture
from assessment.length.mixture.model import MixtureModel, age_length_key

__all__ = [
    "MixtureFit",
    "MixtureModel",
    "Segment",
    "age_length_key",
    "choose_groups",
    "find_segments",
    "fit_mixture",
    "fit_segment",
]
