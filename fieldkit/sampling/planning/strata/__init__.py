"""The ``strata`` analysis."""
