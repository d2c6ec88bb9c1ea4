"""A case with spreadsheets from the browser in place of some of its inputs. They are held in memory only."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from annexure import files
from annexure.errors import AnnexureError, Place, Problem, listed
from annexure.inputs.case import Case, make_case, read_case
from annexure.inputs.case_file import FileOptions
from annexure.inputs.cells import Origin
from annexure.inputs.data_files import DataFiles
from annexure.inputs.formats.books import Book
from annexure.inputs.gathering import Gathering
from annexure.inputs.layers import read_layers
from annexure.reports.blank_case import tabular_sheets
from annexure.rulebook.model import Rulebook
from annexure.workbench.messages import Dropped
from annexure.workbench.reading import overlaid


def _label(file: Dropped) -> str:
    return "".join(letter for letter in file.name if letter not in "/\\\0") + " (dropped in)"


@dataclass
class Placement:
    """What each dropped file stands for. A file that stands for nothing is refused, lest it seem to be checked."""

    rulebook: Rulebook
    case: Path | None
    uses: list[str] = field(default_factory=list)
    _replacing: dict[Path, Dropped] = field(default_factory=dict)
    _giving: list[tuple[str, Dropped, str | None]] = field(default_factory=list)
    _warnings: list[Problem] = field(default_factory=list)

    def add(self, file: Dropped) -> None:
        own = [] if file.input else [path for path in self._data_files() if path.name == file.name]
        if len(own) == 1:
            self._replacing[own[0]] = file
            self.uses.append(f"Stands in for {files.shown(own[0])}.")
            return
        found = {file.input: file.sheet or None} if file.input else self._inputs_named_in(file)
        if not found:
            remedy = "choose the input that it holds, or fill in the blank workbook"
            raise AnnexureError(Problem(f"cannot tell which input {file.name} holds", None, remedy))
        self._giving += [(name, file, sheet) for name, sheet in found.items()]
        self.uses.append(f"Gives all of {listed(list(found))}.")

    def _data_files(self) -> set[Path]:
        if self.case is None:
            return set()
        return {path for layer in read_layers(self.case) for path in layer.data_paths()}

    def _inputs_named_in(self, file: Dropped) -> dict[str, str | None]:
        book = Book(file.content, file.name)
        inputs = {title: name for name, title in tabular_sheets(self.rulebook).items()}
        if inputs.keys().isdisjoint(book.sheets):
            stem = file.name.rpartition(".")[0]
            return {stem: None} if stem in self.rulebook.inputs else {}
        filled = [title for title in book.sheets if sum(map(bool, book.grid(title).rows)) > 1]
        if not filled:
            raise AnnexureError(Problem(f"{file.name} has nothing under its headings", None, "fill it in and save it"))
        for title in filled:
            if title not in inputs:
                self._warnings.append(
                    Problem(f'sheet "{title}" of {file.name} is named for no input, and was not read')
                )
        return {inputs[title]: title for title in filled if title in inputs}

    def read(self, singles: Mapping[str, str]) -> Case:
        """`singles` are values typed in for inputs with no index."""
        given = frozenset(name for name, _, _ in self._giving) | frozenset(singles)
        with overlaid({path: file.content for path, file in self._replacing.items()}):
            case = (
                read_case(self.case, self.rulebook, {}, given)
                if self.case
                else make_case(self.rulebook, title="Inputs given in the workbench")
            )
        if not given and not self._replacing:
            return case
        gathering = Gathering(self.rulebook)
        gathering.add_nested(singles, Origin("typed in the workbench"))
        data, origins = DataFiles(gathering), dict[str, list[str]]()
        for name, file, sheet in self._giving:
            path, place = Path(_label(file)), Place(_label(file))
            origins.setdefault(name, []).append(_label(file))
            if entry := gathering.declared(name, place):
                options = FileOptions.model_validate({"path": path.name, "sheet": sheet, "series": file.series or None})
                with overlaid({path: file.content}):
                    data.read(entry, path, options, place)
        inputs = gathering.validated()
        renamed = {files.shown(path): _label(file) for path, file in self._replacing.items()}
        if unread := sorted(renamed.keys() - {source.path for source in case.sources}):
            message = f"{renamed[unread[0]]} would not be read, since what it holds is also given another way"
            raise AnnexureError(Problem(message, None, "keep one of the two"))
        changes = {**renamed, **{name: listed(labels) for name, labels in origins.items()}, **singles}
        sources = [replace(source, path=renamed.get(source.path, source.path)) for source in case.sources]
        return replace(
            case,
            inputs={**case.inputs, **inputs},
            title=f"{case.title}, with other inputs" if self.case else case.title,
            sources=(*sources, *data.sources),
            warnings=(*case.warnings, *gathering.warnings, *self._warnings),
            changes={**case.changes, **changes} if self.case else {},
            claims=tuple(claim for claim in case.claims if claim.cell and not given),
            notes=(*case.notes, *gathering.notes),
        )
