"""The exact engine against each row's own calculation; and that the rows leave nothing out."""

import re

import pytest
from conformance.disagreements import KNOWN
from conformance.harness import case_at, each_row, rulebook, shown
from conformance.independent import NO_VALUE, is_rational, real
from conformance.rows import ROWS

import annexure
from annexure.rulebook.builtins import BUILTINS

OPERATORS = "if or and not = != < <= > >= in .. + - * / ^ for where"


def test_every_built_in_has_a_row():
    assert set(BUILTINS) - {name for row in ROWS for name in row.functions} == set()


def test_every_operator_has_a_row():
    used = {word for row in ROWS for word in re.findall(r"\w+|[!<>]?=|\.\.|\S", row.text)}
    assert set(OPERATORS.split()) - used == set()


def test_each_row_has_its_own_text_and_each_disagreement_a_row():
    texts = {row.text for row in ROWS}
    assert len(texts) == len(ROWS)
    assert {text for text, _ in KNOWN} <= texts


@each_row("exact")
def test_the_engine_agrees_with_the_independent_calculation(row):
    for point in row.points:
        case = case_at(rulebook(row.text), point)
        try:
            expected = row.work(*point)
        except NO_VALUE:
            with pytest.raises(annexure.AnnexureError):
                annexure.evaluate(case, "f")
            continue
        figure = annexure.evaluate(case, "f")[0]
        assert isinstance(figure.value, bool) == isinstance(expected, bool), shown(point)
        if figure.exact and is_rational(expected):
            assert figure.value == expected, shown(point)
        else:
            assert abs(real(figure.value) - real(expected)) <= 1e-30 * abs(real(expected)) + 1e-45, shown(point)
