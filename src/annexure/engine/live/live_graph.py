"""Terms that know their exact value at export."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple, TypeGuard

from annexure.engine.backends.exact import outcome
from annexure.engine.terms.builder import members_of
from annexure.engine.terms.graph import Graph, Member, Operand, Several, Term, demand, in_order, is_arithmetic, terms_in
from annexure.rulebook.closures import is_available
from annexure.values.collections import Items, Key, Row, Value
from annexure.values.inexact import Inexact
from annexure.values.lookups import Lookup
from annexure.values.meter import Meter
from annexure.values.numbers import Real
from annexure.values.primitives import Op, Opaque
from annexure.values.unknown import Cause, Unknown

_KEEPS_WHOLE = (Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.NEGATE, Op.ABS, Op.MIN, Op.MAX, Op.IF, Op.CELL, Op.FAULT)
_NEVER_FAILS = tuple(op for op in (*_KEEPS_WHOLE, Op.ROUND, Op.COMPARE, Op.NOT, Op.AND, Op.OR) if op is not Op.FAULT)
_LAZY = (Op.IF, Op.AND, Op.OR)


class Label(NamedTuple):
    """Which figure a cell holds. `part` is a field, or a side of a requirement."""

    name: str
    key: Key = ()
    part: str = ""


class LiveGraph(Graph):
    """`pinned` holds the leaves that cannot change without a fresh export, with the reason. Each of `watched` must
    keep a value, though no formula may show that it has lost it. `may_fail` holds all that some inputs leave without a
    value. `stands_for` has the primitives behind each of the spreadsheet's own functions.
    """

    def __init__(self) -> None:
        super().__init__()
        self.pinned: dict[Term, str] = {}
        self.fixed_for: dict[Term, str] = {}
        self.watched: dict[Value, None] = {}
        self.stands_for: dict[Term, Term] = {}
        self.may_fail: set[Term] = set()
        # No check on the Fixed sheet stands behind these pins, so withdrawing an assumption must not lift them.
        self._pinned_for_good: set[Term] = set()
        self._lacking_while: dict[Cause, dict[Term, None]] = {}
        self._values: dict[Term, Value] = {}
        self._whole: set[Term] = set()

    def value(self, value: Value) -> Any:
        return self._values[value] if type(value) is Term else value

    def is_whole(self, value: Value) -> bool:
        return value in self._whole if type(value) is Term else type(value) is int

    def may_lack(self, value: Value) -> bool:
        return type(value) is Unknown or (type(value) is Term and value in self.may_fail)

    def leaf(self, label: Any, value: Value, is_whole: bool = False) -> Term:
        """The term itself, even if its value has been assumed."""
        if (term := self._made.get((Op.INPUT, label))) is None:
            term = self._made[Op.INPUT, label] = Term(self, Op.INPUT, (), label, len(self._made))
            self._values[term] = value
            self._whole.update([term] if is_whole else [])
        return term

    def made_leaf(self, label: Any) -> Term | None:
        return self._made.get((Op.INPUT, label))

    def watch(self, members: Sequence[Member]) -> None:
        for is_member, member in members:
            for when, item in self._fallible([member]):
                test = self.both(is_member, when)
                # One that has none now leaves the result with none.
                demand([test, item] if self.value(test) is True and type(self.value(item)) is Unknown else [])
                self.watched[self.choose(test, item, 0)] = None

    def cell(self, label: Label, value: Value) -> Operand:
        return self.make(Op.CELL, value, detail=label)

    def named(self, function: Opaque, items: Sequence[Value], value: Value) -> Value:
        """The spreadsheet's own function, whose value is taken from the primitives that it stands for."""
        key = (Op.CALL, function.excel, *items)
        if type(value) is Term and key not in self._made:
            term = self._made[key] = Term(self, Op.CALL, tuple(map(self.operand, items)), function, len(self._made))
            self._values[term], self.stands_for[term] = self._values[value], value
            self.may_fail.update([term] if value in self.may_fail else [])
        return self.current(self._made.get(key, value))

    def choose(self, test: Value, value: Value, otherwise: Value) -> Value:
        if type(test) is Term and type(value) is type(otherwise) is Unknown:
            # They may stand for collections, which a term cannot.
            chosen = super().choose(self.value(test), value, otherwise)
            lacks_either_way = test not in self.may_fail and is_available(value) is is_available(otherwise) is False
            self.lacks_while(chosen, self._behind(value, otherwise) if lacks_either_way else [test])
            return chosen
        return super().choose(test, value, otherwise)

    def lacks_while(self, unknown: Value, terms: Sequence[Term]) -> None:
        """Notes that it has no value for these reasons only while these terms keep their values."""
        for cause in unknown.causes if type(unknown) is Unknown else ():
            self._lacking_while.setdefault(cause, {}).update(dict.fromkeys(terms))

    def _behind(self, *unknowns: Unknown) -> list[Term]:
        return [term for each in unknowns for cause in each.causes for term in self._lacking_while.get(cause, ())]

    def _on_new(self, term: Term) -> None:
        op, args, known = term.op, term.args, self._values
        operands = [known[arg] if type(arg) is Term else arg for arg in args]
        value = operands[0] if op is Op.CELL else outcome(op, operands, term.detail, Meter())
        if op is Op.COMPARE and args[0] is args[1] and type(operands[0]) is Inexact:
            value = term.detail in ("=", "<=", ">=")
        self._values[term] = value
        is_safe = op in _NEVER_FAILS or (op is Op.DIVIDE and type(args[1]) is not Term)
        if not is_safe or not self.may_fail.isdisjoint(args):
            self.may_fail.add(term)
        if op in _KEEPS_WHOLE and all(map(self.is_whole, args[1:] if op is Op.IF else args)):
            self._whole.add(term)

    def _fallible(self, values: Iterable[Value]) -> list[tuple[Value, Term]]:
        """The terms without which the engine would have none of these values, each with when it is needed."""
        found: list[Member] = []
        for value in values:
            if type(value) is Several:
                for test, item in value:
                    found += [(True, test), *((self.both(test, when), each) for when, each in self._fallible([item]))]
            elif type(value) is Items:
                found += self._fallible(value)
            elif type(value) is Term:
                found.append((True, value))
        return [(when, term) for when, term in found if type(term) is Term and term in self.may_fail]

    def needing(self, values: Iterable[Value], result: Value) -> Value:
        """The result, made to have no value where one of these has none, though its formula may not use them."""
        if type(result) is Unknown or not (unused := _unused(self._fallible(values), result)):
            return result
        tests = [self.either(self.negated(when), self.compare("=", term, term)) for when, term in unused]
        exists = reduce(self.both, tests)
        if isinstance(result, Several | Items) and result:
            # Whatever reads a collection first asks whether its first item is a member.
            (test, item), *others = members_of(result)
            # If all of this has been assumed, it is a plain collection again.
            return _mapped(Several([(self.both(exists, test), item), *others]), self.current)
        if not is_arithmetic(result):
            self.watch(unused)
            return result
        return self.both(exists, result) if type(self.value(result)) is bool else self.choose(exists, result, 0)

    def available(self, value: Value) -> Value:
        """Whether a value has its inputs, which may depend on the branches that it takes."""
        if type(value) is Unknown:
            demand(term for term in self._behind(value) if term not in self.assumed)
            return is_available(value)
        roots = [self.choose(when, term, 0) for when, term in self._fallible([value])]
        lacks: dict[Value, Value] = {}
        for term in in_order(roots):
            parts: list[Value] = [lacks[arg] if type(arg) is Term else False for arg in term.args]
            if term.op is Op.FAULT:
                parts = [self.available(term.detail) is False]
            elif term.op in _LAZY and any(part is not False for part in parts[1:]):
                branches = (False, parts[1]) if term.op is Op.OR else (*parts[1:], False)[:2]
                parts = [parts[0], self.choose(term.args[0], *branches)]
            lacks[term] = self._any(parts)
        is_lacking = self._any([lacks.get(root, False) for root in roots])
        return self.both(self.negated(is_lacking), self.needing([value], True))

    def _any(self, flags: list[Value]) -> Value:
        return reduce(self.either, dict.fromkeys(flags or [False]))

    def pin(self, values: Any, reason: str) -> None:
        for term in in_order(values):
            if term.op is Op.INPUT:
                self.pinned.setdefault(term, reason)
                self._pinned_for_good.add(term)

    def fix(self, value: Value, user: str) -> Value:
        """Assumes every term in a value, because the shape of `user` depends on it."""
        for term in terms_in(value):
            self.assumed[term] = self._values[term]
            self.fixed_for.setdefault(term, user)
            if term.op is Op.INPUT:
                self.pinned.setdefault(term, f"it shapes {user}")
            elif type(self._values[term]) is Inexact:
                # No formula could show that it is still exactly the same.
                self.pin([term], f"it shapes {user}")
            elif type(self._values[term]) is Unknown:
                # A formula can show that it still has no value, but not that the reason is the same.
                self.lacks_while(self._values[term], [each for each in in_order([term]) if each.op is Op.INPUT])
        return self.current(value)

    def withdraw(self, assumed: int, watched: int) -> tuple[list[Term], list[Value]]:
        """Takes back and gives all but the first so many assumptions, and likewise of what is watched."""
        later = list(self.assumed)[assumed:], list(self.watched)[watched:]
        for term in later[0]:
            del self.assumed[term]
            if term not in self._pinned_for_good and type(self._values[term]) is not Inexact:
                self.pinned.pop(term, None)
        for item in later[1]:
            del self.watched[item]
        return later

    def current(self, value: Value) -> Value:
        """With what has been assumed since it was made."""
        if type(value) is Term:
            return self._values[value] if value in self.assumed else value
        if (type(value) is Several or type(value) is Lookup) and any(term in self.assumed for term in terms_in(value)):
            return _mapped(value, self.current)
        return value

    def exact(self, value: Value) -> Value:
        """With every term replaced by its value."""
        if type(value) is Term:
            return self._values[value]
        if (type(value) is Several or type(value) is Lookup or type(value) is Row) and terms_in(value):
            return _mapped(value, self.exact)
        return value


