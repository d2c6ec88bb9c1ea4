"""What a spreadsheet's number format says about a figure: its unit, and any scaling of the display."""

from __future__ import annotations

import operator
import re
from decimal import Decimal
from functools import lru_cache

from annexure.inputs.cells import Broken, Marked

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|General|[eE][-+]|.', re.I | re.S)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?[0-9]+(?:\.[0-9]+)?)\]")
_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne}
_DIGITS = re.compile(r"(?<!\w)(?<!')[0-9](?:[0-9.,\s']*[0-9])?(?:E[-+][0-9]+)?|(?<=[A-Z])[0-9][0-9.,]*")


class Formatted(Decimal):
    """A number as stored. Its cell shows it divided by `divisor`, beside the `words`."""

    words = ""
    divisor = 1


def _formatted(value: Decimal, words: str, divisor: int) -> Decimal:
    words = " ".join(re.sub(r"[-+−()]", " ", words).split())
    if not words and divisor == 1:
        return value
    number = Formatted(value)
    number.words, number.divisor = words, divisor
    return number


@lru_cache(maxsize=256)
def _sections(number_format: str) -> list[tuple[re.Match[str] | None, str, str]]:
    """The condition, the digit codes and the literal text of each part between semicolons."""
    sections: list[tuple[re.Match[str] | None, str, str]] = []
    condition: re.Match[str] | None = None
    codes, words = "", ""
    for token in [*_TOKEN.findall(number_format), ";"]:
        if token == ";":
            sections.append((condition, codes, words))
            condition, codes, words = None, "", ""
        elif token.startswith("[$"):
            words += token[2:-1].partition("-")[0]
        elif token[0] == "[":
            condition = _CONDITION.fullmatch(token) or condition
        elif token[0] in '"\\':
            words += token[1:].removesuffix('"')
        elif token in "0#?.,%@/" or token.lower() in ("general", "e+", "e-"):
            codes, words = codes + token, words + " "
        elif token[0] not in "_*":
            words += token
    return sections


def spreadsheet_number(number: float, number_format: str = "") -> Decimal | Marked:
    """To Excel's 15 significant digits, with the unit that its format shows."""
    value = Decimal(f"{number:.15g}")
    if number_format in ("", "General"):
        return value
    sections = _sections(number_format)
    _, codes, words = sections[0]
    if sections[0][0]:
        met = (each for each in sections if not each[0] or _TESTS[each[0][1]](number, float(each[0][2])))
        _, codes, words = next(met, sections[-1])
    if "%" in codes:
        return Marked(value.scaleb(2), "%")
    if rate := re.search(r"%|bp", words, re.I):
        return Marked(value, rate[0].lower())
    # Each comma after the last digit shows the number a thousand times smaller.
    commas = sum(map(len, re.findall(r"(?<=[0#?]),+(?![,0#?])", codes)))
    return _formatted(value, words, 1000**commas)


def displayed_number(number: float, text: str, divisors: set[int]) -> Decimal | Broken:
    """From the text that a cell shows, where its format is not at hand. `divisors` are those that the workbook uses."""
    value, digits = Decimal(f"{number:.15g}"), _DIGITS.search(text)
    if digits is None:
        return value
    words = f"{text[: digits.start()]} {text[digits.end() :]}"
    if len(divisors) == 1 or not value or "E" in digits[0]:
        return _formatted(value, words, 1)
    fitting = {divisor for divisor in divisors if _shows(digits[0], abs(value) / divisor)}
    if len(fitting) == 1:
        return _formatted(value, words, fitting.pop())
    if 1 in fitting and not re.search(r"[^\W\d]", words):
        return _formatted(value, words, 1)
    return Broken(f"cannot tell whether `{text[:40]}` shows this cell's number scaled", "give it a plain number format")


def _shows(digits: str, value: Decimal) -> bool:
    """Whether the digits are the value rounded, with either decimal mark."""
    for mark in ".,":
        whole, _, decimals = digits.partition(mark)
        if not decimals or decimals.isdigit():
            shown = Decimal(f"{re.sub('[^0-9]', '', whole)}.{decimals}")
            if abs(shown - value) * 2 <= Decimal(1).scaleb(-len(decimals)):
                return True
    return False
