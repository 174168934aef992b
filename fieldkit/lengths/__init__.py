"""Length frequencies: build, raise, regroup and smooth."""

from fieldkit.data.lengths import LengthFrequencies
from fieldkit.lengths.classes import class_edges, moving_average, raise_to_catch, regroup

__all__ = ["LengthFrequencies", "class_edges", "moving_average", "raise_to_catch", "regroup"]
