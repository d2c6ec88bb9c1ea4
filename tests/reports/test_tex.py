import subprocess

import pytest
from support import program

import annexure
from annexure import files
from annexure.inputs.case import as_rulebook
from annexure.reports.tex import rulebook_tex
from annexure.rulebook.typesetting.tex import tex_text

AWKWARD = r"100% a_b \input{x} ^^41 ¶3 βΩς é 中 😀 #1 & ~ $ } { ] <b> -- !` \end{document}"


def compiled(source, folder):
    (folder / "rules.tex").write_text(source, encoding="ascii")
    command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "rules.tex"]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", timeout=120)
    assert run.returncode == 0, run.stdout[-1500:]
    log = (folder / "rules.log").read_text(errors="replace")
    assert [line for line in log.splitlines() if line.startswith(("Overfull", "Missing character"))] == []
    assert "pk>" not in log, "needs a font outside the base set"


@pytest.mark.long
def test_every_shipped_rulebook_compiles_within_the_margins(tmp_path):
    documents = [rulebook_tex(as_rulebook(name)).split(r"\begin{document}") for name in files.shipped_names(".rule")]
    assert len(documents) > 20
    bodies = [body.replace(r"\end{document}", r"\clearpage") for _, body in documents]
    compiled(documents[0][0] + r"\begin{document}" + "".join(bodies) + r"\end{document}", tmp_path)


def test_awkward_text_and_long_formulas_compile(tmp_path):
    every = "".join(chr(code) for code in [*range(0xA1, 0x180), *range(0x391, 0x3CA)])
    spaced = " ".join(every)
    long = " + ".join(f"{number} * größe" for number in range(60))
    rules = f"""rulebook "{AWKWARD}" source "{AWKWARD}"
        clause "{AWKWARD}" "[x]" reading "{AWKWARD} {spaced} £5 ß \\"quoted\\""
        ## {AWKWARD}
        input größe : number
        let ж = "{AWKWARD}"
        let ς = 1 / ({long}) + $1 / $2
        let {"n" * 150} = 1"""
    source = rulebook_tex(annexure.parse_rulebook(rules))
    assert r"\input" not in source
    assert source.count(r"\end{document}") == 1
    compiled(source, tmp_path)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("5%_", r"5\%\_"),
        ("é中", r"\'{e}{[U+4E2D]}"),
        ("a--b", "a-{}-b"),
        ("\x00\n", "{[U+0000]} "),
        ("¶β", r"$\P$$\beta$"),
    ],
)
def test_text_stays_text(text, expected):
    assert tex_text(text) == expected


def test_the_b3_bill_is_set_as_a_sum_over_four_components():
    assert r"\sum_{j = 1}^{4} {P}_{y {,} \text{B3} {,} j}" in rulebook_tex(as_rulebook("atco-2015/tariff-variation"))
