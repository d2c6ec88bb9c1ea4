"""The one layout. Only spaces and line breaks change: every word and comment stays as it was typed."""

from __future__ import annotations

import bisect

from annexure.errors import AnnexureError, Place, Problem
from annexure.syntax import tree
from annexure.syntax.layout_plan import LayoutPlan
from annexure.syntax.line_breaking import Comment, LineBreaker
from annexure.syntax.parser import Token, parse_file, words_of
from annexure.syntax.source import SourceText


def format_source(source: SourceText) -> str:
    """Raises `AnnexureError` if the text does not parse."""
    statements, words = parse_file(source).statements, words_of(source)
    comments = _comments_before(source, words)
    starts = [word.start for word in words]
    lines: list[str] = []
    previous = None
    for statement in statements:
        first, end = (bisect.bisect_left(starts, offset) for offset in (statement.span.start, statement.span.end))
        stands_apart = isinstance(statement, tree.Clause) or isinstance(previous, tree.Clause | tree.Header)
        follows_blank = _follows_blank(source, statement.span.start)
        _add(lines, comments.get(first, []), stands_apart and previous is not None, follows_blank)
        inner = {at - first: comments[at] for at in range(first + 1, end) if at in comments}
        lines.append(LineBreaker(words[first:end], LayoutPlan(statement, words[first:end], inner), inner).text())
        previous = statement
    _add(lines, comments.get(len(words), []), False, False)
    formatted = "".join(f"{line}\n" for line in lines)
    if formatted != source.text and _content(SourceText(source.name, formatted)) != _content(source):
        message = "the layout would change what this file says, so it is left as it is"
        raise AnnexureError(Problem(message, Place(source.name), "please report it with the file"))
    return formatted


def _add(lines: list[str], comments: list[Comment], needs_blank: bool, ends_with_blank: bool) -> None:
    """What lies between two statements. The drafter's blank lines group them, so each run of those is kept as one."""
    for comment in comments:
        if comment.is_trailing:
            lines[-1] += "  " + comment.text
        else:
            lines += [""] * (bool(lines) and (needs_blank or comment.follows_blank)) + [comment.text]
            needs_blank = False
    lines += [""] * (bool(lines) and (needs_blank or ends_with_blank))


def _space_before(source: SourceText, offset: int) -> str:
    start = offset
    while start and (source.text[start - 1].isspace() or source.text[start - 1] in "\u200b\ufeff"):
        start -= 1
    return source.text[start:offset]


def _follows_blank(source: SourceText, offset: int) -> bool:
    return _space_before(source, offset).count("\n") > 1


def _comments_before(source: SourceText, words: list[Token]) -> dict[int, list[Comment]]:
    starts = [word.start for word in words]
    found: dict[int, list[Comment]] = {}
    for span in source.comments:
        at = bisect.bisect_left(starts, span.start)
        is_trailing = at > 0 and "\n" not in _space_before(source, span.start)
        found.setdefault(at, []).append(Comment(span.text.rstrip(), is_trailing, _follows_blank(source, span.start)))
    return found


def _content(source: SourceText) -> list[tuple[str, str]]:
    comments = [Token(span.start, span.end, "comment", span.text.rstrip()) for span in source.comments]
    return [(word.kind, word.text) for word in sorted(words_of(source) + comments)]
