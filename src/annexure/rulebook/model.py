"""A loaded rulebook."""

from __future__ import annotations

import bisect
import datetime
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from annexure.errors import Fault, Place
from annexure.files import LIBRARY, Source, relative, shown
from annexure.rulebook import nodes
from annexure.rulebook.amended import Amended, caution, uncautioned
from annexure.rulebook.nodes import Expr
from annexure.rulebook.notation import notation
from annexure.rulebook.types import UNKNOWN, Scalar, is_whole
from annexure.syntax import tree
from annexure.syntax.source import SourceText, Span
from annexure.values.calendar import Month
from annexure.values.collections import Items, Key, Row, Value
from annexure.values.compare import compare
from annexure.values.display import decimal_text, quoted, show, show_key
from annexure.values.units import NamedUnit, Unit

if TYPE_CHECKING:
    from annexure.rulebook.checker import Checker
    from annexure.rulebook.measures import Measures


class Clause(NamedTuple):
    number: str
    title: str | None


@dataclass(frozen=True)
class Reading:
    """An interpretation taken where the document is silent or wrong."""

    text: str
    clause: str | None
    file: str
    outdated_by: tuple[str, ...] = field(default=(), repr=False, compare=False)

    @property
    def caption(self) -> str:
        """Its text as a reader must get it: with a caution, if an amendment may have made it untrue."""
        return self.text + caution(self.outdated_by)


class Annotated(NamedTuple):
    """A statement about how the rules are presented. It `is_amended` if a later file amends the one that it is in."""

    statement: tree.Annotation
    cited: Clause | None
    origin: Path
    is_amended: bool = False


class Dated(NamedTuple):
    """A file with an `effective` date, and the inputs that it adds."""

    title: str
    effective: datetime.date
    is_applied: bool
    inputs: tuple[str, ...]


class Parameter(NamedTuple):
    name: str
    over: Expr | None


class Bound(NamedTuple):
    """`in` has a collection as its limit; `in a..b` becomes two bounds."""

    operator: str
    limit: Value


class Slot(NamedTuple):
    """What may be given for an index, a column or a value."""

    name: str
    type: Scalar
    bounds: tuple[Bound, ...] = ()
    default: Value = None

    def admits(self, value: Value) -> bool:
        return all(compare(bound.operator, value, bound.limit) for bound in self.bounds)

    def misfit(self, value: Value) -> str | None:
        """Why a value that was worked out is not of this type. The checker sees only what a formula measures."""
        kind = self.type
        if kind.labels and value not in kind.labels:
            return f"is not in the set `{kind.set_name}`"
        if is_whole(kind) and not (isinstance(value, int | Fraction) and value.denominator == 1):
            return "is not a whole number"
        if kind.kind == "quarter" and isinstance(value, Month) and value.month % 3:
            return "is not the last month of a quarter"
        return None

    @property
    def bounds_text(self) -> str:
        # With no key in view, a unit that varies goes by its own name, as the rule file has it.
        unit = self.type.unit
        unit = unit if unit.measures else unit.shown_as({named.name: Unit.of(named) for named, _ in unit.powers})
        return " and ".join(f"{bound.operator} {show(bound.limit, unit)}" for bound in self.bounds)

    @property
    def type_text(self) -> str:
        return f"{self.type} {self.bounds_text}".strip()


