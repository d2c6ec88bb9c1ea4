"""Runs the examples in the README and docs/, each page in a folder of its own.

A fenced block with a file name after its language is saved under that name. A `rule` block without one must load.
In a `console` block each `$ annexure` or `$ git` line is run, and the lines under it must appear in its output, in
order, with … standing for anything. `pycon` blocks are doctests.
"""

import doctest
import re
import shlex
import subprocess
import tomllib

import pytest
from support import ROOT

import annexure
from annexure import limits
from annexure.rulebook.builtins import BUILTINS

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted([*ROOT.glob("docs/*.md"), *ROOT.glob("rules/*/*.md")])]

BLOCK = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```", re.S | re.M)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.*)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def run_console(block, cli):
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
        program, *words = shlex.split(command, comments=True)
        if program == "git":
            identity = ["-c", "user.name=Docs", "-c", "user.email=docs@example.invalid"]
            subprocess.run(["git", *identity, *words], check=True, capture_output=True)
            continue
        assert program == "annexure"
        run = cli(*words)
        assert run.status != 2 or "error" in shown or "UNDECIDED" in shown, run.err
        output, at = " ".join((run.out + run.err).split()), 0
        for piece in re.split(r"…|\n", shown):
            at = output.find(" ".join(piece.split()), at)
            assert at >= 0, f"{command}\nlacks: {piece}\n{run.out}{run.err}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_examples(page, cli, write):
    names = {}
    for language, name, block in blocks(page):
        if name:
            write(name, block)
        elif language == "rule":
            annexure.parse_rulebook(block)
        elif language == "console":
            run_console(block, cli)
        elif language == "pycon":
            example = doctest.DocTestParser().get_doctest(block, names, page.name, None, 0)
            report = []
            outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(
                example, out=report.append, clear_globs=False
            )
            assert not outcome.failed, "".join(report)
            names = example.globs


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links(page):
    for path, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_index_lists_every_page():
    index = prose(ROOT / "docs/README.md")
    assert [page.name for page in ROOT.glob("docs/*.md") if f"({page.name})" not in index] == ["README.md"]


def test_every_command_has_a_section(cli):
    commands = set(re.findall(r"(?m)^  ([a-z]+) +[A-Z]", cli("--help").out))
    assert "check" in commands and commands - anchors(ROOT / "docs/commands.md") == set()


def test_the_buttons_that_the_manual_names_are_in_the_workbench():
    workbench = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("src/annexure/workbench/static/*"))
    told = " ".join(" ".join(prose(page).split()) for page in PAGES)
    buttons = set(re.findall(r"\b[Pp]ress \*\*(.+?)\*\*", told))
    assert len(buttons) > 10 and [name for name in buttons if name not in workbench] == []


def test_the_checkers_guide_shows_the_maps_that_are_proposed(cli, write, folder):
    files = {name: block for _, name, block in blocks(ROOT / "docs/guide-check.md")}
    cli("map", *(write(name, files[name]) for name in ("cap.rule", "sent.csv")), "--output", "proposed.toml")
    proposed = tomllib.loads((folder / "proposed.toml").read_text(encoding="utf-8"))
    shown = tomllib.loads(files["proposal.toml"])
    assert (shown["files"], shown["expect"]) == (proposed["files"], proposed["expect"])


@pytest.mark.parametrize("name", [name for name in annexure.__all__ if name.islower()])
def test_each_public_function_has_an_example(name, folder):
    example = doctest.DocTestParser().get_doctest(
        getattr(annexure, name).__doc__, {"annexure": annexure}, name, None, 0
    )
    report = []
    outcome = doctest.DocTestRunner().run(example, out=report.append)
    assert outcome.attempted and not outcome.failed, "".join(report)


def test_the_references_are_complete():
    language, python, stated = (
        (ROOT / f"docs/{name}.md").read_text(encoding="utf-8") for name in ("language", "python", "limits")
    )
    assert [name for name in BUILTINS if name.islower() and not re.search(rf"`{name}\b", language)] == []
    assert [name for name in annexure.__all__ if f"`{name}" not in python] == []
    for name, limit in vars(limits).items():
        if name.isupper():
            assert (f"{limit // 10**6} MB" if name.endswith("BYTES") else f"{limit:,}") in stated, name
