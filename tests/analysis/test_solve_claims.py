"""Every claim of `solve`, against brute force in plain Python on random rules.

Each formula is drawn as a pair: its text, and a function that works it out. ANNEXURE_SOLVE_SEEDS asks for more of them.
"""

import math
import operator
import os
import random
from fractions import Fraction as F
from itertools import product

import pytest
from support import case

import annexure

SEEDS = range(int(os.environ.get("ANNEXURE_SOLVE_SEEDS", "12")))
TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "!=": operator.ne}
DOMAINS = [
    ("integer >= -3 and <= 8", list(range(-3, 9))),
    ("integer > 0 and < 9 and != 4", [1, 2, 3, 5, 6, 7, 8]),
    ("integer in {-2, 0, 1, 5, 10}", [-2, 0, 1, 5, 10]),
    ("number >= 0 and <= 3", [F(n, 4) for n in range(13)]),
    ("number > -1 and < 2", [F(n, 4) for n in range(-3, 8)]),
]
FEES = {"low": 3, "high": -7}


def written(number):
    return f"({F(number).numerator} / {F(number).denominator})"


class Drawn:
    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        (x_type, self.xs), (y_type, self.ys) = draw.choices(DOMAINS, k=2)
        self.start = self.point()
        self.requirements = {f"r{count}": self.requirement() for count in range(draw.randint(1, 3))}
        self.aim, self.objective = self.total(1)
        rules = f"input x : {x_type} input y : {y_type} input fee[text] : number\n"
        self.rules = rules + "\n".join(f"require {name}{text}" for name, (text, _) in self.requirements.items())
        self.case = case(self.rules, x=self.start[0], y=self.start[1], fee=FEES)

    def point(self):
        return self.draw.choice(self.xs), self.draw.choice(self.ys)

    def part(self, depth):
        if not depth or self.draw.random() < 0.45:
            return self.draw.choice([("x", lambda x, y: x), ("y", lambda x, y: y)])
        (a, first), (b, second), (c, test) = self.part(depth - 1), self.total(depth - 1), self.condition(depth - 1)
        return self.draw.choice(
            [
                (f"min({a}, {b})", lambda *at: min(first(*at), second(*at))),
                (f"max({a}, {b})", lambda *at: max(first(*at), second(*at))),
                (f"abs({a} - 1)", lambda *at: abs(first(*at) - 1)),
                (f"(if {c} then {a} else {b})", lambda *at: first(*at) if test(*at) else second(*at)),
                (f'fee[if {c} then "low" else "high"]', lambda *at: FEES["low" if test(*at) else "high"]),
                (f"(1 / ({a} - 1))", lambda *at: 1 / F(first(*at) - 1)),
                (f"round_down({a} / 3, 0.5)", lambda *at: F(math.floor(F(first(*at)) * 2 / 3), 2)),
                (f"round({a}, 2)", lambda *at: (-2, 2)[first(*at) > 0] * math.floor((abs(F(first(*at))) + 1) / 2)),
                (f"({a} * y)", lambda x, y: first(x, y) * y),
            ]
        )

    def total(self, depth):
        parts = [self.part(depth), self.part(depth)]
        weights = [self.draw.choice([1, -1, 3, 7]) * 10 ** self.draw.choice([0, 0, 0, 2, 5, 9, 10]) for _ in parts]
        pairs = list(zip(weights, parts, strict=True))
        text = " + ".join(f"({weight}) * {each}" for weight, (each, _) in pairs)
        return f"({text})", lambda *at: sum(weight * value(*at) for weight, (_, value) in pairs)

    def limit(self, value):
        """On or just beside a value that the formula takes."""
        try:
            return value(*self.point()) + self.draw.choice([0, 0, F(1, 100), -1])
        except ZeroDivisionError:
            return 0

    def condition(self, depth):
        if depth and self.draw.random() < 0.3:
            (a, first), (b, second) = self.condition(depth - 1), self.condition(depth - 1)
            return self.draw.choice(
                [
                    (f"({a} and {b})", lambda *at: first(*at) and second(*at)),
                    (f"({a} or {b})", lambda *at: first(*at) or second(*at)),
                    (f"(not ({a} and {b}))", lambda *at: not (first(*at) and second(*at))),
                ]
            )
        (text, value), sign = self.total(depth), self.draw.choice([*TESTS, "<", "<=", ">", ">="])
        limit = self.limit(value)
        return f"{text} {sign} {written(limit)}", lambda *at: TESTS[sign](value(*at), limit)

    def requirement(self):
        """Its function gives None where it does not apply."""
        text, claim = self.condition(self.draw.choice([0, 1, 1, 2]))
        if self.draw.random() < 0.15:
            text, value = self.total(1)
            limit, tolerance = self.limit(value), 10 ** self.draw.choice([0, 2, 9])
            return f": {text} = {written(limit)} within {tolerance}", lambda *at: abs(value(*at) - limit) <= tolerance
        if self.draw.random() < 0.3:
            when, applies = self.condition(0)
            return f" when {when}: {text}", lambda *at: claim(*at) if applies(*at) else None
        return f": {text}", claim

    def complies(self, *at):
        try:
            verdicts = [holds(*at) for _, holds in self.requirements.values()]
        except ZeroDivisionError:
            return False
        return True in verdicts and False not in verdicts

    def costs(self, cost):
        found = []
        for at in product(self.xs, self.ys):
            try:
                found += [cost(*at)] if self.complies(*at) else []
            except ZeroDivisionError:
                continue
        return found

    def solved(self, *vary, **options):
        """None if it is refused, which is right only where a formula has no value, or the objective runs to a pole."""
        try:
            return annexure.solve(self.case, *vary, **options)
        except annexure.AnnexureError as error:
            assert any(words in str(error) for words in ("zero", "does not depend", "no value", "seems")), self.rules
            return None

    def assert_conflicts_are_true(self, result, points):
        names = {each.name for each in result.conflicts}
        if result.is_certain and not any("need" in name for name in names):
            for at in points:
                try:
                    verdicts = [holds(*at) for name, (_, holds) in self.requirements.items() if name in names]
                except ZeroDivisionError:
                    continue
                assert False in verdicts or not result.conflicts, self.rules


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("has_objective", [True, False])
def test_the_best_in_steps(seed, has_objective):
    drawn = Drawn(seed)

    def cost(*at):
        if has_objective:
            return -drawn.objective(*at)
        return sum(abs(F(value - was) / (was or 1)) for value, was in zip(at, drawn.start, strict=True))

    if not (result := drawn.solved("x", "y", maximise=drawn.aim if has_objective else None, step="0.25")):
        return
    costs = drawn.costs(cost)
    assert result.complies == bool(costs), drawn.rules
    if not result.complies:
        drawn.assert_conflicts_are_true(result, product(drawn.xs, drawn.ys))
        return
    at = [each.value.value for each in result.values]
    assert drawn.complies(*at) and at[0] in drawn.xs and at[1] in drawn.ys, drawn.rules
    assert cost(*at) - min(costs) <= result.gap.value, drawn.rules
    assert result.is_proven == (cost(*at) == min(costs)), drawn.rules
    assert result.is_proven or "within" in drawn.rules, drawn.rules


