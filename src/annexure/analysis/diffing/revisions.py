"""Loads a rulebook as it was at a git revision, written `REV:path`."""

from __future__ import annotations

import os
import posixpath
import subprocess
from pathlib import Path

from annexure.errors import AnnexureError, Place, Problem
from annexure.inputs.case import RulesArgument, as_rulebook
from annexure.rulebook.loading import read_rulebook
from annexure.rulebook.model import Rulebook


def _git(folder: Path, *words: str) -> bytes | None:
    try:
        done = subprocess.run(["git", "-C", str(folder), *words], capture_output=True, stdin=subprocess.DEVNULL)
    except (OSError, ValueError):
        return None
    return done.stdout if done.returncode == 0 else None


def load_version(rules: RulesArgument) -> Rulebook:
    """The files that it uses or amends by path come from the same revision. Shipped ones are as installed."""
    if not isinstance(rules, str) or ":" not in rules or os.path.exists(rules) or os.path.splitdrive(rules)[0]:
        return as_rulebook(rules)
    revision, _, written = rules.rpartition(":")
    path = Path(written).absolute()
    folder = next(each for each in path.parents if each.is_dir())
    top = _git(folder, "rev-parse", "--show-toplevel")
    if top is None:
        remedy = "run this inside a git repository, with git installed; or give the path of a .rule file"
        raise AnnexureError(
            Problem(f"there is no file called {rules}, and git cannot look for it here", Place(rules), remedy)
        )
    root = Path(os.fsdecode(top.strip()))
    commit = (
        None
        if revision.startswith("-")
        else _git(root, "rev-parse", "--verify", "--quiet", f"{revision or 'HEAD'}^{{commit}}")
    )
    if commit is None:
        raise AnnexureError(Problem(f"git has no revision called {revision}", Place(rules), "see `git log --oneline`"))
    label = Path(f"{revision}:")

    def content(inside: str) -> bytes | None:
        return _git(root, "cat-file", "blob", f"{commit.decode().strip()}:{posixpath.normpath(inside)}")

    def read(asked: Path) -> bytes | None:
        if not asked.is_relative_to(label):
            return None
        if (found := content(inside := asked.relative_to(label).as_posix())) is None:
            remedy = f"see `git ls-tree -r --name-only {revision}`"
            raise AnnexureError(Problem(f"revision {revision} has no file called {inside}", Place(rules), remedy))
        return found

    # From this folder, or else from the top of the repository as git itself takes it.
    from_here = Path(os.path.relpath(os.path.realpath(path), os.path.realpath(root))).as_posix()
    rulebook = read_rulebook(label / (from_here if content(from_here) is not None else written.lstrip("/")), read)
    rulebook.name = rules
    return rulebook
