"""A case: a rulebook together with validated inputs."""

from __future__ import annotations

import datetime
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from annexure import files
from annexure.errors import AnnexureError, Problem
from annexure.inputs.cases.case_file import FileOptions, validated
from annexure.inputs.cases.claims import Claim, is_from_file, read_claims
from annexure.inputs.cases.dating import WHOLE_CHAIN, date_of, inputs_not_yet_in_force, version_notes
from annexure.inputs.cases.illustrative import Illustrative
from annexure.inputs.cases.layers import Layer, read_layers, rulebook_of
from annexure.inputs.cells.cell import Cell, Origin
from annexure.inputs.gathering import Gathering
from annexure.inputs.overrides import override_in_words
from annexure.inputs.store import Inputs
from annexure.rulebook.cautions import cautions
from annexure.rulebook.loading import in_force, load_rulebook, read_rulebook
from annexure.rulebook.model import Input, Rulebook
from annexure.rulebook.table_work import most_rows
from annexure.stack import room_to_recurse
from annexure.values.collections import Key

if TYPE_CHECKING:
    from annexure.inputs.data_files import DataFiles
    from annexure.inputs.packs import Pack

RulesArgument = Rulebook | str | os.PathLike[str]


@dataclass(frozen=True)
class Particulars:
    """What the first page of a report says of a case."""

    business: str | None = None
    matter: str | None = None
    date: datetime.date | str | None = None
    prepared_by: str | None = None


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
    # What a report should say of how the inputs were read.
    notes: tuple[str, ...] = ()
    particulars: Particulars = Particulars()
    # The inputs with values of the user's own, laid over a case that has illustrative ones.
    supplied: tuple[str, ...] = ()
    # For each of `changes` that is a single value: how it was read, and what it replaced.
    changes_in_words: Mapping[str, str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"<Case {self.title or 'untitled'}, under {self.rulebook.name}>"


def read_case_under(path: Path, rulebook: Rulebook, changes: Mapping[str, Any], spare: frozenset[str]) -> Case:
    """Under this very version, whatever date the case gives."""
    return read_case(path, rulebook, changes, spare, rulebook.as_at or WHOLE_CHAIN)


def _warnings(gathering: Gathering) -> tuple[Problem, ...]:
    return tuple(dict.fromkeys((*gathering.warnings, *cautions(gathering.rulebook))))


def as_rulebook(rules: RulesArgument) -> Rulebook:
    return rules if isinstance(rules, Rulebook) else load_rulebook(rules)


@room_to_recurse()
def make_case(rules: RulesArgument, inputs: Mapping[str, Any] | None = None, *, title: str = "") -> Case:
    """A case from Python values: a level of dictionary for each index, and a list of dictionaries for a table.

    A rate needs its unit, as in `"2.5%"`. A float is taken as the shortest decimal that gives it.

    >>> rules = annexure.parse_rulebook("input cost[year] : $")
    >>> case = annexure.make_case(rules, {"cost": {2015: 10, 2016: "$1.5k"}})
    >>> annexure.evaluate(case, "sum(cost)")[0].value
    1510
    """
    gathering = Gathering(as_rulebook(rules))
    gathering.add_nested(inputs or {}, Origin("the inputs given"))
    given = gathering.validated()
    return Case(gathering.rulebook, given, title, sources=gathering.rulebook.sources, warnings=_warnings(gathering))


@room_to_recurse()
def load_case(
    case: str | os.PathLike[str],
    *,
    rules: RulesArgument | None = None,
    changes: Mapping[str, Any] | None = None,
    as_at: datetime.date | None = None,
) -> Case:
    """Load a case file, a pack, or a shipped case by name.

    `rules` applies another rulebook to it. `changes` overrides inputs, as in `{"X[2016]": "-9%"}`.
    `as_at` replaces the case's own date for the version of the rules.

    >>> case = annexure.load_case("atco-2015/cases/2016-proposal", changes={"X[2016]": "-9%"})
    >>> annexure.evaluate(case, "X[2016]")[0]
    <Figure -9%>
    """
    rulebook = None if rules is None else as_rulebook(rules)
    return read_case(files.locate(case, ".toml", "case"), rulebook, changes or {}, as_at=as_at)


def read_case(
    path: Path,
    rulebook: Rulebook | None,
    changes: Mapping[str, Any],
    spare: frozenset[str] = frozenset(),
    as_at: datetime.date | None = None,
    is_for_check: bool = False,
) -> Case:
    """Inputs named in `spare` are passed over, as when one case serves two versions of a rulebook.

    If it `is_for_check`, a table that is too long to check is refused before its cells are read.
    """
    if files.is_pack(path):
        from annexure.inputs.packs import Pack

        packed = Pack(path)
        case = read_pack(packed, rulebook, changes, spare, as_at)
        return replace(case, sources=(packed.source, *case.sources))
    return _read_case_file(path, rulebook, changes, spare, as_at, is_for_check)


def read_pack(
    pack: Pack,
    rulebook: Rulebook | None,
    changes: Mapping[str, Any],
    spare: frozenset[str] = frozenset(),
    as_at: datetime.date | None = None,
) -> Case:
    contents = pack.contents
    with pack.in_place_of_the_disk():
        rulebook = rulebook or (read_rulebook(pack.path_of(contents.rules)) if contents.rules else None)
        case = _read_case_file(
            pack.path_of(contents.case), rulebook, {**contents.changes, **changes}, spare, as_at or contents.as_at
        )
    warnings = tuple(dict.fromkeys((*pack.warnings, *case.warnings)))
    return replace(case, path=pack.path, sources=tuple(map(pack.named, case.sources)), warnings=warnings)


def _read_case_file(
    path: Path,
    rulebook: Rulebook | None,
    changes: Mapping[str, Any],
    spare: frozenset[str],
    as_at: datetime.date | None,
    is_for_check: bool = False,
) -> Case:
    layers = read_layers(path)
    own = layers[-1]
    as_at = as_at or date_of(own)
    as_at = None if as_at == WHOLE_CHAIN else as_at
    gathering = Gathering(in_force(rulebook, as_at) if rulebook else rulebook_of(layers, as_at))
    spare |= inputs_not_yet_in_force(gathering.rulebook)
    data, illustrative = _data_files(layers, gathering), Illustrative()
    for layer in layers:
        inherited = gathering.single_values()
        # An earlier layer's table may yet be replaced.
        if is_for_check and layer is own and data:
            gathering.most_rows = most_rows(gathering.rulebook)
        with gathering.over_earlier():
            _read_layer(layer, gathering, data, spare)
            applied = _override(_set_in(layer), gathering, spare)
            illustrative.take(layer, gathering)
    given = [(written, Cell(value, Origin(f"--set {written}={value}"))) for written, value in changes.items()]
    applied |= _override(given, gathering, spare)
    gathering.note_inherited(inherited)
    claims: list[Claim] = []
    for expression, expected in own.form.expect.items():
        try:
            claims += read_claims(expression, expected, own.origin, path, data)
        except AnnexureError as error:
            gathering.problems += error.problems
    if data:
        data.finish()
    return Case(
        gathering.rulebook,
        gathering.validated(),
        own.form.title or path.stem,
        path,
        (*(layer.source for layer in reversed(layers)), *gathering.rulebook.sources, *(data.sources if data else ())),
        _warnings(gathering),
        illustrative.still_true(gathering),
        {name: each.value for name, each in applied.items()},
        tuple(claims),
        (*version_notes(gathering.rulebook), *gathering.notes),
        particulars=_particulars(layers),
        supplied=tuple(illustrative.supplied),
        changes_in_words={name: each.in_words for name, each in applied.items()},
    )


def _particulars(layers: list[Layer]) -> Particulars:
    """Next year's case extends this year's, and must not pass for the same matter or bear its date."""
    forms = [layer.form for layer in reversed(layers)]
    business = next((form.business for form in forms if form.business is not None), None)
    prepared_by = next((form.prepared_by for form in forms if form.prepared_by is not None), None)
    return Particulars(business, forms[0].matter, forms[0].date, prepared_by)


def _data_files(layers: list[Layer], gathering: Gathering) -> DataFiles | None:
    """The readers take a while to import, and many cases have no files."""
    if not any(layer.form.files for layer in layers) and not any(map(is_from_file, layers[-1].form.expect.values())):
        return None
    from annexure.inputs.data_files import DataFiles

    return DataFiles(gathering)


def _read_layer(layer: Layer, gathering: Gathering, data: DataFiles | None, spare: frozenset[str]) -> None:
    form, origin = layer.form, layer.origin
    gathering.add_nested({name: given for name, given in form.inputs.items() if name not in spare}, origin, ("inputs",))
    for name, given in form.files.items():
        if name in spare or data is None:
            continue
        entry = gathering.declared(name, origin.place(("files", name, None)))
        for position, each in enumerate(given if isinstance(given, list) else [given]):
            at = ("files", name, position) if isinstance(given, list) else ("files", name)
            try:
                options = validated(FileOptions, {"path": each} if isinstance(each, str) else each, origin, at)
                if entry:
                    data.read(entry, files.beside(layer.path, options.path), options, origin.place(at))
            except AnnexureError as error:
                gathering.problems += error.problems


def _set_in(layer: Layer) -> list[tuple[str, Cell]]:
    return [(written, Cell(value, layer.origin, ("set", written))) for written, value in layer.form.set.items()]


class _Change(NamedTuple):
    value: Any
    in_words: str


def _override(overrides: list[tuple[str, Cell]], gathering: Gathering, spare: frozenset[str]) -> dict[str, _Change]:
    applied = {}
    for written, cell in overrides:
        if written.partition("[")[0].strip() in spare:
            continue
        if target := input_reference(gathering, written, Origin(str(cell.place))):
            entry, key = target
            old = gathering.cell_so_far(entry, key)
            gathering.override(entry, key, cell)
            words = override_in_words(gathering.rulebook, entry, key, old, gathering.cells[entry.name][key])
            applied[entry.name_to_set(key)] = _Change(cell.value, words)
    return applied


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


def number_references(case: Case, written: Sequence[str], option: str, purpose: str) -> dict[tuple[str, Key], str]:
    """The inputs meant, each with a name. One with its last indices left out stands for all that the case has there."""
    gathering, refs = Gathering(case.rulebook), dict[tuple[str, Key], str]()
    for text in written:
        origin = Origin(f"{option} {text}")
        if (found := input_reference(gathering, text, origin, may_be_partial=True)) is None:
            continue
        entry, key = found
        given = case.inputs[entry.name].values if entry.name in case.inputs else {}
        names = {key: text.strip()}
        if len(key) < len(entry.indices):
            names = {each: entry.entry_name(each) for each in sorted(e for e in given if e[: len(key)] == key)}
        if entry.value.type.family != "number" or not names:
            remedy = "name an input that is a number, with all its indices"
            gathering.problems.append(Problem(f"`{text}` is not a number to {purpose}", origin.place(None), remedy))
        for each, name in names.items():
            refs.setdefault((entry.name, each), name)
    if gathering.problems:
        raise AnnexureError(*gathering.problems)
    return refs
