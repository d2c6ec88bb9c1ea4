"""The exact evaluator, whole."""

from __future__ import annotations

from annexure.engine.exact.run import Run
from annexure.rulebook import nodes
from annexure.rulebook.closures import Variables
from annexure.values.collections import Value


class Evaluator(Run):
    def carried_on(self) -> Evaluator:
        """A run that starts with all that this one has worked out, and leaves this one's record as it is."""
        run = Evaluator(self.rulebook, self.inputs)
        run.steps, run.finds = dict(self.steps), dict(self.finds)
        return run

    def find(self, node: nodes.Optimum, variables: Variables) -> Value:
        # Imported here, since SciPy is slow to load.
        from annexure.engine.fitting.find import find

        return find(self, node, variables)
