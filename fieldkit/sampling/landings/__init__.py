"""Total catch, effort and value from a frame survey, boat activity and landing interviews."""

from fieldkit.sampling.landings.artfish import expand_landings

__all__ = ["expand_landings"]
