"""Puts a syntax error in a drafter's words, from the text around it and what could have come next."""

from __future__ import annotations

import re
import unicodedata
from itertools import pairwise

import lark

from annexure.errors import Problem, listed, nearest
from annexure.syntax.source import SourceText
from annexure.syntax.spreadsheet_functions import complaint, how_to_write

ANNOTATION_WORDS = ("proposed", "safeguard", "label", "symbol", "define", "words")
STATEMENT_WORDS = (
    *("rulebook", "use", "clause", "reading", "unit", "set", "input"),
    *("let", "require", "note", "warn", "result", "find", "replace", "repeal"),
    *ANNOTATION_WORDS,
)
_EXAMPLES = {
    "rulebook": 'rulebook "Title" source "Where it comes from"',
    "use": 'use "common/rates"',
    "clause": 'clause "1.3.3" "Title"',
    "reading": 'reading "The interpretation taken."',
    "unit": "unit TJ = 1000 GJ",
    "set": 'set Class = {"A1", "A2"}',
    "input": "input price[year] : $/GJ >= 0",
    "let": "let bill = price * volume",
    "require": "require cap when N >= 2016: bill <= limit",
    "note": 'note used: "The index is ", index',
    "warn": 'warn steep when growth > 10%: "Check the index."',
    "result": 'result debt "Return on debt": "A year" rate to 0.01%',
    "find": "find fit vary a from 1 minimise (a - 2)^2",
    "replace": "replace let bill = price * volume",
    "repeal": "repeal bill",
    "proposed": "proposed price[N]",
    "safeguard": "safeguard one_base",
    "label": 'label band = {1: "First 2 GJ", 2: "Next 8 GJ"}',
    "symbol": 'symbol price[y, i] "P" below y above i',
    "define": 'define price[N, i]: "is the price for class ", i',
    "words": 'words "The prices must meet this condition:", cap',
}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_SIGNS = {"EQUAL": "`=`", "COLON": "`:`", "THEN": "`then`", "ELSE": "`else`", "IN": "`in`", "VARY": "`vary`"}
_SIGNS |= {"TO": "`to`", "RPAR": "`)`", "RSQB": "`]`", "RBRACE": "`}`", "LPAR": "`(`"}
_HABITS = {
    "==": "write `=` to compare",
    "**": "write `^` for a power",
    "&&": "write `and`",
    "||": "write `or`",
    "=<": "write `<=`",
    "=>": "write `>=`",
    "//": "start a comment with `#`",
    ":=": "write `=` alone",
    "...": "write two dots for a range, as in 2016..2019",
}
_CHARACTERS = {
    **dict.fromkeys("'‘’", 'put text in double quotes, as in "A1"'),
    ";": "leave it out: a statement ends where the next begins",
    "&": "write `and`",
    "|": "write `or`, or `abs(x)` for a size",
    "!": "write `not`, or `!=` to compare",
    "—": "write `-` for a minus",
    "…": "write two dots for a range, as in 2016..2019",
    "%": "`%` goes straight after a number, as in 2.5%",
}
# Prose that a decision uses, matched from the word before the one that stopped the parser.
_PHRASES = {
    r"[$£€][\d.]+ (million|m)\b": "write millions as `$2.5m`",
    r"[$£€][\d.]+ ?(billion|bn?|thousand|k)\b": "write billions as `$2.5bn`, and thousands as `$2.5k`",
    r"per ?cent\b": "write `%`, as in 2.5%",
    r"(\S+ )?((must|shall|may|does) not exceed|is (at most|no more than))": "write `<=`",
    r"(\S+ )?((must|shall) (not be less than|be at least)|is (at least|no less than))": "write `>=`",
}


def describe(
    source: SourceText, error: lark.UnexpectedInput, tokens: list[lark.Token], allowed: set[str], in_file: bool
) -> tuple[Problem, int]:
    """The problem, and the offset from which to look for the next statement."""
    found = getattr(error, "token", None)
    if found is not None and tokens and tokens[-1] is found:
        tokens = tokens[:-1]
    start = (found.start_pos if found is not None else error.pos_in_stream) or 0
    word = str(found) if found is not None else source.text[start]
    return _Scene(source, tokens, start, word, allowed, in_file).diagnose()


