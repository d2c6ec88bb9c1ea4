"""Gathers the statements of a rule file and of all that it uses or amends into one list."""

from __future__ import annotations

import datetime
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple, TypeAlias

from annexure import files, limits
from annexure.errors import AnnexureError, Place, Problem, suggest
from annexure.rulebook.amended import Change
from annexure.rulebook.model import Annotated, Clause, Dated, Reading
from annexure.syntax import tree
from annexure.syntax.cache import remembered
from annexure.syntax.parser import parse_file
from annexure.syntax.source import SourceText

# Gives a file's content, or None to take it from the disk. An editor's unsaved text and git revisions come this way.
Reader: TypeAlias = Callable[[Path], bytes | None]

_GIVES_WAY = "# gives way"
_RESERVED = frozenset(
    [
        "if",
        "then",
        "else",
        "or",
        "and",
        "not",
        "in",
        "for",
        "where",
        "when",
        "within",
        "true",
        "false",
        "let",
        "require",
    ]
)


class Gathered(NamedTuple):
    statement: tree.Declaration
    description: str
    clause: Clause | None
    origin: Path
    # The file that gave the description, where a replacement has kept it.
    described_in: SourceText | None = None


@lru_cache(maxsize=64)
def _parsed(name: str, text: str, is_shipped: bool) -> tree.RuleFile:
    """A user's files are not kept between runs, so that the cache holds nothing of theirs and cannot grow."""
    source = SourceText(name, text)
    return remembered(source, parse_file) if is_shipped else parse_file(source)


def reserved_word(name: tree.Name) -> Problem | None:
    if name.text not in _RESERVED:
        return None
    return Problem(f"`{name.text}` is a keyword, so it cannot be a name", name.span.place, "choose another name")


def path_named(target: tree.Constant, path: Path) -> Path:
    """What a `use` or an `amends` in the file at `path` refers to."""
    name = str(target.value)
    if name.endswith(".rule") and "\0" not in name:
        return files.beside(path, name)
    if shipped := files.shipped_path(name, ".rule"):
        return shipped
    remedy = suggest(name, files.shipped_names(".rule"), "for a file of your own, end its name in .rule", '"')
    raise AnnexureError(Problem(f'there is no shipped rulebook called "{name}"', target.span.place, remedy))


