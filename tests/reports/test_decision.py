"""`render --decision`."""

import io
import re
import subprocess
import zipfile

import pytest
from support import program, refusal

import annexure
from annexure import files
from annexure.reports.decision import decision_of
from annexure.reports.documents import document
from annexure.reports.outline import sections_of
from annexure.rulebook.typesetting.tex import tex

PRICES = """
set Class = {"Home", "Shop"}
input N : year
input price[year, Class] : $
input base[Class] : $
"""


def plain(part):
    """TeX, less its spacing, fonts and stretchy brackets."""
    if isinstance(part, str):
        return part
    text = re.sub(r"\\text(?:it)?\{((?:[^{}]|\{\})*)\}", r"\1", tex(part))
    text = re.sub(r"\\left|\\right|\\,|\s", "", text)
    return re.sub(r"(?<![_^])\{([\w-]+)\}(?=[_^])", r"\1", text)


def clauses(rulebook):
    """The blocks under each heading, as (kind, text)."""
    found = {}
    for block in decision_of(rulebook).blocks:
        if block.kind == "heading":
            current = found[block.parts[0].split()[0]] = []
        else:
            current.append((block.kind, *map(plain, block.lines), "".join(map(plain, block.parts))))
    return found


def printed(rules, kind="formula"):
    rulebook = rules if isinstance(rules, annexure.Rulebook) else annexure.parse_rulebook(rules)
    return [
        " ".join(filter(None, each[1:])) for blocks in clauses(rulebook).values() for each in blocks if each[0] == kind
    ]


@pytest.fixture(scope="module")
def atco():
    return clauses(annexure.load_rulebook("atco-2015/tariff-variation"))


def firsts(blocks, kind):
    return [each[1] for each in blocks if each[0] == kind]


# The formulas and symbols below are those of the ERA's Notice of 21 August 2015, Attachment 2.
ALLOWED = r"(1+X-Factor_{N})\frac{CPI_{Sep(N-1)}}{CPI_{Sep(N-2)}}"
LAST_ENTRIES = ["N", "X-Factor_{N}", "X-Factor_{2016}", "CPI_{Sep(N-1)}", "CPI_{Sep(N-2)}"]


def commas(texts):
    return [text.replace("{,}", ",") for text in texts]


def test_clause_1_3_1_is_as_the_notice_prints_it(atco):
    top, bottom = (
        rf"\sum_{{i=A1}}^{{B1}}\sum_{{j=1}}^{{k}}P_{{{y}}}^{{i,j}}Q_{{(N-2)}}^{{i,j}}" for y in ("N", "(N-1)")
    )
    assert commas(firsts(atco["1.3.1"], "formula")) == [rf"{ALLOWED}\ge\frac{{{top}}}{{{bottom}}}"]
    prices = ["P_{N}^{i,j}", "P_{(N-1)}^{i,j}", "P_{1}^{i,j}"]
    quantities = ["Q_{(N-2)}^{i,j}", "Q_{(N-2)}^{i,1}", "Q_{(N-2)}^{i,j}"]
    assert commas(firsts(atco["1.3.1"], "term")) == [*prices, *quantities, "i", "j", "k", *LAST_ENTRIES]


def test_clause_1_3_3_is_as_the_notice_prints_it(atco):
    def indexed(year, component, amount):
        return rf"P_{{{year}}}^{{{component}}}=\${amount}\times\frac{{CPI_{{Sep{year - 1}}}}}{{CPI_{{Mar2013}}}}"

    standing = {2015: "75.71", 2016: "77.97", 2017: "86.93", 2018: "95.90", 2019: "104.86"}
    assert firsts(atco["1.3.3"], "formula") == [
        rf"\sum_{{j=1}}^{{4}}P_{{N}}^{{j}}Q^{{j}}\le{ALLOWED}\sum_{{j=1}}^{{4}}P_{{(N-1)}}^{{j}}Q^{{j}}",
        r"\frac{P_{N}^{4}}{P_{(N-1)}^{4}}=\frac{P_{N}^{3}}{P_{(N-1)}^{3}}",
        *(indexed(year, 1, amount) for year, amount in standing.items()),
        "P_{N}^{2}=0",
        indexed(2015, 3, "14.99"),
        indexed(2015, 4, "6.47"),
    ]
    prices = ["P_{N}^{j}", "P_{(N-1)}^{j}", "P_{N}^{1}", "P_{N}^{2}", "P_{2015}^{3}", "P_{2015}^{4}"]
    assert firsts(atco["1.3.3"], "term") == [*prices, *(f"Q^{{{j}}}" for j in "j1234"), "j", *LAST_ENTRIES]
    assert ("term", "Q^{3}", "is 8 GJ;") in atco["1.3.3"]


def test_no_safeguard_or_name_of_ours_is_printed(atco):
    assert not re.search(r"billed|cent\b|b3|cpi|indexation|allowed|components_|within", str(atco))


