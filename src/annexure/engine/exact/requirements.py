"""Weighs one instance of a requirement."""

from __future__ import annotations

import datetime
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from annexure.errors import Fault
from annexure.rulebook import nodes
from annexure.rulebook.model import Requirement
from annexure.values.collections import Value
from annexure.values.compare import compare, headroom, sign_wanted
from annexure.values.inexact import Inexact
from annexure.values.numbers import sign
from annexure.values.unknown import Unknown, unknown_among

if TYPE_CHECKING:
    from annexure.engine.exact.run import Run
    from annexure.rulebook.closures import Variables

MEASURED = ("=", "<", "<=", ">", ">=")


class Weighing(NamedTuple):
    """`holds` is true, false or `Unknown`. A requirement that does not apply holds."""

    holds: Value
    applies: Value = True
    left: Value = None
    right: Value = None
    tolerance: Value = None
    headroom: Value = None


def weigh(run: Run, requirement: Requirement, variables: Variables, is_known_to_apply: bool = False) -> Weighing:
    def value(node: nodes.Expr) -> Any:
        return run.closures.of(node)(run, variables)

    claim = requirement.claim
    if requirement.when is not None and not is_known_to_apply and (applies := value(requirement.when)) is not True:
        return Weighing(True, False) if applies is False else Weighing(applies)
    if not isinstance(claim, nodes.Compare):
        return Weighing(value(claim))
    if isinstance(claim.operands[1], nodes.Range) and "in" in claim.tag:
        holds = value(claim)
        return Weighing(holds) if isinstance(holds, Unknown) else Weighing(holds, True, value(claim.operands[0]))
    left, right = map(value, claim.operands)
    tolerance = None if requirement.within is None else value(requirement.within)
    if unknown := unknown_among((left, right, tolerance)):
        return Weighing(unknown)
    if claim.tag not in MEASURED or type(left) not in (int, Fraction, Inexact, datetime.date):
        return Weighing(value(claim), True, left, right)
    room = headroom(claim.tag, left, right, tolerance)
    try:
        room = room if sign(room) else 0
        holds = compare(sign_wanted(claim.tag), room, 0)
    except Fault as fault:
        holds = run.failed(fault, claim)
    return Weighing(holds, True, left, right, tolerance, room)