class Assembly:
    def __init__(self, reader: Reader | None = None, as_at: datetime.date | None = None) -> None:
        self._reader, self.as_at = reader, as_at
        # The files that have a date, each after any that it amends.
        self.dated: list[Dated] = []
        self.entries: dict[str, Gathered] = {}
        # Units of the common library whose names a user's file has taken.
        self.hidden: dict[str, Gathered] = {}
        self.shipped: set[SourceText] = set()
        # Where a user's file has taken a name that gives way, the name by which the library's own then goes.
        self.renamed: dict[str, str] = {}
        self.repealed: dict[str, tree.Repeal] = {}
        self.repealed_under: dict[str, str | None] = {}
        self.changes: list[Change] = []
        self.readings: list[Reading] = []
        self.annotations: list[Annotated] = []
        self.files: list[tree.RuleFile] = []
        self._titles: dict[str, dict[Path, str]] = {}
        self.sources: list[files.Source] = []
        self.contents: dict[str, bytes] = {}
        self.problems: list[Problem] = []
        self._open: list[Path] = []
        self._reach: dict[Path, set[Path]] = {}
        self._texts: dict[Path, SourceText] = {}

    def take(self, path: Path, asked_at: Place | None = None) -> set[Path]:
        """Takes in a file, once. Returns it with every file that it brings."""
        identity = files.identity(path)
        if identity in self._open:
            message = f"{files.shown(path)} ends up using or amending itself"
            raise AnnexureError(Problem(message, asked_at, "move what the files share into a third"))
        if len(self._open) > limits.NESTING:
            message = f"rule files use one another deeper than the limit of {limits.NESTING}"
            raise AnnexureError(Problem(message, asked_at, "combine some of them"))
        if identity not in self._reach:
            self._open.append(identity)
            file = self._read(path, asked_at)
            self._texts[identity] = file.source
            self._reach[identity] = self._apply(file, path, identity)
            self._open.pop()
        return self._reach[identity]

    def known(self) -> dict[SourceText, set[SourceText]]:
        """For each file, itself and every file that it brings."""
        return {self._texts[path]: {self._texts[each] for each in reach} for path, reach in self._reach.items()}

    def _read(self, path: Path, asked_at: Place | None) -> tree.RuleFile:
        content, name = self._reader(path) if self._reader else None, files.shown(path)
        if content is None:
            content = files.read_bytes(path, limits.RULE_FILE_BYTES, asked_at)
        elif len(content) > limits.RULE_FILE_BYTES:
            raise files.too_big(name, limits.RULE_FILE_BYTES, Place(name))
        self.contents[name] = content
        self.sources.append(files.Source.of(name, content, path))
        is_shipped = path.is_relative_to(files.LIBRARY)
        self.files.append(_parsed(name, files.decode(content, name), is_shipped))
        if is_shipped:
            self.shipped.add(self.files[-1].source)
        return self.files[-1]

    def _follow(self, target: tree.Constant, path: Path) -> set[Path]:
        return self.take(path_named(target, path), target.span.place)

    def _apply(self, file: tree.RuleFile, path: Path, origin: Path) -> set[Path]:
        headers = [statement for statement in file.statements if isinstance(statement, tree.Header)]
        for extra in headers[1:]:
            self._complain("a file has one `rulebook` header", extra, "remove this one, or move it to its own file")
        header = file.header
        base = self._follow(header.amends, path) if header and header.amends else set()
        if not self._is_in_force(file):
            self.files.remove(file)
            return base
        reach = {origin, *base}
        for statement in file.statements:
            if isinstance(statement, tree.Use):
                reach |= self._follow(statement.target, path)
        self._gather(file, origin, base)
        return reach

    def _is_in_force(self, file: tree.RuleFile) -> bool:
        header = file.header
        effective = header.effective_date if header else None
        is_later = self.as_at is not None and effective is not None and effective > self.as_at
        if is_later and header and header.effective and not header.amends:
            message = f"no version of {file.source.name} was in force on {self.as_at}: it takes effect on {effective}"
            raise AnnexureError(Problem(message, header.effective.span.place, "give a later date, or other rules"))
        if header and effective:
            inputs = tuple(each.name.text for each in file.statements if isinstance(each, tree.Input))
            self.dated.append(Dated(header.title, effective, not is_later, inputs))
        return not is_later

    def _gather(self, file: tree.RuleFile, origin: Path, base: set[Path]) -> None:
        """The file's own statements. `base` has the files that it may amend."""
        clause = None
        self.annotations = [
            each._replace(is_amended=each.is_amended or each.origin in base) for each in self.annotations
        ]
        # Repeals go first, so that the order of statements does not matter.
        for statement in sorted(file.statements, key=lambda statement: not isinstance(statement, tree.Repeal)):
            description = file.descriptions.get(statement.span.start, "")
            if isinstance(statement, tree.Clause):
                clause = self._clause(statement, origin, base)
            elif isinstance(statement, tree.Reading):
                self.readings.append(Reading(statement.text, clause.number if clause else None, file.source.name))
            elif isinstance(statement, tree.Replace | tree.Repeal) and not base:
                remedy = 'name the base in the header, as in `rulebook "Title" amends "base.rule"`'
                self._complain("`replace` and `repeal` belong in an amendment", statement, remedy)
            elif isinstance(statement, tree.Repeal):
                self._repeal(statement, base)
            elif isinstance(statement, tree.Replace):
                self._replace(Gathered(statement.declaration, description, clause, origin), base)
            elif isinstance(statement, tree.Annotation):
                self.annotations.append(Annotated(statement, clause, origin))
            elif not isinstance(statement, tree.Header | tree.Use):
                self._declare(Gathered(statement, description, clause, origin), base)

    def _clause(self, statement: tree.Clause, origin: Path, base: set[Path]) -> Clause:
        """An amendment need not repeat a clause's title."""
        titles = self._titles.setdefault(statement.number, {})
        if statement.title:
            titles.setdefault(origin, statement.title)
        earlier = (title for file, title in reversed(titles.items()) if file in base)
        return Clause(statement.number, statement.title or next(earlier, None))

    def _complain(self, message: str, at: tree.Statement | tree.Name, remedy: str) -> None:
        self.problems.append(Problem(message, at.span.place, remedy))

    def _declare(self, entry: Gathered, base: set[Path]) -> None:
        name = entry.statement.name
        if problem := reserved_word(name):
            self.problems.append(problem)
        elif (earlier := self.entries.get(name.text)) is None:
            self.entries[name.text] = entry
        elif self._gives_way(entry, earlier):
            self._step_aside(entry)
        elif self._gives_way(earlier, entry):
            self._step_aside(self.entries.pop(name.text))
            self.entries[name.text] = entry
        elif self._hides(earlier, entry):
            self.hidden[name.text] = entry
        elif self._hides(entry, earlier):
            self.hidden[name.text] = self.entries.pop(name.text)
            self.entries[name.text] = entry
        else:
            remedy = "put `replace` in front to change it" if earlier.origin in base else "rename one of the two"
            self._clash(f"`{name.text}` is declared twice", name, earlier, remedy)

    def _gives_way(self, shipped: Gathered, own: Gathered) -> bool:
        return self.is_addition(shipped.statement) and own.statement.span.source not in self.shipped

    def is_addition(self, statement: tree.Declaration) -> bool:
        """What may have been added to a shipped rulebook since a user's file was written, and must not break it."""
        span = statement.span
        return span.source in self.shipped and (isinstance(statement, tree.Result) or span.has_comment(_GIVES_WAY))

    def _step_aside(self, shipped: Gathered) -> None:
        if not isinstance(shipped.statement, tree.Result):
            name = shipped.statement.name.text
            self.renamed[name] = f"{name}_in_library"
            self.entries[self.renamed[name]] = shipped

    def _hides(self, own: Gathered, other: Gathered) -> bool:
        return self.is_common_unit(other.statement) and own.statement.span.source not in self.shipped

    def is_common_unit(self, statement: tree.Declaration) -> bool:
        source = statement.span.source
        return (
            isinstance(statement, tree.UnitStatement) and source in self.shipped and source.name == "common/units.rule"
        )

    def _clash(self, message: str, name: tree.Name, earlier: Gathered, remedy: str) -> None:
        other = ((earlier.statement.name.span.place, "and here"),)
        self.problems.append(Problem(message, name.span.place, remedy, "here", other))

    def _in_base(self, name: tree.Name, base: set[Path], verb: str) -> Gathered | None:
        earlier = self.entries.get(name.text)
        if earlier is None:
            otherwise = "leave out `replace` to add it" if verb == "replace" else "remove this line"
            remedy = suggest(name.text, self.entries, otherwise)
            self._complain(f"cannot {verb} `{name.text}`: the base rulebook has no such name", name, remedy)
        elif earlier.origin not in base:
            message = f"cannot {verb} `{name.text}`: it is also given outside the base rulebook"
            self._clash(message, name, earlier, "keep one of the two")
            return None
        return earlier

    def _replace(self, entry: Gathered, base: set[Path]) -> None:
        if earlier := self._in_base(entry.statement.name, base, "replace"):
            self.changes.append(Change(earlier.statement, entry.statement.span.source))
            self.entries[entry.statement.name.text] = entry._replace(
                description=entry.description or earlier.description,
                clause=entry.clause or earlier.clause,
                described_in=None if entry.description else earlier.described_in or earlier.statement.span.source,
            )

    def _repeal(self, repeal: tree.Repeal, base: set[Path]) -> None:
        if repeal.opening is None:
            if earlier := self._in_base(repeal.name, base, "repeal"):
                self.changes.append(Change(earlier.statement, repeal.span.source))
                self.repealed_under[repeal.name.text] = earlier.clause.number if earlier.clause else None
                del self.entries[repeal.name.text]
                self.repealed[repeal.name.text] = repeal
            return
        matches = [reading for reading in self.readings if reading.text.startswith(repeal.opening)]
        if len(matches) == 1:
            self.readings.remove(matches[0])
        else:
            message = f"{'more than one reading' if matches else 'no reading'} of the base opens with these words"
            self._complain(message, repeal, "quote enough of its opening, exactly, to pick out one")