@pytest.mark.long
@pytest.mark.parametrize("name", files.shipped_names(".rule"))
def test_every_shipped_rulebook_can_be_printed_and_a_measure_is_never_a_factor(name):
    rulebook = annexure.load_rulebook(name)
    assert document(decision_of(rulebook), ".html").startswith(b"<!")
    lines = [line for section in sections_of(rulebook) for each in section.provisions for line in each.lines]
    assert not any(re.search(r"[{/ ]billed", tex(line)) for line in lines)


def test_a_requirement_that_the_words_forget_is_still_printed():
    rules = f'{PRICES} require a: N > 1 require b[j in 1..2]: N > j words "First:", a, b[1]'
    assert printed(rules) == ["N>1", "N>1", r"N>j forj\in\{1{,}\ldots{}{,}2\}"]


def test_a_figure_in_the_words_follows_the_rules():
    rules = 'let fee = {2016: $1200} let half = 5% / 2 words "Pay ", fee[2016], " and ", half, "."'
    assert printed(rules, "words") == [r"Pay \$1,200 and 2.5%."]


def test_a_listed_figure_gets_a_line_each_and_its_year_unless_that_goes_without_saying():
    fees = f"{PRICES} input fee : $ let most = {{2016: $1, 2017: $2}}"
    assert printed(f"{fees} require a: fee <= most[N]") == [r"fee\le\$1 whenN=2016", r"fee\le\$2 whenN=2017"]
    assert printed(f'{fees} require a when N > 2016: price[N, "Home"] <= most[N]') == [r"price_{2017{,}Home}\le\$2"]


def test_a_tolerance_is_printed_unless_it_is_a_safeguard():
    rules = f'{PRICES} let gap = $1 require a when N > 1: base["Home"] = $5 within gap'
    assert printed(rules) == [r"base_{Home}=\$5 towithin\$1{,}whenN>1"]
    assert printed(f"{rules} safeguard gap") == [r"base_{Home}=\$5 whenN>1"]


def test_a_definition_with_a_symbol_is_stated_once_and_one_that_only_a_safeguard_uses_is_not():
    rules = f'{PRICES} let m = 2 * N let s = 3 * N require a: m > 1 require b: s > 1 safeguard b symbol m "M"'
    assert printed(rules) == [r"M=2\timesN", "M>1"]


def test_a_helper_is_not_written_out_under_an_index_that_would_hide_its_input():
    rules = "input t : number let twice = 2 * t require a: sum(twice * t for t in 1..2) > 0"
    assert printed(rules)[0] == r"twice=2\timest"


@pytest.mark.parametrize(
    ("statements", "said"),
    [
        ('symbol prices "P"', "did you mean `price`"),
        ('symbol price[y] "P" below y', "`price` has 2 indices"),
        ('symbol price[y, i] "P" below y', "the index `i` is not shown"),
        ('symbol price[y, i] "P" below y above i, j', "`j` is not one of this symbol's indices"),
        ('symbol price[y, "Hom"] "P" below y', 'did you mean "Home"'),
        ('symbol base[i] "P" below i symbol price[y, "Home"] "P" below y', "would be printed just as `base` is"),
        ('let bands = {1, 3, 4} symbol bands "1..k"', "which is not 1..k"),
        ('words "A ", prices[N]', "`prices` is not declared"),
        ('words "A ", price[N, "Home"] + 1', "add"),
        ("require a: N > 1 safeguard a words a", "is a safeguard"),
        ("require a: N in 1..2 words reversed(a)", "two sides"),
    ],
)
def test_a_slip_is_refused_on_loading(statements, said):
    assert said in refusal(annexure.parse_rulebook, PRICES + statements)


@pytest.mark.parametrize(
    "statements",
    [
        'symbol base[i] "price" below 1, i require a: price[1, "Home"] <= base["Home"]',
        'input a : number input b : number symbol b "a" above 2 require r: a^2 <= b',
        'input M : year symbol M "N" require a: M < N',
        'input M : year symbol M "j" require a[j in 1..2]: M < j',
    ],
)
def test_two_names_that_come_to_one_symbol_are_refused(statements):
    assert "would both be printed as one symbol" in refusal(printed, PRICES + statements)


@pytest.mark.parametrize(
    ("inputs", "left", "right"),
    [
        ("input beta_0 : number input β0 : number", "beta_0", "β0"),
        ("input beta0 : number input beta[integer] : number", "beta0", "beta[0]"),
        ("input lambda : number input λ : number", "lambda", "λ"),
        ("input term[integer] : number find f vary term minimise term^2", "f.term", "term[1]"),
    ],
)
def test_without_symbols_too_no_two_names_look_alike(inputs, left, right):
    rulebook = annexure.parse_rulebook(f"{inputs} require a: {left} = {right}")
    (provision,) = [each for section in sections_of(rulebook) for each in section.provisions if each.name == "a"]
    first, _, *_, last = provision.lines[0].parts
    assert first != last and getattr(first, "base", first) != getattr(last, "base", last)


