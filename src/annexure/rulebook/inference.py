"""The type rule for each form of expression."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

from annexure.errors import Fault, Problem, counted, listed, suggest
from annexure.rulebook import model, nodes, operators, types
from annexure.rulebook.builtins import BUILTINS
from annexure.rulebook.constants import NotFixed, fixed_value
from annexure.rulebook.nodes import Expr
from annexure.rulebook.types import FLAG, UNKNOWN, Collection, Mismatch, Pending, RowOf, Scalar, SeriesOf, Type
from annexure.rulebook.visitor import Visitor
from annexure.values.collections import STANDARD_ERROR

if TYPE_CHECKING:
    from annexure.rulebook.checker import Checker, Signature

Scope: TypeAlias = Mapping[str, Type]


class Inference(Visitor[Type, Scope]):
    """After a slip, the part at fault is of unknown type, which fits anywhere, so each slip is told once."""

    def __init__(self, checker: Checker, signature: Signature, name: str = "") -> None:
        self._checker, self._rulebook = checker, checker.rulebook
        self.signature, self._name = signature, name

    def _attempt(self, node: Expr, operands: Sequence[Expr], rule: Callable[[], Type]) -> Type:
        try:
            return rule()
        except Mismatch as slip:
            at = operands[slip.operand] if slip.operand is not None and slip.operand < len(operands) else node
            place = self._rulebook.place_of(at) or self._rulebook.place_of(node)
            remedy = slip.remedy
            if isinstance(slip, types.WrongUnit) and id(at) in self._rulebook.spans:
                remedy = slip.remedy_for(self._rulebook.spans[id(at)][1].text)
            self._checker.problems.append(Problem(slip.message, place, remedy, slip.label))
            return UNKNOWN

    def argument(self, node: Expr, scope: Scope) -> Type:
        """Where a whole series or definition may stand."""
        operands = node.operands if isinstance(node, nodes.BuiltinCall | nodes.Compare) else node.args
        found = self._attempt(node, operands, lambda: self.method_for(node)(node, scope))
        self.signature.types[id(node)] = found
        return found

    def infer(self, node: Expr, scope: Scope) -> Type:
        found = self.argument(node, scope)
        if isinstance(found, Pending) or (isinstance(found, SeriesOf) and found.name):
            given = len(found.given) if isinstance(found, Pending) else found.given
            return self._attempt(node, (), lambda: self._wrong_count(found.name, given))
        return found

    def _wrong_count(self, name: str, given: int) -> Type:
        entry = self._rulebook.declared[name]
        wanted = len(entry.variables)
        takes = counted(wanted, "index", "indices") if entry.square else counted(wanted, "argument")
        message = f"`{name}` takes {takes}, but {given or 'none'} {'is' if given < 2 else 'are'} given"
        raise Mismatch(message, f"it is declared as `{entry.head}`")

    def fit(self, node: Expr, found: Type, wanted: Type, complaint: str) -> None:
        self._attempt(node, (), lambda: operators.fit(found, wanted, complaint, None))

    def condition(self, node: Expr, scope: Scope, what: str) -> dict[str, Type]:
        """Returns the scope under the condition, which may have ruled out some of a variable's labels."""
        found = self.infer(node, scope)
        self._attempt(node, (), lambda: operators.expected(found, "flag", what))
        tested = {part.name for part in nodes.walk(node) if isinstance(part, nodes.Variable)}
        return {name: operators.narrowed(kind) if name in tested else kind for name, kind in scope.items()}

    def item_of(self, over: Expr, scope: Scope) -> Type:
        found = self.argument(over, scope)
        self._attempt(over, (), lambda: operators.expected(found, "collection", "what follows `in`"))
        return found.item if isinstance(found, Collection) else UNKNOWN

    def row_of(self, table: model.Input) -> RowOf:
        return RowOf(table.name, tuple((slot.name, slot.type) for slot in table.columns))

    def on_literal(self, node: nodes.Literal, scope: Scope) -> Type:
        value = node.value
        if isinstance(value, str):
            return Scalar("text", labels=(value,))
        if not node.is_quantity:
            return types.DATE if isinstance(value, datetime.date) else FLAG
        if node.unit.powers or isinstance(value, Fraction):
            return types.quantity(node.unit)
        return types.INTEGER if value else types.ZERO

    def on_variable(self, node: nodes.Variable, scope: Scope) -> Type:
        return scope.get(node.name, UNKNOWN)

    def on_symbol(self, node: nodes.Symbol, scope: Scope) -> Type:
        entry = self._rulebook.declared[node.name]
        if isinstance(entry, model.LabelSet):
            return Collection(entry.type)
        if isinstance(entry, model.Input):
            value = Collection(self.row_of(entry)) if entry.columns else entry.value.type
            return SeriesOf(tuple(slot.type for slot in entry.indices), value, entry.name) if entry.indices else value
        if isinstance(entry, model.Remark):
            raise Mismatch(f"`{entry.name}` is a `{entry.keyword}`, which has no value", "name its figure with `let`")
        return Pending(entry.name) if entry.parameters else self._result(entry.name, (), node)

    def _result(self, name: str, arguments: tuple[Type, ...], node: Expr) -> Type:
        entry = self._rulebook.declared[name]
        # A range settles the type of its index, so every use shares one signature.
        kept = tuple(
            UNKNOWN if p.over is not None else kind for p, kind in zip(entry.parameters, arguments, strict=True)
        )
        self.signature.calls[id(node)] = (name, kept)
        return self._checker.signature((name, kept), node).result

    def on_subscript(self, node: Expr, scope: Scope) -> Type:
        target, square = node.args[0], isinstance(node, nodes.Subscript)
        found = self.argument(target, scope)
        given = [self.argument(argument, scope) for argument in node.args[1:]]
        name = target.name if isinstance(target, nodes.Symbol) else ""
        subject = f"`{name}`" if name else "this"
        if found == UNKNOWN:
            return UNKNOWN
        if not isinstance(found, SeriesOf | Pending):
            if square:
                raise Mismatch(f"{subject} takes no index", "leave out the brackets, or declare it with one", 0, found)
            hides = f"`{name}` here hides the built-in function; rename it, or " if name in BUILTINS else ""
            raise Mismatch(f"{subject} is not a function", f"{hides}to multiply, put `*` before the bracket", 0, found)
        if nodes.is_name(target) and (entry := self._rulebook.declared[name]).square != square:
            kind = "square brackets" if entry.square else "parentheses"
            raise Mismatch(f"`{name}` is written with {kind}", f"it is declared as `{entry.head}`")
        return self._applied(found, given, node, 1)

    def _applied(self, target: SeriesOf | Pending, given: list[Type], node: Expr, first: int) -> Type:
        if isinstance(target, Pending):
            parameters, arguments = self._rulebook.declared[target.name].parameters, (*target.given, *given)
            if len(arguments) > len(parameters):
                return self._wrong_count(target.name, len(arguments))
            complete = len(arguments) == len(parameters)
            result = self._result(target.name, arguments, node) if complete else Pending(target.name, arguments)
            for position, kind in enumerate(given):
                name, over = parameters[len(target.given) + position]
                if over is not None:
                    wanted = self._checker.general(target.name).variables.get(name, UNKNOWN)
                    operators.fit_key(kind, wanted, target.name, first + position)
            return result
        for position, (kind, wanted) in enumerate(zip(given, target.indices, strict=False)):
            operators.fit_key(kind, wanted, target.name, first + position)
        if len(given) < len(target.indices):
            return SeriesOf(target.indices[len(given) :], target.value, target.name, target.given + len(given))
        if rest := given[len(target.indices) :]:
            if isinstance(target.value, SeriesOf):
                return self._applied(target.value, rest, node, first + len(target.indices))
            if not target.name:
                raise Mismatch("this list takes one key", "leave out the others", first + 1)
            return self._wrong_count(target.name, target.given + len(given))
        return target.value

    def _as_series(self, found: Type, node: Expr) -> Type:
        """A definition, seen as a series over the ranges of its indices."""
        if not isinstance(found, Pending):
            return found
        entry = self._rulebook.declared[found.name]
        rest = entry.parameters[len(found.given) :]
        if rest[0].over is None:
            remedy = f"give `{rest[0].name}` a range where it is declared, as in `[{rest[0].name} in 2016..2020]`"
            raise Mismatch(f"`{found.name}` has no list of keys", remedy, 0)
        value = self._result(found.name, found.given + (UNKNOWN,) * len(rest), node)
        variables = self._checker.signature(self.signature.calls[id(node)]).variables
        return SeriesOf(tuple(variables.get(parameter.name, UNKNOWN) for parameter in rest), value, found.name)

    def on_builtincall(self, node: nodes.BuiltinCall, scope: Scope) -> Type:
        builtin, operands = BUILTINS[node.tag], node.operands
        is_listed = builtin.is_aggregate and len(operands) > 1
        takes_series = builtin.name == "has" or "(series" in builtin.usage or (builtin.takes_items and not is_listed)
        given = [
            (self.argument if takes_series and not at else self.infer)(part, scope) for at, part in enumerate(operands)
        ]
        if not given or (len(given) != builtin.most_arguments and not builtin.is_aggregate):
            takes = "a list or a `for`" if builtin.is_aggregate else counted(builtin.most_arguments, "argument")
            raise Mismatch(f"`{builtin.name}` takes {takes}", f"write it as `{builtin.usage}`")
        if builtin.name != "has":
            given[0] = self._as_series(given[0], node)
        if is_listed:
            return builtin.gives(operators.common(given))
        if builtin.takes_items:
            given[0] = operators.item_type(given[0], builtin)
        return builtin.gives(*given)

    def on_field(self, node: nodes.Field, scope: Scope) -> Type:
        row = self.infer(node.args[1], scope)
        if row == UNKNOWN:
            return UNKNOWN
        if not isinstance(row, RowOf):
            remedy = "take a row first, as in `b.term for b in bonds`; to multiply, write `*`"
            raise Mismatch(f"only a row of a table has a field such as `{node.tag}`", remedy, 1, row)
        fields = dict(row.fields)
        if row.name not in self._rulebook.inputs:
            fields = {name + STANDARD_ERROR: kind for name, kind in row.fields if name != "objective"} | fields
        if node.tag not in fields:
            remedy = suggest(node.tag, fields, f"its fields are {listed(list(dict(row.fields)))}")
            raise Mismatch(f"`{row.name}` has no field called `{node.tag}`", remedy, 0)
        return fields[node.tag]

    def _folded(self, node: Expr, parts: list[tuple[bool, Expr]], scope: Scope, rule: Callable[..., Type]) -> Type:
        found = [self.infer(part, scope) for _, part in parts]
        result = found[0]
        for at in range(1, len(parts)):
            inverse, part = parts[at]
            result = self._attempt(node, (parts[at - 1][1], part), partial(rule, result, found[at], inverse))
        return result

    def on_add(self, node: Expr, scope: Scope) -> Type:
        return self._folded(node, nodes.terms(node), scope, operators.added)

    def on_mul(self, node: Expr, scope: Scope) -> Type:
        return self._folded(node, nodes.factors(node), scope, operators.multiplied)

    def on_negative(self, node: Expr, scope: Scope) -> Type:
        return types.unlabelled(operators.expected(self.infer(node.args[1], scope), "number", "what follows `-`", 1))

    def on_pow(self, node: Expr, scope: Scope) -> Type:
        base, exponent = (self.infer(side, scope) for side in node.args)
        try:
            fixed = fixed_value(self._rulebook, node.args[1]) if types.unit_of(base).powers else None
        except (NotFixed, Fault):
            fixed = None
        return operators.raised(base, exponent, fixed)

    def on_compare(self, node: nodes.Compare, scope: Scope) -> Type:
        left = self.infer(node.operands[0], scope)
        right = (self.argument if "in" in node.tag else self.infer)(node.operands[1], scope)
        self._attempt(node, node.operands, lambda: operators.compared(node.tag, left, right))
        return FLAG

    def on_logic(self, node: nodes.Logic, scope: Scope) -> Type:
        for operand in node.operands:
            scope = self.condition(operand, scope, f"each part of `{node.tag}`")
        return FLAG

    def on_choice(self, node: nodes.Choice, scope: Scope) -> Type:
        values, found = [value for _, value in node.branches] + [node.args[-1]], []
        for test, value in node.branches:
            scope = self.condition(test, scope, "what follows `if`")
            found.append(self.infer(value, scope))
        found.append(self.infer(values[-1], scope))
        return self._attempt(node, values, lambda: operators.common(found, "one branch gives {0} and another {1}"))

    def on_range(self, node: Expr, scope: Scope) -> Type:
        return Collection(operators.range_item(*(self.infer(end, scope) for end in node.args)))

    def on_listing(self, node: Expr, scope: Scope) -> Type:
        return Collection(operators.common([self.infer(item, scope) for item in node.args]))

    def on_pairs(self, node: nodes.Pairs, scope: Scope) -> Type:
        keys, values = node.args[::2], node.args[1::2]
        key = self._attempt(node, keys, lambda: operators.key_type([self.infer(part, scope) for part in keys]))
        value = self._attempt(node, values, lambda: operators.common([self.infer(part, scope) for part in values]))
        written = [part.value if isinstance(part, nodes.Literal) else id(part) for part in keys]
        if len(set(written)) < len(written):
            twice = next(at for at, part in enumerate(written) if part in written[:at])
            raise Mismatch("this key is in the list twice", "keep one of the two", 2 * twice)
        return SeriesOf((key,), value)

    def _looped(self, node: nodes.Each, scope: Scope) -> Type:
        for loop in node.loops:
            scope = {**scope, loop.name: self.item_of(loop.over, scope)}
            if loop.where is not None:
                scope = self.condition(loop.where, scope, "what follows `where`")
        return self.infer(node.body, scope)

    on_eachpair = _looped

    def on_each(self, node: nodes.Each, scope: Scope) -> Type:
        return Collection(self._looped(node, scope))

    def on_optimum(self, node: nodes.Optimum, scope: Scope) -> Type:
        fields: dict[str, Type] = {}
        for unknown in node.unknowns:
            fields[unknown.name] = types.quantity(unknown.unit)
            if unknown.start is not None:
                start = self.infer(unknown.start, scope)
                if not unknown.unit.powers:
                    fields[unknown.name] = types.quantity(types.unit_of(start))
                self.fit(unknown.start, start, fields[unknown.name], "a start of {1} does not fit an unknown of {0}")
        scope = {**scope, **fields}
        for constraint in node.constraints:
            self.infer(constraint, scope)
            self._attempt(constraint, (), partial(operators.constrained, constraint, self.signature.types))
        if node.objective is not None:
            found = self.infer(node.objective, scope)
            fields["objective"] = self._attempt(
                node.objective, (), lambda: operators.expected(found, "number", "an objective")
            )
        elif not any(isinstance(part, nodes.Compare) and part.tag == "=" for part in node.constraints):
            raise Mismatch(
                "this `find` has nothing to solve", "add `minimise`, `maximise`, or an equation after `subject to`"
            )
        return RowOf(self._name, tuple({"objective": types.NUMBER, **fields}.items()))
