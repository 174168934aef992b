"""Management strategy evaluation: harvest control rules tried in a closed loop."""

from assessment.advice.mse.loop import evaluate
from assessment.advice.mse.operating import from_fit, from_life_history
from assessment.advice.mse.performance import Evaluation
from assessment.advice.mse.rules import ConstantF, HockeyStick, IndexRule, LengthRule, Procedure, Situation

__all__ = [
    "ConstantF",
    "Evaluation",
    "HockeyStick",
    "IndexRule",
    "LengthRule",
    "Procedure",
    "Situation",
    "evaluate",
    "from_fit",
    "from_life_history",
]
