"""Total and fishing mortality from catch curves and the mean length."""

from assessment.length.mortality.catch_curves import (
    CatchCurve,
    beverton_holt_z,
    catch_curve_on_ages,
    chapman_robson,
    length_converted_catch_curve,
)

__all__ = ["CatchCurve", "beverton_holt_z", "catch_curve_on_ages", "chapman_robson", "length_converted_catch_curve"]
