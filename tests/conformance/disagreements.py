"""Where a back end is known to be wrong. Each is a strict xfail, so mending one fails until its line is removed."""

# The reason, the back ends, then the rows.
_TABLE = [
    (
        "SymPy works out both sides of `and` and `or`, and raises an error at the side that the first one guards",
        ["sympy"],
        *("b != 0 and a / b > 0", "b = 0 or a / b > 0", "any(a > 1, 1 / b > 0)", "all(a > 1, 1 / b > 0)"),
    )
]
KNOWN = {(text, back_end): reason for reason, back_ends, *texts in _TABLE for text in texts for back_end in back_ends}
