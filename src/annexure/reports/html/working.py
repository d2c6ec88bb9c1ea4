"""Working that unfolds. A page gives each figure's working once, and links to it from later mentions."""

from __future__ import annotations

from collections import Counter, deque
from dataclasses import dataclass, field

from markupsafe import Markup

from annexure.analysis.explain import Explainer, Working
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.run import Ref
from annexure.reports.html.frame import fragment

_MOST_ALIKE, _MOST_ALIKE_INPUTS = 6, 16
_STEPS_EACH, _STEPS_ON_A_PAGE = 80, 1500
_DEEPEST = 8


@dataclass
class ShownStep:
    """A step as the page has it. `anchor` names it, or if it `is_repeat`, the place where it is worked out."""

    working: Working
    anchor: str = ""
    is_repeat: bool = False
    uses: list[ShownStep] = field(default_factory=list)
    left_out: int = 0


class Workings:
    """The workings of one page, nearest steps first, within a limit on their size."""

    def __init__(self, prefix: str = "step", steps_each: int = _STEPS_EACH) -> None:
        self._prefix, self._steps_each, self._left = prefix, steps_each, _STEPS_ON_A_PAGE
        self._full: dict[str, Working] = {}
        self._anchors: dict[str, str] = {}
        self._count = 0

    def shown(self, working: Working) -> ShownStep:
        # The explainer gives a figure in full where it first meets it, which may be in a part left off the page.
        self._full.update({each.label: each for each in working.walk() if each.formula and not each.cut})
        root, steps = ShownStep(working), 0
        pending = deque([(root, 0)])
        while pending:
            step, depth = pending.popleft()
            own = step.working = self._full.get(step.working.label, step.working)
            if own.label in self._anchors and depth:
                step.anchor, step.is_repeat = self._anchors[own.label], True
                continue
            if not depth or (depth < _DEEPEST and steps < min(self._steps_each, self._left)):
                step.uses = _first_of_each_name(own.uses)
                steps += len(step.uses)
                pending += [(used, depth + 1) for used in step.uses]
            step.left_out = len(own.uses) - len(step.uses)
            if step.uses:
                self._count += 1
                step.anchor = f"{self._prefix}-{self._count}"
                self._anchors.setdefault(own.label, step.anchor)
        self._left -= steps
        return root


def _first_of_each_name(uses: list[Working]) -> list[ShownStep]:
    kept, counts = [], Counter[str | None]()
    for used in uses:
        counts[used.name] += 1
        if counts[used.name] <= (_MOST_ALIKE_INPUTS if used.kind == "input" else _MOST_ALIKE):
            kept.append(ShownStep(used))
    return kept


class RunWorkings:
    """Asks one run for the workings of one page."""

    def __init__(self, run: Evaluator, prefix: str = "step") -> None:
        self._explainer, self._workings = Explainer(run), Workings(prefix)

    def of(self, ref: Ref) -> ShownStep:
        return self._workings.shown(self._explainer.of_ref(ref))


def working_body(working: Working, prefix: str = "explained") -> Markup:
    """One working, with its first level open. `prefix` keeps its anchors apart from others on the page."""
    return fragment("working", step=Workings(prefix, _STEPS_ON_A_PAGE).shown(working))
