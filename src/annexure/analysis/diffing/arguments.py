"""Made-up arguments for a definition whose indices have no range, and so no declared type."""

from __future__ import annotations

from annexure.analysis.diffing.sampling import Sampler
from annexure.engine.exact.run import Partial
from annexure.rulebook import model, nodes, types
from annexure.rulebook.types import UNKNOWN, Scalar, SeriesOf, Type
from annexure.values.collections import Items, Row, Value
from annexure.values.display import show
from annexure.values.lookups import Lookup
from annexure.values.units import BUILT_IN_UNITS, Unit

_RATE = types.quantity(Unit.of(BUILT_IN_UNITS["%"]))
_GUESSES: tuple[Type, ...] = (
    types.NUMBER,
    types.TEXT,
    types.DATE,
    Scalar("quarter"),
    types.FLAG,
    SeriesOf((types.YEAR,), _RATE),
    SeriesOf((types.DATE,), _RATE),
    types.Collection(types.NUMBER),
)


def argument_types(rulebooks: tuple[model.Rulebook, ...], entries: tuple[model.Declared, ...]) -> list[list[Type]]:
    """For each index, the kinds of value that both versions accept: those that it is used with, or else guesses."""
    count, found = len(entries[0].parameters), []
    uses = [
        use[1]
        for book, entry in zip(rulebooks, entries, strict=True)
        for use in book.checker.signatures
        if use[0] == entry.name
    ]
    units = [types.quantity(Unit.of(named)) for named in rulebooks[1].units.values() if named.dimension]
    tables = [
        types.RowOf(t.name, tuple((s.name, s.type) for s in t.columns))
        for t in rulebooks[1].inputs.values()
        if t.columns
    ]
    keys = [
        slot.type
        for name in rulebooks[1].upstream(entries[1].name)
        for slot in getattr(rulebooks[1].declared[name], "indices", ())
    ]
    for position in range(count):

        def accepted(kinds: list[Type], position: int = position) -> list[Type]:
            trials = [
                (kind, tuple(kind if at == position else UNKNOWN for at in range(count)))
                for kind in dict.fromkeys(kinds)
            ]
            return [
                kind
                for kind, arguments in trials
                if all(
                    book.checker.accepts(entry.name, arguments) for book, entry in zip(rulebooks, entries, strict=True)
                )
            ]

        seen = [
            types.unlabelled(use[position]) if not getattr(use[position], "set_name", None) else use[position]
            for use in uses
        ]
        seen = [
            types.INTEGER if kind == types.ZERO else kind
            for kind in seen
            if kind != UNKNOWN and not isinstance(kind, types.Pending)
        ]
        indices = accepted(keys) if entries[1].square or _is_an_index(entries[1], position) else []
        found.append(accepted(seen + indices) or accepted([*_GUESSES, *units, *tables])[:1] or [types.NUMBER])
        if types.NUMBER in found[-1] and entries[1].square:
            found[-1] = [types.YEAR, types.INTEGER, *found[-1]]
    return found


def _is_an_index(entry: model.Declared, position: int) -> bool:
    parts = (part for formula in entry.formulas() for part in nodes.walk(formula))
    keys = (key for part in parts if isinstance(part, nodes.Subscript | nodes.Range) for key in part.args)
    return any(
        isinstance(each, nodes.Variable) and each.name == entry.variables[position]
        for key in keys
        for each in nodes.walk(key)
    )


class TableRow(int):
    """Stands for a row of a table, which each version has its own of."""

    table: str


def argument(sampler: Sampler, kind: Type, name: str) -> Value:
    if isinstance(kind, types.RowOf):
        row = TableRow(sampler.random.randrange(3))
        row.table = kind.name
        return row
    if isinstance(kind, types.Collection):
        return Items(argument(sampler, kind.item, name) for _ in range(4))
    if isinstance(kind, SeriesOf):
        index = kind.indices[0] if isinstance(kind.indices[0], Scalar) and kind.indices[0] != UNKNOWN else types.YEAR
        is_yearly = index.kind in ("year", "financial_year")
        keys = range(sampler.year - 11, sampler.year + 2) if is_yearly else sampler.keys(model.Slot(name, index))
        inner = SeriesOf(kind.indices[1:], kind.value) if kind.indices[1:] else kind.value
        return Lookup({key: argument(sampler, inner, name) for key in keys})
    scalar = kind if isinstance(kind, Scalar) and kind.kind not in ("unknown", "zero") else types.NUMBER
    return sampler.value([model.Slot(name, Scalar("month") if scalar.kind == "mid_quarter" else scalar)])


def argument_text(value: Value, kind: Type) -> str:
    """As it would be typed in an expression."""
    if isinstance(value, Row | Partial):
        return show(value)
    if isinstance(value, Lookup):
        inner = kind.value if isinstance(kind, SeriesOf) else UNKNOWN
        return (
            "{" + ", ".join(f"{show(key)}: {argument_text(each, inner)}" for key, each in value.entries.items()) + "}"
        )
    return show(value, types.unit_of(kind), 20)
