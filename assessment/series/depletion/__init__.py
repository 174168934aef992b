"""Abundance from the fall of the catch rate within one season."""