def test_words_that_an_amendment_may_have_outdated_get_a_note(tmp_path):
    base = 'input x : number clause "1" let most = 2 * x require a: x < most require b: x > 0 words "Old:", a, b'
    (tmp_path / "base.rule").write_text(base)

    def words(amendment):
        rulebook = annexure.parse_rulebook(f'rulebook "A" amends "base.rule" {amendment}', tmp_path / "new.rule")
        return " ".join(printed(rulebook, "words") + printed(rulebook, "lead"))

    assert "written before the change to most" in words("replace let most = 3 * x")
    assert "some words are left out" in words("repeal b")
    assert "note" not in words('clause "1" replace let most = 3 * x words "New:", a').lower().replace("describe x", "")


def test_word_has_equations_in_its_lines_and_text_stays_text():
    decision = decision_of(annexure.parse_rulebook('input x : number words "<b>&", x, "</b>" define x: "is it."'))
    xml = zipfile.ZipFile(io.BytesIO(document(decision, ".docx"))).read("word/document.xml").decode()
    assert re.search("&lt;b&gt;&amp;</w:t></w:r><m:oMath>.*</m:oMath><w:r>", xml)
    assert b"&lt;b&gt;&amp;<math>" in document(decision, ".html")


def test_the_tex_compiles(tmp_path):
    annexure.render("atco-2015/tariff-variation", tmp_path / "decision.tex", decision=True)
    command = [program("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "decision.tex"]
    assert subprocess.run(command, cwd=tmp_path, capture_output=True, check=False).returncode == 0


def test_a_safeguard_is_left_out_only_where_that_leaves_the_rest_as_it_was():
    rules = "input x : number let tight = x > 9 let gap = 0.5 safeguard tight, gap"
    fixed_year = f"{rules} input p[year] : number require a when tight and x > 2: p[2015] = 1 within 3 + 2 * gap"
    assert printed(fixed_year) == ["p_{2015}=1 towithin3{,}whenx>2"]
    assert printed(f"{rules} require a when tight: x < 1") == ["tight=(x>9)", "x<1 whentight"]
    both = printed(f"{rules} require a when tight: x < 1 require b when not tight: x < 2")
    assert both == ["tight=(x>9)", "x<1 whentight", "x<2 whennottight"]
    assert printed(f"{rules} require a: x = 1 within max(gap, 3)") == ["x=1 towithinmax(0.5{,}3)"]


def test_a_figure_in_the_words_is_never_rounded():
    assert printed('words "At most ", 2 / 3', "words") == [r"At most \frac{2}{3}"]


def test_a_line_for_a_year_drops_the_conditions_that_the_year_settles():
    rules = "input F : financial_year input z[financial_year] : number let m = {2015-16: 1, 2016-17: 2}"
    assert printed(f"{rules} require a when z[F] > 0 and F = 2016-17: z[F] <= m[F] + z[F - 1]") == [
        r"z_{2016-17}\le2+z_{2015-16} whenz_{2016-17}>0"
    ]


def test_each_symbol_used_has_an_entry_and_an_index_is_not_taken_for_a_declared_name():
    rules = f"""{PRICES} symbol price[y, i] "P" below y above i symbol price[y, "Home"] "H" below y
        clause "1" require j: true clause "2" require a[j in Class]: price[N, j] <= price[N, "Home"]"""
    assert [each[1] for each in clauses(annexure.parse_rulebook(rules))["2"] if each[0] == "term"] == [
        "P_{y}^{i}",
        "H_{y}",
        "N",
    ]


def test_a_repeal_and_an_inherited_description_get_a_note(tmp_path):
    base = 'input x : number clause "1"\n## Five.\nrequire a: x < 5 clause "2" require b: x > 0 words "Never nil."'
    (tmp_path / "base.rule").write_text(base)
    amendment = 'rulebook "A" amends "base.rule" replace require a: x < 2 repeal b'
    found = clauses(annexure.parse_rulebook(amendment, tmp_path / "new.rule"))
    assert "Five. [Drafting note" in found["1"][0][1] and "before the change to b" in found["2"][0][1]


def test_a_list_on_one_branch_does_not_hide_the_other_years():
    rules = "input N : year input p : number let cap = {2016: 1, 2017: 2}"
    listed, requirement = printed(f"{rules} require a: p <= (if N <= 2017 then cap[N] else 50)")
    assert listed.startswith("cap=") and "50" in requirement and "when" not in requirement


@pytest.mark.parametrize(("margin", "doubted"), [("2%", [True, True]), ("y", [True, True])])
def test_a_description_is_doubted_once_what_it_rests_on_is_replaced(tmp_path, margin, doubted):
    described = "## No more than 5% up.\nrequire a: x <= m\n## Within the margin.\nrequire b: x >= -m"
    (tmp_path / "base.rule").write_text(f"input x : % input y : % let m = 5%\n{described}")
    rulebook = annexure.parse_rulebook(f'rulebook "A" amends "base.rule" replace let m = {margin}', tmp_path / "a.rule")
    assert ["Drafting note" in each for each in printed(rulebook, "lead")[:2]] == doubted


@pytest.mark.parametrize(("letters", "is_quoted"), [("X-Y", True), ("CPI-X", True), ("X-Factor", False)])
def test_a_symbol_is_not_taken_for_a_subtraction(letters, is_quoted):
    (formula,) = printed(f'input CPI : number input z : number symbol z "{letters}" require a: z < CPI')
    assert ("``" in formula) is is_quoted
