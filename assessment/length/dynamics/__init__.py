"""A stock out of equilibrium, followed through several years of lengths."""
