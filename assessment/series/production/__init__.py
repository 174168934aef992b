"""Surplus production fitted to indices of abundance."""
