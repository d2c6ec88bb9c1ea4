"""The sheets on which a workbook finds out, for the inputs that it now has, which comparisons it can settle."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from annexure.engine.backends.float_error import ULP
from annexure.engine.live.live_graph import Label, is_number, pending
from annexure.engine.live.live_run import LiveRun
from annexure.engine.terms.graph import Term, in_order, is_a
from annexure.reports.excel.cell_numbers import as_float, can_be_typed, is_percentage, scale_of
from annexure.reports.excel.figure_pages import described
from annexure.reports.excel.formula_text import Home, Text, Working, constant, reference, to_the_last_digit
from annexure.reports.excel.pages import CHECK, TOO_CLOSE, Page, Written
from annexure.reports.excel.precision import (
    RESOLUTION,
    TINY,
    Step,
    fixed_step,
    next_step,
    product_step,
    trusted,
    typed_step,
)
from annexure.reports.excel.reckoning import Reckoning, call, choose, or_zero
from annexure.values.collections import Value
from annexure.values.inexact import Inexact
from annexure.values.primitives import Op

_CLEAR, _TIE, _AS_EXPORTED, _NO_VALUE = "clear", "exact tie", "as exported", "no result"
# A root is taken to be good to this share of its size.
_SOLVED_TO = 1e-9


class Decision(NamedTuple):
    """Of a comparison or a rounding. Its own formula can leave out the `guard` if it `is_plain`.

    `as_exported` is there if only the exact engine could settle it at export, and is true while that answer stands.
    """

    guard: Reckoning
    error: Reckoning
    is_plain: bool
    as_exported: Text | None


class Guards:
    """`text_of` gives a term's formula. Rows are added only for what is asked about."""

    def __init__(
        self, run: LiveRun, text_of: Callable[[Value], Text], homes: Mapping[Term, Home], working: Working
    ) -> None:
        self._run, self._graph, self._text_of, self._homes, self._working = run, run.graph, text_of, homes, working
        self._steps: dict[Term, Step] = {}
        self._fixed_steps: dict[tuple[type, Value], Step] = {}
        self._decisions: dict[tuple[Value, ...], Decision] = {}
        self._ranked: dict[tuple[Value, ...], Step] = {}
        self._changes: dict[Term, Text] = {}
        self._rescaled: set[Term] = set()
        self.decisions = Page(
            "Guards",
            "Comparisons and roundings",
            "A spreadsheet keeps about 15 digits, so each figure may be slightly out. The gap is how far a comparison "
            "or rounding is from coming out otherwise, and the guard is the most that it may be out by. A gap of more "
            f"than twice the guard is {_CLEAR}. A smaller one is an {_TIE} if the inputs have too few decimal places "
            f"to make a real gap so small, and is otherwise {TOO_CLOSE}. One that is {_AS_EXPORTED} keeps Annexure's "
            "exact answer until one of its inputs changes. All are in base units.",
            [("What", 90), ("Gap", 18), ("Guard", 14), (CHECK, 18)],
        )
        self.steps = Page(
            "Precision",
            "The precision of each step",
            "The working for the Guards sheet, in base units. The error is the most by which the value can differ from "
            "the exact figure. The exact figure times the denominator is a whole number; 0 means that none is known.",
            [("Step", 90), ("Value", 20), ("Error", 14), ("Denominator", 22)],
        )

    def step(self, value: Value) -> Step:
        if type(value) is not Term:
            if (key := (type(value), value)) not in self._fixed_steps:
                self._fixed_steps[key] = fixed_step(value, self._working)
            return self._fixed_steps[key]
        if value in self._steps:
            return self._steps[value]
        for term in pending(value, self._steps, self._rests_on):
            self._steps[term] = self._new_step(term)
        return self._steps[value]

    def _rests_on(self, term: Term) -> tuple[Value, ...]:
        if self._are_typed(term):
            return ()
        return (self._graph.stands_for[term],) if self._is_shorthand(term) else term.args

    def _is_shorthand(self, term: Term) -> bool:
        return term in self._graph.stands_for and term.detail.name != "sorted"

    def _number(self, value: Value) -> Reckoning:
        return Reckoning.of(self._text_of(value), as_float(self._graph.value(value)), self._working)

    def _new_step(self, term: Term) -> Step:
        value = self._number(term)
        if term.op is Op.FAULT:
            return Step(value, value, value.like(0))
        if term.op is Op.COMPARE:
            return Step(value, self.decision(term).error, value.like(1))
        scale = scale_of(self._homes[term].unit) if term in self._homes else 1
        if scale != 1 or not self._rescaled.isdisjoint(term.args):
            self._rescaled.add(term)
        if term.op in (Op.CELL, Op.NOT) and scale == 1:
            return self.step(term.args[0]).at(value)
        # The row comes first, so that its other cells can refer to its value.
        row, cells = self.steps.next_row, list[object]()
        self.steps.rows.append(cells)
        own = Reckoning.of(reference(self.steps, 1, row), value.value, self._working)
        step = self._input_step(term, own) if term.op is Op.INPUT else self._worked_step(term, own)
        error, denominator = step.error, step.denominator
        if term.op is not Op.INPUT and scale != 1:
            # Its cell is in another unit, which takes two more roundings.
            error += 2 * ULP * abs(own)
        if not denominator.text.isdigit():
            denominator = trusted(denominator)
        cells += [described(self._run, term), Written(value.text, value.value, "step")]
        error = self._kept(self.steps, row, cells, error)
        return Step(own, error, self._kept(self.steps, row, cells, denominator, "step"))

    def _kept(self, page: Page, row: int, cells: list[object], number: Reckoning, style: str = "error") -> Reckoning:
        """Puts a number in a row's next cell, and gives the shortest way to refer to it."""
        cells.append(Written(number.text, number.value, style))
        if number.text.isdigit():
            return number
        return Reckoning.of(reference(page, len(cells) - 1, row), number.value, self._working)

    def _input_step(self, term: Term, value: Reckoning) -> Step:
        exact, home = self._graph.value(term), self._homes[term]
        if type(exact) is bool:
            return Step(value, value.like(0), value.like(1))
        if isinstance(term.detail, Label):
            # A fit keeps the error that the engine gave it, but a root may be found again in the sheet.
            is_root = self._run.solved[term.detail.name, term.detail.key].objective is None
            found_to = float(exact.error) if type(exact) is Inexact else 0.0
            return Step(value, (_SOLVED_TO if is_root else ULP) * abs(value) + found_to, value.like(0))
        if self._graph.is_whole(term):
            return Step(value, ULP * abs(value), value.like(1))
        scale = scale_of(home.unit)
        cell = value if scale == 1 else Reckoning.of(home.text, as_float(self._in_its_cell(term)), self._working)
        typed = typed_step(cell, is_percentage(home.unit))
        if self._has_hidden_digits(term):
            is_retyped = Reckoning.of(self._change(term), 0, self._working)
            typed = Step(cell, typed.error + TINY, choose(is_retyped, typed.denominator, 0))
        if scale == 1:
            return typed
        text = self._working.cell(typed.denominator, typed.denominator.value, "The denominator of a typed input")
        typed = Step(cell, typed.error, Reckoning.of(text, typed.denominator.value, self._working))
        return product_step(value, [typed, self.step(scale)])

    def _worked_step(self, term: Term, value: Reckoning) -> Step:
        if self._is_shorthand(term):
            longhand = self.step(self._graph.stands_for[term])
            error = longhand.error + abs(value - longhand.value) + RESOLUTION * abs(value)
            return Step(value, error, longhand.denominator)
        if term.op is Op.ROUND:
            error = self.decision(term).error + 2 * ULP * abs(value)
            return Step(value, error, self.step(term.args[1]).denominator)
        if term.op is Op.CALL and term.detail.name == "sorted":
            return self._among(term.args).at(value)
        return next_step(term, value, [*map(self.step, term.args)])

    def _among(self, items: tuple[Value, ...]) -> Step:
        """Of the item at any place in ascending order."""
        if items not in self._ranked:
            steps = [*map(self.step, items)]
            error = call("MAX", *(each.error for each in steps))
            self._ranked[items] = Step(steps[0].value, error, call("LCM", *(each.denominator for each in steps)))
        return self._ranked[items]

    def decision(self, term: Term) -> Decision:
        """Comparisons of the same two sides share one."""
        key = (term.op is Op.ROUND and term.detail, *term.args)
        if key not in self._decisions:
            self._decisions[key] = self._decided(term)
        return self._decisions[key]

    def _are_typed(self, term: Term) -> bool:
        """Whether it compares numbers just as they were typed, which are equal only if they have the same digits."""
        return term.op is Op.COMPARE and all(self._is_typed(self._uncovered(side)) for side in term.args)

    def _is_typed(self, value: Value) -> bool:
        if type(value) is not Term:
            return type(value) is bool or can_be_typed(value)
        is_input = value.op is Op.INPUT and not isinstance(value.detail, Label)
        return is_input and scale_of(self._homes[value].unit) == 1 and not self._has_hidden_digits(value)

    def _decided(self, term: Term) -> Decision:
        sides = [*map(self._uncovered, term.args)]
        is_typed, is_itself = self._are_typed(term), sides[0] is sides[1]
        if is_typed:
            a, b = map(self._number, sides)
            gap, errors, size = abs(a - b), a.like(0), abs(a)
        else:
            gap, errors, size, denominator = self._distance(term)
        row, cells = self.decisions.next_row, list[object]([described(self._run, term)])
        self.decisions.rows.append(cells)
        gap = self._kept(self.decisions, row, cells, gap)
        guard = self._kept(self.decisions, row, cells, or_zero(errors + RESOLUTION * size))
        if is_itself:
            is_tie = gap.like(1)
        elif is_typed:
            is_lenient = any(is_percentage(self._homes[side].unit) for side in sides if type(side) is Term)
            is_tie = Reckoning.of(to_the_last_digit("=", a, b, is_lenient), gap.value == 0, self._working)
        else:
            is_tie = call("OR", guard == 0, call("AND", denominator > 0, 4 * guard * denominator < 1))
        formula = f'IF({is_tie.text},"{_TIE}","{TOO_CLOSE}")'
        formula = f'IF({(gap > 2 * guard).text},"{_CLEAR}",{formula})'
        formula = formula if errors.is_zero else f'IF(ISERROR({errors.text}),"{TOO_CLOSE}",{formula})'
        formula = f'IF(ISERROR({gap.text}),"{_NO_VALUE}",IFERROR({formula},"{TOO_CLOSE}"))'
        outcome, place = self._outcome(term, gap, guard, errors, is_tie), reference(self.decisions, 3, row).text
        if outcome == _AS_EXPORTED:
            formula = f'IF({self.count_changed([term])}=0,"{_AS_EXPORTED}",{formula})'
        cells.append(Written(formula, outcome))
        exact = [self._graph.value(side) for side in sides]
        is_whole = term.op is Op.COMPARE and (bool in map(type, exact) or all(map(self._stays_whole, sides)))
        # A rounding that is in doubt is out by a step at most, which may not matter to what follows.
        worst = "NA()" if term.op is Op.COMPARE else (self.step(term.args[1]).value + errors + 2 * guard).text
        return Decision(
            guard,
            Reckoning(f'IF({place}="{TOO_CLOSE}",{worst},0)', 0, self._working),
            is_typed or is_whole or is_itself,
            Text(f'{place}="{_AS_EXPORTED}"') if outcome == _AS_EXPORTED else None,
        )

    def _stays_whole(self, value: Value) -> bool:
        """A whole number may not be quite whole once it has been through a cell in another unit."""
        return self._graph.is_whole(value) and not (type(value) is Term and value in self._rescaled)

    def _distance(self, term: Term) -> tuple[Reckoning, Reckoning, Reckoning, Reckoning]:
        """From the nearest point where the outcome changes: the gap, its error, the amount and their denominator."""
        a, b = map(self.step, term.args)
        if term.op is Op.COMPARE:
            return abs(a.value - b.value), a.error + b.error, abs(a.value), call("LCM", a.denominator, b.denominator)
        steps, grain = a.value / b.value, b.denominator
        nearest = call("INT", steps) + 0.5 if term.detail == "round" else call("ROUND", steps, 0)
        if term.detail == "round" and isinstance(step := term.args[1], int | Fraction):
            grain = self.step(Fraction(step) / 2).denominator
        errors = a.error + b.error * abs(nearest) + 2 * ULP * abs(a.value)
        return abs(a.value - nearest * b.value), errors, abs(a.value), call("LCM", a.denominator, grain)

    def _outcome(self, term: Term, gap: Reckoning, guard: Reckoning, errors: Reckoning, is_tie: Reckoning) -> str:
        """At export. A spreadsheet's figures will differ a little from these, so a near thing is left to the engine."""
        first, second = exact = [self._graph.value(side) for side in term.args]
        if not all(is_number(each) or type(each) is bool for each in exact):
            return _NO_VALUE
        if math.isnan(errors.value) or (Inexact in map(type, exact) and not gap.value > 4 * guard.value):
            return _AS_EXPORTED
        if gap.value > 4 * guard.value:
            return _CLEAR
        if term.op is Op.COMPARE:
            is_exact = first == second
        else:
            is_exact = (first + (Fraction(second) / 2 if term.detail == "round" else 0)) % second == 0
        return _TIE if is_exact and is_tie.value == 1 else _AS_EXPORTED

    def count_changed(self, values: Iterable[Value]) -> str:
        """Of the inputs under them."""
        changes = [self._change(each) for each in in_order(values) if each.op is Op.INPUT]
        return f"SUM({self._working.arguments(changes, [0] * len(changes)) or 0})"

    def _change(self, leaf: Term) -> Text:
        """A cell that is 1 once the input has changed."""
        if leaf not in self._changes:
            home, exact, name = self._homes[leaf], self._in_its_cell(leaf), described(self._run, leaf)
            if type(exact) is bool:
                test = f"{home.text.text}={constant(exact).text}"
            else:
                is_lenient = is_percentage(home.unit) or not can_be_typed(exact)
                # A cell keeps every digit of its number, and a formula may not.
                copy = self._working.value(exact, f"{name} at export")
                test = to_the_last_digit("=", home.text, copy, is_lenient).text
            formula = Text(f"IFERROR(IF({test},0,1),1)")
            self._changes[leaf] = self._working.cell(formula, 0, f"Whether {name} has changed")
        return self._changes[leaf]

    def _in_its_cell(self, leaf: Term) -> Any:
        exact, scale = self._graph.value(leaf), scale_of(self._homes[leaf].unit)
        return exact if scale == 1 else exact * (1 / scale)

    def _has_hidden_digits(self, leaf: Term) -> bool:
        """Whether the case gives it more digits than its cell holds, and the cell passes for a shorter decimal."""
        number = as_float(exact := self._in_its_cell(leaf))
        return not can_be_typed(exact) and math.isclose(float(f"{number:.15g}"), number, rel_tol=4 * ULP)

    def _uncovered(self, value: Value) -> Value:
        """What a cell copies, if it is not in another unit."""
        while is_a(value, Op.CELL) and (value not in self._homes or scale_of(self._homes[value].unit) == 1):
            value = value.args[0]
        return value
