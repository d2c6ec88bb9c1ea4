"""The exact evaluator. It works each figure out once, and records what the figure used."""

from __future__ import annotations

import datetime
from abc import ABC, abstractmethod
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeAlias

from annexure import limits
from annexure.engine.exact.requirements import Weighing, weigh
from annexure.errors import AnnexureError, Fault, OverLimit, Place, Problem, TooClose
from annexure.inputs.store import Inputs
from annexure.rulebook import nodes
from annexure.rulebook.closures import Closures, Variables, cost_of, has_entry, is_available
from annexure.rulebook.model import Declared, Definition, Input, LabelSet, Requirement, Rulebook, Slot
from annexure.rulebook.nodes import Expr
from annexure.rulebook.notation import notation
from annexure.rulebook.table_work import STEPS_FOR_AN_INSTANCE
from annexure.values.collections import STANDARD_ERROR, Items, Kept, Key, Row, Series, Value, exact_key
from annexure.values.compare import contains, equal
from annexure.values.display import reference, show, show_key
from annexure.values.inexact import Inexact
from annexure.values.meter import Meter
from annexure.values.unknown import Cause, Unknown

if TYPE_CHECKING:
    from annexure.engine.fitting.find import FindRecord

# A figure: a name and its indices. For a cell of a table, the row's number and the field.
Ref: TypeAlias = tuple[str, Key]

# How deep formulas may nest on Python's stack before the innermost definition is started afresh from the top.
_MOST_HEIGHT = 150


class Step(NamedTuple, Generic[Kept]):
    value: Kept | Unknown
    uses: tuple[Ref, ...]


class _TooDeep(Exception):
    pass


@dataclass(frozen=True)
class Partial(Series):
    """An input or definition with some of its indices still to come."""

    run: Run
    name: str
    prefix: Key

    def keys(self) -> Items | Unknown:
        return self.run.keys(self.name, self.prefix)

    def at(self, key: Key) -> Value:
        return self.run.apply(self.name, self.prefix + key)

    def has(self, key: Key) -> Value:
        return self.run.has(self.name, self.prefix + key)

    def __str__(self) -> str:
        return reference(self.name, self.prefix)


def rebound(value: Value, run: Run) -> Value:
    return replace(value, run=run) if isinstance(value, Partial) else value


