"""One scenario, in exact arithmetic."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from annexure.analysis.findings import verdict_of, weigh_all
from annexure.analysis.solving.problem import Conflict
from annexure.analysis.sweeping.outcomes import VERDICTS
from annexure.engine.backends.floats import to_float
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.run import Ref, Step
from annexure.errors import AnnexureError, Problem, cite
from annexure.inputs.case import Case
from annexure.inputs.store import with_values
from annexure.rulebook.loading import Formula
from annexure.values.collections import Value
from annexure.values.unknown import Unknown

NOTHING_APPLIES = "no requirement applies"


class Settled(NamedTuple):
    code: int
    figures: tuple[float, ...]
    breached: tuple[Conflict, ...] = ()
    reason: str = ""


def reason_for(problem: Problem) -> str:
    clause = problem.place.clause if problem.place else None
    return problem.message + (f" ({cite(clause)})" if clause else "")


def figures_and_reason(formulas: Sequence[Formula], values: Sequence[Value]) -> tuple[tuple[float, ...], str]:
    lacking = [(formula, value) for formula, value in zip(formulas, values, strict=True) if isinstance(value, Unknown)]
    reason = f"{lacking[0][0].text} has no value: {lacking[0][1].causes[0].problem.message}" if lacking else ""
    return tuple(math.nan if isinstance(value, Unknown) else float(to_float(value)) for value in values), reason


class ScenarioChecker:
    """The checker itself. What no varied input bears on is worked out once, for all scenarios."""

    def __init__(self, case: Case, formulas: Sequence[Formula], varied: Sequence[Ref]) -> None:
        self._case, self._formulas = case, formulas
        self._moving = {name for own, _ in varied for name in (own, *case.rulebook.downstream(own))}
        self._fixed: dict[Ref, Step[Value]] = {}

    def __call__(self, values: Mapping[Ref, Value]) -> Settled:
        run = Evaluator(self._case.rulebook, with_values(self._case.inputs, values, "a scenario"))
        run.steps.update(self._fixed)
        try:
            findings, causes = weigh_all(run)
            figures, lack = figures_and_reason(
                self._formulas, [run.evaluate(each.expression) for each in self._formulas]
            )
        except AnnexureError as error:
            return Settled(
                VERDICTS.index("undecided"), (math.nan,) * len(self._formulas), (), reason_for(error.problems[0])
            )
        if not self._fixed:
            # A function's result depends on its arguments, which may hold a varied series or this very run.
            plain = {
                ref: step for ref, step in run.steps.items() if all(isinstance(part, int | str) for part in ref[1])
            }
            self._fixed = {ref: step for ref, step in plain.items() if ref[0] not in self._moving}
        if causes:
            return Settled(VERDICTS.index("undecided"), figures, (), reason_for(causes[0][0].problem))
        verdict = verdict_of(finding.status for finding in findings)
        breached = tuple(Conflict(each.label, each.clause) for each in findings if each.status == "fail")
        close = next(
            (f"{each.label}: {each.reason}" for each in findings if each.status == "undecided"), NOTHING_APPLIES
        )
        return Settled(VERDICTS.index(verdict), figures, breached, close if verdict == "undecided" else lack)
