"""The ``design`` analysis."""
