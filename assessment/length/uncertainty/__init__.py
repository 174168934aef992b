"""The one way from numbers at length and life history to estimates with intervals.

A method is a `Model`: a frozen dataclass that maps rows of counts and life history to rows of results.
`assess` runs it on the sample and on its replicates, and `Assessed` keeps what is needed to run it again.
"""

from assessment.length.uncertainty.intervals import Quantity as Quantity
from assessment.length.uncertainty.life import Life as Life
from assessment.length.uncertainty.life import Values as Values
from assessment.length.uncertainty.propagate import Assessed as Assessed
from assessment.length.uncertainty.propagate import Model as Model
from assessment.length.uncertainty.propagate import assess as assess
from assessment.length.uncertainty.sample import Group as Group
from assessment.length.uncertainty.sample import Sample as Sample
from assessment.length.uncertainty.sample import judged_sample as judged_sample
from assessment.length.uncertainty.sample import sample_of as sample_of
