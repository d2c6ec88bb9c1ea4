"""Each bound on an error, against mpmath. The truth must lie within it, wherever in their bounds the operands are."""

import operator
import random
from decimal import Decimal
from itertools import product

import mpmath
import numpy as np
import pytest

from annexure.engine.backends.float_error import Size, error_of
from annexure.engine.backends.floats import float_operation
from annexure.values.arithmetic import exactly
from annexure.values.inexact import Inexact
from annexure.values.meter import Meter
from annexure.values.primitives import Op

TRUTH = {
    (Op.ADD, 2): operator.add,
    (Op.ADD, 4): lambda *items: mpmath.fsum(items),
    (Op.SUBTRACT, 2): operator.sub,
    (Op.NEGATE, 1): operator.neg,
    (Op.MULTIPLY, 2): operator.mul,
    (Op.MULTIPLY, 4): lambda *items: mpmath.fprod(items),
    (Op.DIVIDE, 2): operator.truediv,
    (Op.POWER, 2): operator.pow,
    (Op.EXP, 1): mpmath.exp,
    (Op.LN, 1): mpmath.log,
    (Op.SQRT, 1): mpmath.sqrt,
    (Op.ABS, 1): abs,
    (Op.MIN, 2): min,
    (Op.MAX, 2): max,
}
every_primitive = pytest.mark.parametrize(("op", "count"), TRUTH)


@pytest.fixture(autouse=True)
def many_digits():
    with mpmath.workdps(120):
        yield


def trials(op, count, shares):
    """Operands with their errors, some of which are nil, so that an operation's own rounding shows."""
    draw = random.Random(f"{op}{count}")
    for _ in range(150):
        values = [draw.uniform(0.1, 1) * 10 ** draw.randint(-2, 1) for _ in range(count)]
        if op not in (Op.LN, Op.SQRT, Op.POWER):
            values = [value * draw.choice((1, -1)) for value in values]
        if op in (Op.MIN, Op.MAX) and draw.random() < 0.5:
            values[1] = values[0]
        yield values, [abs(value) * draw.choice(shares) for value in values]


def farthest(op, values, errors, found):
    corners = product(
        *([mpmath.mpf(v) + way * mpmath.mpf(e) for way in (1, -1)] for v, e in zip(values, errors, strict=True))
    )
    return max(abs(TRUTH[op, len(values)](*corner) - found) for corner in corners)


@every_primitive
def test_floats(op, count):
    for values, errors in trials(op, count, (0, 0, 1e-15, 1e-9, 1e-3)):
        found = float(float_operation(op, None, count)(*map(np.float64, values)))
        bound = error_of(op, [Size(abs(v), abs(v), e) for v, e in zip(values, errors, strict=True)], abs(found))
        miss = farthest(op, values, errors, found)
        assert miss <= float(bound), (values, errors)
        # A bound far too wide would be safe, but would send every scenario to exact arithmetic.
        assert bound <= 10 * miss + 2 * sum(errors) + 1e-14 * (abs(found) + sum(map(abs, values)))


@every_primitive
def test_fifty_digits(op, count):
    for values, errors in trials(op, count, (0, 0, 1e-45, 1e-9, 1e-3)):
        numbers = [Inexact(Decimal(repr(v)), Decimal(repr(e))) for v, e in zip(values, errors, strict=True)]
        found = exactly(op, numbers, None, Meter())
        miss = farthest(op, list(map(repr, values)), list(map(repr, errors)), mpmath.mpf(str(found.value)))
        assert miss <= mpmath.mpf(str(found.error)), (values, errors)
