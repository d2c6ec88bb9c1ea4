"""What a name means, in Markdown."""

from __future__ import annotations

import re
from pathlib import Path

from lsprotocol import types

from annexure.errors import cite
from annexure.files import relative
from annexure.lsp.names import Mention, declarations_of, fields_of, mention_at, mentions_in, names_under
from annexure.lsp.workspace import Draft
from annexure.reports.safe_text import printable
from annexure.rulebook import model
from annexure.rulebook.builtins import BUILTINS, Builtin
from annexure.rulebook.model import Declared, Rulebook
from annexure.rulebook.types import UNKNOWN, ZERO, Collection, RowOf, Scalar, SeriesOf, Type
from annexure.syntax.source import Span

_MOST_LINES = 15
# Marks that mean something anywhere, those that start a list or a rule, and those that make a bare link.
_MARKUP = re.compile(r"[\\`*_\[\]<>#|~&$@]|^[-+=]|(?<=\d)[.)](?= |$)|:(?=//)|(?<=www)\.")


def escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", printable(" ".join(text.split())))


def _fenced(code: str) -> str:
    lines = printable(code.expandtabs(4)).split("\n")
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", code))])
    return "\n".join([f"{fence}annexure", *lines[:_MOST_LINES], *["  …"] * (len(lines) > _MOST_LINES), fence])


def markdown(*paragraphs: str) -> types.MarkupContent:
    return types.MarkupContent(types.MarkupKind.Markdown, "\n\n".join(filter(None, paragraphs)))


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
    return f"{'Unit' if has_unit else 'Type'}: {escaped(type_text(kind))}" if type_text(kind) else ""


def about_declared(rulebook: Rulebook, entry: Declared) -> types.MarkupContent:
    cited = f"{cite(entry.cited.number, capital=True)} {entry.cited.title or ''}" if entry.cited else ""
    file = relative(Path(entry.file), rulebook.path.parent) if Path(entry.file).is_absolute() else entry.file
    elsewhere = f"From {file}" if entry.statement.span.source is not rulebook.files[0].source else ""
    facts = filter(None, [_measure(type_of(rulebook, entry)), escaped(cited), escaped(elsewhere)])
    return markdown(_fenced(entry.statement.span.text), escaped(entry.description), " · ".join(facts))


def about_builtin(builtin: Builtin) -> types.MarkupContent:
    return markdown(_fenced(builtin.usage), builtin.summary, "Built in")


def _about_local(rulebook: Rulebook, binder: Span) -> types.MarkupContent:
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
    return markdown(_fenced(binder.text), f"{role} `{owner.name}`", _measure(kind))


def _about(rulebook: Rulebook, mention: Mention) -> types.MarkupContent | None:
    if isinstance(mention.target, Span):
        return _about_local(rulebook, mention.target)
    if entry := rulebook.declared.get(mention.target):
        return about_declared(rulebook, entry)
    earlier = declarations_of(rulebook, mention.target)
    return markdown(_fenced(earlier[0].span.text), "Not in force in this rulebook") if earlier else None


def hover(draft: Draft, offset: int) -> types.Hover | None:
    if draft.rulebook is None:
        return None
    if mention := mention_at(draft, offset):
        contents = _about(draft.rulebook, mention)
        return types.Hover(contents, draft.document.range_of(mention.span)) if contents else None
    for span, text in names_under(draft.rulebook.files[0].statements):
        is_call = draft.document.text[span.end : span.end + 80].lstrip().startswith("(")
        if span.start <= offset <= span.end and text in BUILTINS and is_call:
            return types.Hover(about_builtin(BUILTINS[text]), draft.document.range_of(span))
    return None