class _Scene:
    def __init__(
        self, source: SourceText, tokens: list[lark.Token], start: int, word: str, allowed: set[str], in_file: bool
    ) -> None:
        self.source, self.start, self.word, self.allowed, self.in_file = source, start, word, allowed, in_file
        opening = [i for i, token in enumerate(tokens) if token in STATEMENT_WORDS and token.type != "NAME"]
        self.tokens = tokens[opening[-1] if opening else 0 :]
        self.keyword = str(self.tokens[0]) if opening else ""

    def diagnose(self) -> tuple[Problem, int]:
        for test in (
            self._open_quote,
            self._bare_result,
            self._spreadsheet_function,
            self._unfinished,
            self._misspelt_statement,
            self._habit,
            self._prose,
            self._argument_after_loop,
            self._misplaced,
        ):
            if problem := test():
                return problem, len(self.source.text) if test == self._open_quote else self.start
        return self._here(f"`{self.word[:40]}` is not expected here", self._wanted()), self.start

    def _here(self, message: str, remedy: str) -> Problem:
        return Problem(message, self.source.place(self.start, self.start + len(self.word)), remedy)

    def _at(self, token: lark.Token, message: str, remedy: str) -> Problem:
        return Problem(message, self.source.place(token.start_pos or 0, token.end_pos or 0), remedy)

    def _starts_line(self, offset: int | None) -> bool:
        return not self.source.text[: offset or 0].rpartition("\n")[2].strip()

    def _wanted(self) -> str:
        example = f", as in `{_EXAMPLES[self.keyword]}`" if self.keyword else ""
        if "MONEY" in self.allowed:
            return "a number, a name or a formula in parentheses must come next"
        signs = [sign for name, sign in _SIGNS.items() if name in self.allowed]
        if "PLUS" in self.allowed or "OR" in self.allowed:
            closing = [sign for sign in signs if sign not in ("`=`", "`in`", "`(`")]
            return f"{listed([*closing, 'an operator such as `+` or `*`'], 'or')} must come next"
        if "$END" in self.allowed:
            return f"check the statement's form{example}"
        if "CURRENCY_SIGN" in self.allowed:
            return f"a type or a unit must come next{example}"
        kinds = [kind for name, kind in (("NAME", "a name"), ("TEXT", "text in quotes")) if name in self.allowed]
        return f"{listed(kinds + [s for s in signs if s != '`(`'] or ['a statement'], 'or')} must come next{example}"

    def _open_quote(self) -> Problem | None:
        message, remedy = "this quotation mark is never closed", 'end the text with `"`'
        for token in self.tokens[-3:]:
            if token.type == "TEXT" and "\n" in token:
                return self._at(token, message, remedy)
        return self._here(message, remedy) if self.word in tuple('"“”„') else None

    def _argument_after_loop(self) -> Problem | None:
        """In `percentile(x for x in xs, 90%)`, the comma seems to start another loop."""
        opened = self._open_brackets(self.tokens)
        if not opened or opened[-1] != "(":
            return None
        inside = [token for token in self.tokens if (token.start_pos or 0) > (opened[-1].start_pos or 0)]
        has_loop = any(token == "for" and not self._open_brackets(inside[:at]) for at, token in enumerate(inside))
        if has_loop and (inside[-1] == "," or (inside[-2] == "," and self.word == ")")):
            remedy = "to give another value after it, put the `for` in braces, as in `percentile({x for x in xs}, 90%)`"
            return self._here("after this comma, another loop such as `y in 1..4` was expected", remedy)
        return None

    def _open_brackets(self, tokens: list[lark.Token]) -> list[lark.Token]:
        opened: list[lark.Token] = []
        for token in tokens:
            if token in _CLOSERS:
                opened.append(token)
            elif opened and token in _CLOSERS.values():
                opened.pop()
        return opened

    def _unfinished(self) -> Problem | None:
        tokens, remedy = self.tokens, self._wanted()
        # The keyword of the next statement may have been taken for the name that was wanted.
        if len(tokens) > 1 and tokens[-1] in STATEMENT_WORDS and self._starts_line(tokens[-1].start_pos):
            self.start = tokens[-1].start_pos or 0
            example = f", as in `{_EXAMPLES[self.keyword]}`" if self.keyword else ""
            tokens, remedy = tokens[:-1], f"finish it before the next statement{example}"
        elif self.word and not (self.in_file and self.word in STATEMENT_WORDS):
            return None
        if not tokens:
            return self._here("there is no formula here", "give a name or a formula")
        if tokens[-1] == ".":
            return self._at(tokens[-1], "a statement does not end with a full stop", "remove it")
        if opened := self._open_brackets(tokens):
            closer = _CLOSERS[opened[-1]]
            return self._at(opened[-1], f"this `{opened[-1]}` is never closed", f"add `{closer}` where it ends")
        if "ELSE" in self.allowed:
            last_if = [token for token in tokens if token.type == "IF"][-1]
            return self._at(last_if, "this `if` has no `else`", "add `else` and the value for all other cases")
        what = "statement" if self.in_file else "formula"
        return self._at(tokens[-1], f"this {what} stops short after `{tokens[-1][:40]}`", remedy)

    def _bare_result(self) -> Problem | None:
        """`result` is a keyword only before a name and a title. Otherwise it stops the parser, or passes for a unit."""
        if self.word == "result" and "$END" in self.allowed:
            start = self.start
        elif [token.type for token in self.tokens[-2:]] == ["NUMBER", "NAME"] and self.tokens[-1] == "result":
            start = self.tokens[-1].start_pos or 0
        else:
            return None
        place, remedy = self.source.place(start, start + len("result")), f"write it as in `{_EXAMPLES['result']}`"
        return Problem("a `result` needs a name, and a title in quotes", place, remedy)

    def _spreadsheet_function(self) -> Problem | None:
        """Its arguments, such as `A1:B5`, may stop the parser before its name is looked up."""
        opened = {id(each) for each in self._open_brackets(self.tokens) if each == "("}
        for name, bracket in pairwise(self.tokens):
            is_excel = (name.isupper() and self.word in (":", ";", "!", "$")) or (name == "if" and self.word == ",")
            if id(bracket) in opened and is_excel and (remedy := how_to_write(name)):
                return self._at(name, complaint(name), remedy)
        return None

    def _misspelt_statement(self) -> Problem | None:
        if not self.in_file:
            return None
        word, start = self.word, self.start
        last = self.tokens[-2:]
        if [token.type for token in last] == ["NUMBER", "NAME"] and self._starts_line(last[1].start_pos):
            word, start = str(last[1]), last[1].start_pos or 0
        elif "$END" not in self.allowed or not self._starts_line(start):
            return None
        if not word.isidentifier():
            return None
        near = nearest(word, STATEMENT_WORDS)
        remedy = "start it with a keyword such as `let`, `input` or `require`, or with `#` for a comment"
        if near:
            remedy = f"did you mean `{near[0]}`?"
        place = self.source.place(start, start + len(word))
        return Problem(f"a statement cannot start with `{word[:40]}`", place, remedy)

    def _habit(self) -> Problem | None:
        for habit, remedy in _HABITS.items():
            at = self.source.text.find(habit, max(0, self.start - len(habit) + 1), self.start + len(habit))
            if at >= 0:
                return Problem(f"`{habit}` has no meaning here", self.source.place(at, at + len(habit)), remedy)
        if self.word in _CHARACTERS:
            return self._here(f"`{self.word}` has no meaning here", _CHARACTERS[self.word])
        if len(self.word) == 1 and not self.word.isprintable():
            name = unicodedata.name(self.word, f"U+{ord(self.word):04X}").lower()
            return self._here(f"there is an invisible character here ({name})", "delete it and retype the line")
        return None

    def _prose(self) -> Problem | None:
        if not self.tokens:
            return None
        last, is_naming = self.tokens[-1], len(self.tokens) == 2 and self.tokens[1].type == "NAME"
        for phrase, remedy in _PHRASES.items():
            if re.compile(phrase).match(self.source.text, last.start_pos or 0):
                return self._here(f"`{self.word[:40]}` is not expected here", remedy)
        if self.word == "if" and self.keyword in ("require", "note", "warn", "result") and "WHEN" in self.allowed:
            return self._here("a condition here starts with `when`", "write `when` in place of `if`")
        joined = self.source.text[last.start_pos or 0 : self.start + len(self.word)]
        if is_naming and re.fullmatch(r"\w+(-| [^\W\d]\w*)", joined) and self.keyword in ("let", "require", "input"):
            following = self.source.text[self.start + len(self.word) :].lstrip(" ")[:1]
            if self.word == "-" or following in ("=", ":", "["):
                return self._here("a name is one word", "join its parts with `_`, as in `revenue_ceiling`")
        return None

    def _misplaced(self) -> Problem | None:
        return self._misplaced_mark() or self._misplaced_word()

    def _misplaced_mark(self) -> Problem | None:
        word = self.word
        around = self.source.text[max(0, self.start - 1) : self.start + 4]
        opened = self._open_brackets(self.tokens)
        if word in _CLOSERS.values() and not opened:
            return self._here(f"this `{word}` closes nothing", "remove it, or add the bracket that it closes")
        if word in _CLOSERS.values() and word != _CLOSERS[opened[-1]]:
            return self._here(f"`{opened[-1]}` is closed by `{word}`", f"close it with `{_CLOSERS[opened[-1]]}`")
        if word == "," and re.match(r"\d,\d", around):
            return self._here("a number cannot hold a comma", self._without_commas())
        if word == "." and "MONEY" in self.allowed:
            return self._here("a number cannot start with a point", "put a zero first, as in 0.5")
        if word == "=" and self.keyword == "input" and "DEFAULT" in self.allowed:
            return self._here("an input takes its value from a case", "write `default` for a fallback, or use `let`")
        return None

    def _without_commas(self) -> str:
        """The drafter's own number, where its commas can only be thousands or a decimal mark."""
        before = re.search(r"[$£€]?[\d.]*\Z", self.source.text[max(0, self.start - 40) : self.start])
        after = re.match(r"[,.\d]*\d(%|(k|m|bn)\b)?", self.source.text[self.start : self.start + 40])
        typed = before[0] + after[0] if before and after else ""
        if re.fullmatch(r"\D?[1-9]\d{0,2}(,\d{3})+(\.\d+)?\D*", typed):
            return f"write `{typed.replace(',', '')}`"
        if re.fullmatch(r"\D?\d+,\d+\D*", typed):
            return f"write `{typed.replace(',', '.')}`, if the comma marks the decimals"
        return "write it with a point for decimals and nothing between thousands, as in 1234.5"

    def _misplaced_word(self) -> Problem | None:
        word, after_value = self.word, "OR" in self.allowed
        if self.keyword == "rulebook" and self.tokens[-1] == "effective":
            return self._here("`effective` takes a date", "write it as in `effective 2022-03-01`, with no quotes")
        if self.keyword == "result" and "to" in (word, *self.tokens[-1:]):
            return self._here("`to` takes a number, with its unit", "write it as in `to 0.01%` or `to $0.01`")
        if word == "for" and after_value:
            return self._here("`for` needs an aggregate or braces around it", "write `sum(x[t] for t in 1..4)`")
        if word == "within" and after_value:
            return self._here("`within` belongs at the end of a `require`", "elsewhere, write `abs(a - b) <= gap`")
        if re.fullmatch(r"[<>=!≤≥≠]+", word) and after_value:
            return self._here("comparisons cannot be chained", "join them with `and`: `a <= b and b <= c`")
        if self.tokens and self.tokens[-1] == "if" and self.tokens[-1].type == "NAME":
            return self._at(self.tokens[-1], "an `if` inside a formula needs parentheses", "write `(if … else …)`")
        if after_value and re.match(r'[\w$£€"“]', word) and word not in ("then", "else", "in", "where", "when"):
            return self._here(f"something is missing before `{word[:40]}`", self._wanted())
        return None
