"""A rulebook in a form that could be pasted into a decision. HTML, Word and TeX each set these same blocks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from annexure.errors import AnnexureError, cite, listed
from annexure.files import Source
from annexure.reports.decision_plan import GENERAL, aims_of, description_of, drafting_notes, general_note, headings_of
from annexure.rulebook import model, nodes, types
from annexure.rulebook.instances import WritingOut, fixed, mirrored
from annexure.rulebook.model import Declared, Rulebook
from annexure.rulebook.nodes import Expr
from annexure.rulebook.typesetting.boxes import Box
from annexure.rulebook.typesetting.statements import head_box, statement_lines, with_provisos
from annexure.rulebook.typesetting.symbols import DecisionLayout
from annexure.rulebook.wording import Passage, Placed, wording_of
from annexure.values.collections import Items
from annexure.values.units import Unit
from annexure.values.writing import as_written

_MOST_PLACES = 6


class Block(NamedTuple):
    """`parts` are text and inline formulas. `lines` are a displayed formula, or the symbol of a term.

    A `lead` introduces what follows it, and stays on its page.
    """

    kind: Literal["heading", "words", "lead", "formula", "term"]
    parts: tuple[str | Box, ...] = ()
    lines: tuple[Box, ...] = ()
    is_under_term: bool = False


@dataclass(frozen=True)
class Decision:
    title: str
    source: str | None
    blocks: tuple[Block, ...]
    sources: tuple[Source, ...]

    @property
    def has_drafting_notes(self) -> bool:
        return any("[Drafting note:" in part for each in self.blocks for part in each.parts if isinstance(part, str))


def decision_of(rulebook: Rulebook) -> Decision:
    if problems := wording_of(rulebook).problems:
        raise AnnexureError(*problems)
    return Decision(rulebook.title, rulebook.source, tuple(_Draft(rulebook).blocks()), rulebook.sources)


class _Draft:
    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook, self._wording = rulebook, wording_of(rulebook)
        self._layout = DecisionLayout(rulebook, self._wording)
        kept = {each.name for each in self._wording.symbols} | {each.defines for each in self._wording.passages}
        self._writing = WritingOut(rulebook, kept.__contains__)

    def blocks(self) -> list[Block]:
        """What a clause prints may name a definition in another, so they are set again until no more are named."""
        wanted, declared = set(aims_of(self._rulebook)), self._rulebook.declared
        while True:
            provisions = [each for each in declared.values() if each.name in wanted and self._is_stated(each)]
            blocks, named = list[Block](), set[str]()
            for clause, heading in headings_of(self._rulebook, provisions).items():
                blocks.append(Block("heading", (heading,)))
                blocks += self._clause(clause, [each for each in provisions if each.clause == clause])
                named |= self._layout.used.keys()
            if named <= wanted:
                return blocks
            wanted |= named

    def _is_stated(self, entry: Declared) -> bool:
        """Whether it has a formula of its own. A range is left to its words, and so is a list that they quote whole."""
        if isinstance(entry, model.Requirement):
            return not entry.safeguard
        if not isinstance(entry, model.Definition | model.LabelSet):
            return False
        symbol, name = self._layout.symbol_for(entry.name), nodes.symbol(entry.name)
        figures = [nodes.Subscript(name, key) for key, _ in self._writing.entries_of(nodes.Subscript(name, name))]
        quoted = [part for each in self._wording.passages for part in each.parts if isinstance(part, nodes.Subscript)]
        return not (symbol and symbol.ends) and not (figures and all(each in quoted for each in figures))

    def _clause(self, clause: str | None, provisions: list[Declared]) -> Iterator[Block]:
        self._layout.clause, self._layout.used, self._layout.letters = clause, {}, {}
        passages = [each for each in self._wording.passages if each.clause == clause]
        yield from (Block("words", (note,)) for note in drafting_notes(self._rulebook, clause, provisions))
        for passage in (each for each in passages if each.subject is None):
            yield from self._passage(passage)
        for entry in provisions:
            if lines := list(self._provision(entry)):
                yield from [Block("lead", (description_of(entry),))] if entry.caption else []
                yield from lines
        own = [each for each in passages if each.subject is not None and not each.is_general]
        terms = [block for each in own for block in self._passage(each)]
        explained = {each.defines for each in own}
        while lacking := [name for name in (*self._layout.used, *self._layout.letters) if name not in explained]:
            explained.update(lacking)
            is_above = {each.name for each in provisions}.__contains__
            terms += [block for name in dict.fromkeys(lacking) if not is_above(name) for block in self._term(name)]
        yield from [Block("lead", ("Where",)), *terms] if terms else []

    def _provision(self, entry: Declared) -> Iterator[Block]:
        """Of a requirement, whatever the words have not placed."""
        if not isinstance(entry, model.Requirement):
            yield Block("formula", lines=tuple(statement_lines(entry, self._layout)))
            return
        parts = [part for each in self._wording.passages if not each.is_general for part in each.parts]
        placed = [each.keys for each in parts if isinstance(each, Placed) and each.requirement is entry]
        first_range = entry.parameters[0].over if entry.parameters else None
        members = None if first_range is None else fixed(self._rulebook, first_range)
        covered = {getattr(keys[0], "value", None) for keys in placed if len(keys) == 1}
        if () not in placed and not (isinstance(members, Items) and covered.issuperset(members)):
            yield from self._displayed(Placed(entry, (), False), False)

    def _displayed(self, placed: Placed, is_under_term: bool) -> Iterator[Block]:
        for claim, parameters, when, within in self._writing.instances(placed.requirement, placed.keys):
            box = self._layout.box(mirrored(claim) if placed.is_reversed else claim)
            yield Block(
                "formula", (), tuple(with_provisos([box], self._layout, parameters, when, within)), is_under_term
            )

    def _passage(self, passage: Passage) -> Iterator[Block]:
        is_term = passage.subject is not None
        block = Block("words") if passage.subject is None else Block("term", (), (self._layout.box(passage.subject),))
        for part in passage.parts:
            if not isinstance(part, Placed):
                block = block._replace(parts=(*block.parts, part if isinstance(part, str) else self._inline(part)))
                continue
            if block.parts or block.lines:
                yield block if is_term else block._replace(kind="lead")
            yield from self._displayed(part, is_term)
            block = Block("words", is_under_term=is_term)
        if block.parts:
            yield block

    def _inline(self, formula: Expr) -> str | Box:
        """What needs no input is set as its figure, unless that would have to be rounded."""
        figure = self._writing.formula(self._writing.listed_figure(formula) or formula)
        if isinstance(figure, nodes.Literal) or (value := fixed(self._rulebook, figure)) is None:
            return self._layout.box(figure)
        unit = types.unit_of(self._rulebook.checker.check_alone(formula)[0].result)
        if isinstance(value, Fraction) and (value / unit.scale * 10**_MOST_PLACES).denominator != 1:
            return self._layout.box(figure)
        return as_written(value, Unit(tuple(each for each in unit.powers if not each[0].varies)))

    def _term(self, name: str) -> Iterator[Block]:
        """Failing a general entry, there is the description. A letter with neither is left to its formula."""
        general = [each for each in self._wording.passages if each.is_general and each.defines == name]
        for passage in general:
            yield from self._passage(passage)
            yield from (Block("words", (note,), (), True) for note in general_note(self._rulebook, passage))
        for symbol in list(self._layout.used.get(name, ())) if not general else ():
            entry = self._rulebook.declared[name]
            if symbol and symbol.keys:
                head = self._layout.box(nodes.Subscript(nodes.symbol(name), *symbol.keys))
            else:
                head = head_box(entry, self._layout)
            keys = [str(key.value) for key in symbol.keys if isinstance(key, nodes.Literal)] if symbol else []
            yield Block("term", (*([f"For {listed(keys)}: "] if keys else []), *self._described(entry)), (head,))

    def _described(self, entry: Declared) -> tuple[str | Box, ...]:
        if isinstance(entry, model.Input) and entry.default is not None:
            default = self._layout.box(self._writing.formula(entry.default))
            return f"{description_of(entry)} Unless it is given, it is ".lstrip(), default, "."
        if self._is_stated(entry):
            return (f"{description_of(entry)} See {cite(entry.clause) if entry.clause else GENERAL}.".lstrip(),)
        return (description_of(entry) or f"[Drafting note: describe {entry.name}.]",)
