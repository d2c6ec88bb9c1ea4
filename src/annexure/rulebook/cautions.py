"""Warnings about a rulebook that go with every verdict, since the slip behind them would pass a breach unseen."""

from __future__ import annotations

from collections.abc import Iterator

from annexure.errors import Problem
from annexure.rulebook import nodes, types
from annexure.rulebook.model import Definition, Rulebook
from annexure.rulebook.notation import notation
from annexure.values.display import show

_ROUNDINGS = ("round", "round_down", "round_up")
# Nobody rounds to a multiple of most of these, and a spreadsheet's ROUND takes them as counts of decimals.
_LIKELY_COUNTS = (*range(2, 10), *range(11, 16))


def cautions(rulebook: Rulebook) -> tuple[Problem, ...]:
    if cautions not in rulebook.derived:
        rulebook.derived[cautions] = tuple(_steps_like_counts(rulebook))
    found: tuple[Problem, ...] = rulebook.derived[cautions]
    return found


def _steps_like_counts(rulebook: Rulebook) -> Iterator[Problem]:
    formulas = (formula for entry in rulebook.declared.values() for formula in entry.formulas())
    for call in (part for formula in formulas for part in nodes.walk(formula)):
        if isinstance(call, nodes.BuiltinCall) and call.tag in _ROUNDINGS and (remedy := _remedy(rulebook, call)):
            step = notation(call.operands[1])
            message = f"`{notation(call)}` rounds to a multiple of {step}: that is a step, and not a count of decimals"
            yield Problem(message, rulebook.place_of(call), remedy)


def _remedy(rulebook: Rulebook, call: nodes.BuiltinCall) -> str | None:
    """None where the step is plainly a step."""
    signatures = rulebook.checker.signatures.values()
    rounded, steps = ({each.type_of(part) for each in signatures} - {types.UNKNOWN} for part in call.operands)
    if rounded and all(map(types.is_whole, rounded)):
        return None
    step = _written_out(rulebook, call.operands[1])
    if not isinstance(step, nodes.Literal):
        is_count = any(map(types.is_whole, steps))
        return f"for that many decimals, write the step as `10^-{notation(step)}`" if is_count else None
    if not step.digits.isdigit() or (step.unit.scale != 1 and str(step.unit) != "%"):
        return None
    count, is_bare_for_a_rate = int(step.digits), not step.unit.powers and any(map(_is_rate, rounded))
    if count not in _LIKELY_COUNTS and not (is_bare_for_a_rate and count in (1, 10)):
        return None
    meant = notation(nodes.Literal(step.value, f"0.{'0' * (count - 1)}1", step.unit))
    plainly = notation(nodes.Literal(step.value, f"{count}.0", step.unit))
    return f"for {show(count)} decimal places write `{meant}`; if the step is meant, write `{plainly}`"


def _is_rate(kind: types.Type) -> bool:
    return types.unit_of(kind).is_rate


def _written_out(rulebook: Rulebook, step: nodes.Expr) -> nodes.Expr:
    """The number itself, where the step is a name for one."""
    entry = rulebook.declared.get(step.name) if nodes.is_name(step) else None
    return entry.expression if isinstance(entry, Definition) and isinstance(entry.expression, nodes.Literal) else step
