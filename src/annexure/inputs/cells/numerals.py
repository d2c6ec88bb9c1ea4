"""Reads numbers as people write them, and refuses any that can be read two ways."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, Literal

from annexure.errors import Fault
from annexure.values.labels import plain
from annexure.values.numbers import Exact, from_digits

_NOUGHTS = re.compile(r"\(?[A-Z]{0,3} ?[$£€]? ?['’,]?000(?:[,']000)?['’]?s?(?: ?[^\W\d]+)*\)?")
_SIMPLE = re.compile(r"-?[0-9]{1,30}(?:\.[0-9]{1,30})?")
_NUMERAL = re.compile(
    r"(?P<sign>[-+]?) ?(?P<money>(?:AU?D? ?|NZD? ?|USD? ?|CA?|HK|SG?)?\$|[£€]|(?:AUD|NZD|USD|CAD|GBP|EUR))? ?"
    r"(?P<inner>[-+(]?) ?"
    r"(?P<digits>(?:[0-9]|[.,](?=[0-9]))(?:[0-9]|[.,'](?=[0-9])| (?=[0-9]{3}(?![0-9])))*\.?)"
    r"(?P<exponent>[eE][-+]?[0-9]+)?(?P<closer>\)?) ?"
    # The only digit that a unit may hold is that of `m2` or `m3`.
    r"(?P<unit>[^-+0-9.,:](?:[^0-9]|(?<=[ /]m)[23]\b|(?<=[ /]m\^)[23]\b)*|)"
)
_PLAINLY_POINT = re.compile(r"-?[0-9]*\.(?:[0-9]{1,2}|[0-9]{4,})")
_TWO_WAYS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_FORMS = {
    "point": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([, '])[0-9]{3}(?:\1[0-9]{3})*)(?:\.[0-9]*)?"),
    "comma": re.compile(r"(?:[0-9]*|[1-9][0-9]{0,2}([. '])[0-9]{3}(?:\1[0-9]{3})*)(?:,[0-9]+)?"),
}
_ADVICE = 'add `decimal = "."` or `decimal = ","` beside the file\'s path in the case'


def _match(text: str) -> tuple[re.Match[str] | None, bool]:
    text = plain(text[:2000])
    bracketed = re.fullmatch(r"\(([^()]*)\) ?([^()]*)", text)
    match = _NUMERAL.fullmatch(f"{bracketed[1].strip()} {bracketed[2]}".strip() if bracketed else text)
    if match is None or (match["inner"] == "(") != bool(match["closer"]):
        return None, False
    signs = [sign for sign in ("(" if bracketed else "", match["sign"], match["inner"]) if sign]
    return (match, signs not in ([], ["+"])) if len(signs) < 2 else (None, False)


def looks_numeric(value: Any) -> bool:
    if not isinstance(value, str):
        return value is not None
    if _SIMPLE.fullmatch(value):
        return True
    match = _match(value)[0]
    return match is not None and len(match["unit"].split()) < 3 and not re.fullmatch(r"[^\W\d]{4,}.*", match["unit"])


def is_scale_in_noughts(value: Any) -> bool:
    """Such as `$000`, which would pass for a figure of nothing."""
    return isinstance(value, str) and "000" in value and _NOUGHTS.fullmatch(value) is not None


def decimal_marks(values: Iterable[Any]) -> Counter[str]:
    """How many of these cells prove a decimal `point`, prove a `comma`, or could be `either`."""
    counts: Counter[str] = Counter()
    for value in values:
        if isinstance(value, str) and ("." in value or "," in value):
            if _PLAINLY_POINT.fullmatch(value):
                counts["point"] += 1
                continue
            match = None if _SIMPLE.fullmatch(value) else _match(value)[0]
            digits = match["digits"] if match else value.lstrip("-")
            fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(digits)]
            if fitting and digits != ".":
                counts[fitting[0] if len(fitting) == 1 else "either"] += 1
    return counts


def decimal_style(marks: Counter[str], delimiter: str | None) -> Literal["point", "comma", "point?", "either", "both"]:
    if marks["point"]:
        return "both" if marks["comma"] else "point"
    if marks["comma"]:
        # Outside a semicolon file, one mistyped cell must not turn the thousands around it into decimals.
        return "comma" if delimiter == ";" or marks["comma"] >= marks["either"] else "either"
    return "either" if delimiter == ";" else "point" if delimiter == "," else "point?"


def read_numeral(text: str, style: str, in_file: bool) -> tuple[Exact, str]:
    """The number, and the text of any unit written with it."""
    if text.isdigit() and text.isascii() and len(text) < 30:
        return int(text), ""
    if style in ("point", "point?") and _SIMPLE.fullmatch(text):
        whole, _, decimals = text.partition(".")
        return Fraction(int(whole + decimals), 10 ** len(decimals)) if decimals.strip("0") else int(whole), ""
    match, negative = _match(text)
    if match is None:
        raise _not_a_number(text, in_file)
    whole, _, decimals = match["digits"].partition("." if _mark(text, match, style, in_file) == "point" else ",")
    number = from_digits(f"{re.sub('[^0-9]', '', whole) or 0}.{decimals or 0}{match['exponent'] or ''}")
    return -number if negative else number, f"{match['money'] or ''} {match['unit']}".strip()


def _mark(text: str, match: re.Match[str], style: str, in_file: bool) -> str:
    """Whether this number's decimal mark is a `point` or a `comma`."""
    fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(match["digits"])]
    if not fitting:
        raise _not_a_number(text, in_file)
    if _TWO_WAYS.fullmatch(match["digits"]):
        return _settled_mark(text, match, style)
    mark = fitting[0]
    if len(fitting) == 1 and mark != {"point?": "point", "both": "point", "either": mark}.get(style, style):
        other = "point" if mark == "comma" else "comma"
        why = f"other numbers in the file have a decimal {other}" if in_file else "decimals are written with a point"
        raise Fault(f"`{text}` has a decimal {mark}, but {why}", f"write it with a decimal {other}")
    return mark


def _settled_mark(text: str, match: re.Match[str], style: str) -> str:
    """For the like of `1,234`, which only its file can settle."""
    digits = match["digits"]
    if style in _FORMS:
        return style
    if style == "point?" and ("." in digits or match["money"]):
        return "point"
    small, large = digits.replace(",", "."), re.sub("[.,]", "", digits)
    raise Fault(
        f"`{text}` can be read two ways: as {small} or as {large}", f"retype it as {large} or {small}0, or {_ADVICE}"
    )


def _not_a_number(text: str, in_file: bool) -> Fault:
    remedy = "write it in digits, such as 1234.5, or leave it blank"
    if in_file and len(text) <= 40 and not re.search(r'[\d"\\]', text):
        remedy += f'; if it means no figure, and not 0, add `missing = ["{text}"]` beside the file\'s path in the case'
    return Fault(f"`{text[:60]}` is not a number", remedy)
