"""Stochastic stock reduction analysis."""
