"""The state-space model of catch at age (SAM), in which numbers and fishing mortality are random states."""

from assessment.age.state_space.data import Observed, Structure
from assessment.age.state_space.model import StateSpaceFit, fit_state_space

__all__ = ["Observed", "StateSpaceFit", "Structure", "fit_state_space"]
