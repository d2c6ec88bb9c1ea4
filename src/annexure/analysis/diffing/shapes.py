"""What a statement says, without its layout or the names of its variables; and which names were merely changed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from annexure.rulebook import model, nodes
from annexure.rulebook.model import Declared, Rulebook
from annexure.rulebook.nodes import Expr
from annexure.rulebook.statements import statement_text
from annexure.values.units import Unit


class Name(NamedTuple):
    """A declared name in a shape."""

    text: str


Shape = tuple[Any, ...]


def _unit(unit: Unit) -> Iterator[Any]:
    for named, power in unit.powers:
        yield from (Name(named.name), str(power))


def formula_shape(node: Expr | None, bound: tuple[str, ...]) -> Iterator[Any]:
    if node is None:
        yield None
    elif isinstance(node, nodes.Literal):
        yield from (repr(node.value), *_unit(node.unit))
    elif isinstance(node, nodes.Variable):
        yield f"variable {bound[::-1].index(node.name)}"
    elif not node.args and not isinstance(node, nodes.Node):
        yield Name(node.name) if nodes.is_name(node) else str(node)
    elif isinstance(node, nodes.Each):
        yield f"{type(node).__name__} {len(node.loops)}"
        for loop in node.loops:
            yield from formula_shape(loop.over, bound)
            bound = (*bound, loop.name)
            yield from formula_shape(loop.where, bound)
        yield from formula_shape(node.body, bound)
    else:
        if isinstance(node, nodes.Optimum):
            # The unknowns are the fields of the result, so their names matter.
            yield from (unknown.name for unknown in node.unknowns)
            bound = (*bound, *(unknown.name for unknown in node.unknowns))
        yield f"{type(node).__name__} {len(node.args)}"
        for part in node.args:
            yield from formula_shape(part, bound)


def _slot(slot: model.Slot) -> Iterator[Any]:
    yield from (Name(slot.type.set_name) if slot.type.set_name else slot.type.kind, *_unit(slot.type.unit))
    limits = [(operator, sorted(set(limit)) if isinstance(limit, tuple) else limit) for operator, limit in slot.bounds]
    yield from (str(sorted(map(repr, limits))), repr(slot.default))


def shape_of(entry: Declared) -> Shape:
    parts: list[Any] = [
        "let" if isinstance(entry, model.Definition) else entry.keyword,
        len(entry.variables),
        entry.square,
    ]
    bound = tuple(entry.variables)
    for position, parameter in enumerate(entry.parameters):
        parts += formula_shape(parameter.over, bound[:position])
    if isinstance(entry, model.UnitDefinition):
        parts += [
            statement_text(entry).partition(entry.name)[2] if entry.unit.varies else "",
            str(entry.unit.scale),
            *(part for name, power in entry.unit.dimension for part in (Name(name), str(power))),
        ]
    elif isinstance(entry, model.LabelSet):
        parts.append(repr(sorted(entry.members)))
    elif isinstance(entry, model.Input):
        parts += [part for slot in (*entry.indices, entry.value) for part in _slot(slot)]
        parts += [
            part for slot in sorted(entry.columns, key=lambda slot: slot.name) for part in (slot.name, *_slot(slot))
        ]
        parts += [*formula_shape(entry.default, bound), repr(entry.basis)]
    else:
        parts += [part for formula in entry.own_formulas() for part in formula_shape(formula, bound)]
    return tuple(parts)


def renamed(shape: Shape, renames: Mapping[str, str]) -> Shape:
    return tuple(Name(renames.get(part.text, part.text)) if isinstance(part, Name) else part for part in shape)


def find_renames(old: Rulebook, new: Rulebook) -> dict[str, str]:
    """New names by old. A rename keeps the statement as it was, apart from other renames."""
    before, after = ({name: shape_of(entry) for name, entry in each.declared.items()} for each in (old, new))
    renames: dict[str, str] = {}
    while True:
        gone = [name for name in before if name not in after and name not in renames]
        come = [name for name in after if name not in before and name not in renames.values()]
        pairs = [
            (was, now)
            for was in gone
            for now in come
            if len(before[was]) == len(after[now])
            and renamed(before[was], {**renames, was: now}) == after[now]
            and _could_be_one(old.declared[was], new.declared[now])
        ]
        if not pairs:
            return renames
        votes = _votes(before, after, renames, set(gone), set(come))
        rank = {
            pair: (votes[pair], old.declared[pair[0]].description == new.declared[pair[1]].description)
            for pair in pairs
        }
        was, now = max(pairs, key=rank.__getitem__)
        renames[was] = now


def _could_be_one(was: Declared, now: Declared) -> bool:
    """An input or a base unit means only what its description says, so one described differently is another thing."""
    if isinstance(was, model.UnitDefinition):
        return bool(was.description) and was.description == now.description
    return (
        not isinstance(was, model.Input)
        or was.description == now.description
        or not (was.description and now.description)
    )


def _votes(
    before: dict[str, Shape], after: dict[str, Shape], renames: dict[str, str], gone: set[str], come: set[str]
) -> Counter[tuple[str, str]]:
    """How often a new name stands just where an old one stood."""

    def masked(shape: Shape, hidden: set[str]) -> Shape:
        return tuple("?" if isinstance(part, Name) and part.text in hidden else part for part in shape)

    votes: Counter[tuple[str, str]] = Counter()
    by_mask = {masked(after[name], come): name for name in come}
    for name, shape in before.items():
        shape = renamed(shape, renames)
        partner = by_mask.get(masked(shape, gone)) if name in gone else renames.get(name, name)
        if partner is not None and masked(shape, gone) == masked(after[partner], come):
            votes.update((a.text, b.text) for a, b in zip(shape, after[partner], strict=True) if a != b)
    return votes