@dataclass(eq=False, repr=False)
class Declared:
    """What every named statement has. `statement` is its syntax, in the file that gave it."""

    name: str
    description: str
    cited: Clause | None
    statement: tree.Declaration
    parameters: tuple[Parameter, ...] = ()
    # The drafter's own check, which is no part of the instrument.
    safeguard: bool = False
    # What has been amended since its description was written, and may have made that untrue.
    outdated_by: tuple[str, ...] = ()

    @property
    def cited_without_caution(self) -> Clause | None:
        """The title in `cited` is as a reader must get it."""
        return self.cited and self.cited._replace(title=self.cited.title and uncautioned(self.cited.title))

    @property
    def caption(self) -> str:
        """Its description as a reader must get it: with a caution, if an amendment may have made it untrue."""
        return self.description + caution(self.outdated_by)

    @property
    def clause(self) -> str | None:
        return self.cited.number if self.cited else None

    @property
    def file(self) -> str:
        return self.statement.span.source.name

    @property
    def place(self) -> Place:
        return replace(self.statement.name.span.place, clause=self.clause)

    @property
    def keyword(self) -> str:
        return type(self.statement).__name__.removesuffix("Statement").lower()

    def formulas(self) -> list[Expr]:
        parts = [parameter.over for parameter in self.parameters] + self.own_formulas()
        return [part for part in parts if part is not None]

    def own_formulas(self) -> list[Expr | None]:
        return []

    @cached_property
    def mentions(self) -> list[str]:
        """The declared names that its formulas use."""
        return list(dict.fromkeys(name for formula in self.formulas() for name in nodes.names_in(formula)))

    @cached_property
    def variables(self) -> list[str]:
        """The names of its indices or arguments."""
        return [parameter.name for parameter in self.parameters]

    @property
    def square(self) -> bool:
        """Whether it is written with brackets, not parentheses."""
        return getattr(self.statement, "square", True)

    @property
    def head(self) -> str:
        parts = [name if over is None else f"{name} in {notation(over)}" for name, over in self.parameters]
        opening, closing = "[]" if self.square else "()"
        return f"{self.name}{opening}{', '.join(parts)}{closing}" if parts else self.name

    def __repr__(self) -> str:
        return f"<{self.keyword} {self.head}>"


class UnitDefinition(Declared):
    unit: NamedUnit
    measures: Measures | None = None


class LabelSet(Declared):
    expression: Expr
    members: Items = Items()
    type: Scalar = UNKNOWN

    def own_formulas(self) -> list[Expr | None]:
        return [self.expression]


class Input(Declared):
    """A table has `columns`; anything else has `indices` and a `value`."""

    indices: tuple[Slot, ...] = ()
    value: Slot
    columns: tuple[Slot, ...] = ()
    default: Expr | None = None
    basis: tuple[str, ...] = ()
    # The columns in which no two rows of a table may both be alike.
    unique: tuple[str, ...] = ()

    def own_formulas(self) -> list[Expr | None]:
        return [self.default]

    @cached_property
    def variables(self) -> list[str]:
        return [slot.name for slot in self.indices]

    @property
    def head(self) -> str:
        parts = [slot.name if slot.name == str(slot.type) else f"{slot.name}: {slot.type}" for slot in self.indices]
        return f"{self.name}[{', '.join(parts)}]" if parts else self.name

    def key_of(self, row: Row) -> Key:
        """A table's row, as the key by which its measures go."""
        return tuple(row.fields.get(slot.name, slot.default) for slot in self.columns)

    def repeats(self, rows: Iterable[Mapping[str, Value]]) -> Iterator[tuple[int, int]]:
        """The numbers of each row that has an earlier row's key, and of that row. One with no key repeats nothing."""
        slots = [slot for slot in self.columns if slot.name in self.unique]
        first: dict[Key, int] = {}
        for number, row in enumerate(rows if slots else (), 1):
            key = tuple(row.get(slot.name, slot.default) for slot in slots)
            if any(part is not None for part in key) and first.setdefault(key, number) != number:
                yield number, first[key]

    def entry_name(self, key: Key) -> str:
        """As a user would type it, with a financial year as 2015-16."""
        parts = [_as_typed(slot, part) for slot, part in zip(self.indices, key, strict=False)]
        return f"{self.name}[{', '.join(parts)}]" if parts else self.name

    def name_to_set(self, key: Key) -> str:
        """For programs, with a financial year as its end. `--set` reads it back as this very entry."""
        parts = [_in_own_unit(slot, part) for slot, part in zip(self.indices, key, strict=False)]
        return f"{self.name}[{', '.join(parts)}]" if parts else self.name

    @property
    def type_text(self) -> str:
        columns = [
            f"{slot.name}: {slot.type_text}"
            + ("" if slot.default is None else f" default {show(slot.default, slot.type.unit)}")
            for slot in self.columns
        ]
        kind = f"table({', '.join(columns)})" if columns else self.value.type_text
        kind += f" key {', '.join(self.unique)}" if self.unique else ""
        return f"{kind} basis {', '.join(map(quoted, self.basis))}" if self.basis else kind


