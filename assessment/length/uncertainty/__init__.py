"""The one way from numbers at length and life history to estimates with intervals.

A method is a `Model`: a frozen dataclass that maps rows of counts and life history to rows of results.
`assess` runs it on the sample and on its replicates, and `Assessed` keeps what is needed to run it again.
"""

from assessment.length.uncertainty.intervals import Interval, Quantity
from assessment.length.uncertainty.life import Life, Values
from assessment.length.uncertainty.propagate import Assessed, Model, assess
from assessment.length.uncertainty.sample import Group, Sample, sample_of

__all__ = ["Assessed", "Group", "Interval", "Life", "Model", "Quantity", "Sample", "Values", "assess", "sample_of"]
