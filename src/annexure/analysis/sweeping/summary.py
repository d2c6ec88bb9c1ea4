"""What a whole sweep came to, gathered batch by batch in a fixed amount of memory."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from annexure.analysis.measures import unit_shown
from annexure.analysis.solving.problem import Conflict
from annexure.analysis.sweeping.groups import PERCENTILES, Group, GroupTally
from annexure.analysis.sweeping.named import MOST_NAMED, NamedScenario, named_scenarios
from annexure.analysis.sweeping.outcomes import VERDICTS, Outcomes
from annexure.analysis.sweeping.sweep import Sweep
from annexure.engine.evaluator import Evaluator
from annexure.errors import AnnexureError, Problem
from annexure.files import Source
from annexure.inputs.case import Case
from annexure.inputs.scenarios.columns import Batch, Scenarios
from annexure.inputs.scenarios.headers import is_header_of
from annexure.rulebook.loading import Formula
from annexure.rulebook.model import Rulebook
from annexure.rulebook.types import kind_of, unit_of
from annexure.values.units import Unit
from annexure.values.writing import as_written

SAMPLE = 1_000_000
_BINS = 40
_MOST_REASONS = 1000


class Binding(NamedTuple):
    """`alone` counts the scenarios that would comply but for this requirement."""

    requirement: Conflict
    breached: int
    alone: int


class Spread(NamedTuple):
    """Of one expression, in base units, over the scenarios in which it has a value."""

    expression: str
    unit: Unit
    kind: str
    scenarios: int
    mean: float
    percentiles: dict[int, float]
    edges: list[float]
    counts: list[int]


@dataclass(frozen=True)
class SweepSummary:
    """`is_sampled` is true where the inner percentiles come from a seeded sample of the scenarios."""

    case: Case
    varied: tuple[str, ...]
    scenarios: int
    verdicts: dict[str, int]
    binding: tuple[Binding, ...]
    reasons: tuple[tuple[str, int], ...]
    spreads: tuple[Spread, ...]
    is_sampled: bool
    redone_exactly: int
    sources: tuple[Source, ...]
    warnings: tuple[Problem, ...]
    # Every scenario, where they are few and have names.
    named: tuple[NamedScenario, ...]
    # The columns that group and weight the scenarios, and the version compared with. With none there are no groups.
    by: tuple[str, ...]
    weight: str | None
    against: Rulebook | None
    groups: tuple[Group, ...]


class Tally:
    def __init__(
        self,
        sweep: Sweep,
        scenarios: Scenarios,
        by: Sequence[str] = (),
        weight: str | None = None,
        against: Case | None = None,
    ) -> None:
        self._sweep, self._scenarios = sweep, scenarios
        self._by, self._weight, self._against = tuple(by), weight, against
        self._share = min(1.0, SAMPLE / max(scenarios.total, 1))
        self._random = np.random.default_rng(0)
        self._verdicts = np.zeros(len(VERDICTS), dtype=int)
        self._reasons: Counter[str] = Counter()
        self._all = Outcomes((), 0)
        self._named: list[NamedScenario] = []
        self._samples: dict[str, list[Any]] = {text: [] for text in sweep.expressions}
        self._totals = dict.fromkeys(sweep.expressions, (0, 0.0, np.inf, -np.inf))
        is_grouped = bool(by or weight or against)
        if is_grouped and not sweep.expressions:
            raise AnnexureError(
                Problem("--by and --weight apply to figures, and none is given", None, "name one, such as a bill")
            )
        self._groups = GroupTally(sweep.expressions, against is not None, self._share) if is_grouped else None

    def _labels(self, batch: Batch, asked: str) -> Sequence[str]:
        """Of a column that is carried, or of an input."""
        for header, texts in batch.names.items():
            if is_header_of(header, asked):
                return texts
        varied, column = next(
            each for each in zip(self._sweep.varied, batch.columns, strict=True) if is_header_of(asked, each[0].label)
        )
        distinct, places = np.unique(column.values, return_inverse=True)
        kind = varied.slot.type
        names = ["" if np.isnan(x) else as_written(column.meaning(float(x)), kind.unit, kind.kind) for x in distinct]
        labels: Sequence[str] = np.array(names, dtype=object)[places].tolist()
        return labels

    def _check_weights(self, weights: Any) -> None:
        if weights is not None and not (is_usable := np.isfinite(weights) & (weights >= 0)).all():
            number = int(self._verdicts.sum() + np.argmin(is_usable)) + 1
            message = f"scenario {number:,} has a blank or negative `{self._weight}`"
            raise AnnexureError(Problem(message, None, "give each scenario a weight, of 0 if it is not to count"))

    def add(self, batch: Batch, outcomes: Outcomes, before: dict[str, Any]) -> None:
        """`before` has the figures under the other version."""
        if self._groups:
            self._check_weights(batch.weights)
            self._groups.add([self._labels(batch, each) for each in self._by], batch.weights, outcomes.figures, before)
        elif self._scenarios.total <= MOST_NAMED:
            self._named += named_scenarios(self._sweep, batch, outcomes)
        self._verdicts += np.bincount(outcomes.codes, minlength=len(VERDICTS))
        self._all.redone_exactly += outcomes.redone_exactly
        for requirement, counts in outcomes.breaches.items():
            self._all.count_breach(requirement, *counts)
        for reason, places in outcomes.reasons.items():
            is_kept = reason in self._reasons or len(self._reasons) < _MOST_REASONS
            self._reasons[reason if is_kept else "other reasons"] += sum(map(np.size, places))
        for text, figures in outcomes.figures.items():
            values, (count, total, least, most) = figures[np.isfinite(figures)], self._totals[text]
            self._totals[text] = (
                count + len(values),
                total + values.sum(),
                values.min(initial=least),
                values.max(initial=most),
            )
            self._samples[text].append(
                values[self._random.random(len(values)) < self._share] if self._share < 1 else values
            )

    def _spread(self, formula: Formula) -> Spread:
        text, unit, kind = formula.text, self._unit(formula), kind_of(formula.signature.result)
        count, total, least, most = self._totals[text]
        if not count:
            return Spread(text, unit, kind, 0, np.nan, {}, [], [])
        sample = np.concatenate(self._samples[text])
        sample = sample if len(sample) else np.array([least, most])
        levels = [least, *np.percentile(sample, PERCENTILES[1:-1]), most]
        room = 0 if most - least > 1e-9 * max(-least, most) else (abs(most) or 1) / 100
        counts, edges = np.histogram(sample, _BINS, (least - room, most + room))
        scaled = np.rint(counts * count / len(sample)).astype(int)
        return Spread(
            text,
            unit,
            kind,
            count,
            float(total / count),
            dict(zip(PERCENTILES, map(float, levels), strict=True)),
            edges.tolist(),
            scaled.tolist(),
        )

    def _unit(self, formula: Formula) -> Unit:
        run = Evaluator(self._sweep.case.rulebook, self._sweep.case.inputs)
        return unit_shown(run, unit_of(formula.signature.result), [formula.expression], {}, formula.signature)

    def summary(self) -> SweepSummary:
        sweep, scenarios, against = self._sweep, self._scenarios, self._against
        binding = [Binding(requirement, *counts) for requirement, counts in self._all.breaches.items()]
        return SweepSummary(
            sweep.case,
            tuple(each.label for each in sweep.varied),
            int(self._verdicts.sum()),
            dict(zip(VERDICTS, map(int, self._verdicts), strict=True)),
            tuple(sorted(binding, key=lambda each: (-each.breached, each.requirement.name))),
            tuple((reason, count) for reason, count in self._reasons.most_common() if count),
            tuple(map(self._spread, sweep.formulas)),
            self._share < 1,
            self._all.redone_exactly,
            tuple(dict.fromkeys((*sweep.case.sources, *(against.sources if against else ()), *scenarios.sources))),
            (*sweep.case.warnings, *scenarios.warnings),
            tuple(self._named) if len(self._named) == scenarios.total else (),
            self._by,
            self._weight,
            against.rulebook if against else None,
            self._groups.groups() if self._groups else (),
        )
