"""Length frequencies: build, raise, regroup and smooth."""

from fieldkit.lengths.frequencies import LengthFrequencies

__all__ = ["LengthFrequencies"]
