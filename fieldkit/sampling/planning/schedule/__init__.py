"""The ``schedule`` analysis."""
