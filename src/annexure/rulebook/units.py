"""Works out what each `unit` statement stands for."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction

from annexure.errors import AnnexureError, Problem, suggest
from annexure.rulebook.assembly import Assembly
from annexure.syntax import tree
from annexure.values.numbers import bits
from annexure.values.units import BUILT_IN_UNITS, MOST_POWER, PLAIN, NamedUnit, Unit

_LONGEST_SCALE = 400
_SPELT_OUT = {"percent": "%", "percentage": "%", "dollar": "$", "dollars": "$"}
_SPELT_OUT |= {"pound": "£", "pounds": "£", "euro": "€", "euros": "€"}


def unknown_unit(name: tree.Name, known: list[str], what: str = "unit") -> Problem:
    remedy = suggest(name.text, known, f"declare it with `unit {name.text}`")
    if name.text in ("c", "cent", "cents"):
        remedy = f"declare it with `unit {name.text} = $0.01`"
    elif name.text in ("p", "pence"):
        remedy = f"declare it with `unit {name.text} = £0.01`"
    elif name.text.lower() in _SPELT_OUT:
        remedy = f"write `{_SPELT_OUT[name.text.lower()]}`"
    return Problem(f"there is no {what} called `{name.text}`", name.span.place, remedy)


class UnitTable:
    """`units` are those that a user's file can name. `hidden` are the library's, whose names a file has taken."""

    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        self._open: set[tree.Name] = set()
        self.units = {name: unit for name, unit in BUILT_IN_UNITS.items() if not self._declares(name)}
        self.hidden: dict[str, NamedUnit] = {}
        self.problems: list[Problem] = []
        self.mentions: list[tree.Name] = []
        for entry in (*assembly.entries.values(), *assembly.hidden.values()):
            if isinstance(entry.statement, tree.UnitStatement):
                self._named(entry.statement.name)

    def _declares(self, name: str) -> bool:
        return name in self._assembly.entries and isinstance(self._assembly.entries[name].statement, tree.UnitStatement)

    def is_hidden(self, name: tree.Name) -> bool:
        """Whether a shipped file means the library's unit by a name that a user's file has taken."""
        return name.text in self._assembly.hidden and name.span.source in self._assembly.shipped

    def _named(self, name: tree.Name) -> NamedUnit:
        is_hidden = self.is_hidden(name)
        known = self.hidden if is_hidden else self.units
        if name.text in known:
            return known[name.text]
        if not is_hidden and not self._declares(name.text):
            raise AnnexureError(unknown_unit(name, [*self.units, *filter(self._declares, self._assembly.entries)]))
        statement = (self._assembly.hidden if is_hidden else self._assembly.entries)[name.text].statement
        assert isinstance(statement, tree.UnitStatement)
        if statement.name in self._open:
            message = f"the unit `{name.text}` is defined by way of itself"
            raise AnnexureError(Problem(message, name.span.place, "leave one of the units as a base, with no `=`"))
        unit = replace(NamedUnit.base(name.text), varies=bool(statement.indices))
        self._open.add(statement.name)
        try:
            if statement.equals is not None and not statement.indices:
                count, measure = self._amount(statement.equals)
                unit = NamedUnit(name.text, count * measure.scale, measure.dimension)
        except AnnexureError as error:
            self.problems += error.problems
        self._open.discard(statement.name)
        known[name.text] = unit
        return unit

    def measure(self, node: tree.Expression) -> Unit:
        """A product of units, as in `kVA*day`."""
        found = self._parts(node)
        if found is None or found[0] != 1 or found[1].varies:
            remedy = "write it as in `kWh` or `kVA*day`; give a multiple a `unit` statement of its own"
            raise AnnexureError(
                Problem("a measure must be a plain unit, or a product of them", node.span.place, remedy)
            )
        return found[1]

    def _amount(self, node: tree.Expression) -> tuple[Fraction, Unit]:
        found = self._parts(node)
        if found is None or found[0] <= 0 or bits(found[0] * found[1].scale) > _LONGEST_SCALE:
            message = "a unit must be a positive multiple of other units"
            raise AnnexureError(Problem(message, node.span.place, "write it as in `unit TJ = 1000 GJ`"))
        return found

    def _parts(self, node: tree.Expression) -> tuple[Fraction, Unit] | None:
        match node:
            case tree.Name():
                if not self.is_hidden(node):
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
