"""Writes a formula with its numbers in place of its names."""

from __future__ import annotations

from functools import partial
from itertools import islice

from annexure.analysis.measures import unit_shown
from annexure.engine.evaluator import Evaluator
from annexure.engine.exact.run import Partial, Ref
from annexure.rulebook import nodes, types
from annexure.rulebook.checker import Signature, Use
from annexure.rulebook.closures import Variables
from annexure.rulebook.model import LabelSet
from annexure.rulebook.nodes import Expr
from annexure.rulebook.notation import Level, Notation, notation
from annexure.values.collections import Row
from annexure.values.display import show
from annexure.values.lookups import Lookup
from annexure.values.units import Unit
from annexure.values.unknown import Unknown, unknown_among

_MOST_TERMS = 12


class Substitution:
    """Only what the evaluator used is filled in, so nothing is worked out just to be shown."""

    def __init__(self, run: Evaluator, signature: Signature, used: frozenset[Ref]) -> None:
        self._run, self._signature, self._used = run, signature, used
        # How each definition was called, which settles the unit to show it in.
        self.calls: dict[Ref, Use] = {}
        self._beside: dict[int, tuple[Expr, ...]] = {}

    def text(self, node: Expr, variables: Variables, least: Level = Level.CHOICE) -> str:
        for part in nodes.walk(node):
            if isinstance(part, nodes.Add | nodes.Mul | nodes.Compare):
                self._beside.update({id(operand): part.args for operand in part.args})
        return Notation(partial(self._part, variables)).text(node, least)

    def _unit(self, node: Expr, variables: Variables) -> Unit:
        """A constant has no measure of its own, so it takes that of what it is multiplied by or set against."""
        unit = types.unit_of(self._signature.type_of(node))
        unit = unit_shown(self._run, unit, [node], variables, self._signature)
        return (
            unit
            if unit.measures
            else unit_shown(self._run, unit, self._beside.get(id(node), ()), variables, self._signature)
        )

    def _part(self, variables: Variables, node: Expr) -> tuple[str, Level] | None:
        if isinstance(node, nodes.Optimum):
            return notation(node), Level.CHOICE
        if isinstance(node, nodes.Choice):
            return self._choice(node, variables)
        if isinstance(node, nodes.Logic) and node.tag != "not":
            return self._logic(node, variables)
        if isinstance(node, nodes.Each):
            return self._terms(node, variables)
        if isinstance(node, nodes.BuiltinCall) and node.tag in ("first", "any", "all", "has", "keys"):
            return self._value(node, variables)
        if isinstance(node, nodes.Symbol | nodes.Subscript | nodes.Call | nodes.Field):
            return self._value(node, variables)
        return None

    def _value(self, node: Expr, variables: Variables) -> tuple[str, Level]:
        run = self._run
        target = node.args[0] if isinstance(node, nodes.Subscript | nodes.Call) else node
        value = run.evaluate(node, variables)
        if id(node) in self._signature.calls and nodes.is_name(target):
            key = tuple(run.evaluate(part, variables) for part in node.args[1:])
            if (target.name, key) in self._used:
                self.calls[target.name, key] = self._signature.calls[id(node)]
        is_set = nodes.is_name(node) and isinstance(run.rulebook.declared[node.name], LabelSet)
        if isinstance(value, Unknown | Lookup) or is_set or (isinstance(value, Row) and not value.number):
            return notation(node), Level.ATOM
        text = show(value, self._unit(node, variables))
        if isinstance(value, Row | Partial | tuple | str):
            return text, Level.ATOM
        return text, Level.SUM if text.lstrip("≈").startswith(
            "-"
        ) else Level.PRODUCT if "/" in text else Level.POWER if " " in text else Level.ATOM

    def _choice(self, node: nodes.Choice, variables: Variables) -> tuple[str, Level]:
        parts = []
        for test, value in node.branches:
            parts.append(f"if {self.text(test, variables, Level.OR)} then ")
            if self._run.evaluate(test, variables) is not False:
                taken = self.text(value, variables, Level.OR) if self._run.evaluate(test, variables) is True else "…"
                return "".join(parts) + f"{taken} else …", Level.CHOICE
            parts.append("… else ")
        return "".join(parts) + self.text(node.args[-1], variables), Level.CHOICE

    def _logic(self, node: nodes.Logic, variables: Variables) -> tuple[str, Level]:
        parts, level = [], Level[node.tag.upper()]
        for position, operand in enumerate(node.operands, 1):
            parts.append(self.text(operand, variables, Level(level + 1)))
            if self._run.evaluate(operand, variables) is not (node.tag == "and") and position < len(node.operands):
                parts.append("…")
                break
        return f" {node.tag} ".join(parts), level

    def _terms(self, node: nodes.Each, variables: Variables) -> tuple[str, Level]:
        run = self._run

        def opening() -> list[Variables] | Unknown:
            passes = islice(run.closures.passes(node)(run, variables), _MOST_TERMS + 1)
            copies = [each if isinstance(each, Unknown) else dict(each) for each in passes]
            return unknown_among(copies) or [each for each in copies if not isinstance(each, Unknown)]

        passes = run.record(opening).value
        if isinstance(passes, Unknown):
            return notation(node), Level.ATOM
        terms = [self.text(node.body, each) for each in passes[: 3 if passes[_MOST_TERMS:] else _MOST_TERMS]]
        terms = [term[1:-1] for term in terms] if isinstance(node, nodes.EachPair) else terms
        if len(terms) < len(passes):
            terms.append("…")
        return "{" + ", ".join(terms) + "}", Level.ATOM
