"""The rulebook and the case that a question is about."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from annexure.errors import AnnexureError, Problem
from annexure.inputs.case import Case
from annexure.inputs.cases import layers
from annexure.rulebook.loading import read_rulebook
from annexure.rulebook.model import Rulebook
from annexure.workbench.dropped import Placement
from annexure.workbench.folder import Folder
from annexure.workbench.messages import Question, Version
from annexure.workbench.reading import overlaid


@contextmanager
def as_edited(folder: Folder, version: Version | None) -> Iterator[Path]:
    """The path of a rule file, which meanwhile reads as it does in the editor."""
    if version is None:
        raise AnnexureError(Problem("no rulebook is chosen", None, "choose a case or a rulebook"))
    path = folder.path_of(version.name, ".rule")
    with overlaid({} if version.text is None else {path: version.text.encode(errors="replace")}):
        yield path


def rulebook_of(folder: Folder, version: Version | None) -> Rulebook:
    with as_edited(folder, version) as path:
        return read_rulebook(path)


def case_path(folder: Folder, question: Question) -> Path | None:
    return folder.path_of(question.case, ".toml") if question.case else None


def _own_rulebook(case: Path) -> Rulebook:
    return layers.rulebook_of(layers.read_layers(case))


def applied_rulebook(folder: Folder, question: Question, loaded: Rulebook | None = None) -> Rulebook:
    """The one asked for, or the case's own. A file of shared functions is tried through a rulebook that uses it."""
    case = case_path(folder, question)
    if case and question.rules is None:
        return _own_rulebook(case)
    asked = loaded or rulebook_of(folder, question.rules)
    if case and not asked.inputs and not asked.requirements:
        with as_edited(folder, question.rules):
            own = _own_rulebook(case)
        if os.path.normpath(asked.sources[0].path) in own.contents:
            return own
    return asked


def placement_of(folder: Folder, question: Question, rulebook: Rulebook) -> Placement:
    placement = Placement(rulebook, case_path(folder, question))
    for file in question.dropped:
        placement.add(file)
    return placement


def case_of(folder: Folder, question: Question, loaded: Rulebook | None = None) -> Case:
    return placement_of(folder, question, applied_rulebook(folder, question, loaded)).read(question.changes)