def _as_typed(index: Slot, part: Value) -> str:
    if index.type.kind == "financial_year" and isinstance(part, int) and 1900 < part <= 2100:
        return f"{part - 1}-{part % 100:02}"
    return _in_own_unit(index, part)


def _in_own_unit(index: Slot, part: Value) -> str:
    if index.type.kind == "number" and isinstance(part, int | Fraction):
        return decimal_text(part / index.type.unit.scale)
    return show_key(part)


class Definition(Declared):
    """A `let` or a `find`. `expression` is its formula as an unevaluated SymPy expression."""

    expression: Expr
    stated_type: Scalar | None = None

    def own_formulas(self) -> list[Expr | None]:
        return [self.expression]


def is_find(entry: Declared) -> bool:
    return isinstance(entry, Definition) and isinstance(entry.expression, nodes.Optimum)


class Requirement(Declared):
    when: Expr | None
    claim: Expr
    within: Expr | None

    @property
    def is_equality(self) -> bool:
        return isinstance(self.claim, nodes.Compare) and self.claim.tag == "="

    def own_formulas(self) -> list[Expr | None]:
        return [self.when, self.claim, self.within]


class Remark(Declared):
    """A `note` or a `warn`: text and figures for the reader, with no effect on the verdict."""

    when: Expr | None
    parts: tuple[Expr, ...]
    # As `outdated_by` is for its description.
    text_outdated_by: tuple[str, ...] = ()

    @property
    def fixed_text(self) -> str:
        """What it says that no formula keeps up to date."""
        literals = [part for part in self.parts if isinstance(part, nodes.Literal)]
        return " ".join(each.value if isinstance(each.value, str) else notation(each) for each in literals)

    @property
    def keyword(self) -> str:
        return str(getattr(self.statement, "keyword", ""))

    def own_formulas(self) -> list[Expr | None]:
        return [self.when, *self.parts]

    @property
    def figures(self) -> list[Expr]:
        """Its parts, less the fixed words and numbers."""
        return [part for part in self.parts if not isinstance(part, nodes.Literal)]


class Result(Remark):
    """A table of answers. Each of its `parts` is a column, with a label and perhaps a step to which it is shown."""

    title: str
    labels: tuple[str, ...]
    steps: tuple[Expr | None, ...]

    @property
    def fixed_text(self) -> str:
        return "; ".join((self.title, *self.labels))

    @property
    def keyword(self) -> str:
        return "result"

    def own_formulas(self) -> list[Expr | None]:
        return [self.when, *self.parts, *self.steps]

    @property
    def figures(self) -> list[Expr]:
        return list(self.parts)


Kind = TypeVar("Kind", bound=Declared)


