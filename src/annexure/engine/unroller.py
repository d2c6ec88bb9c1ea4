"""The evaluator that leaves some inputs free, whole."""

from annexure.engine.evaluator import Evaluator
from annexure.engine.terms.unrolling import Unrolling


class Unroller(Unrolling, Evaluator):
    pass
