"""A rulebook arranged as a decision would print it. Every rendered format sets this same outline."""

from __future__ import annotations

import re
from dataclasses import dataclass

from annexure.errors import cite
from annexure.reports.phrases import SIGNS
from annexure.rulebook import model, nodes
from annexure.rulebook.inlining import written_out
from annexure.rulebook.model import Declared, Rulebook
from annexure.rulebook.notation import notation
from annexure.rulebook.statements import statement_text
from annexure.rulebook.typesetting.boxes import Box
from annexure.rulebook.typesetting.layout import line, word
from annexure.rulebook.typesetting.statements import head_box, layout_of, statement_lines


@dataclass(frozen=True)
class Provision:
    """A definition, set or requirement: `words` lead into its displayed `lines`."""

    name: str
    is_requirement: bool
    words: str
    lines: tuple[Box, ...]
    is_safeguard: bool = False

    @property
    def label(self) -> str:
        """A requirement's formula does not show the name by which a verdict cites it."""
        return f"{'Safeguard' if self.is_safeguard else 'Requirement'} {self.name}." if self.is_requirement else ""


@dataclass(frozen=True)
class DefinedTerm:
    """An entry in a "Where" list."""

    name: str
    symbol: Box
    meaning: str


@dataclass(frozen=True)
class Section:
    """`where` explains what the provisions use that is not defined among them."""

    clause: str | None
    heading: str
    provisions: tuple[Provision, ...]
    where: tuple[DefinedTerm, ...]
    readings: tuple[str, ...]


def provision_of(rulebook: Rulebook, entry: Declared) -> Provision:
    layout = layout_of(rulebook)
    lines = statement_lines(entry, layout)
    if isinstance(entry, model.Requirement) and (claim := written_out(rulebook, entry)) is not None:
        lines.insert(1, line(word("that is,"), layout.box(claim)))
    return Provision(entry.name, isinstance(entry, model.Requirement), entry.caption, tuple(lines), entry.safeguard)


def term_of(rulebook: Rulebook, entry: Declared) -> DefinedTerm:
    facts = [entry.caption] if entry.caption else []
    if isinstance(entry, model.Input):
        default = f"; by default {notation(entry.default)}" if entry.default is not None else ""
        accepts = re.sub(r"(?<= )[<>!]=(?= )", lambda sign: SIGNS[sign[0]], entry.type_text)
        facts.append(f"(Input: {accepts}{default}.)")
    elif isinstance(entry, model.UnitDefinition):
        facts.append(f"({statement_text(entry).replace('unit ', 'Unit: ', 1)}.)")
    elif isinstance(entry, model.LabelSet):
        facts.append(f"(Set: {notation(entry.expression)}.)")
    else:
        facts.append(f"(Defined in {cite(entry.clause)}.)" if entry.clause else "(A general definition.)")
    return DefinedTerm(entry.name, head_box(entry, layout_of(rulebook)), " ".join(facts))


def _printed(rulebook: Rulebook) -> list[Declared]:
    """All but the remarks, and the functions of a `use`d file that nothing here calls."""
    own = [
        entry.name
        for entry in rulebook.declared.values()
        if not entry.file.startswith("common/") or entry.file == rulebook.files[0].source.name
    ]
    needed = rulebook.upstream(*own, *rulebook.requirements, *rulebook.inputs)
    return [
        entry
        for entry in rulebook.declared.values()
        if not isinstance(entry, model.Remark) and (entry.name in needed or isinstance(entry, model.UnitDefinition))
    ]


def clauses_in_order(clauses: list[str | None]) -> list[str | None]:
    """As first cited, except that numbered clauses go by number, so that one added by an amendment takes its place."""
    numbered = [clause for clause in clauses if clause and re.fullmatch(r"[0-9]{1,9}(\.[0-9]{1,9})*", clause)]
    by_number = iter(sorted(numbered, key=lambda clause: [int(part) for part in clause.split(".")]))
    ordered = [next(by_number) if clause in numbered else clause for clause in clauses]
    return sorted(ordered, key=lambda clause: clause is not None)


def sections_of(rulebook: Rulebook) -> list[Section]:
    entries = _printed(rulebook)
    by_clause: dict[str | None, list[Declared]] = {}
    for entry in entries:
        by_clause.setdefault(entry.clause, []).append(entry)
    for reading in rulebook.readings:
        by_clause.setdefault(reading.clause, [])
    return [_section(rulebook, clause, by_clause[clause], entries) for clause in clauses_in_order(list(by_clause))]


def _names_used(rulebook: Rulebook, shown: list[Declared]) -> set[str]:
    """In their formulas, and in each requirement as it is written out in full."""
    used = {name for entry in shown for name in entry.mentions}
    for entry in shown:
        if isinstance(entry, model.Requirement) and (claim := written_out(rulebook, entry)) is not None:
            used.update(nodes.names_in(claim))
    return used


def _section(rulebook: Rulebook, clause: str | None, own: list[Declared], entries: list[Declared]) -> Section:
    shown = [entry for entry in own if not isinstance(entry, model.Input | model.UnitDefinition)]
    used = _names_used(rulebook, shown) | {entry.name for entry in own}
    where = [term_of(rulebook, entry) for entry in entries if entry.name in used and entry not in shown]
    title = next((entry.cited.title for entry in own if entry.cited and entry.cited.title), "")
    readings = tuple(reading.caption for reading in rulebook.readings if reading.clause == clause)
    heading = f"{clause} {title}".strip() if clause else "General definitions"
    return Section(clause, heading, tuple(provision_of(rulebook, entry) for entry in shown), tuple(where), readings)
