"""Prints a SymPy formula in the notation of a rule file, in the drafter's order."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from enum import IntEnum

from annexure.rulebook import nodes
from annexure.rulebook.nodes import Expr
from annexure.rulebook.visitor import Visitor
from annexure.values.display import show
from annexure.values.units import MONEY_UNITS


class Level(IntEnum):
    """How tightly a form binds."""

    CHOICE = 0
    OR = 1
    AND = 2
    NOT = 3
    COMPARE = 4
    RANGE = 5
    SUM = 6
    PRODUCT = 7
    NEGATIVE = 8
    POWER = 9
    ATOM = 10


_LEVELS = {
    nodes.Choice: Level.CHOICE,
    nodes.Compare: Level.COMPARE,
    nodes.Range: Level.RANGE,
    nodes.Add: Level.SUM,
    nodes.Mul: Level.PRODUCT,
    nodes.Pow: Level.POWER,
}


def level(node: Expr) -> Level:
    if isinstance(node, nodes.Logic):
        return Level[node.tag.upper()]
    if nodes.is_negative(node):
        return Level.NEGATIVE
    if isinstance(node, nodes.Literal) and node.digits and " " in literal_text(node):
        return Level.POWER
    return _LEVELS.get(type(node), Level.ATOM)


def literal_text(node: nodes.Literal) -> str:
    if not node.is_quantity:
        return show(node.value)
    unit, digits = str(node.unit), node.digits
    if unit in MONEY_UNITS and digits:
        return f"{unit[0]}{digits}{unit[1:]}"
    return f"{digits}{unit}" if unit == "%" else f"{digits} {unit}".strip()


class Notation(Visitor[str]):
    """`substitute` may give other text for any part, such as its value, with the level at which that text binds."""

    def __init__(self, substitute: Callable[[Expr], tuple[str, Level] | None] | None = None) -> None:
        self._substitute = substitute

    def text(self, node: Expr, least: int = Level.CHOICE) -> str:
        given = self._substitute(node) if self._substitute else None
        text, binds = given or (self.method_for(node)(node), level(node))
        return f"({text})" if binds < least else str(text)

    def _listed(self, parts: Iterable[Expr]) -> str:
        return ", ".join(self.text(part) for part in parts)

    def on_literal(self, node: nodes.Literal) -> str:
        return literal_text(node)

    def on_symbol(self, node: nodes.Symbol) -> str:
        return str(node.name)

    on_variable = on_symbol

    def on_add(self, node: Expr) -> str:
        parts = [(" - " if minus else " + ") + self.text(term, Level.PRODUCT) for minus, term in nodes.terms(node)]
        return "".join(parts)[3:]

    def on_mul(self, node: Expr) -> str:
        parts = [(" / " if under else " * ") + self.text(part, Level.NEGATIVE) for under, part in nodes.factors(node)]
        return "".join(parts)[3:]

    def on_negative(self, node: Expr) -> str:
        return "-" + self.text(node.args[1], Level.POWER)

    def on_pow(self, node: Expr) -> str:
        return f"{self.text(node.args[0], Level.ATOM)}^{self.text(node.args[1], Level.NEGATIVE)}"

    def on_subscript(self, node: Expr) -> str:
        target, rest = self.text(node.args[0], Level.ATOM), node.args[1:]
        return (
            f"{target}({self._arguments(rest)})" if isinstance(node, nodes.Call) else f"{target}[{self._listed(rest)}]"
        )

    def on_builtincall(self, node: nodes.BuiltinCall) -> str:
        return f"{node.tag}({self._arguments(node.operands)})"

    def _arguments(self, arguments: tuple[Expr, ...]) -> str:
        text = self._listed(arguments)
        bare = len(arguments) == 1 and type(arguments[0]) is nodes.Each and text[0] + text[-1] == "{}"
        return text[1:-1] if bare else text

    def on_field(self, node: nodes.Field) -> str:
        return f"{self.text(node.args[1], Level.ATOM)}.{node.tag}"

    def on_compare(self, node: nodes.Compare) -> str:
        return f" {node.tag} ".join(self.text(side, Level.RANGE) for side in node.operands)

    def on_logic(self, node: nodes.Logic) -> str:
        if node.tag == "not":
            return f"not {self.text(node.args[1], Level.NOT)}"
        return f" {node.tag} ".join(self.text(operand, level(node) + 1) for operand in node.operands)

    def on_choice(self, node: nodes.Choice) -> str:
        parts = [f"if {self.text(test, Level.OR)} then {self.text(value, Level.OR)}" for test, value in node.branches]
        return " else ".join([*parts, self.text(node.args[-1])])

    def on_range(self, node: Expr) -> str:
        return "..".join(self.text(end, Level.SUM) for end in node.args)

    def on_listing(self, node: Expr) -> str:
        return "{" + self._listed(node.args) + "}"

    def _entries(self, node: nodes.Pairs) -> str:
        return ", ".join(f"{self.text(key)}: {self.text(value)}" for key, value in node.entries)

    def on_pairs(self, node: nodes.Pairs) -> str:
        return "{" + self._entries(node) + "}"

    def loop(self, node: nodes.Loop) -> str:
        where = f" where {self.text(node.where)}" if node.where is not None else ""
        return f"{node.name} in {self.text(node.over, Level.RANGE)}{where}"

    def on_each(self, node: nodes.Each) -> str:
        return f"{{{self.text(node.body)} for {', '.join(map(self.loop, node.loops))}}}"

    def on_eachpair(self, node: nodes.EachPair) -> str:
        return f"{{{self._entries(node.body)} for {', '.join(map(self.loop, node.loops))}}}"

    def sought(self, node: nodes.Sought) -> str:
        unit = f" : {node.unit}" if node.unit.powers else ""
        return node.name + unit + (f" from {self.text(node.start)}" if node.start is not None else "")

    def on_optimum(self, node: nodes.Optimum) -> str:
        parts = [f"vary {', '.join(map(self.sought, node.unknowns))}"]
        if node.objective is not None:
            parts.append(f"{node.goal} {self.text(node.objective)}")
        if node.constraints:
            parts.append(f"subject to {self._listed(node.constraints)}")
        return " ".join(parts + ["search global"] * (node.search == "global"))


def notation(node: Expr) -> str:
    return Notation().text(node)
