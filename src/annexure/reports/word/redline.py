"""A diff as a Word document with tracked changes. What they mean goes in comments, which are no part of the text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from annexure.analysis.diffing.changes import Change
from annexure.analysis.diffing.diff import DiffResult
from annexure.errors import cite
from annexure.reports import diff_opening, diff_phrases
from annexure.reports.diff_movements import MovedTable, every_movement
from annexure.reports.word.markup import Tracker, aligned, itself, signature, xml_text
from annexure.reports.word.package import packaged
from annexure.reports.word.paragraphs import Paragraph, paragraph_xml, paragraphs_of
from annexure.rulebook.amended import uncautioned

_Pair = tuple[Paragraph | None, Paragraph | None]


def redline_document(result: DiffResult) -> bytes:
    old, new = paragraphs_of(result.old), paragraphs_of(result.new)
    pairs = [*aligned(old[:-1], new[:-1], itself, lambda each: (each.style, each.about)), (old[-1], new[-1])]
    remarks = {0: [list(_overview(result))]}
    for change in result.changes:
        remarks.setdefault(_position(change, pairs), []).append(list(_meaning(change)))
    tracker, paragraphs, comments = Tracker(), [], []
    for position, (was, now) in enumerate(pairs):
        own = {tracker.number(): lines for lines in remarks.get(position, [])}
        comments += [_comment(number, lines) for number, lines in own.items()]
        paragraphs.append(paragraph_xml(was, now, tracker, list(own)))
    return packaged(result.new.title, paragraphs, comments)


def _position(change: Change, pairs: list[_Pair]) -> int:
    """The words that introduce what changed, or else its clause's heading, or else the title.

    Never a formula: a run beside a displayed equation makes Word set it as an inline one."""
    shown = [(at, each) for at, pair in enumerate(pairs) for each in pair if each]
    if change.what == "reading":
        own = [
            at for at, each in shown if each.style == "Reading" and uncautioned(each.text) == (change.new or change.old)
        ]
    else:
        styles = ("Term",) if change.what in ("input", "unit") else ("Provision",)
        own = [at for at, each in shown if each.style in styles and each.about == change.name]
    headings = [at for at, each in shown if each.style == "Heading1" and each.about == change.clause]
    return [*own, *headings, 0][0]


def _comment(number: int, lines: list[str]) -> str:
    runs = ["<w:rPr><w:b/></w:rPr>" * (at == 0) + xml_text("w:t", line) for at, line in enumerate(lines)]
    return f"<w:comment {signature(number)}>{''.join(f'<w:p><w:r>{run}</w:r></w:p>' for run in runs)}</w:comment>"


def _headline(change: Change) -> str:
    about = [diff_phrases.subject(change), change.clause and cite(change.clause), diff_phrases.direction(change)]
    return f"{change.kind.capitalize()}: {', '.join(filter(None, about))}."


def _overview(result: DiffResult) -> Iterator[str]:
    if result.impact:
        opening = diff_opening.opening(result, result.impact)
        yield opening.verdict
        yield f"On the case: {opening.case}"
        yield from opening.caveats
        yield from _movements(opening.costs)
        yield from filter(None, [opening.rest])
    yield diff_phrases.summary(result)
    named = diff_opening.file_names(result)
    yield from (f"Warning: {named(each.message)}" for each in result.warnings)
    yield from _replacements(result)
    yield f"Old: {named(result.old.name)}"
    yield f"New: {named(result.new.name)}"
    if result.impact:
        yield diff_opening.provenance(result.impact)
    yield from map(_headline, diff_opening.in_order(result))
    if result.impact and (moved := every_movement(result, result.impact)):
        yield "Every movement on the case:"
        yield from _movements(moved)
    yield "Review this in Word. LibreOffice shows empty boxes for what is inserted or deleted in an equation."


def _replacements(result: DiffResult) -> Iterator[str]:
    found = diff_opening.replacements(result)
    for each in found:
        yield f"Removed and added under {cite(each.clause)}:"
        for change in (*each.removed, *each.added):
            yield f"• {change.kind.capitalize()}: {diff_opening.in_its_own_words(change, result)}"
    yield from [diff_opening.NOT_A_CLAIM] * bool(found)


def _meaning(change: Change) -> Iterator[str]:
    yield _headline(change)
    if change.old != change.new and change.what not in ("reading", "rulebook"):
        yield from (f"{side}: {text}" for side, text in (("Old", change.old), ("New", change.new)) if text)
    yield from (f"{note[0].upper()}{note[1:]}." for note in change.notes)
    if witness := change.witness:
        if given := diff_phrases.witness_inputs(witness):
            yield f"Given: {'; '.join(given)}. {diff_phrases.witness_source(witness)}"
        yield f"Witness: {witness.expression} was {witness.old}, and is {witness.new}."
    if change.affects:
        yield f"Affects: {diff_phrases.affected(change)}."


def _movements(tables: Sequence[MovedTable]) -> Iterator[str]:
    for table in tables:
        yield table.heading
        for row in table.rows:
            amounts = "; ".join([row.change, *(f"{amount} from {cause}" for cause, amount in row.parts)])
            change = f" Change: {amounts}." if amounts else ""
            yield f"• {row.subject}. Old: {row.old}. New: {row.new}.{change}"
