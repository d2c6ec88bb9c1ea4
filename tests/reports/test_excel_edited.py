"""New inputs are typed into an exported workbook. It must agree with the exact engine, or say that it cannot tell.

Each rulebook has a requirement for each of many points, so that one recalculation tries them all. It is exported at
one ordinary point, which has nothing to do with those that are then typed in.
"""

import random
from decimal import Context, Decimal
from fractions import Fraction

import pytest
import support
from workbooks import edited, recalculated_verdicts

import annexure
from annexure.analysis.findings import weigh_all
from annexure.engine.evaluator import Evaluator
from annexure.reports.excel.workbook import case_workbook

TOO_CLOSE = "too close to call"
# With short decimals for a, b and c, the sheet must settle every tie in these.
DECIMAL = [
    "a",
    "a + b - c",
    "(a - b) * c",
    "round((a - b) * c, 0.01)",
    "round_down(a - b, 0.1) + round_up(a * c, 0.05)",
    "if a - b > c then a else b",
    "max(0, a - b, c / 8) - min(a, 2 * c)",
    "(a - b)^2 + abs(c)",
    "sum(v - c for v in {a, b, a + b} where v - c >= 0.1)",
    "median(a, b, c) + mean(a, b)",
    "(a - b) / 3 * 6",
    "a * c / c",
]
OTHERS = [
    "a / (b - c)",
    "1 / (a + b - c)",
    "sqrt(a - b) * c",
    "sqrt(a^2 + b^2)",
    "(a * a * a)^(1/3)",
    "(a - b)^-2",
    "(a - b)^max(-3, min(c, 4))",
    "exp(max(-900, min(a - b, 900))) + ln(c)",
    "stdev(a, b, c)",
    "product(a, b, c, a - b)",
    "round(a / b, 0.001) * c",
    "normal_cdf(max(-9, min(a - b, 9)))",
    "interpolate({-100: a, 0: b, 100: 3}, c - a)",
]
SIGNS = ["<=", "<", "=", "!=", ">", ">="]
POINTS = 4


def typed(number):
    """To the 15 digits that a spreadsheet takes."""
    number = Fraction(number)
    return Context(prec=15).divide(number.numerator, number.denominator)


def short_point(chance):
    base = chance.choice([0, 0, 20000])
    a, b = (base + Decimal(chance.randint(-300, 300)) / 10 for _ in "ab")
    return a, b, chance.choice([Decimal("0.25"), Decimal("0.05"), Decimal("1.5"), a - b, a - b - Decimal("0.1")])


def wild_point(chance):
    def number():
        digits = chance.choice([1, 2, 4, 8, 15])
        return Decimal(chance.randint(-(10**digits) // 4, 10**digits - 1)).scaleb(size - digits)

    size = chance.choice([-170, -12, -4, 0, 1, 1, 3, 7, 12, 16])
    a = number()
    b = chance.choice([number(), a, nudged(a, chance), typed(a - Decimal(chance.randint(1, 99)).scaleb(size - 9))])
    size = chance.choice([size, 0, 1])
    return a, b, chance.choice([number(), number(), typed(a - b), typed(a + b), nudged(typed(a - b), chance)])


def nudged(number, chance):
    """In one of its last digits."""
    return typed(
        number
        + chance.choice([-1, 1]) * Decimal(1).scaleb(number.adjusted() - chance.choice([14, 14, 13, 13, 12, 11, 9]))
    )


class Trial:
    """`z` is the formula's own value at each point, or is very near it."""

    def __init__(self, formula, make_point, seed, count=POINTS):
        chance = random.Random(f"{formula} {seed}")
        self.points = [make_point(chance) for _ in range(count)]
        tests = "\n".join(f"require r{n}[i in 1..{count}]: f[i] {sign} z[i]" for n, sign in enumerate(SIGNS))
        inputs = " ".join(f"input {name}[integer] : number" for name in ("x1", "x2", "x3", "z"))
        self.rules = annexure.parse_rulebook(
            f"{inputs}\nlet g(a, b, c) = {formula}\nlet f[i in 1..{count}] = g(x1[i], x2[i], x3[i])\n{tests}"
        )
        run = Evaluator(self.rules, self.case([(*point, 0) for point in self.points]).inputs)
        for at, point in enumerate(self.points):
            value = run.figure("f", (at + 1,))
            value = getattr(value, "value", value)
            z = (
                typed(value)
                if isinstance(value, int | Fraction | Decimal) and 1e-300 < abs(value) < 1e300
                else Decimal(0)
            )
            self.points[at] = (*point, nudged(z, chance) if make_point is wild_point and chance.random() < 0.5 else z)

    def cells(self, points):
        return {
            (name, i): v
            for i, point in enumerate(points, 1)
            for name, v in zip(("x1", "x2", "x3", "z"), point, strict=True)
        }

    def case(self, points):
        inputs = {}
        for (name, i), value in self.cells(points).items():
            inputs.setdefault(name, {})[i] = Fraction(value)
        return annexure.make_case(self.rules, inputs)

    def save(self, path):
        exported = case_workbook(self.case([(7, 3, 2, 1000)] * len(self.points)))
        cells = {f"{name}[{i}]": float(v) for (name, i), v in self.cells(self.points).items()}
        path.write_bytes(edited(exported, cells))

    def expected(self):
        return statuses_of(self.case(self.points))


def statuses_of(case):
    return [finding.status for finding in weigh_all(Evaluator(case.rulebook, case.inputs))[0]]


@pytest.fixture(scope="module")
def tried(tmp_path_factory):
    soffice, folder = support.program("soffice"), tmp_path_factory.mktemp("edited")
    kinds = [(text, short_point) for text in DECIMAL] + [(text, wild_point) for text in DECIMAL + OTHERS]
    trials = {kind: Trial(*kind, seed=1) for kind in kinds}
    paths = [folder / f"{number}.xlsx" for number in range(len(trials))]
    for trial, path in zip(trials.values(), paths, strict=True):
        trial.save(path)
    results = recalculated_verdicts(soffice, paths)
    return {kind: (trials[kind], statuses) for kind, (_, statuses) in zip(trials, results, strict=True)}


@pytest.mark.parametrize("formula", DECIMAL)
def test_a_tie_in_short_decimals_gets_the_engines_verdict(formula, tried):
    trial, statuses = tried[formula, short_point]
    assert [status.replace("no result", "undecided") for status in statuses] == trial.expected()


@pytest.mark.parametrize("formula", DECIMAL + OTHERS)
def test_no_pass_or_fail_is_wrong(formula, tried):
    trial, statuses = tried[formula, wild_point]
    assert set(statuses) <= {"pass", "fail", TOO_CLOSE, "no result"}
    for at, (status, expected) in enumerate(zip(statuses, trial.expected(), strict=True)):
        assert status in (expected, TOO_CLOSE, "no result"), (SIGNS[at // POINTS], trial.points[at % POINTS])
