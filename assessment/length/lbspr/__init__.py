"""The length-based spawning potential ratio (LB-SPR)."""

from assessment.length.lbspr.model import Lbspr, LbsprFit, fit_lbspr, simulate_lbspr

__all__ = ["Lbspr", "LbsprFit", "fit_lbspr", "simulate_lbspr"]
