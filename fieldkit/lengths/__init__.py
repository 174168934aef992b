"""Length frequencies: build, raise, regroup and smooth."""

from fieldkit.lengths.classes import class_edges, moving_average, raise_to_catch, regroup
from fieldkit.lengths.frequencies import LengthFrequencies

__all__ = ["LengthFrequencies", "class_edges", "moving_average", "raise_to_catch", "regroup"]
