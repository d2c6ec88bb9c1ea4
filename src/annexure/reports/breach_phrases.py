"""A breach in sentences: what is required, by how much it is missed, and what would comply."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from annexure.analysis.breaches import Breach
from annexure.analysis.cures import Cure
from annexure.analysis.figures import Figure
from annexure.analysis.findings import Finding
from annexure.errors import cite, listed
from annexure.reports.finding_phrases import exactly, gap_text, key_in_words, label, sides_of, weighed
from annexure.rulebook.model import Rulebook
from annexure.rulebook.notation import notation
from annexure.values.collections import Items, Value, ordinal
from annexure.values.compare import MIRRORED
from annexure.values.display import to_places
from annexure.values.inexact import Inexact
from annexure.values.numbers import tidy
from annexure.values.sides import Sides
from annexure.values.units import PLAIN, Unit
from annexure.values.writing import amount_in, as_written, places_of, to_decimals

_MOST_CURES = 3
_LIMITS = {
    "<": "the limit of",
    "<=": "the limit of",
    ">": "the minimum of",
    ">=": "the minimum of",
    "=": "the required",
}
_MUST = {
    "<": "be less than",
    "<=": "be at most",
    ">": "be more than",
    ">=": "be at least",
    "=": "be",
    "!=": "not be",
    "in": "be one of",
    "not in": "be none of",
}
_MUST_IN_TIME = {"<": "be before", "<=": "be no later than", ">": "be after", ">=": "be no earlier than"}
_PERIODS = ("year", "financial_year", "quarter", "month", "mid_quarter", "date")


class Told(NamedTuple):
    """`opening` says what is not met. `advice` is empty where there is none to give."""

    opening: str
    account: str
    advice: str


def told(rulebook: Rulebook, breach: Breach, file_names: Callable[[str], str] = str) -> Told:
    finding = _mirrored(breach.finding) if breach.is_reversed else breach.finding
    requirement = rulebook.requirements[finding.name]
    # A description that was written before an amendment may give the old limit.
    is_described = requirement.caption and not requirement.outdated_by
    words = f"“{requirement.caption}”" if is_described else f"`{notation(requirement.claim)}`."
    if requirement.safeguard:
        account = [f"It is the drafter's own check, and no part of the instrument: {words}"]
    else:
        account = [f"The requirement is: {words}" if is_described else f"It requires {words}"]
    if finding.status == "undecided":
        account.append("It rests on inexact figures, and their digits cannot settle it.")
        return Told(_opening(rulebook, finding), " ".join(account), "")
    account.append(_amount(finding))
    if requirement.safeguard:
        advice = ["Check the inputs that it rests on before relying on this result."]
    else:
        nearest = _nearest(finding, breach) if breach.has_nearest else ""
        advice = [nearest, *_cures(rulebook, breach, file_names)]
    return Told(_opening(rulebook, finding), " ".join(filter(None, account)), " ".join(filter(None, advice)))


def _mirrored(finding: Finding) -> Finding:
    operator = MIRRORED.get(finding.operator or "", finding.operator)
    return replace(finding, left=finding.right, right=finding.left, operator=operator)


def _opening(rulebook: Rulebook, finding: Finding) -> str:
    name = f"`{label(rulebook, finding.name, finding.index)}`"
    named_key = key_in_words(rulebook, finding.name, finding.index)
    if rulebook.requirements[finding.name].safeguard:
        subject, failing = f"The safeguard {name}", "is not met"
    elif finding.clause:
        subject, failing = cite(finding.clause, capital=True), "is breached"
    else:
        subject, failing = f"The requirement {name}", "is breached"
    where = f" for {named_key}" if named_key else f" at {name}" if finding.index and name not in subject else ""
    return f"{subject} {failing if finding.status == 'fail' else 'is too close to call'}{where}."


def _amount(finding: Finding) -> str:
    left, right, operator = finding.left, finding.right, finding.operator or ""
    if left is None:
        return ""
    shown = weighed(finding)
    if right is None:
        return f"The value is {shown.left}, which is not allowed."
    if operator == "=" and isinstance(left.raw, Items) and isinstance(right.raw, Items):
        return _odd_members(left.raw, right.raw, finding)
    tolerated = f" The tolerance is {shown.tolerance}." if shown.tolerance else ""
    if (sides := sides_of(finding)) and sides.figure != sides.limit:
        gap = sides.written(abs(sides.figure - sides.limit), sides.fewest_places())
        way = "above" if sides.figure > sides.limit else "below"
        return f"The figure is {shown.left}, which is {gap} {way} {_LIMITS[operator]} {shown.right}.{tolerated}"
    must = (_MUST | _MUST_IN_TIME if finding.kind in _PERIODS else _MUST)[operator]
    missed = ""
    if finding.headroom and finding.headroom.value:
        missed = f" It is out by {gap_text(Figure(-finding.headroom.value, finding.headroom.shown_in))}."
    noun = (
        "date" if finding.kind == "date" else "figure" if left.is_number and finding.kind not in _PERIODS else "value"
    )
    return f"The {noun} is {shown.left}, and it must {must} {shown.right}.{tolerated}{missed}"


def _odd_members(own: Items, wanted: Items, finding: Finding) -> str:
    assert finding.left is not None
    sentences = []
    for which, items, other in (("first", own, wanted), ("second", wanted, own)):
        if odd := Items(item for item in items if item not in other.members):
            sentences.append(f"Only the {which} has {exactly(Figure(odd, finding.left.shown_in), finding.kind)}.")
    shown = weighed(finding)
    return f"Two lists must match: ({shown.left}) and ({shown.right}). {' '.join(sentences)}"


def _nearest(finding: Finding, breach: Breach) -> str:
    """Where the figure is itself the input to change, its cure says this already."""
    left, right = finding.left, finding.right
    if not (left and right and finding.operator and finding.headroom) or any(cure.was == left for cure in breach.cures):
        return ""
    if finding.kind == "date" and not breach.slots:
        # A date that is worked out, such as the end of a notice period, would be taken for the one to give.
        return ""
    is_whole = breach.is_whole or sides_of(finding) is None
    unit = PLAIN if is_whole else left.shown_in
    figure, tolerance = amount_in(ordinal(left.raw), unit), finding.tolerance.raw if finding.tolerance else 0
    # An inexact limit may lie anywhere within its error, and the answer must be the same throughout.
    extremes = product(_extremes(ordinal(right.raw), unit), _extremes(tolerance, unit))
    possible = [Sides(figure, finding.operator, limit, unit, slack) for limit, slack in extremes]
    amount, *others = {sides.nearest_complying(is_whole) for sides in possible}
    if others or amount is None or (value := _value_of(amount, unit, left, is_whole)) is None:
        return ""
    if not all(slot.admits(value) and not slot.misfit(value) for slot in breach.slots):
        return ""
    if is_whole:
        noun = "date" if finding.kind == "date" else "figure"
        return f"The nearest {noun} that would comply is {as_written(value, left.shown_in, finding.kind)}."
    # Short of the limit itself, one with more decimals would be nearer.
    qualifier = "" if all(amount == sides.edge for sides in possible) else ", in these decimals,"
    return f"The nearest figure that would comply{qualifier} is {to_decimals(amount, unit, places_of(amount))}."


def _extremes(number: Value, unit: Unit) -> list[Fraction]:
    return [amount_in(each, unit) for each in (number.ends() if isinstance(number, Inexact) else (number,))]


def _value_of(amount: Fraction, unit: Unit, like: Figure, is_whole: bool) -> Value:
    """As the rules would hold it. None if the figure cannot be this, or it cannot be written with every digit."""
    if (is_whole and amount.denominator != 1) or Decimal(to_places(amount, places_of(amount))) != amount:
        return None
    if not isinstance(like.raw, datetime.date):
        return tidy(amount * unit.scale)
    with suppress(ValueError, OverflowError):
        return datetime.date.fromordinal(int(amount))
    return None


def _cures(rulebook: Rulebook, breach: Breach, file_names: Callable[[str], str]) -> Iterator[str]:
    if not breach.cures:
        if breach.search and breach.search.passed_over:
            yield "Not all of the business's figures behind it were tried as a cure."
        elif breach.search and breach.search.tried:
            yield "No change to just one of the business's figures was found that cures it."
        return
    best = breach.cures[0]
    source = (
        f" The figure to change is in {file_names(str(best.source))}." if best.source and best.source.is_cell else ""
    )
    verb = "Lowering" if best.value.value < best.was.value else "Raising"
    effect = "would stop it from applying" if best.is_escape else "would cure it"
    yield f"{verb} {_change(rulebook, best)} {effect}, {_consequence(rulebook, best)}.{source}"
    alike = [each for each in breach.cures[1:] if not each.breaks and _outcome(each) == _outcome(best)]
    if alike:
        changes = [_change(rulebook, each) for each in alike[: _MOST_CURES - 1]]
        yield f"Changing {', or '.join(changes)} would do the same."


def _outcome(cure: Cure) -> tuple[object, ...]:
    return [(each.label, each.status) for each in cure.leaves], cure.is_escape, cure.leaves_no_verdict, cure.wants


def _change(rulebook: Rulebook, cure: Cure) -> str:
    unit, kind = cure.was.shown_in, rulebook.inputs[cure.name].value.type.kind
    was, value = (amount_in(each.raw, unit) for each in (cure.was, cure.value))
    if kind in ("year", "financial_year"):
        texts = [as_written(each.raw, unit, kind) for each in (cure.was, cure.value)]
    else:
        # The old figure may have more decimals than the new, and must not be rounded to look like it.
        places = max(cure.places, Sides(value, "=", was, unit).fewest_places())
        texts = [
            to_decimals(was, unit, max(cure.places, min(places, places_of(was)))),
            to_decimals(value, unit, cure.places),
        ]
    named = key_in_words(rulebook, cure.name, cure.key)
    name = f"`{label(rulebook, cure.name, cure.key)}`"
    return f"{f'{name} ({named})' if named else name} from {texts[0]} to {texts[1]}"


def _consequence(rulebook: Rulebook, cure: Cure) -> str:
    parts = []
    if broken := [each for each in cure.breaks if each.status == "fail"]:
        parts.append(f"would break {_cited(rulebook, broken)}")
    if unmet := [each for each in cure.leaves if each.status == "fail"]:
        parts.append(f"would leave {_cited(rulebook, unmet)} unmet")
    if undecided := [each for each in (*cure.breaks, *cure.leaves) if each.status != "fail"]:
        parts.append(f"would leave {_cited(rulebook, undecided)} too close to call")
    if cure.wants:
        parts.append(f"the check would then need {listed(cure.wants, most=3)}, which the case does not give")
    if cure.leaves_no_verdict:
        return "but no requirement would then apply, so there would be no verdict"
    rest = "every other requirement" if cure.is_escape else "every requirement"
    return f"but {' and '.join(parts)}" if parts else f"and {rest} would then be met"


def _cited(rulebook: Rulebook, findings: Sequence[Finding]) -> str:
    names = []
    for finding in findings:
        name = f"`{label(rulebook, finding.name, finding.index)}`"
        if rulebook.requirements[finding.name].safeguard:
            names.append(f"the safeguard {name}")
        else:
            names.append(f"{name} ({cite(finding.clause)})" if finding.clause else name)
    return listed(names, most=3)
