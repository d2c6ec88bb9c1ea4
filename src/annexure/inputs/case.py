"""A case: a rulebook together with validated inputs."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from annexure import files, limits
from annexure.errors import AnnexureError, Place, Problem, suggest
from annexure.inputs.case_file import CaseFile, Expected, FileOptions, parse_toml, validated
from annexure.inputs.cells import Cell, Origin
from annexure.inputs.gathering import Gathering
from annexure.inputs.store import Inputs
from annexure.inputs.toml_places import TomlOrigin
from annexure.rulebook.loading import load_rulebook, read_rulebook
from annexure.rulebook.model import Input, Rulebook
from annexure.values.collections import Key
from annexure.values.display import reference

RulesArgument = Rulebook | str | os.PathLike[str]


class Claim(NamedTuple):
    """An entry under `[expect]`."""

    expression: str
    expected: Expected
    place: Place


@dataclass(frozen=True, repr=False)
class Case:
    """Made by `load_case` or `make_case`."""

    rulebook: Rulebook
    inputs: Inputs
    title: str = ""
    path: Path | None = None
    sources: tuple[files.Source, ...] = ()
    warnings: tuple[Problem, ...] = ()
    illustrative: tuple[str, ...] = ()
    changes: Mapping[str, Any] = field(default_factory=dict)
    claims: tuple[Claim, ...] = ()

    def __repr__(self) -> str:
        return f"<Case {self.title or 'untitled'}, under {self.rulebook.name}>"


def as_rulebook(rules: RulesArgument) -> Rulebook:
    return rules if isinstance(rules, Rulebook) else load_rulebook(rules)


def make_case(rules: RulesArgument, inputs: Mapping[str, Any] | None = None, *, title: str = "") -> Case:
    """A case from Python values: a level of dictionary for each index, and a list of dictionaries for a table.

    A rate needs its unit, as in `"2.5%"`. A float is taken as the shortest decimal that gives it.
    """
    gathering = Gathering(as_rulebook(rules))
    gathering.add_nested(inputs or {}, Origin("the inputs given"))
    return Case(gathering.rulebook, gathering.validated(), title, sources=gathering.rulebook.sources)


def load_case(
    case: str | os.PathLike[str], *, rules: RulesArgument | None = None, changes: Mapping[str, Any] | None = None
) -> Case:
    """Load a case file, or a shipped case by name.

    `rules` applies another rulebook to it. `changes` overrides inputs, as in `{"X[2016]": "-9%"}`.
    """
    return read_case(files.locate(case, ".toml", "case"), None if rules is None else as_rulebook(rules), changes or {})


def read_form(path: Path) -> tuple[CaseFile, TomlOrigin, files.Source]:
    name, content = files.shown(path), files.read_bytes(path, limits.CASE_FILE_BYTES)
    if path.suffix.lower() in (".rule", ".csv", ".xlsx", ".xls", ".ods"):
        remedy = "give the .toml file that names the rulebook and the data; `annexure new` makes one"
        raise AnnexureError(Problem(f"{name} is not a case file", Place(name), remedy))
    origin = TomlOrigin(name, files.decode(content, name))
    return validated(CaseFile, parse_toml(origin), origin), origin, files.Source.of(name, content)


def rules_path(form: CaseFile, path: Path, origin: TomlOrigin) -> Path:
    if form.rules is None:
        remedy = 'add `rules = "…"` at the top, above any [heading]: a shipped rulebook, or a path ending in .rule'
        raise AnnexureError(Problem("this case does not say which rulebook applies", Place(origin.name), remedy))
    if form.rules.endswith(".rule"):
        return files.beside(path, form.rules)
    if shipped := files.shipped_path(form.rules, ".rule"):
        return shipped
    remedy = suggest(form.rules, files.shipped_names(".rule"), "for a file of your own, end its name in .rule", '"')
    raise AnnexureError(
        Problem(f'there is no shipped rulebook called "{form.rules}"', origin.place(("rules",)), remedy)
    )


def read_case(
    path: Path, rulebook: Rulebook | None, changes: Mapping[str, Any], spare: frozenset[str] = frozenset()
) -> Case:
    """Inputs named in `spare` are passed over, as when one case serves two versions of a rulebook."""
    form, origin, source = read_form(path)
    rulebook = rulebook or read_rulebook(rules_path(form, path, origin), asked_at=origin.place(("rules",)))
    gathering = Gathering(rulebook)
    gathering.add_nested({name: given for name, given in form.inputs.items() if name not in spare}, origin, ("inputs",))
    data_files = _read_files({n: given for n, given in form.files.items() if n not in spare}, path, origin, gathering)
    applied: dict[tuple[str, Key], tuple[str, Any]] = {}
    overrides = [(written, Cell(value, origin, ("set", written))) for written, value in form.set.items()]
    overrides += [(written, Cell(value, Origin(f"--set {written}={value}"))) for written, value in changes.items()]
    for written, cell in overrides:
        if written.partition("[")[0].strip() not in spare and (
            target := input_reference(gathering, written, Origin(str(cell.place)))
        ):
            gathering.cells.setdefault(target[0].name, {})[target[1]] = cell
            applied[target[0].name, target[1]] = reference(target[0].name, target[1]), cell.value
    claims = []
    for expression, given in form.expect.items():
        at = ("expect", expression)
        try:
            expected = validated(Expected, given if isinstance(given, dict) else {"published": given}, origin, at)
            claims.append(Claim(expression, expected, origin.place(at)))
        except AnnexureError as error:
            gathering.problems += error.problems
    return Case(
        rulebook,
        gathering.validated(),
        form.title or path.stem,
        path,
        (source, *rulebook.sources, *data_files),
        tuple(gathering.warnings),
        tuple(form.illustrative),
        dict(applied.values()),
        tuple(claims),
    )


def _read_files(listed: Mapping[str, Any], path: Path, origin: TomlOrigin, gathering: Gathering) -> list[files.Source]:
    if not listed:
        return []
    from annexure.inputs.data_files import DataFiles

    data = DataFiles(gathering)
    for name, given in listed.items():
        entry = gathering.declared(name, origin.place(("files", name, None)))
        for position, each in enumerate(given if isinstance(given, list) else [given]):
            at = ("files", name, position) if isinstance(given, list) else ("files", name)
            try:
                options = validated(FileOptions, {"path": each} if isinstance(each, str) else each, origin, at)
                if entry:
                    data.read(entry, files.beside(path, options.path), options, origin.place(at))
            except AnnexureError as error:
                gathering.problems += error.problems
    return data.sources


def input_reference(
    gathering: Gathering, written: str, origin: Origin, may_be_partial: bool = False
) -> tuple[Input, Key] | None:
    """Reads `P[2016, "B3", 1]`. Keys are spelt as in a data file, so the quotes may be left out."""
    place = origin.place(None)
    match = re.fullmatch(r"\s*([^\[\]]+?)\s*(?:\[(.*)\])?\s*", written)
    if (entry := gathering.declared(match[1] if match else written, place)) is None or match is None:
        return None
    parts = re.findall(r"""\s*("(?:[^"\\]|\\.)*"|'[^']*'|[^,]+)\s*,?""", match[2] or "")
    if entry.columns or len(parts) > len(entry.indices) or (len(parts) < len(entry.indices) and not may_be_partial):
        remedy = "change it in its file" if entry.columns else f"give a key for each index of `{entry.head}`"
        gathering.problems.append(Problem(f"`{written}` is not a single value", place, remedy))
        return None
    texts = [re.sub(r"\\(.)", r"\1", part[1:-1]) if part[0] in "\"'“" else part.strip() for part in parts]
    key = tuple(
        gathering.key(entry, slot, Cell(text, origin)) for slot, text in zip(entry.indices, texts, strict=False)
    )
    return None if None in key else (entry, key)
