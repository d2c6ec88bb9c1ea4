"""Loads a rulebook as it was at a git revision, written `REV:path`."""

from __future__ import annotations

import os
import subprocess
from pathlib import Path
from typing import NamedTuple

from annexure import files
from annexure.errors import AnnexureError, Place, Problem
from annexure.inputs.case import RulesArgument, as_rulebook
from annexure.rulebook.loading import read_rulebook
from annexure.rulebook.model import Rulebook

# The modes that git gives the entries of a tree.
_FOLDER, _LINK, _SUBMODULE = "040000", "120000", "160000"
_MOST_LINKS = 40


def load_version(rules: RulesArgument) -> tuple[Rulebook, dict[str, Problem]]:
    """The files that it uses or amends by path come from the same revision. Shipped ones are as installed.

    Any other is read as it is today. Those are given by name, each with a warning.
    """
    if not isinstance(rules, str) or ":" not in rules or os.path.exists(rules) or os.path.splitdrive(rules)[0]:
        return as_rulebook(rules), {}
    name, _, written = rules.rpartition(":")
    path, label = Path(written).absolute(), Path(f"{name}:")
    revision = _Revision(_Git(rules), name, path)
    not_kept: dict[str, Problem] = {}

    def read(asked: Path) -> bytes | None:
        if asked.is_relative_to(files.LIBRARY):
            return None
        inside = asked.relative_to(label).as_posix() if asked.is_relative_to(label) else _inside(revision.root, asked)
        if inside is None:
            message = f"{files.shown(asked)} is outside the repository, so any change to it since {name} is not shown"
            remedy = "keep it in the repository, with the files that use it"
            not_kept[files.shown(asked)] = Problem(message, Place(rules), remedy)
            return None
        if (found := revision.content(inside)) is None:
            remedy = f"see `git ls-tree -r --name-only {name}`"
            raise AnnexureError(Problem(f"revision {name} has no file called {inside}", Place(rules), remedy))
        return found

    # From this folder, or else from the top of the repository as git itself takes it.
    from_here = _inside(revision.root, path)
    is_from_here = from_here is not None and revision.content(from_here) is not None
    rulebook = read_rulebook(label / (from_here if from_here and is_from_here else written.lstrip("/")), read)
    rulebook.name = rules
    return rulebook, not_kept


def _inside(root: Path, path: Path) -> str | None:
    """Today's links are followed only as far as the repository. Those within it may have led elsewhere."""
    for outer in (*reversed(path.parents), path):
        if (real := Path(os.path.realpath(outer))).is_relative_to(root):
            return (real.relative_to(root) / path.relative_to(outer)).as_posix()
    return None


class _Git:
    def __init__(self, asked: str) -> None:
        self.asked = asked

    def refusal(self, message: str, remedy: str) -> AnnexureError:
        return AnnexureError(Problem(message, Place(self.asked), remedy))

    def run(self, folder: Path, *words: str) -> bytes | None:
        """What it prints, or None if it fails."""
        command = ["git", "--literal-pathspecs", "-C", str(folder), *words]
        try:
            done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL)
        except (OSError, ValueError):
            return None
        # The setting has this name in every language that git speaks, and git's advice ends with the command.
        if done.returncode and b"safe.directory" in done.stderr:
            owned = os.fsdecode(done.stderr).rpartition("safe.directory")[2].strip().strip("'")
            raise self.refusal(
                f"git will not read {owned}, since another user owns that folder (git calls this dubious ownership)",
                f'if you trust the folder, run: git config --global --add safe.directory "{owned}"',
            )
        return done.stdout if done.returncode == 0 else None

    def folder(self, start: Path, which: str = "--show-toplevel") -> Path | None:
        found = (self.run(start, "rev-parse", which) or b"").rstrip(b"\r\n")
        return Path(os.path.realpath(os.fsdecode(found))) if found else None

    def commit(self, root: Path, name: str) -> str | None:
        if name.startswith("-"):
            return None
        found = self.run(root, "rev-parse", "--verify", "--quiet", f"{name or 'HEAD'}^{{commit}}")
        return found.decode().strip() if found else None


class _Entry(NamedTuple):
    """Something in a tree, with the repository that holds it."""

    repository: Path
    mode: str
    hash: str


class _Revision:
    """The files of one commit, with its links and submodules as they were then."""

    def __init__(self, git: _Git, name: str, path: Path) -> None:
        self._git, self._name = git, name
        if not (roots := self._repositories(path)):
            message = f"there is no file called {git.asked}, and git cannot look for it here"
            remedy = "run this inside a git repository, with git installed; or give the path of a .rule file"
            raise git.refusal(message, remedy)
        commits = ((root, commit) for root in roots if (commit := git.commit(root, name)))
        if not (found := next(commits, None)):
            raise git.refusal(f"git has no revision called {name}", "see `git log --oneline`")
        self.root, self._commit = found

    def _repositories(self, path: Path) -> list[Path]:
        """Those that the revision may be of. For a file in a submodule, the one that the user is in comes first."""
        here = Path(os.path.realpath(Path.cwd()))
        root = self._git.folder(next(each for each in path.parents if each.is_dir())) or self._git.folder(here)
        roots: list[Path] = []
        while root:
            roots.insert(0, root)
            if here.is_relative_to(root):
                return roots
            root = self._git.folder(root, "--show-superproject-working-tree")
        return roots[-1:]

    def content(self, inside: str) -> bytes | None:
        """None if there was no such file."""
        pending, names, links = inside.split("/"), list[str](), 0
        # A folder that was not there yet is None, since `..` may lead back out of it.
        entries: list[_Entry | None] = [_Entry(self.root, _FOLDER, self._commit)]
        while pending:
            if (name := pending.pop(0)) in ("", "."):
                continue
            if name == "..":
                if not names and links:
                    raise self._leads_nowhere(inside)
                if not names:
                    return None
                del names[-1], entries[-1]
            elif (entry := self._entry(entries[-1], name, "/".join((*names, name)))) and entry.mode == _LINK:
                target, links = os.fsdecode(self._blob(entry) or b""), links + 1
                if links > _MOST_LINKS or os.path.isabs(target):
                    raise self._leads_nowhere(inside)
                pending[:0] = target.split("/")
            else:
                names.append(name)
                entries.append(entry)
        return self._blob(entries[-1]) if entries[-1] else None

    def _leads_nowhere(self, inside: str) -> AnnexureError:
        message = f"at revision {self._name}, {inside} is a link that does not lead to a file in the repository"
        return self._git.refusal(message, "name the file that it stands for, since git has not kept what it led to")

    def _blob(self, entry: _Entry) -> bytes | None:
        return self._git.run(entry.repository, "cat-file", "blob", entry.hash)

    def _entry(self, folder: _Entry | None, name: str, inside: str) -> _Entry | None:
        if folder is None or folder.mode != _FOLDER:
            return None
        if not (line := self._git.run(folder.repository, "ls-tree", "-z", folder.hash, "--", f"./{name}")):
            return None
        mode, _, found = line.partition(b"\t")[0].decode().split()
        if mode != _SUBMODULE:
            return _Entry(folder.repository, mode, found)
        if not self._git.commit(self.root / inside, found):
            message = f"revision {self._name} uses commit {found[:10]} of the submodule {inside}, which is not here"
            raise self._git.refusal(message, "run `git submodule update --init`, then `git fetch` in that folder")
        return _Entry(self.root / inside, _FOLDER, found)
