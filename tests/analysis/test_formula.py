"""SymPy expressions that SymPy can use."""

import subprocess
import sys
from fractions import Fraction as F

import pytest
import sympy
from support import PROPOSAL, case, refusal

import annexure
from annexure.analysis.formula import formula_of
from annexure.rulebook.nodes import Optimum

CASES = [each.name for each in annexure.library().cases]
RULEBOOKS = [each.name for each in annexure.library().rulebooks]
ABC = "input a : number input b : number input n : integer"
a, b = sympy.symbols("a b")


def rests_on_a_find(rulebook, expression):
    behind = rulebook.upstream(expression.partition("[")[0].partition(".")[0])
    return any(isinstance(getattr(rulebook.declared[name], "expression", None), Optimum) for name in behind)


def agrees(formula, figure):
    if isinstance(figure, tuple):
        return len(formula) == len(figure) and all(map(agrees, formula, figure))
    if isinstance(figure, dict):
        return len(formula) == len(figure)
    if isinstance(figure, bool) or not isinstance(figure, int | F):
        return bool(formula) is figure if isinstance(figure, bool) else isinstance(formula, sympy.Basic)
    return abs(sympy.N(formula - sympy.Rational(figure), 40)) <= 1e-30 * max(abs(figure), 1)


@pytest.mark.long
@pytest.mark.parametrize("name", CASES)
def test_every_shipped_figure(name):
    """A figure at a row of a table, or at an inexact index, has no name that could be typed."""
    loaded = annexure.load_case(name)
    rulebook = loaded.rulebook
    for each in annexure.evaluate(loaded).values:
        if rests_on_a_find(rulebook, each.expression) or "row " in each.expression or "≈" in each.expression:
            continue
        formula = annexure.to_sympy(loaded, each.expression)
        assert agrees(formula, each.figure.value), each.expression
        assert not each.figure.exact or not each.figure.is_number or formula == sympy.Rational(each.figure.value)


@pytest.mark.long
@pytest.mark.parametrize("name", CASES)
def test_every_shipped_case_with_inputs_left_free(name):
    loaded = annexure.load_case(name)
    rulebook, figures = loaded.rulebook, annexure.evaluate(loaded).values
    values = {
        entry.entry_name(key): sympy.Rational(value)
        for entry in rulebook.inputs.values()
        if entry.name in loaded.inputs and not entry.columns and entry.value.type.kind == "number"
        for key, value in list(loaded.inputs[entry.name].values.items())[-2:]
    }
    for each in [each for each in figures if each.figure.is_number and each.expression.isidentifier()][-4:]:
        if not rests_on_a_find(rulebook, each.expression):
            try:
                formula = annexure.to_sympy(loaded, each.expression, list(values))
            except annexure.AnnexureError as error:
                assert "is not one formula in" in str(error)
            else:
                at = {sympy.Symbol(name): value for name, value in values.items()}
                assert agrees(formula.xreplace(at), each.figure.value), each.expression


@pytest.mark.parametrize(
    ("name", "expression", "free"),
    [
        (PROPOSAL, "allowed_change", ["X[2016]", "CPI[Sep 2015]", "CPI[Sep 2014]"]),
        (
            PROPOSAL,
            "basket_revenue[2016] / basket_revenue[2015]",
            ['P[2016, "B3", 3]', 'P[2015, "A1", 1]', 'Q[2014, "A1", 1]'],
        ),
    ],
)
def test_slopes_agree_with_finite_differences(name, expression, free):
    loaded = annexure.load_case(name)
    formula, at = annexure.to_sympy(loaded, expression, free), {ref: given(loaded, ref) for ref in free}
    assert formula.subs({sympy.Symbol(ref): sympy.Rational(v) for ref, v in at.items()}) == given(loaded, expression)
    for ref, ours in zip(free, formula_of(loaded, expression, free).slopes, strict=True):
        step = F(1, 10**9)
        ends = [
            f"{float((at[ref] + way * step) * 100):.12f}%" if ref[0] == "X" else at[ref] + way * step for way in (1, -1)
        ]
        high, low = (given(annexure.load_case(name, changes={ref: end}), expression) for end in ends)
        slope = formula.diff(sympy.Symbol(ref)).subs({sympy.Symbol(r): sympy.Rational(v) for r, v in at.items()})
        assert (
            float(slope) == pytest.approx(float((high - low) / (2 * step)), rel=1e-6, abs=0)
            and slope == ours.rate.value
        )


def given(loaded, ref):
    return annexure.evaluate(loaded, ref.replace("Sep 2015", "Sep(2015)").replace("Sep 2014", "Sep(2014)"))[0].value


@pytest.mark.parametrize(
    "text",
    [
        *("a * b * a - b / a", "a^b", "b^a + a^3", "exp(a * b) - ln(a + b)", "sqrt(a + 1) / -a", "abs(a - 3)"),
        *("max(a, b, 1) + min(a^2, b)", "if a < b then a^2 else b", "stdev(a, b, 1)", "median(a, b, 9, 0)"),
        *("product(a, b, a + 1)", "mean(x for x in {a, b, 5} where x < 4)", "normal_cdf(a * b)", "t_cdf(a, 4)"),
        *("normal_quantile(a / 9)", "chi_squared_cdf(a, 3)", "interpolate({0: b, 2: 5}, a)"),
    ],
)
def test_each_primitives_slope(text):
    step, at = F(1, 10**12), F(13, 10)
    high, low = (annexure.evaluate(case(ABC, a=at + way * step, b=2), text)[0].value for way in (1, -1))
    expected = pytest.approx(float((high - low) / (2 * step)), rel=1e-9)
    loaded = case(ABC, a=at, b=2)
    assert float(formula_of(loaded, text, ["a"]).slopes[0].rate) == expected
    assert float(annexure.to_sympy(loaded, text, ["a"]).diff(a).subs(a, sympy.Rational(at))) == expected


