"""A declared thing as one line of rule text."""

from __future__ import annotations

from annexure.rulebook import model, nodes
from annexure.rulebook.notation import notation
from annexure.values.display import show


def statement_text(entry: model.Declared) -> str:
    opening = f"{entry.keyword} {entry.head}"
    if isinstance(entry, model.UnitDefinition):
        equals = getattr(entry.statement, "equals", None)
        if indices := getattr(entry.statement, "indices", ()):
            opening += f"[{', '.join(index.span.text for index in indices)}]"
        return f"{opening} = {' '.join(equals.span.text.split())}" if equals else opening
    if isinstance(entry, model.LabelSet):
        return f"{opening} = {{{', '.join(map(show, entry.members))}}}"
    if isinstance(entry, model.Input):
        return f"{opening} : {entry.type_text}" + _part(" default ", entry.default)
    if isinstance(entry, model.Requirement):
        return f"{opening}{_part(' when ', entry.when)}: {notation(entry.claim)}{_part(' within ', entry.within)}"
    if isinstance(entry, model.Result):
        columns = zip(entry.labels, entry.parts, entry.steps, strict=True)
        listed = ", ".join(f"{show(label)} {notation(part)}{_part(' to ', step)}" for label, part, step in columns)
        return f"{opening}{_part(' when ', entry.when)} {show(entry.title)}: {listed}"
    if isinstance(entry, model.Remark):
        return f"{opening}{_part(' when ', entry.when)}: {', '.join(map(notation, entry.parts))}"
    assert isinstance(entry, model.Definition)
    stated = f" : {entry.stated_type}" if entry.stated_type else ""
    return opening + stated + _part(" " if isinstance(entry.expression, nodes.Optimum) else " = ", entry.expression)


def _part(lead: str, formula: nodes.Expr | None) -> str:
    return "" if formula is None else lead + notation(formula)
