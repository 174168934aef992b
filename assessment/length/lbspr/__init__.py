"""The length-based spawning potential ratio (LB-SPR)."""

from assessment.length.lbspr.model import LbsprFit, fit_lbspr, simulate_lbspr

__all__ = ["LbsprFit", "fit_lbspr", "simulate_lbspr"]
