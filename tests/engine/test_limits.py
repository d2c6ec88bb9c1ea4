import pytest
from support import refusal, value

import annexure
from annexure import limits


@pytest.mark.parametrize(
    ("text", "rules", "said"),
    [
        ("10^10^10", "", "digits"),
        ("exp(10^100)", "", "digits"),
        ("1e99999999999999999999", "", "digits"),
        ("sum(t for t in 1..10^12)", "", "items"),
        ("f[1]", "let f[y] = f[y - 1] + 1", "base case"),
        ("f[40]", "let f[y] = if y = 0 then 3 else f[y - 1] * f[y - 1]", "digits"),
        ("f[1]", "let f[y] = f[1 - y]", "depends on itself"),
        ("f[1]", "let f[y in 1..f[1]] = 1", "depends on itself"),
        ("(" * 5000 + "1" + ")" * 5000, "", "nests"),
        ("-" * 5000 + "1", "", "nests"),
    ],
    ids=lambda part: part[:20],
)
def test_a_runaway_is_refused(text, rules, said):
    assert said in refusal(value, text, rules)


def test_steps(monkeypatch):
    monkeypatch.setattr(limits, "STEPS", 20_000)
    assert "steps" in refusal(value, "sum(sum(1 for a in 1..1000) for b in 1..1000)")


def test_file_size(write):
    assert "limit of 1 MB" in refusal(annexure.load_rulebook, write("big.rule", "#" * 1_000_001))


def test_long_flat_formulas_are_not_deep():
    assert value(" + ".join(["1"] * 3000)) == 3000
    assert value("".join(f"if 300 = {n} then {n} else " for n in range(1, 400)) + "0") == 300
