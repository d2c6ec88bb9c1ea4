"""Works out what each `unit` statement stands for."""

from __future__ import annotations

from fractions import Fraction

from annexure.errors import AnnexureError, Problem, suggest
from annexure.syntax import tree
from annexure.values.numbers import bits
from annexure.values.units import BUILT_IN_UNITS, MOST_POWER, PLAIN, NamedUnit, Unit

_LONGEST_SCALE = 400
_SPELT_OUT = {"percent": "%", "percentage": "%", "dollar": "$", "dollars": "$"}


def unknown_unit(name: tree.Name, known: list[str], what: str = "unit") -> Problem:
    remedy = suggest(name.text, known, f"declare it with `unit {name.text}`")
    if name.text in ("c", "cent", "cents"):
        remedy = f"declare it with `unit {name.text} = $0.01`"
    elif name.text.lower() in _SPELT_OUT:
        remedy = f"write `{_SPELT_OUT[name.text.lower()]}`"
    return Problem(f"there is no {what} called `{name.text}`", name.span.place, remedy)


class UnitTable:
    def __init__(self, statements: list[tree.UnitStatement]) -> None:
        self._statements = {statement.name.text: statement for statement in statements}
        self._open: set[str] = set()
        self.units = {name: unit for name, unit in BUILT_IN_UNITS.items() if name not in self._statements}
        self.problems: list[Problem] = []
        self.mentions: list[tree.Name] = []
        for statement in statements:
            self._named(statement.name)

    def _named(self, name: tree.Name) -> NamedUnit:
        if name.text in self.units:
            return self.units[name.text]
        if name.text not in self._statements:
            raise AnnexureError(unknown_unit(name, [*self.units, *self._statements]))
        if name.text in self._open:
            message = f"the unit `{name.text}` is defined by way of itself"
            raise AnnexureError(Problem(message, name.span.place, "leave one of the units as a base, with no `=`"))
        unit, equals = NamedUnit.base(name.text), self._statements[name.text].equals
        self._open.add(name.text)
        try:
            if equals is not None:
                count, measure = self._amount(equals)
                unit = NamedUnit(name.text, count * measure.scale, measure.dimension)
        except AnnexureError as error:
            self.problems += error.problems
        self._open.discard(name.text)
        self.units[name.text] = unit
        return unit

    def _amount(self, node: tree.Expression) -> tuple[Fraction, Unit]:
        found = self._parts(node)
        if found is None or found[0] <= 0 or bits(found[0] * found[1].scale) > _LONGEST_SCALE:
            message = "a unit must be a positive multiple of other units"
            raise AnnexureError(Problem(message, node.span.place, "write it as in `unit TJ = 1000 GJ`"))
        return found

    def _parts(self, node: tree.Expression) -> tuple[Fraction, Unit] | None:
        match node:
            case tree.Name():
                self.mentions.append(node)
                return Fraction(1), Unit.of(self._named(node))
            case tree.Number():
                return Fraction(node.value), self._amount(node.unit)[1] ** node.unit_power if node.unit else PLAIN
            case tree.Group():
                return self._amount(node.inner)
            case tree.Binary(operator="^", right=tree.Number(value=int(power), unit=None)) if power <= MOST_POWER:
                count, unit = self._amount(node.left)
                return count**power, unit**power
            case tree.Chain() if node.operators[0] in "*/":
                count, unit = self._amount(node.operands[0])
                for operator, operand in zip(node.operators, node.operands[1:], strict=True):
                    direction, (factor, other) = 1 if operator == "*" else -1, self._amount(operand)
                    count, unit = count * factor**direction, unit.joined(other**direction)
                return count, unit
        return None
