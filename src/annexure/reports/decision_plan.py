"""What a decision must state, under which headings, and where its words need a drafter's eye."""

from __future__ import annotations

from collections.abc import Iterator

from annexure.errors import listed
from annexure.reports.outline import clauses_in_order
from annexure.rulebook import model, nodes
from annexure.rulebook.model import Declared, Rulebook
from annexure.rulebook.wording import Passage, Placed, wording_of
from annexure.syntax import tree

GENERAL = "the general provisions"


def aims_of(rulebook: Rulebook) -> list[str]:
    """What the instrument requires, and each figure that it works out for its own sake."""
    entries, own_file = rulebook.declared.values(), rulebook.files[0].source.name
    requirements = [name for name, each in rulebook.requirements.items() if not each.safeguard]
    shown = [name for each in rulebook.every(model.Result) for name in each.mentions]
    used = {name for each in entries for name in each.mentions if name != each.name}
    unused = [
        name
        for name, each in rulebook.definitions.items()
        if name not in used and (each.file == own_file or not each.file.startswith("common/"))
    ]
    required = rulebook.upstream(*requirements)
    figures = [name for name in (*shown, *unused) if name not in required and not rulebook.declared[name].safeguard]
    return [*requirements, *figures]


def headings_of(rulebook: Rulebook, provisions: list[Declared]) -> dict[str | None, str]:
    """By clause, in order, for each that has a provision or words."""
    cited = [each.cited for each in provisions]
    cited += [each.written.cited for each in wording_of(rulebook).passages if not each.is_general]
    numbers = {each.number if each else None for each in cited}
    written = [each for file in reversed(rulebook.files) for each in file.statements if isinstance(each, tree.Clause)]
    titles = {each.number: each.title for each in reversed(cited) if each and each.title}
    order = [each for each in dict.fromkeys([None, *(each.number for each in written)]) if each in numbers]
    return {
        clause: f"{clause} {titles.get(clause, '')}".strip() if clause else "General provisions"
        for clause in clauses_in_order(order)
    }


def description_of(entry: Declared) -> str:
    doubt = " [Drafting note: check this description, which was written before the amendment.]"
    return entry.description + (doubt if entry.outdated_by else "")


def drafting_notes(rulebook: Rulebook, clause: str | None, provisions: list[Declared]) -> Iterator[str]:
    """Words that were written for the base may be untrue of the amendment, and only a person can tell."""
    wording = wording_of(rulebook)
    if any(each.clause == clause for each in wording.dropped):
        yield "[Drafting note: some words are left out, since they cite what has been amended.]"
    passages = [each for each in wording.passages if each.clause == clause and not each.is_general]
    amended = [name for each in passages for name in _outdating(rulebook, each, provisions)]
    if any(each.written.is_amended for each in passages):
        amended += [name for name, under in rulebook.repealed.items() if under == clause]
    yield from _note_of(amended)


def general_note(rulebook: Rulebook, passage: Passage) -> Iterator[str]:
    """An entry that serves every clause has its own, wherever it is printed."""
    return _note_of(_outdating(rulebook, passage, []))


def _outdating(rulebook: Rulebook, passage: Passage, provisions: list[Declared]) -> list[str]:
    """What has been amended beneath it or the provisions beside it, or has lost a figure that it quotes."""
    source, about = passage.written.statement.span.source, [each.name for each in provisions]
    about += [passage.defines] if passage.defines else []
    for part in (each for each in passage.parts if not isinstance(each, str)):
        about += [part.requirement.name] if isinstance(part, Placed) else nodes.names_in(part)
    text = " ".join(each for each in passage.parts if isinstance(each, str))
    return rulebook.amended.since(source, about) + rulebook.amended.outdating(text, source)


def _note_of(amended: list[str]) -> Iterator[str]:
    if names := list(dict.fromkeys(amended)):
        yield f"[Drafting note: check these words. They were written before the change to {listed(names)}.]"
