"""`to_sympy` gives an expression with the exact engine's value, wherever that has one."""

import pytest
import sympy
from conformance.harness import agrees, assert_declines, case_at, each_row, exact, rulebook, shown

import annexure

SYMBOLS = sympy.symbols("a b")


@pytest.mark.long
@each_row("sympy")
def test_substituting_gives_the_exact_value(row):
    values = {point: value for point in row.points if (value := exact(row.text, point)) is not None}
    try:
        expression = annexure.to_sympy(case_at(rulebook(row.text), row.points[0]), "f", free=["a", "b"])
    except annexure.AnnexureError as error:
        if values:
            assert_declines(error, row, "index", "depends on", "free input")
        return
    assert expression.free_symbols <= set(SYMBOLS)
    for point, expected in values.items():
        found = expression.subs(dict(zip(SYMBOLS, map(sympy.Rational, point), strict=True)), simultaneous=True)
        if isinstance(expected, bool):
            assert found is sympy.sympify(expected), f"{expression} at {shown(point)}"
        else:
            number = found.evalf(30)
            assert number.is_real and agrees(float(number), expected, 1e-14), (
                f"{expression} is {number} at {shown(point)}"
            )
