"""Writes a case with its changes, as a new case file that keeps the original's text."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import tomlkit

from annexure import files, limits
from annexure.errors import AnnexureError, Place, Problem
from annexure.inputs.case import Case


def write_case(case: Case, path: str | os.PathLike[str]) -> None:
    """Save a case, such as a solution. Its changes go under `[set]`, so the data files are not touched.

    >>> solved = annexure.solve(annexure.load_case("atco-2015/cases/2016-proposal"), "P[2016, B3, 3]")
    >>> annexure.write_case(solved.solution, "mended.toml")
    >>> annexure.check(annexure.load_case("mended.toml")).verdict
    'pass'
    """
    target = Path(path)
    if case.path and files.is_pack(case.path):
        raise AnnexureError(
            Problem("a case in a pack cannot be rewritten", Place(str(case.path)), "unzip the pack first")
        )
    if case.path is None or target.suffix != ".toml":
        remedy = "give a name that ends in .toml, for a case that was loaded from a file"
        raise AnnexureError(Problem(f"cannot write this case to {target}", Place(str(target)), remedy))
    if inexpressible := [name for name, value in case.changes.items() if value is None]:
        message = f"no decimal of up to 60 places equals the value found for {inexpressible[0]}, so it is not written"
        raise AnnexureError(Problem(message, Place(str(target)), "give any equality a tolerance with `within`"))
    text = files.decode(files.read_bytes(case.path, limits.CASE_FILE_BYTES), str(case.path))
    document: Any = tomlkit.parse(text.rstrip() + "\n")
    document["rules"] = case.rulebook.name_from(target.parent)
    if case.rulebook.as_at:
        document["as_at"] = case.rulebook.as_at
    if str(document.get("extends", "")).endswith(".toml"):
        if os.path.realpath(files.beside(case.path, document["extends"])) == os.path.realpath(target):
            raise AnnexureError(
                Problem(f"{target} is the case that this one extends", Place(str(target)), "give another name")
            )
        document["extends"] = _moved(document["extends"], case.path, target.parent)
    document.pop("expect", None)
    for name, entry in list(document.get("files", {}).items()):
        document["files"][name] = _moved(entry, case.path, target.parent)
    document.pop("set", None)
    document["set"] = {name: str(value) for name, value in case.changes.items()}
    files.write_file(target, tomlkit.dumps(document))


def _moved(entry: Any, case: Path, folder: Path) -> Any:
    if isinstance(entry, str):
        return files.relative(files.beside(case, entry), folder)
    for position in range(len(entry)) if isinstance(entry, list) else ["path"]:
        entry[position] = _moved(entry[position], case, folder)
    return entry
