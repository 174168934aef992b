"""The fitting engine that every model shares. A model states only its dynamics and its observations."""

from assessment.fitting.equations import ARCSINE, LOG, PLAIN, Data, Equations, Observation, Scale
from assessment.fitting.fit import Fit
from assessment.fitting.intervals import Interval
from assessment.fitting.model import Model
from assessment.fitting.parameters import Parameter, Prior
from assessment.fitting.profiles import Profile, profile
from assessment.fitting.resampling import Bootstrap, SelfTest, bootstrap, self_test, simulate
from assessment.fitting.retrospectives import Retrospective, retrospective

__all__ = [
    "ARCSINE",
    "LOG",
    "PLAIN",
    "Bootstrap",
    "Data",
    "Equations",
    "Fit",
    "Interval",
    "Model",
    "Observation",
    "Parameter",
    "Prior",
    "Profile",
    "Retrospective",
    "Scale",
    "SelfTest",
    "bootstrap",
    "profile",
    "retrospective",
    "self_test",
    "simulate",
]