class Run(ABC):
    def __init__(self, rulebook: Rulebook, inputs: Inputs) -> None:
        self.rulebook, self.inputs = rulebook, inputs
        if Closures not in rulebook.derived:
            rulebook.derived[Closures] = Closures(), {}
        self.closures: Closures = rulebook.derived[Closures][0]
        self._weights: dict[str, tuple[int, int]] = rulebook.derived[Closures][1]
        self.meter = Meter()
        self.steps: dict[Ref, Step[Value]] = {}
        # What each index runs over, after the indices before it.
        self.ranges: dict[Ref, Step[Items]] = {}
        self.finds: dict[Ref, FindRecord] = {}
        # Of each input, the leading keys under which the rest were gone through.
        self.listed: dict[str, set[Key]] = {}
        # The public holidays that `business_days` passed over, by region.
        self.holidays: dict[str, set[datetime.date]] = {}
        # The formula last entered, for the place of an error.
        self.at: Expr | None = None
        self._uses: dict[Ref, None] = {}
        self._asked: dict[Ref, None] = {}
        self._open: dict[Ref, None] = {}
        self._height = 0
        self._open_ranges: set[Ref] = set()

    @abstractmethod
    def find(self, node: nodes.Optimum, variables: Variables) -> Value:
        """A `find` is solved by unrolling, which is built on this class."""

    def evaluate(self, node: Expr, variables: Variables | None = None) -> Value:
        """The value of a formula, which is `Unknown` if an input is missing or the arithmetic fails."""
        return self.record(partial(self.closures.of(node), self, variables or {})).value

    def record(self, work: Callable[[], Kept]) -> Step[Kept]:
        """Does some work at the top level. Recursion of any depth runs here, on a list of open definitions."""
        outer = self._uses, self._height
        base = len(self._open)
        try:
            while True:
                self._uses, self._height = {}, 0
                try:
                    if len(self._open) == base:
                        value = work()
                        self._asked |= self._uses
                        return Step(value, tuple(self._uses))
                    self._work_out(self.current)
                except _TooDeep:
                    continue
                except OverLimit:
                    raise
                except Fault as fault:
                    return Step(self.failed(fault, self.at), ())
        except OverLimit as limit:
            raise AnnexureError(limit.at(self.place())) from None
        finally:
            self._uses, self._height = outer
            while len(self._open) > base:
                self._open.popitem()

    @property
    def current(self) -> Ref:
        """The figure being worked out."""
        return next(reversed(self._open))

    def note_uses(self, refs: tuple[Ref, ...]) -> None:
        self._uses.update(dict.fromkeys(refs))

    def place(self, node: Expr | None = None) -> Place | None:
        place = self.rulebook.place_of(self.at if node is None else node)
        if place and not place.clause and self._open:
            # A replacement keeps the clause of what it replaces.
            return replace(place, clause=self.rulebook.declared[self.current[0]].clause)
        return place

    def failed(self, fault: Fault, node: Expr | None) -> Unknown:
        if isinstance(fault, OverLimit):
            self.at = node if id(node) in self.rulebook.spans else self.at
            raise fault
        label = f"while working out {self.name_of(self.current)}" if self._open else ""
        problem = Problem(fault.message, self.place(node), fault.remedy, label)
        return Unknown(Cause("close" if isinstance(fault, TooClose) else "fault", problem))

    def name_of(self, ref: Ref) -> str:
        name, key = ref
        entry = self.rulebook.declared[name]
        if isinstance(entry, Input) and entry.columns and key:
            return f"{name}, row {key[0]}, {key[1]}"
        if isinstance(entry, Input):
            return entry.entry_name(key)
        return reference(name, key) if entry.square or not key else f"{name}({', '.join(map(show, key))})"

    def apply(self, name: str, key: Key) -> Value:
        """A declared thing at these indices, or the series that remains if they are too few."""
        entry = self.rulebook.declared[name]
        wanted = len(entry.variables)
        if len(key) != wanted:
            if len(key) < wanted:
                return Partial(self, name, key)
            inner: Any = self.apply(name, key[:wanted])
            return inner if type(inner) is Unknown else inner.at(key[wanted:])
        if type(entry) is LabelSet:
            return entry.members
        ref = name, key
        self._uses[ref] = None
        if type(entry) is Input:
            if (given := self.inputs.get(name)) and key in given.values:
                return given.values[key]
            if entry.default is None:
                return self._missing(entry, tuple(map(exact_key, key)))
            self._refuse_inexact_match(name, key)
        if step := self.steps.get(ref):
            return step.value
        if (unknown := self._check_range(entry, key)) is not None:
            return unknown
        self._enter(ref)
        return self._work_out(ref)

    def _enter(self, ref: Ref) -> None:
        if ref in self._open:
            remedy = "make each round of the recursion refer to an earlier index, as in `[y - 1]`"
            raise AnnexureError(Problem(f"{self.name_of(ref)} depends on itself", self.place(), remedy))
        if len(self._open) >= limits.RECURSION:
            raise OverLimit(
                f"`{ref[0]}` recurses deeper than the limit of {limits.RECURSION:,} levels",
                "give it a base case that is reached, as in `if y <= 2015 then … else …`",
            )
        self._open[ref] = None
        if self._height > _MOST_HEIGHT:
            raise _TooDeep

    def _work_out(self, ref: Ref) -> Value:
        entry = self.rulebook.declared[ref[0]]
        if entry.name not in self._weights:
            formulas = entry.formulas()
            self._weights[entry.name] = 2 + max(map(nodes.height, formulas)), 1 + sum(map(cost_of, formulas))
        height, cost = self._weights[entry.name]
        self.meter.charge(cost)
        outer, self._uses = self._uses, {}
        self._height += height
        value: Value = self._value_of(entry, self.variables_of(entry, ref[1]))
        self._height -= height
        self.steps[ref] = Step(value, tuple(self._uses))
        self._uses = outer
        self._open.popitem()
        return value

    def variables_of(self, entry: Declared, key: Key) -> Variables:
        return dict(zip(entry.variables, key, strict=False))

    def _value_of(self, entry: Declared, variables: Variables) -> Any:
        if isinstance(entry, Definition):
            return self.closures.of(entry.expression)(self, variables)
        if isinstance(entry, Requirement):
            return self.weigh(entry, variables).holds
        assert isinstance(entry, Input)
        return self._default_of(entry, variables)

    def weigh(self, requirement: Requirement, variables: Variables) -> Weighing:
        return weigh(self, requirement, variables)

    def weigh_at(self, requirement: Requirement, index: Key) -> Weighing:
        weighing = self.record(partial(self.weigh, requirement, self.variables_of(requirement, index))).value
        return Weighing(weighing) if isinstance(weighing, Unknown) else weighing

    def _default_of(self, entry: Input, variables: Variables) -> Value:
        assert entry.default is not None
        value: Value = self.closures.of(entry.default)(self, variables)
        return (
            value
            if type(value) is Unknown or entry.columns
            else self._vetted(entry.name, entry.value, value, entry.default)
        )

    def _vetted(self, name: str, slot: Slot, default: Value, node: Expr | None) -> Value:
        try:
            if misfit := slot.misfit(default):
                message = f"the default of `{name}` comes to {show(default, slot.type.unit)}, which {misfit}"
                raise Fault(message, "give the value in the case, or amend the default")
            if not slot.admits(default):
                message = f"the default of `{name}` is out of bounds: {show(default, slot.type.unit)}"
                raise Fault(message, f"give a value {slot.bounds_text} in the case")
        except Fault as fault:
            return self.failed(fault, node)
        return default

    def _range_of(self, entry: Declared, prefix: Key) -> Items | Unknown:
        """What the next index runs over."""
        ref = entry.name, prefix
        if ref not in self.ranges:
            at, over = self.at, entry.parameters[len(prefix)].over
            assert over is not None
            if ref in self._open_ranges:
                remedy = "write the range without it"
                raise AnnexureError(Problem(f"the range of `{entry.name}` depends on itself", self.place(over), remedy))
            self._open_ranges.add(ref)
            outer, self._uses = self._uses, {}
            try:
                items = self.closures.of(over)(self, self.variables_of(entry, prefix))
                self.ranges[ref] = Step(items, tuple(self._uses))
            finally:
                self._open_ranges.discard(ref)
                outer |= self._uses
                self._uses = outer
            self.at = at
        return self.ranges[ref].value

    def _outside(self, entry: Declared, key: Key) -> int | Unknown | None:
        """The position of the first index that is outside its range."""
        for position, (parameter, part) in enumerate(zip(entry.parameters, key, strict=False)):
            if parameter.over is not None:
                if type(items := self._range_of(entry, key[:position])) is Unknown:
                    return items
                if not contains(items, part):
                    return position
        return None

    def _check_range(self, entry: Declared, key: Key) -> Unknown | None:
        position = self._outside(entry, key) if key else None
        if not isinstance(position, int):
            return position
        name, over = entry.parameters[position]
        assert over is not None
        raise Fault(
            f"{self.name_of((entry.name, key))} is not defined: `{name}` must be in {notation(over)}",
            f"ask for one of {show_key(self._range_of(entry, key[:position]))}, or widen the range",
        )

    def _refuse_inexact_match(self, name: str, key: Key) -> None:
        """An inexact key finds no entry, which must not be taken to mean that the case gave none."""
        if Inexact in map(type, key) and name in self.inputs:
            for given in self.inputs[name].values:
                if all(map(equal, key, given)):
                    exact_key(next(part for part in key if type(part) is Inexact))

    def _missing(self, entry: Input, key: Key, wanted: str = "") -> Unknown:
        wanted = wanted or entry.entry_name(key)
        cell = self.inputs[entry.name].cells.get(key) if entry.name in self.inputs else None
        said = "is blank" if cell is None or cell.value is None else f"says `{cell.written}`"
        also = ((cell.place, f"this {said}"),) if cell else ()
        problem = Problem(f"missing input: {wanted}", self.place(), None, "", also)
        return Unknown(Cause("missing", problem, entry.name, wanted))

    def keys(self, name: str, prefix: Key) -> Items | Unknown:
        entry = self.rulebook.declared[name]
        if not isinstance(entry, Input):
            items = self._range_of(entry, prefix)
            self.note_uses(self.ranges[name, prefix].uses)
            return items if type(items) is Unknown else items.ascending
        self._uses[name, prefix] = None
        self._refuse_inexact_match(name, prefix)
        self.listed.setdefault(name, set()).add(prefix)
        found = self.inputs[name].keys_after(prefix) if name in self.inputs else None
        if found is None and entry.default is None:
            # No keys at all would let a requirement pass for want of anything to check.
            wanted = f"{entry.entry_name(prefix).removesuffix(']')}, …]" if prefix else f"{name}[…]"
            return self._missing(entry, prefix, wanted)
        return found or Items()

    def has(self, name: str, key: Key) -> Value:
        entry = self.rulebook.declared[name]
        if isinstance(entry, Input):
            self._uses[name, key] = None
            self._refuse_inexact_match(name, key)
            given = self.inputs.get(name)
            if given is None or len(key) == len(entry.indices):
                return given is not None and key in given.values
            return bool(given.keys_after(key))
        if (outside := self._outside(entry, key)) is not None:
            return is_available(outside) if isinstance(outside, Unknown) else False
        if len(key) > len(entry.parameters):
            inner: Any = self.apply(name, key[: len(entry.parameters)])
            return has_entry(inner, key[len(entry.parameters) :])
        return len(key) < len(entry.parameters) or is_available(self.apply(name, key))

    def has_field(self, row: Row, name: str) -> bool:
        self._uses[row.table, (row.number, name)] = None
        return name in row.fields

    def field(self, row: Row, name: str) -> Value:
        if not row.number:
            return row.fields[name] if name in row.fields else row.standard_error(name.removesuffix(STANDARD_ERROR))
        self._uses[row.table, (row.number, name)] = None
        if name in row.fields:
            return row.fields[name]
        table = self.rulebook.inputs[row.table]
        slot = next(slot for slot in table.columns if slot.name == name)
        if slot.default is None:
            return self._missing(table, (row.number, name), f"{name} in row {row.number} of {row.table}")
        return self._vetted(name, slot, slot.default, self.at)

    def instances(self, entry: Declared, prefix: Key = ()) -> Iterator[Key | Unknown]:
        """Every combination of indices, for something whose indices all have ranges."""
        if len(prefix) == len(entry.parameters):
            yield prefix
        elif type(items := self.record(partial(self._range_of, entry, prefix)).value) is Unknown:
            yield items
        else:
            self.record(partial(self.meter.charge, STEPS_FOR_AN_INSTANCE * len(items)))
            for item in dict.fromkeys(items):
                yield from self.instances(entry, (*prefix, item))

    def inputs_read(self, names: Container[str] | None = None) -> list[Ref]:
        """Everything that this run has asked of the inputs. Listing keys counts as asking for the part listed."""
        names = self.rulebook.inputs if names is None else names
        refs = chain(self._asked, *(step.uses for step in self.steps.values()))
        return list({ref: None for ref in refs if ref[0] in names})

    def figure(self, name: str, key: Key = ()) -> Value:
        return self.record(partial(self.apply, name, key)).value
