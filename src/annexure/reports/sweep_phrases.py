"""Wording that the reports of a sweep share."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from annexure.analysis.figures import Figure
from annexure.analysis.provenance import calendar_under
from annexure.analysis.sweeping.named import NamedScenario
from annexure.analysis.sweeping.one_scenario import NOTHING_APPLIES
from annexure.analysis.sweeping.summary import SAMPLE, Binding, Spread, SweepSummary
from annexure.errors import cite, counted, listed
from annexure.reports import phrases
from annexure.values.numbers import tidy
from annexure.values.units import CURRENCY_SIGNS
from annexure.values.writing import amount_in, as_written, in_full, is_amount, rounded, to_decimals, usual_places

LEVELS = {0: "least", 5: "5th", 50: "median", 95: "95th", 100: "most"}
_MOST_BREACHES = 3
_MOST_PLACES = 20
_SAFEGUARD = "drafter's safeguard"
SAMPLED = f"The inner percentiles are from a seeded sample of about {SAMPLE:,} scenarios."


class Unmet(NamedTuple):
    """The headings of columns that count what fails. A safeguard is never said to be breached."""

    at_all: str
    alone: str


def share(count: float, total: float) -> str:
    """Never 0% or 100% unless it is."""
    places = 1
    while 0 < count < total * (1 - 1e-12) and round(100 * count / total, places) in (0, 100):
        places += 1
    return f"{100 * count / (total or 1):.{places}f}%"


def headline(summary: SweepSummary) -> str:
    passing, failing, open_ = (summary.verdicts[verdict] for verdict in ("pass", "fail", "undecided"))
    kinds = {is_safeguard(summary, each.requirement.name) for each in summary.binding}
    ways = ["in breach"] * (kinds != {True}) + ["failing a drafter's safeguard"] * (True in kinds)
    rest = f"{failing:,} {' or '.join(ways)}" + (f", and {open_:,} undecided" if open_ else "")
    total = counted(summary.scenarios, "scenario")
    if summary.spreads and dict(summary.reasons).get(NOTHING_APPLIES) == summary.scenarios:
        return f"{total} worked out. No requirement applies."
    if summary.spreads and not summary.case.rulebook.requirements:
        done = dict(summary.reasons).get(NOTHING_APPLIES, 0)
        return f"{done:,} of {total} worked out in full. No requirement applies."
    # One that fails only a safeguard may well comply.
    verb = "pass" if True in kinds else "comply"
    return f"{share(passing, summary.scenarios)} {verb}: {passing:,} of {total}, with {rest}."


def is_safeguard(summary: SweepSummary, name: str) -> bool:
    requirement = summary.case.rulebook.requirements.get(name)
    return requirement is not None and requirement.safeguard


def clause_of(summary: SweepSummary, binding: Binding) -> str:
    """A safeguard is no part of any clause."""
    return _SAFEGUARD if is_safeguard(summary, binding.requirement.name) else binding.requirement.clause or ""


def unmet(summary: SweepSummary) -> Unmet:
    if any(is_safeguard(summary, each.requirement.name) for each in summary.binding):
        return Unmet("not met", "the only one not met")
    return Unmet("breached", "the only breach")


def amount(value: float, spread: Spread) -> str:
    scaled = value / float(spread.unit.scale)
    if not math.isfinite(scaled):
        return "too large"
    is_money = spread.unit.label in tuple(CURRENCY_SIGNS) and abs(scaled) >= 1
    is_to_hundredths = is_money or abs(scaled) >= 1e4
    digits = rounded(Fraction(f"{scaled:.14g}"), 2) if is_to_hundredths else Fraction(f"{scaled:.6g}")
    return in_full(tidy(digits * spread.unit.scale), spread.unit, spread.kind)


def spread_cells(spread: Spread) -> list[str]:
    """The figures under `mean` and each of `LEVELS`."""
    values = [spread.mean, *(spread.percentiles[level] for level in LEVELS)] if spread.scenarios else []
    return [amount(value, spread) for value in values] or ["no value"] * (1 + len(LEVELS))


def breaches_or_reason(summary: SweepSummary, scenario: NamedScenario) -> list[str]:
    """A line for each clause breached, one for safeguards, and one for why anything is lacking."""
    by_lead: dict[str, list[str]] = {}
    for each in sorted(scenario.breaches, key=lambda each: is_safeguard(summary, each.name)):
        lead = _SAFEGUARD if is_safeguard(summary, each.name) else cite(each.clause) if each.clause else ""
        by_lead.setdefault(lead, []).append(each.label)
    lines = [(f"{lead}: " if lead else "") + listed(labels, most=_MOST_BREACHES) for lead, labels in by_lead.items()]
    return [*lines, scenario.reason] if scenario.reason else lines


def named_figures(summary: SweepSummary) -> list[list[str]]:
    """A row for each named scenario, with a cell for each expression."""
    columns = [_column(summary.named, at, spread.kind) for at, spread in enumerate(summary.spreads)]
    return [[column[row] for column in columns] for row in range(len(summary.named))]


def _column(scenarios: tuple[NamedScenario, ...], at: int, kind: str) -> list[str]:
    """With the fewest decimals that tell its figures from each other, and each from any limit that it breaches."""
    figures = [each.figures[at] for each in scenarios]
    known = [each for each in figures if each]
    if not known or not all(is_amount(each.raw, kind) for each in known):
        return [as_written(each.raw, each.shown_in, kind) if each else "no value" for each in figures]
    unit = known[0].shown_in
    amounts = {amount_in(each.raw, unit) for each in known}
    groups = [amounts, *({amount_in(side.raw, unit) for side in sides} for sides in _sides_of(scenarios, at))]
    places = max(usual_places(each, unit) for each in amounts)
    while places < _MOST_PLACES and any(
        len({rounded(each, places) for each in group}) < len(group) for group in groups
    ):
        places += 1
    return [
        to_decimals(amount_in(each.raw, each.shown_in), each.shown_in, places) if each else "no value"
        for each in figures
    ]


def _sides_of(scenarios: tuple[NamedScenario, ...], at: int) -> Iterator[tuple[Figure, Figure]]:
    """Both sides of each breach in which the figure is one of them."""
    for scenario in scenarios:
        for left, right in ((each.left, each.right) for each in scenario.breaches):
            figure = scenario.figures[at]
            if (
                figure
                and left
                and right
                and left.is_number
                and right.is_number
                and figure.value in (left.value, right.value)
            ):
                yield left, right


def provenance(summary: SweepSummary) -> str:
    return phrases.provenance(calendar_under(summary.case.rulebook, *filter(None, [summary.against])))