def _unused(needed: list[tuple[Value, Term]], result: Value) -> list[tuple[Value, Term]]:
    """Those that a result's formula might not work out, even when they are needed."""
    if not needed:
        return []
    always, conditions = _used(result, {True}, needed), {True, *(when for when, _ in needed)}
    sometimes = _used(result, conditions, needed) if len(conditions) > 1 else always
    return [(when, term) for when, term in dict.fromkeys(needed) if term not in (always if when is True else sometimes)]


def _used(result: Value, conditions: set[Value], wanted: list[tuple[Value, Term]]) -> set[Term]:
    """What a result's formula works out if these conditions hold, as far back as the earliest term wanted."""
    earliest = min(term.number for _, term in wanted)

    def surely_used(term: Term) -> Sequence[Value]:
        if term.number <= earliest:
            return ()
        if term.op not in _LAZY:
            return term.args
        return term.args[: 2 if term.op is not Op.OR and term.args[0] in conditions else 1]

    members = result if type(result) is Several else [(True, result)]
    used = set[Term]()
    for test, item in members:
        for root in (test, item) if test in conditions else (test,):
            used.update(pending(root, used, surely_used) if type(root) is Term else ())
    return used


def _mapped(value: Lookup | Row | Several, change: Callable[[Value], Value]) -> Value:
    if type(value) is Lookup:
        return Lookup({key: change(each) for key, each in value.entries.items()})
    if type(value) is Row:
        return Row(value.table, 0, {name: change(each) for name, each in value.fields.items()}, value.standard_error)
    members = Several((kept, change(item)) for test, item in value if (kept := change(test)) is not False)
    if terms_in(members):
        return members
    unknowns = [part for member in members for part in member if type(part) is Unknown]
    return unknowns[0] if unknowns else Items(item for _, item in members)


def is_number(value: object) -> TypeGuard[Real]:
    return type(value) in (int, Fraction, Inexact)


def pending(root: Term, done: Container[Term], parts_of: Callable[[Term], Sequence[Value]]) -> list[Term]:
    """The root and the terms under it that are not yet done, each after its parts."""
    found: set[Term] = set()
    waiting = [root]
    while waiting:
        if (term := waiting.pop()) not in done and term not in found:
            found.add(term)
            waiting += [part for part in parts_of(term) if type(part) is Term]
    return sorted(found, key=lambda term: term.number)
