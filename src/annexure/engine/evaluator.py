"""The exact evaluator, whole."""

from __future__ import annotations

from annexure.engine.exact.run import Run
from annexure.rulebook import nodes
from annexure.rulebook.closures import Variables
from annexure.values.collections import Value


class Evaluator(Run):
    def find(self, node: nodes.Optimum, variables: Variables) -> Value:
        # Imported here, since SciPy is slow to load.
        from annexure.engine.fitting.find import find

        return find(self, node, variables)
