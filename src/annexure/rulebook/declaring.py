"""Builds each declared thing from its statement."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from annexure.errors import AnnexureError, Fault, Problem, listed, suggest
from annexure.rulebook import model, nodes, types
from annexure.rulebook.amended import caution
from annexure.rulebook.assembly import Assembly
from annexure.rulebook.constants import must_be_fixed
from annexure.rulebook.lowering import Lowering, Scope
from annexure.rulebook.measures import Measures
from annexure.rulebook.nodes import Expr
from annexure.rulebook.types import UNKNOWN, Scalar
from annexure.rulebook.units import UnitTable, unknown_unit
from annexure.syntax import tree
from annexure.values.collections import Items, Value
from annexure.values.display import show
from annexure.values.labels import fold
from annexure.values.numbers import tidy
from annexure.values.units import DOLLARS, PLAIN

_KINDS: dict[type, type[model.Declared]] = {
    tree.UnitStatement: model.UnitDefinition,
    tree.SetStatement: model.LabelSet,
    tree.Input: model.Input,
    tree.Let: model.Definition,
    tree.Find: model.Definition,
    tree.Require: model.Requirement,
    tree.Remark: model.Remark,
    tree.Result: model.Result,
}


class Declarer:
    """Its stages run in order, each needing the last: formulas, then sets and types, then bounds, steps and units."""

    def __init__(self, rulebook: model.Rulebook, assembly: Assembly) -> None:
        self._rulebook = rulebook
        for name, entry in assembly.entries.items():
            kind = _KINDS[type(entry.statement)]
            rulebook.declared[name] = kind(name, entry.description, entry.clause, entry.statement)
        rulebook.repealed = assembly.repealed_under
        self._assembly, self._units = assembly, UnitTable(assembly)
        rulebook.units = self._units.units
        self._lowering = Lowering(rulebook, assembly.repealed)
        self.problems = self._lowering.problems
        self.problems += self._units.problems
        rulebook.references = self._lowering.references

    def _complain(self, message: str, at: tree.Name | tree.TypeName | tree.Bound | tree.Index, remedy: str) -> None:
        self.problems.append(Problem(message, at.span.place, remedy))

    def _distinct(self, names: Iterable[tree.Name]) -> None:
        seen: set[str] = set()
        for name in names:
            if name.text in seen:
                self._complain(f"`{name.text}` is named twice here", name, "rename one of the two")
            seen.add(name.text)

    def formulas(self) -> None:
        lowering = self._lowering
        for entry in self._rulebook.declared.values():
            statement, scope = entry.statement, self._parameters(entry)
            lowering.references.append((statement.name.span, entry.name))
            if isinstance(entry, model.UnitDefinition):
                entry.unit = self._rulebook.units[entry.name]
            elif isinstance(entry, model.LabelSet) and isinstance(statement, tree.SetStatement):
                entry.expression = lowering.lower(statement.members, scope)
            elif isinstance(entry, model.Input) and isinstance(statement, tree.Input):
                for index in statement.indices:
                    scope = lowering.bind(index.name, scope) if index.name else scope
                entry.default = lowering.optional(statement.default, scope)
            elif isinstance(entry, model.Definition) and isinstance(statement, tree.Let):
                entry.expression = lowering.lower(statement.body, scope)
            elif isinstance(entry, model.Definition) and isinstance(statement, tree.Find):
                entry.expression = lowering.placed(self._optimum(statement, scope), statement.name.span)
            elif isinstance(entry, model.Requirement) and isinstance(statement, tree.Require):
                entry.when, entry.within = (lowering.optional(p, scope) for p in (statement.when, statement.within))
                entry.claim = lowering.lower(statement.claim, scope)
            elif isinstance(entry, model.Remark) and isinstance(statement, tree.Remark | tree.Result):
                self._remark(entry, statement, scope)

    def doubt_words(self) -> None:
        """Marks what an amendment may have made untrue. It comes last, since words may rest on a type or a bound."""
        if not self._assembly.changes:
            return
        rulebook, amended = self._rulebook, self._rulebook.amended
        for name, entry in rulebook.declared.items():
            source, gathered = entry.statement.span.source, self._assembly.entries.get(name)
            described_in = gathered.described_in if gathered else None
            entry.outdated_by = tuple(amended.outdating_description(entry, described_in or source))
            if isinstance(entry, model.Remark):
                entry.text_outdated_by = tuple(amended.outdating(entry.fixed_text, source, [name]))
            if entry.cited and entry.cited.title:
                entry.cited = entry.cited._replace(title=self._title_of(entry.cited))
        rulebook.readings = tuple(map(self._doubted, rulebook.readings))

    def _title_of(self, clause: model.Clause) -> str | None:
        """One that is in doubt gives way to an amendment's own title for the clause, or else gets a caution."""
        amended = self._rulebook.amended
        titles = [
            (each.title, amended.outdating(each.title, file.source))
            for file in self._rulebook.files
            for each in file.statements
            if isinstance(each, tree.Clause) and each.number == clause.number and each.title
        ]
        doubts = next((names for title, names in titles if title == clause.title), [])
        if not doubts:
            return clause.title
        return next((title for title, names in titles if not names), f"{clause.title}{caution(doubts)}")

    def _doubted(self, reading: model.Reading) -> model.Reading:
        rulebook = self._rulebook
        source = next(each.source for each in rulebook.files if each.source.name == reading.file)
        beside = [name for name, each in rulebook.declared.items() if each.clause == reading.clause]
        return replace(reading, outdated_by=tuple(rulebook.amended.outdating(reading.text, source, beside)))

    def _remark(self, entry: model.Remark, statement: tree.Remark | tree.Result, scope: Scope) -> None:
        lowering = self._lowering
        entry.when = lowering.optional(statement.when, scope)
        parts = statement.parts if isinstance(statement, tree.Remark) else [each.formula for each in statement.columns]
        entry.parts = tuple(lowering.lower(part, scope) for part in parts)
        if isinstance(entry, model.Result) and isinstance(statement, tree.Result):
            entry.title = str(statement.title.value)
            entry.labels = tuple(str(each.label.value) for each in statement.columns)
            entry.steps = tuple(lowering.optional(each.step, {}) for each in statement.columns)
            self._distinct(tree.Name(each.label.span, str(each.label.value)) for each in statement.columns)

    def steps(self) -> None:
        for step in (step for entry in self._rulebook.every(model.Result) for step in entry.steps if step is not None):
            try:
                size = must_be_fixed(self._rulebook, step, "a step", "write a number, as in `to 0.01%`")
                if not isinstance(size, int | Fraction) or size <= 0:
                    raise Fault("a step must be above zero", "for whole numbers write `to 1`, with the figure's unit")
            except Fault as fault:
                self.problems.append(fault.at(self._rulebook.place_of(step)))

    def _parameters(self, entry: model.Declared) -> Scope:
        written: tuple[tree.Parameter, ...] = getattr(entry.statement, "parameters", ())
        self._distinct(parameter.name for parameter in written)
        scope: Scope = {}
        for _, name, over in written:
            if over is None and not isinstance(entry, model.Definition):
                remedy = f"say what it runs over, as in `[{name.text} in 1..4]`"
                self._complain(f"the index `{name.text}` has no range", name, remedy)
            entry.parameters += (model.Parameter(name.text, self._lowering.optional(over, scope)),)
            scope = self._lowering.bind(name, scope)
        return scope

    def _optimum(self, find: tree.Find, outer: Scope) -> Expr:
        lowering, scope, unknowns = self._lowering, outer, []
        self._distinct([parameter.name for parameter in find.parameters] + [unknown.name for unknown in find.unknowns])
        for span, name, kind, start in find.unknowns:
            stated = self._scalar(kind) if kind else types.NUMBER
            if kind and stated.kind not in ("number", "unknown"):
                self._complain("an unknown must be a number that can vary smoothly", kind, "give it a unit, or none")
            if name.text == "objective":
                self._complain("`objective` is the name of the optimum's own value", name, "choose another name")
            starts = [lowering.lower(start, outer)] if start else []
            one = nodes.Literal(tidy(stated.unit.scale), "", stated.unit)
            unknowns.append(lowering.placed(nodes.Sought(nodes.symbol(name.text, nodes.Variable), one, *starts), span))
            scope = lowering.bind(name, scope)
        if find.search and find.search.text not in ("local", "global"):
            self._complain(f"there is no `{find.search.text}` search", find.search, "write `local` or `global`")
        return nodes.Optimum(
            nodes.Tag(find.goal or ""),
            nodes.Tag(find.search.text if find.search else "local"),
            nodes.Listing(*unknowns),
            nodes.Listing(*[lowering.lower(find.objective, scope)] if find.objective else []),
            nodes.Listing(*[lowering.lower(constraint, scope) for constraint in find.constraints]),
        )

    def sets_and_types(self) -> None:
        for label_set in self._rulebook.every(model.LabelSet):
            try:
                self._fill(label_set)
            except Fault as fault:
                self.problems.append(fault.at(self._rulebook.place_of(label_set.expression)))
        for entry in self._rulebook.declared.values():
            statement = entry.statement
            if isinstance(entry, model.Definition) and isinstance(statement, tree.Let) and statement.type:
                entry.stated_type = self._scalar(statement.type)
            elif isinstance(entry, model.Input) and isinstance(statement, tree.Input):
                self._slots(entry, statement)

    def _fill(self, label_set: model.LabelSet) -> None:
        example = 'list its labels, as in {"A1", "A2"}, or use `let` for a collection that depends on inputs'
        members = must_be_fixed(self._rulebook, label_set.expression, "a set", example)
        if not isinstance(members, Items) or {type(member) for member in members} not in ({str}, {int}):
            raise Fault("a set holds labels in quotes, or whole numbers", example)
        seen: dict[Value, Value] = {}
        for member in members:
            folded = fold(member) if isinstance(member, str) else member
            if folded in seen:
                raise Fault(f"{show(member)} repeats {show(seen[folded])} in this set", "keep one of the two")
            seen[folded] = member
        label_set.members = members
        label_set.type = Scalar("text" if isinstance(members[0], str) else "integer", PLAIN, members, label_set.name)

    def _scalar(self, written: tree.TypeName) -> Scalar:
        if len(written.powers) == 1 and written.powers[0][1] == 1:
            name = written.powers[0][0]
            if isinstance(declared := self._rulebook.declared.get(name.text), model.LabelSet):
                self._lowering.references.append((name.span, name.text))
                return declared.type
            if name.text in types.NAMED_KINDS:
                return Scalar(name.text)
            if name.text not in self._rulebook.units:
                sets = [label_set.name for label_set in self._rulebook.every(model.LabelSet)]
                known = [*types.NAMED_KINDS, *sets, *self._rulebook.units]
                self.problems.append(unknown_unit(name, known, "type, set or unit"))
                return UNKNOWN
        product = PLAIN
        for name, power in written.powers:
            if (unit := self._lowering.unit(name)) is None:
                return UNKNOWN
            product = product.joined(unit**power)
        return types.quantity(product)

    def _slots(self, entry: model.Input, statement: tree.Input) -> None:
        self._distinct(index.name for index in statement.indices if index.name)
        self._distinct(column.name for column in statement.columns)
        for _, name, kind in statement.indices:
            before = len(self.problems)
            scalar = self._scalar(tree.TypeName(kind.span, ((kind, 1),)))
            if len(self.problems) > before and not name:
                remedy = f"give the index a type, as in `[{kind.text}: year]` or `[{kind.text}: text]`"
                known = [*types.NAMED_KINDS, *(entry.name for entry in self._rulebook.every(model.LabelSet))]
                self.problems[-1] = Problem(
                    self.problems[-1].message, kind.span.place, suggest(kind.text, known, remedy)
                )
            entry.indices += (model.Slot((name or kind).text, scalar),)
        entry.value = model.Slot(entry.name, self._scalar(statement.type) if statement.type else UNKNOWN)
        entry.basis = tuple(str(text.value) for text in statement.basis.texts) if statement.basis else ()
        entry.columns = tuple(model.Slot(column.name.text, self._scalar(column.type)) for column in statement.columns)
        entry.unique = self._unique(entry, statement.key) if statement.key else ()
        if statement.columns and statement.indices:
            self._complain("a table cannot have indices", statement.indices[0], "make the index a column of the table")
        if statement.columns and statement.bounds:
            self._complain("a table cannot have bounds", statement.bounds[0], "put the bound on one of its columns")

    def _unique(self, entry: model.Input, key: tree.RowKey) -> tuple[str, ...]:
        self._distinct(key.columns)
        kinds = {slot.name: slot.type.kind for slot in entry.columns}
        for name in key.columns:
            if name.text not in kinds:
                remedy = suggest(name.text, kinds, f"its columns are {listed(list(kinds))}")
                self._complain(f"`{entry.name}` has no column called `{name.text}`", name, remedy)
            elif kinds[name.text] in ("number", "integer", "flag"):
                self._complain("a key names a row, so it is a text, a date or a period", name, "declare it as `text`")
        return tuple(name.text for name in key.columns)

    def bounds(self) -> None:
        for entry in self._rulebook.inputs.values():
            statement = entry.statement
            assert isinstance(statement, tree.Input)
            if not entry.columns:
                entry.value = self._bounded(entry.value, statement.bounds)
            columns = []
            for slot, column in zip(entry.columns, statement.columns, strict=True):
                slot = self._bounded(slot, column.bounds)
                if column.default:
                    default = self._fixed(self._lowering.lower(column.default, {}), slot, "default")
                    if default is not None and not slot.admits(default):
                        self._complain("this default is outside its bounds", column.name, "change one or the other")
                    slot = slot._replace(default=default)
                columns.append(slot)
            entry.columns = tuple(columns)

    def units(self) -> None:
        rulebook = self._rulebook
        for entry in rulebook.every(model.UnitDefinition):
            if isinstance(entry.statement, tree.UnitStatement) and entry.statement.indices:
                self._measures(entry, entry.statement)
        rulebook.references += [
            (name.span, name.text) for name in self._units.mentions if name.text in rulebook.declared
        ]
        self._drop_unused_common_units()
        self._currency()

    def _measures(self, entry: model.UnitDefinition, statement: tree.UnitStatement) -> None:
        before = len(self.problems)
        self._distinct(index.name or index.type for index in statement.indices)
        slots = [
            model.Slot((name or kind).text, self._scalar(tree.TypeName(kind.span, ((kind, 1),))))
            for _, name, kind in statement.indices
        ]
        try:
            if len(self.problems) == before:
                entry.measures = Measures(self._rulebook, statement, slots, self._lowering, self._units)
        except AnnexureError as error:
            self.problems += error.problems
        if len(self.problems) > before:
            entry.measures = None
            if statement.span.source in self._assembly.shipped:
                # An amendment that changes the keys is not at fault. Its figures are then in the unit as declared.
                del self.problems[before:]

    def _drop_unused_common_units(self) -> None:
        """They can still be read and asked for, but are no part of what this rulebook says."""
        rulebook = self._rulebook
        common = {
            entry.name: entry.statement.span
            for entry in rulebook.every(model.UnitDefinition)
            if self._assembly.is_common_unit(entry.statement) and entry.file != rulebook.files[0].source.name
        }
        sources = {span.source for span in common.values()}
        outside = [(span, target) for span, target in rulebook.references if span.source not in sources]
        used = {target for _, target in outside}
        rulebook.references[:] = outside
        for name in common:
            if name in used:
                rulebook.references.append((rulebook.declared[name].statement.name.span, name))
            else:
                del rulebook.declared[name]

    def _currency(self) -> None:
        headers = [each for file in self._rulebook.files for each in file.statements if isinstance(each, tree.Header)]
        for stated in (header.currency for header in headers if header.currency):
            code = str(stated.value).strip().upper()
            if code not in DOLLARS:
                remedy = f"give one of {listed(DOLLARS, 'or')}; for pounds or euros, write `£` or `€` in the formulas"
                self.problems.append(
                    Problem(f'"{stated.value}" is not a dollar that Annexure knows', stated.span.place, remedy)
                )
            elif self._rulebook.currency not in (None, code):
                message = f"`$` is {code} in this file, but {self._rulebook.currency} in one that uses or amends it"
                self.problems.append(Problem(message, stated.span.place, "keep to one currency"))
            else:
                self._rulebook.currency = code

    def _bounded(self, slot: model.Slot, written: tuple[tree.Bound, ...]) -> model.Slot:
        bounds = []
        for bound in written:
            limit = self._lowering.lower(bound.limit, {})
            parts = [(bound.operator, limit)]
            if bound.operator == "in" and isinstance(limit, nodes.Range):
                parts = list(zip((">=", "<="), limit.args, strict=True))
            for operator, node in parts:
                if operator not in ("in", "!=") and slot.type.family in ("text", "flag"):
                    self._complain(f"{slot.type.family} has no order", bound, "list what is allowed after `in`")
                elif (value := self._fixed(node, slot, "bound", operator == "in")) is not None:
                    bounds.append(model.Bound(operator, value))
        return slot._replace(bounds=tuple(bounds))

    def _fixed(self, node: Expr, slot: model.Slot, what: str, is_many: bool = False) -> Value:
        wanted = types.Collection(slot.type) if is_many else slot.type
        found, problems = self._rulebook.checker.check_against(node, wanted, f"a {what} of {{1}} does not fit {{0}}")
        self.problems += problems
        if problems or UNKNOWN in (found, slot.type):
            return None
        try:
            remedy = "write a number or a date; a limit that depends on inputs belongs in a `require`"
            return must_be_fixed(self._rulebook, node, f"this {what}", remedy)
        except Fault as fault:
            self.problems.append(fault.at(self._rulebook.place_of(node)))
            return None