def test_sympys_own_tools_work_on_it():
    loaded = case(f"{ABC} require cap: 2 * a + sqrt(2) <= b", a=1, b=7)
    relation = annexure.to_sympy(loaded, "cap", free=["a"])
    assert relation == (2 * a + sympy.sqrt(2) <= 7)
    assert sympy.solve(relation.lhs - relation.rhs, a) == [(7 - sympy.sqrt(2)) / 2]
    rounded = annexure.to_sympy(loaded, "round(max(a, b) / 2, 1)", free=["a", "b"])
    assert [sympy.lambdify((a, b), rounded, "math")(x, -9) for x in (3, -3)] == [2, -2]
    assert all(type(part).__module__.startswith("sympy") for part in sympy.preorder_traversal(rounded))


def test_a_free_input_needs_no_value():
    assert annexure.to_sympy(case(ABC, b=2), "a * b", free=["a"]) == 2 * a


@pytest.mark.parametrize(
    ("rules", "text", "words"),
    [
        ("", "sum(k for k in 1..n)", "not one formula in n"),
        ("find f vary x subject to x^3 = n", "f.x", "not one formula in n"),
        ("", "t_quantile(1 / n, 3)", "no form for `t_quantile`"),
        ("", "a + n", "missing input: a"),
    ],
)
def test_it_declines_by_name(rules, text, words):
    assert words in refusal(annexure.to_sympy, case(f"{ABC} {rules}", n=3), text, ["n"])


def test_the_command(cli):
    run = cli("formula", PROPOSAL, "b3_bill_cap", "--free", "P[2016, B3, 3]", "--json")
    # The typical bill has 8 GJ in this band.
    assert (run.status, run.json["value"], run.json["slopes"][0]["slope"]) == (0, True, "-8")


@pytest.mark.parametrize(("text", "is_corner"), [("max(a, 1)", True), ("max(a, 2)", False), ("round(a, 2)", True)])
def test_a_corner_is_pointed_out(text, is_corner):
    assert formula_of(case(ABC, a=1), text, ["a"]).slopes[0].is_corner is is_corner


def test_a_definitions_expression_is_usable():
    half = annexure.parse_rulebook("input a : number let half = a / 2 - 10%").definitions["half"].expression
    assert half.subs(a, 3).doit() == sympy.Rational(7, 5) and sympy.simplify(half) == a / 2 - sympy.Rational(1, 10)
    assert sympy.lambdify(a, half)(3) == pytest.approx(1.4) == float(half.subs(a, 3))


@pytest.mark.long
@pytest.mark.parametrize("name", RULEBOOKS)
def test_every_shipped_expression_survives(name):
    rulebook = annexure.load_rulebook(name)
    for entry in rulebook.definitions.values():
        if entry.file.startswith(name):
            expression = entry.expression
            changed = expression.subs(dict.fromkeys(sorted(expression.free_symbols, key=str)[:1], 3))
            for form in (expression, changed, expression.doit(), sympy.simplify(expression)):
                assert all((str(form), sympy.latex(form), sympy.pretty(form), sympy.srepr(form))), entry.name


def test_the_hosts_recursion_limit_is_kept():
    deep = "max(1, 1 + " * 48 + "x" + ")" * 48
    script = f"""import sys, annexure
rules = annexure.parse_rulebook("input x : number let y = {deep} require r: y > 0")
case = annexure.make_case(rules, dict(x=1))
print(annexure.check(case).verdict, annexure.explain(case, "y").working.figure, annexure.solve(case, "x").complies)
print(sys.getrecursionlimit())"""
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.split() == [
        "pass",
        "49",
        "True",
        "1000",
    ]


def test_a_size_is_solved_on_both_sides():
    assert sympy.solve(annexure.to_sympy(case(ABC), "abs(a) - 1", ["a"]), a) == [-1, 1]


def test_a_roll_forward_stays_short():
    rules = f"{ABC} let base[t] = if t = 0 then b else base[t - 1] + base[t - 1] * a - 3"
    formula = annexure.to_sympy(case(rules, b=100), "base[30]", ["a"])
    closed = 100 * (1 + a) ** 30 - 3 * sum((1 + a) ** year for year in range(30))
    assert sympy.count_ops(formula) < 1000 and sympy.expand(formula - closed) == 0


def test_a_long_ranking_has_slopes_but_is_not_written_out():
    rulebook = annexure.parse_rulebook("input c[integer] : $")
    loaded = annexure.make_case(rulebook, {"c": {i: i for i in range(1, 41)}})
    result = formula_of(loaded, "median(c)", [f"c[{i}]" for i in range(1, 41)])
    assert result.formula is None and "more than 5,000 parts" in result.warnings[0].message
    assert {each.input: each.rate.value for each in result.slopes if each.rate.value} == {"c[20]": 0.5, "c[21]": 0.5}
