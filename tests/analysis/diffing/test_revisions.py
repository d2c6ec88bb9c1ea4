"""`REV:path` gives a rulebook as it was, with its links and submodules."""

import subprocess
from pathlib import Path

import pytest

import annexure


def git(*words, folder="."):
    settings = ["user.name=T", "user.email=t@example.invalid", "protocol.file.allow=always"]
    command = ["git", "-C", folder, *(word for each in settings for word in ("-c", each)), *words]
    subprocess.run(command, check=True, capture_output=True)


def commit(folder="."):
    for words in (["init"], ["add", "."], ["commit", "-m1"]):
        git(*words, folder=folder)


def link(name, target):
    Path(name).unlink(missing_ok=True)
    try:
        Path(name).symlink_to(target)
    except OSError:
        pytest.skip("this user may not make symbolic links")


def rate_at(rules):
    return annexure.evaluate(annexure.make_case(annexure.diff(rules, rules).old, {}), "rate")[0].value


def test_what_a_file_uses_comes_from_the_same_revision(write, cli):
    write("r/base.rule", "let rate = 2%")
    write("r/main.rule", 'use "base.rule" let f = 1 + rate')
    commit()
    assert cli("diff", "HEAD:r/main.rule", "r/main.rule").status == 0
    write("r/base.rule", "let rate = 3%")
    run = cli("diff", "HEAD:r/main.rule", "r/main.rule")
    assert run.status == 1 and "rate was 2%, and is 3%" in run.out
    assert "no revision called nope" in cli("diff", "nope:r/main.rule", "r/main.rule").err
    assert "has no file" in cli("diff", "HEAD:r/other.rule", "r/main.rule").err


def test_a_path_is_from_this_folder_or_else_from_the_top(write, monkeypatch):
    write("r/base.rule", "let rate = 2")
    commit()
    write("later/other.rule", "")
    monkeypatch.chdir("later")
    paths = ("../r/base.rule", "r/base.rule", Path("../r/base.rule").resolve().as_posix().split(":")[-1])
    assert {rate_at(f"HEAD:{path}") for path in paths} == {2}


def test_a_link_leads_where_it_led(write):
    for year in (2015, 2016):
        write(f"{year}/cap.rule", f"let rate = {year}")
    write("main.rule", 'use "current.rule"')
    link("current.rule", "2015/cap.rule")
    link("latest", "2015")
    link("lost.rule", "../elsewhere.rule")
    link("loop.rule", "loop.rule")
    commit()
    link("current.rule", "2016/cap.rule")
    link("latest", "2016")
    assert {rate_at(f"HEAD:{path}") for path in ("current.rule", "latest/cap.rule", "main.rule")} == {2015}
    assert annexure.diff("HEAD:current.rule", "current.rule").can_change
    for name in ("lost.rule", "loop.rule"):
        with pytest.raises(annexure.AnnexureError, match=f"{name} is a link that does not lead to a file"):
            rate_at(f"HEAD:{name}")


def test_a_submodule_is_read_at_the_commit_that_was_recorded(write, monkeypatch):
    write("library/base.rule", "let rate = 2")
    commit("library")
    write("ours/main.rule", 'use "shared/base.rule"')
    monkeypatch.chdir("ours")
    git("init")
    git("submodule", "add", Path("../library").resolve().as_posix(), "shared")
    commit()
    Path("shared/base.rule").write_text("let rate = 3")
    commit("shared")
    assert [rate_at(each) for each in ("HEAD:main.rule", "HEAD:shared/base.rule", "main.rule")] == [2, 2, 3]
    git("submodule", "deinit", "--force", "shared")
    with pytest.raises(annexure.AnnexureError, match=r"(?s)submodule shared.*git submodule update --init"):
        rate_at("HEAD:main.rule")


def test_a_folder_that_another_user_owns_is_said_to_be_so(write, cli, monkeypatch):
    write("a.rule", "let rate = 2")
    commit()
    # Git's own switch for testing this, with no setting that would trust the folder.
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    monkeypatch.setenv("GIT_CONFIG_NOSYSTEM", "1")
    monkeypatch.setenv("GIT_CONFIG_GLOBAL", str(Path("absent").absolute()))
    said = " ".join(cli("diff", "HEAD:a.rule", "a.rule").err.split())
    assert "another user owns" in said and f'safe.directory "{Path.cwd().resolve().as_posix()}"' in said


def test_a_file_named_in_full_comes_from_the_same_revision(write):
    write("base.rule", "let rate = 2")
    write("main.rule", f'rulebook "A" amends "{Path("base.rule").resolve().as_posix()}" use "common/rates"')
    commit()
    write("base.rule", "let rate = 3")
    assert rate_at("HEAD:main.rule") == 2
    result = annexure.diff("HEAD:main.rule", "main.rule")
    assert result.can_change and not result.warnings


def test_a_file_that_git_has_not_kept_gets_a_warning(write, cli):
    write("base.rule", "let rate = 2")
    write("kept/main.rule", f'use "{Path("base.rule").resolve().as_posix()}"')
    write("c.toml", 'rules = "kept/main.rule"')
    commit("kept")
    assert "base.rule is outside the repository" in cli("diff", "HEAD:kept/main.rule", "kept/main.rule").err


def test_a_file_that_git_has_not_kept_is_not_said_to_be_the_same(write, cli):
    write("base.rule", "input p : $ require q: p <= $5")
    write("kept/main.rule", f'rulebook "A" amends "{Path("base.rule").resolve().as_posix()}"')
    commit("kept")
    write("base.rule", "input p : $ require q: p <= $9")
    write("c.toml", "inputs.p = 7")
    result = annexure.diff("HEAD:kept/main.rule", "kept/main.rule")
    assert (result.same, result.can_change) == (False, None)
    said = " ".join(cli("diff", "HEAD:kept/main.rule", "kept/main.rule", "--case", "c.toml").out.split())
    assert "could not be settled whether the two versions agree, since git has not kept" in said
    assert "in place of what git has not kept, the verdict stays pass" in said and "the same" not in said
