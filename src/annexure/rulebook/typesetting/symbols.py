"""Lays formulas out as a decision prints them, with the drafter's symbols."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from annexure.errors import AnnexureError, Problem
from annexure.rulebook import model, nodes
from annexure.rulebook.nodes import Expr
from annexure.rulebook.notation import notation
from annexure.rulebook.typesetting.boxes import Atom, Box, Fenced, Large, Over, Scripts
from annexure.rulebook.typesetting.breaking import width
from annexure.rulebook.typesetting.layout import SPACE, Layout, bracketed, commas, line, operator, subscripted
from annexure.rulebook.typesetting.names import as_symbol
from annexure.rulebook.typesetting.statements import layout_of
from annexure.rulebook.wording import Symbol, Wording

# A product with no signs in it has no place to break.
_WIDEST_WITHOUT_SIGNS = 56


class DecisionLayout(Layout):
    """`clause` is the one being set. Two things that look alike are refused.

    `used` gathers the declared names in it, each with the symbols by which it went, and `letters` the other names.
    """

    def __init__(self, rulebook: model.Rulebook, wording: Wording) -> None:
        super().__init__(layout_of(rulebook).names)
        self._rulebook, self._wording = rulebook, wording
        self._printed: dict[Box, str] = {}
        self.clause: str | None = None
        self.used: dict[str, dict[Symbol | None, None]] = {}
        self.letters: dict[str, None] = {}

    def symbol_for(self, name: str, keys: Sequence[Expr] = ()) -> Symbol | None:
        """The one with the most fixed keys, and of those the latest."""
        fitting = [
            each
            for each in self._wording.symbols
            if each.name == name
            and (not each.fixed_keys or each.clause in (None, self.clause))
            and all(key in keys[at : at + 1] for at, key in enumerate(each.keys) if isinstance(key, nodes.Literal))
        ]
        return max(reversed(fitting), key=lambda each: each.fixed_keys, default=None)

    def _noted(self, name: str, box: Box) -> Box:
        if (other := self._printed.setdefault(box, name)) != name:
            spans = [each.span for each in self._wording.symbols if each.name in (name, other)]
            message = f"`{name}` and `{other}` would both be printed as one symbol"
            raise AnnexureError(Problem(message, spans[-1].place if spans else None, "give one of them another symbol"))
        return box

    def _reference(self, name: str, keys: Sequence[Expr], is_local: bool) -> Box:
        is_declared = not is_local and name in self._rulebook.declared
        # An index may hide a declared name, and does not take its symbol.
        symbol = None if is_local and name in self._rulebook.declared else self.symbol_for(name, keys)
        if not is_declared:
            self.letters[name] = None
        elif not (symbol and symbol.ends):
            self.used.setdefault(name, {})[symbol] = None
        if symbol is None:
            box, rest = super().name(name), keys
        elif symbol.ends:
            return Fenced("{", commas([self._end(symbol.ends[0]), Atom("…", "text"), self._end(symbol.ends[1])]), "}")
        else:
            box, rest = self._marked(symbol, keys), keys[len(symbol.keys) :]
        if rest and isinstance(box, Scripts) and box.above:
            box = Scripts(box.base, commas([*filter(None, [box.below]), *map(self.key, rest)], False), box.above)
        elif rest:
            box = subscripted(box, list(map(self.key, rest)))
        return self._noted(name, box)

    def _marked(self, symbol: Symbol, keys: Sequence[Expr]) -> Box:
        given = dict(zip(symbol.keys, keys, strict=False))
        below, above = (
            [self.key(given.get(mark, mark)) for mark in marks if mark in given or isinstance(mark, nodes.Literal)]
            for marks in (symbol.below, symbol.above)
        )
        base = as_symbol(f"“{symbol.letters}”" if self._reads_as_a_formula(symbol.letters) else symbol.letters)
        box = subscripted(base, below) if below else base
        if not above:
            return box
        base, script = (box.base, box.below) if isinstance(box, Scripts) else (box, None)
        return Scripts(base, script, commas(above, False))

    def _reads_as_a_formula(self, letters: str) -> bool:
        """`X-Y` would pass for X less Y, and is set in quotes. `X-Factor` would not, unless Factor is a name."""
        parts = [each.strip() for each in re.split("[-−–+×*/÷^]", letters)]
        known = self._rulebook.declared.keys() | {each.letters for each in self._wording.symbols}
        return len(parts) > 1 and all(len(each) == 1 or each[:1].isdigit() or each in known for each in parts)

    def _end(self, text: str) -> Box:
        return Atom(text, "number") if text.isdigit() else self._reference(text, (), False)

    def name(self, name: str) -> Box:
        return self._reference(name, (), True)

    def on_symbol(self, node: nodes.Symbol) -> Box:
        return self._reference(node.name, (), False)

    def on_pow(self, node: Expr) -> Box:
        """A power must not look like a symbol that has a mark above it."""
        box = super().on_pow(node)
        is_plain = isinstance(box, Scripts) and isinstance(box.base, Atom) and _is_a_letter(box)
        return self._noted(notation(node), box) if is_plain else box

    def key(self, node: Expr) -> Box:
        return bracketed(self.box(node)) if type(node) is nodes.Add else super().key(node)

    def on_subscript(self, node: Expr) -> Box:
        target, keys = node.args[0], node.args[1:]
        if isinstance(target, nodes.Symbol):
            symbol = self.symbol_for(target.name, keys)
            if isinstance(node, nodes.Subscript) or (symbol and symbol.keys):
                return self._reference(target.name, keys, not nodes.is_name(target))
        return super().on_subscript(node)

    def on_literal(self, node: nodes.Literal) -> Box:
        """An amount has commas between its thousands. A bare number may be a year, unless it is too long for one."""
        whole, point, decimals = node.digits.replace("_", "").partition(".")
        if re.fullmatch("[0-9]{4,}" if node.unit.powers else "[0-9]{5,}", whole):
            node = nodes.Literal(node.value, f"{int(whole):,}{point}{decimals}", node.unit)
        return super().on_literal(node)

    def product(self, factors: list[Box]) -> Box:
        if sum(map(width, factors)) > _WIDEST_WITHOUT_SIGNS:
            return super().product(factors)
        parts = factors[:1]
        for left, right in pairwise(factors):
            parts += [SPACE if _needs_no_sign(left, right) else operator("×"), right]
        return line(*parts)

    def ends(self, loop: nodes.Loop) -> list[Box]:
        target, *keys = loop.over.args if isinstance(loop.over, nodes.Subscript) else (loop.over,)
        if nodes.is_name(target) and (symbol := self.symbol_for(target.name, keys)) and symbol.ends:
            return list(map(self._end, symbol.ends))
        is_explained = any(
            each.defines == loop.name and each.clause in (None, self.clause) for each in self._wording.passages
        )
        if is_explained and self._is_a_run_of_labels(loop.over):
            return [self.key(loop.over.args[0]), self.key(loop.over.args[-1])]
        return super().ends(loop)

    def _is_a_run_of_labels(self, over: Expr) -> bool:
        """Three or more that follow one another in a set, so that the first and the last say which."""
        if not isinstance(over, nodes.Listing) or len(over.args) < 3:
            return False
        labels = [getattr(each, "value", None) for each in over.args]
        sets = [list(each.members) for each in self._rulebook.every(model.LabelSet)]
        runs = [
            members[members.index(labels[0]) : members.index(labels[-1]) + 1]
            for members in sets
            if labels[0] in members and labels[-1] in members
        ]
        return isinstance(labels[0], str) and bool(runs) and all(run == labels for run in runs)


def _is_a_letter(box: Box) -> bool:
    base = box.base if isinstance(box, Scripts) else box
    return isinstance(base, Atom) and base.role == "variable"


def _needs_no_sign(left: Box, right: Box) -> bool:
    """Never where the two could be read as one name, a function and its argument, or a mixed number."""
    is_bracket = isinstance(left, Fenced) and left.opening == "("
    if isinstance(left, Over):
        return isinstance(right, Large)
    if is_bracket or (isinstance(left, Scripts) and _is_a_letter(left)):
        return isinstance(right, Over | Large) or _is_a_letter(right) or (is_bracket and isinstance(right, Fenced))
    return False
