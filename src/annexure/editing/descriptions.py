"""What a name means, for an editor to show beside it."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from annexure.editing.names import Mention, declarations_of, fields_of, mention_at, mentions_in, names_under
from annexure.editing.workspace import Draft
from annexure.errors import cite
from annexure.files import relative
from annexure.rulebook import model
from annexure.rulebook.builtins import BUILTINS, Builtin
from annexure.rulebook.model import Declared, Rulebook
from annexure.rulebook.types import UNKNOWN, ZERO, Collection, RowOf, Scalar, SeriesOf, Type
from annexure.syntax.source import Span


class Description(NamedTuple):
    """`code` is rule text. `words` are the drafter's own, or else ours, in which `code` is between backticks."""

    code: str
    words: str = ""
    facts: tuple[str, ...] = ()
    is_drafters: bool = False


def type_text(kind: Type) -> str:
    """Empty where it is not known."""
    if isinstance(kind, Scalar):
        return "" if kind == UNKNOWN else "number" if kind == ZERO else str(kind).replace("mid_quarter", "month")
    if isinstance(kind, RowOf):
        return f"row of {kind.name}"
    if isinstance(kind, Collection | SeriesOf):
        inner = type_text(kind.item if isinstance(kind, Collection) else kind.value)
        return f"{kind.family} ({inner})" if inner else kind.family
    return ""


def type_of(rulebook: Rulebook, entry: Declared) -> Type:
    if isinstance(entry, model.Input):
        columns = tuple((slot.name, slot.type) for slot in entry.columns)
        return Collection(RowOf(entry.name, columns)) if columns else entry.value.type
    if not isinstance(entry, model.Definition):
        return UNKNOWN
    if all(parameter.over is not None for parameter in entry.parameters):
        return rulebook.checker.general(entry.name).result
    # An argument has no type until the definition is used, and each use may give a different unit.
    results = {use[1]: each.result for use, each in rulebook.checker.signatures.items() if use[0] == entry.name}
    general = results.pop((UNKNOWN,) * len(entry.parameters), UNKNOWN)
    return _agreed(list(results.values()) or [general])


def _agreed(found: list[Type]) -> Type:
    kinds = {type_text(kind): kind for kind in found if kind != UNKNOWN}
    return next(iter(kinds.values())) if len(kinds) == 1 else UNKNOWN


def _measure(kind: Type) -> str:
    has_unit = isinstance(kind, Scalar) and kind.unit.powers
    return f"{'Unit' if has_unit else 'Type'}: {type_text(kind)}" if type_text(kind) else ""


def about_declared(rulebook: Rulebook, entry: Declared) -> Description:
    cited = f"{cite(entry.cited.number, capital=True)} {entry.cited.title or ''}" if entry.cited else ""
    file = relative(Path(entry.file), rulebook.path.parent) if Path(entry.file).is_absolute() else entry.file
    elsewhere = f"From {file}" if entry.statement.span.source is not rulebook.files[0].source else ""
    facts = filter(None, [_measure(type_of(rulebook, entry)), cited, elsewhere])
    return Description(entry.statement.span.text, entry.caption, tuple(facts), is_drafters=True)


def about_builtin(builtin: Builtin) -> Description:
    return Description(builtin.usage, builtin.summary, ("Built in",))


def _about_local(rulebook: Rulebook, binder: Span) -> Description:
    owner = next(
        entry
        for entry in rulebook.declared.values()
        if entry.statement.span.source is binder.source
        and entry.statement.span.start <= binder.start < entry.statement.span.end
    )
    if field := next((name for name in fields_of(owner.statement) if name.span == binder), None):
        whole = type_of(rulebook, owner)
        row = whole.item if isinstance(whole, Collection) else whole
        kind = dict(row.fields).get(field.text, UNKNOWN) if isinstance(row, RowOf) else UNKNOWN
        role = "A column of" if isinstance(owner, model.Input) else "An unknown of"
    else:
        uses = {span for span, target in mentions_in(rulebook) if target == binder}
        written = [identity for identity, (_, span) in rulebook.spans.items() if span in uses]
        found = [each.types.get(at, UNKNOWN) for each in rulebook.checker.signatures.values() for at in written]
        kind, role = _agreed(found), "Local to"
    return Description(binder.text, f"{role} `{owner.name}`", tuple(filter(None, [_measure(kind)])))


def _about(rulebook: Rulebook, mention: Mention) -> Description | None:
    if isinstance(mention.target, Span):
        return _about_local(rulebook, mention.target)
    if entry := rulebook.declared.get(mention.target):
        return about_declared(rulebook, entry)
    earlier = declarations_of(rulebook, mention.target)
    return Description(earlier[0].span.text, "Not in force in this rulebook") if earlier else None


def description_at(draft: Draft, offset: int) -> tuple[Description, Span] | None:
    if draft.rulebook is None:
        return None
    if mention := mention_at(draft, offset):
        contents = _about(draft.rulebook, mention)
        return (contents, mention.span) if contents else None
    for span, text in names_under(draft.rulebook.files[0].statements):
        is_call = draft.document.text[span.end : span.end + 80].lstrip().startswith("(")
        if span.start <= offset <= span.end and text in BUILTINS and is_call:
            return about_builtin(BUILTINS[text]), span
    return None