@dataclass(eq=False, repr=False)
class Rulebook:
    """A rule file with all that it uses and amends, checked and ready to evaluate."""

    name: str
    path: Path
    title: str
    source: str | None
    readings: tuple[Reading, ...]
    sources: tuple[Source, ...]
    files: tuple[tree.RuleFile, ...]
    contents: dict[str, bytes]
    declared: dict[str, Declared] = field(default_factory=dict)
    units: dict[str, NamedUnit] = field(default_factory=dict)
    # Which dollar `$` is, where a header says.
    currency: str | None = None
    # Amendments that take effect after this date are left out. `name` and `title` are then of the version in force.
    as_at: datetime.date | None = None
    dated: tuple[Dated, ...] = ()
    # The files that are from the library, and the names in them that have given way to a user's own.
    shipped: set[SourceText] = field(default_factory=set)
    renamed: dict[str, str] = field(default_factory=dict)
    # Each name that an amendment has repealed, with the clause that it was under.
    repealed: dict[str, str | None] = field(default_factory=dict)
    annotations: tuple[Annotated, ...] = ()
    # The inputs that are the business's to change, each with its leading indices.
    proposed: list[Expr] = field(default_factory=list)
    # Names for numbered keys: by the index, and by the label beside which they apply, if any.
    labels: dict[tuple[str, str | None], dict[Value, str]] = field(default_factory=dict)
    # By the identity of a node, which the entry keeps alive.
    spans: dict[int, tuple[nodes.Basic, Span]] = field(default_factory=dict)
    # Each place at which a declared name is written, or a local one with the place that binds it.
    references: list[tuple[Span, str | Span]] = field(default_factory=list)
    # What later stages derive from it, such as compiled formulas.
    derived: dict[object, Any] = field(default_factory=dict)
    checker: Checker = field(init=False)
    amended: Amended = field(init=False)

    def __repr__(self) -> str:
        return f"<Rulebook {self.name}: {self.title}>"

    @property
    def has_header(self) -> bool:
        return self.files[0].header is not None

    def name_from(self, folder: Path) -> str:
        """How a file in this folder refers to it."""
        is_shipped = self.path.is_relative_to(LIBRARY)
        return shown(self.path).removesuffix(".rule") if is_shipped else relative(self.path, folder)

    def meant_by(self, name: tree.Name) -> str:
        """The declared name that a written one stands for."""
        return self.renamed.get(name.text, name.text) if name.span.source in self.shipped else name.text

    def every(self, kind: type[Kind]) -> Iterator[Kind]:
        return (entry for entry in self.declared.values() if isinstance(entry, kind))

    @cached_property
    def inputs(self) -> dict[str, Input]:
        return {entry.name: entry for entry in self.every(Input)}

    @cached_property
    def definitions(self) -> dict[str, Definition]:
        return {entry.name: entry for entry in self.every(Definition)}

    @cached_property
    def requirements(self) -> dict[str, Requirement]:
        return {entry.name: entry for entry in self.every(Requirement)}

    def measures_at(self, entry: Input, slot: Slot, key: Key) -> dict[str, Unit]:
        """What each unit that varies stands for in one figure of an input. For a table, `key` is the row's values.

        Raises `Fault` if the unit gives no measure for this key.
        """
        found = {}
        for named, _ in slot.type.unit.powers:
            unit = self.declared.get(named.name)
            if isinstance(unit, UnitDefinition) and unit.measures and (measure := unit.measures.at(entry, key)):
                found[named.name] = measure
        return found

    def unit_shown(self, entry: Input, slot: Slot, key: Key) -> Unit:
        """The unit of one figure of an input, labelled by its measure."""
        try:
            return slot.type.unit.shown_as(self.measures_at(entry, slot, key))
        except Fault:
            return slot.type.unit

    def key_names(self, entry: Declared, key: Key) -> tuple[str | None, ...]:
        """For each index of an input, definition, requirement or result, the name that a `label` gives its key."""
        if not self.labels:
            return (None,) * len(key)
        from annexure.rulebook.key_names import key_names

        return key_names(self, entry, key)

    def place_of(self, node: nodes.Basic | None) -> Place | None:
        return self.spans[id(node)][1].place if id(node) in self.spans else None

    def downstream(self, name: str) -> list[str]:
        """All that depends on this name, through a formula or a type, in the rulebook's order."""
        users: dict[str, set[str]] = {}
        for entry in self.declared.values():
            for used in self.names_written_in(entry):
                users.setdefault(used, set()).add(entry.name)
        found, pending = set[str](), [name]
        while pending:
            fresh = users.get(pending.pop(), set()) - found
            found |= fresh
            pending += fresh
        return [each for each in self.declared if each in found and each != name]

    def names_written_in(self, entry: Declared) -> set[str]:
        """Beyond what its formulas mention, this has the sets and units of its types and bounds."""
        if "written" not in self.derived:
            self.derived["written"] = written = {name: set[str]() for name in self.declared}
            starts = sorted(
                (id(e.statement.span.source), e.statement.span.start, e.name) for e in self.declared.values()
            )
            for span, target in self.references:
                if isinstance(target, str) and span != self.declared[target].statement.name.span:
                    user = self.declared[starts[bisect.bisect(starts, (id(span.source), span.start, "")) - 1][2]]
                    if span.source is user.statement.span.source and span.end <= user.statement.span.end:
                        written[user.name].add(target)
        found: set[str] = self.derived["written"][entry.name]
        return found

    def upstream(self, *names: str) -> set[str]:
        """These names, and all that they depend on."""
        found, pending = set(), list(names)
        while pending:
            if (name := pending.pop()) not in found and name in self.declared:
                found.add(name)
                pending += self.declared[name].mentions
        return found
