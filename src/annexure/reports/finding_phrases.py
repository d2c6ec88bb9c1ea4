"""A requirement's name and figures, and a submission's figures, as people write them."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from annexure.analysis.figures import Figure
from annexure.analysis.findings import Finding
from annexure.analysis.index_kinds import index_kinds
from annexure.analysis.matching import Expectation
from annexure.analysis.results import index_name
from annexure.errors import counted
from annexure.rulebook import types
from annexure.rulebook.model import Rulebook
from annexure.values.collections import Items, Key, Row, ordinal
from annexure.values.display import PLACES, magnitude, show, show_key
from annexure.values.sides import Sides
from annexure.values.units import PLAIN, Unit
from annexure.values.writing import (
    MOST_PLACES,
    amount_in,
    as_written,
    in_full,
    is_amount,
    places_of,
    told_apart,
    usual_places,
)

_STATUSES = {"pass": "Met", "fail": "Not met", "undecided": "Too close to call", "not applicable": "Not applicable"}
_MOST_ITEMS = 12


class Weighed(NamedTuple):
    """Each is empty where the finding has no such figure."""

    left: str = ""
    right: str = ""
    tolerance: str = ""
    headroom: str = ""


def label(rulebook: Rulebook, name: str, key: Key) -> str:
    """As a user would type it, with a financial year as 2015-16."""
    if name in rulebook.inputs:
        return rulebook.inputs[name].entry_name(key)
    kinds = index_kinds(rulebook, rulebook.declared[name]) if key else []
    parts = [
        as_written(part, unit, kind) if kind == "financial_year" or unit.scale != 1 else show_key(part)
        for part, unit, kind in zip(key, _index_units(rulebook, name) if key else [], kinds, strict=False)
    ]
    return f"{name}[{', '.join(parts)}]" if parts else name


def _index_units(rulebook: Rulebook, name: str) -> list[Unit]:
    checked = rulebook.checker.general(name).variables
    return [types.unit_of(checked.get(each, types.UNKNOWN)) for each in rulebook.declared[name].variables]


def key_in_words(rulebook: Rulebook, name: str, key: Key) -> str:
    """`B3, Next 8 GJ`, where the rulebook names any of the keys or one is a row, and otherwise nothing."""
    entry = rulebook.declared[name]
    names = rulebook.key_names(entry, key) if key else ()
    if not any(names) and not any(isinstance(part, Row) for part in key):
        return ""
    parts = zip(names, key, index_kinds(rulebook, entry), strict=False)
    return ", ".join(named or index_name(rulebook, part, PLAIN, kind) for named, part, kind in parts)


def sides_of(finding: Finding) -> Sides | None:
    """Where two amounts are compared, with the left as the figure."""
    left, right, room = finding.left, finding.right, finding.headroom
    if not (left and right and room and finding.operator and left.is_number):
        return None
    if not (is_amount(left.raw, finding.kind) or is_amount(right.raw, finding.kind)):
        return None
    unit = left.shown_in
    tolerance = amount_in(finding.tolerance.raw, unit) if finding.tolerance else Fraction(0)
    sides = Sides(amount_in(left.raw, unit), finding.operator, amount_in(right.raw, unit), unit, tolerance)
    # Inexact sides that were proved to tie still differ in their fiftieth digits.
    return replace(sides, figure=sides.edge) if not room.value and finding.status != "undecided" else sides


def weighed(finding: Finding) -> Weighed:
    """With the fewest digits that tell the sides apart and bear the status out."""
    if (sides := sides_of(finding)) is None:
        return _not_amounts(finding)
    is_undecided = finding.status == "undecided"
    places = usual_places(sides.figure, sides.unit) if is_undecided else sides.fewest_places()
    left, right = (sides.written(each, places) for each in (sides.figure, sides.limit))
    tolerance_places = sides.tolerance_places(places)
    tolerance = sides.written(sides.tolerance, tolerance_places)
    # Decimals that come from the tolerance alone are kept, or half a cent to spare would be shown as a cent.
    room = sides.written(sides.room, tolerance_places if places_of(sides.figure - sides.limit) <= places else places)
    room = "" if is_undecided else "none" if finding.status == "fail" and not sides.room else room
    return Weighed(left, right, tolerance if sides.tolerance else "", room)


def _not_amounts(finding: Finding) -> Weighed:
    left, right = finding.left, finding.right
    if left and right and left.is_number and right.is_number:
        texts = told_apart([(each.raw, each.shown_in, finding.kind) for each in (left, right)])
    else:
        texts = [exactly(each, finding.kind) if each else "" for each in (left, right)]
    tolerance = gap_text(finding.tolerance) if finding.tolerance and finding.tolerance.value else ""
    room = gap_text(finding.headroom) if finding.headroom else ""
    if finding.status == "fail" and finding.headroom and not finding.headroom.value:
        room = "none"
    return Weighed(texts[0], texts[1], tolerance, room)


def gap_text(gap: Figure) -> str:
    """Between two dates, years or counts."""
    return counted(1, "day") if str(gap) == "1 days" else in_full(gap.raw, gap.shown_in, most_places=PLACES)


def exactly(figure: Figure, kind: str = "") -> str:
    """Text keeps its quotes, so that a stray space can be seen."""
    value = figure.raw
    if isinstance(value, Items) and 0 < len(value) <= _MOST_ITEMS and not isinstance(value[0], Items | Row):
        return ", ".join(exactly(Figure(each, figure.shown_in), kind) for each in value)
    return str(figure) if isinstance(value, str | Items) else in_full(value, figure.shown_in, kind, 2 * PLACES)


def sides_in_full(finding: Finding) -> tuple[str, str]:
    """For the working: nine decimals, or more if it takes more to account for the headroom."""
    left, right, places = finding.left, finding.right, PLACES
    if left and right and left.is_number and right.is_number and finding.status != "undecided":
        gaps = [ordinal(left.value) - ordinal(right.value), finding.headroom.value if finding.headroom else 0]
        places = max([places] + [min(1 - magnitude(gap / left.shown_in.scale), MOST_PLACES) for gap in gaps if gap])
    return left.text(places) if left else "", right.text(places) if right else ""


def headroom_in_full(finding: Finding) -> str:
    if finding.headroom is None:
        return ""
    return "none" if finding.status == "fail" and not finding.headroom.value else str(finding.headroom)


def aside(finding: Finding) -> str | None:
    """What the figures alone would not make plain."""
    left, right = finding.left, finding.right
    if finding.reason or finding.status != "fail" or not left or not right:
        return finding.reason
    if finding.headroom and not finding.headroom.value:
        return "exactly on the limit, which a strict comparison does not allow"
    if finding.operator == "=" and isinstance(left.raw, Items) and isinstance(right.raw, Items):
        odd = [
            (side, Items(item for item in own if item not in other.members))
            for side, own, other in (("left", left.raw, right.raw), ("right", right.raw, left.raw))
        ]
        return "; ".join(f"only on the {side}: {show(items, left.shown_in)}" for side, items in odd if items)
    return None


def theirs_and_ours(compared: Expectation) -> tuple[str, str]:
    """A figure in a submission's own cell, and the same figure by the rules."""
    theirs, ours = compared.claimed, compared.recomputed
    if compared.kind == "status":
        return compared.published, _STATUSES[compared.shown]
    if theirs is None:
        return compared.published, as_written(ours.raw, ours.shown_in, compared.kind)
    unit = theirs.shown_in
    if not is_amount(ours.raw, compared.kind) and theirs.value.denominator == 1:
        return as_written(int(theirs.value), unit, compared.kind), as_written(ours.raw, unit, compared.kind)
    sides = Sides(amount_in(theirs.raw, unit), "=", amount_in(ours.raw, unit), unit)
    places = usual_places(sides.figure, unit) if compared.status == "pass" else sides.fewest_places()
    return sides.written(sides.figure, places), sides.written(sides.limit, places)
