from support import PROPOSAL, case

import annexure


def test_it_reaches_the_cell_of_each_input(write):
    write("r.rule", "input CPI[quarter] : number let ratio = CPI[Sep(2015)] / CPI[Sep(2014)] let twice = 2 * ratio")
    write("cpi.csv", "quarter,CPI\n2014-09,106.4\n2015-09,108.0\n")
    loaded = annexure.load_case(write("c.toml", 'rules = "r.rule"\nfiles.CPI = "cpi.csv"'))
    steps = list(annexure.explain(loaded, "twice").working.walk())
    assert [step.label for step in steps] == ["twice", "ratio", "CPI[Sep(2015)]", "CPI[Sep(2014)]"]
    assert steps[1].with_numbers == "108 / 106.4"
    assert [str(step.source) for step in steps[2:]] == ["cpi.csv, cell B3", "cpi.csv, cell B2"]


def test_an_untaken_branch_is_not_in_the_working():
    working = annexure.explain(case("input a : number let b = if 1 > 2 then a else 5"), "b").working
    assert (working.with_numbers, working.uses) == ("if 1 > 2 then … else 5", [])


def test_depth():
    working = annexure.explain(annexure.load_case(PROPOSAL), "b3_bill_cap", depth=1).working
    assert {step.cut for step in working.uses if step.kind == "definition"} == {"depth"}


def test_a_function_is_shown_in_the_unit_of_each_use():
    working = annexure.explain(case("let half(x) = x / 2"), "half($3) * half(4%)").working
    assert [str(step.figure) for step in working.uses] == ["$1.50", "2%"]


def test_deep_recursion_is_cut_short():
    working = annexure.explain(case("let f[y] = if y = 0 then 0 else f[y - 1] + 1"), "f[5000]").working
    assert working.figure.value == 5000 and list(working.walk())[-1].cut == "depth"


def test_a_cell_of_a_table():
    working = annexure.explain(
        case("input t : table(x: %)", t=[{"x": "1%"}, {"x": "2%"}]), "sum(r.x for r in t)"
    ).working
    assert [f"{step.label} {step.figure}" for step in working.uses[1:]] == ["t, row 1, x 1%", "t, row 2, x 2%"]
