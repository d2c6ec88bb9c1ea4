import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ATCO, PROPOSAL

import annexure

PIECES = re.findall(r'"[^"]*"|\w+|\s+|.', re.sub(r"#.*", "", ATCO))
JUNK = st.sampled_from(
    [*sorted(set(PIECES)), *"\"'{}[]()^%$#.,:\\\0é−", "1e999", "if", "not", "{}", "true", "2015-10-01"]
)
EDITS = st.lists(st.tuples(st.integers(0, len(PIECES) - 1), st.one_of(st.just(""), JUNK)), min_size=1, max_size=3)


def assert_proper(error):
    assert error.problems
    for problem in error.problems:
        assert problem.place and problem.remedy
        assert not re.search(
            r"\b(LPAR|RPAR|[LR]SQB|[LR]BRACE|NAME|NUMBER|__ANON\w*)\b|\$END", problem.message + problem.remedy
        )


@pytest.mark.long
@settings(max_examples=200)
@given(EDITS)
def test_a_mangled_rulebook_gives_a_verdict_or_a_proper_error(edits):
    pieces = list(PIECES)
    for position, junk in edits:
        pieces[position] = junk
    try:
        result = annexure.check(annexure.load_case(PROPOSAL, rules=annexure.parse_rulebook("".join(pieces))))
    except annexure.AnnexureError as error:
        assert_proper(error)
    else:
        assert result.verdict in ("pass", "fail", "undecided")


@settings(max_examples=200)
@given(st.text(max_size=60))
def test_any_text_loads_or_gives_a_proper_error(text):
    try:
        annexure.parse_rulebook(text)
    except annexure.AnnexureError as error:
        assert_proper(error)