@pytest.mark.long
@pytest.mark.parametrize("seed", SEEDS)
def test_the_best_without_a_step_is_no_worse_than_any_step(seed):
    drawn = Drawn(seed + 10_000)
    if not (result := drawn.solved("x", "y", minimise=drawn.aim)):
        return
    costs = drawn.costs(drawn.objective)
    assert result.complies or not costs, drawn.rules
    if result.complies:
        at = [each.value.value for each in result.values]
        assert drawn.complies(*at), drawn.rules
        assert not (costs and result.gap) or drawn.objective(*at) - min(costs) <= result.gap.value, drawn.rules
        assert result.gap or result.warnings, drawn.rules


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("step", ["0.25", None])
def test_the_range_of_one_input(seed, step):
    drawn = Drawn(seed + 20_000)
    if not (result := drawn.solved("x", step=step)):
        return
    y = drawn.start[1]
    ranges = [(low.value, high.value) for each in result.values for low, high in each.ranges]
    assert all(drawn.complies(end, y) for ends in ranges for end in ends), drawn.rules
    assert result.is_proven or not step, drawn.rules
    if result.is_proven:
        claimed = [x for x in drawn.xs if any(low <= x <= high for low, high in ranges)]
        assert claimed == [x for x in drawn.xs if drawn.complies(x, y)], drawn.rules
    if not result.complies:
        drawn.assert_conflicts_are_true(result, [(x, y) for x in drawn.xs])


@pytest.mark.parametrize("seed", SEEDS)
def test_every_one_input_fix(seed):
    drawn = Drawn(seed + 30_000)
    x, y = drawn.start
    if not (result := drawn.solved(step="0.25")):
        return
    assert (result.complies and not result.fixes) == drawn.complies(x, y), drawn.rules
    fixes = {fix.input: fix.value.value for fix in result.fixes}
    for name, was, options in (
        ("x", x, [each for each in drawn.xs if drawn.complies(each, y)]),
        ("y", y, [each for each in drawn.ys if drawn.complies(x, each)]),
    ):
        assert (name in fixes) == (bool(options) and not drawn.complies(x, y)), drawn.rules
        if name in fixes:
            assert fixes[name] in options, drawn.rules
            assert abs(fixes[name] - was) == min(abs(each - was) for each in options) or " = " in drawn.rules


@pytest.mark.parametrize("seed", range(3 * len(SEEDS)))
def test_linear_rows_of_very_unlike_sizes(seed):
    draw = random.Random(seed)
    names = [f"x{count}" for count in range(draw.randint(2, 4))]

    def line():
        slopes = [draw.choice([1, 1, -1]) * draw.randint(1, 99) * 10 ** draw.choice([0, 0, 3, 6, 8]) for _ in names]
        text = " + ".join(f"({slope}) * {name}" for slope, name in zip(slopes, names, strict=True))
        return text, lambda at: sum(map(operator.mul, slopes, at))

    grid, (aim, objective) = list(product(range(7), repeat=len(names))), line()
    rules, near = " ".join(f"input {name} : integer in 0..6" for name in names), draw.choice(grid)
    for count in range(draw.randint(1, 3)):
        (text, value), sign = line(), draw.choice(["<", "<=", ">", ">="])
        limit = value(near) + draw.choice([0, 1, -1, 50])
        rules += f" require r{count}: {text} {sign} {limit}"
        grid = [at for at in grid if TESTS[sign](value(at), limit)]
    result = annexure.solve(case(rules, **dict.fromkeys(names, 3)), *names, maximise=aim)
    assert result.is_proven, rules
    assert (result.objective and result.objective.value) == max(map(objective, grid), default=None), rules
