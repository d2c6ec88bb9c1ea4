"""A rulebook as a Word document."""

from __future__ import annotations

from annexure.reports.word.markup import Tracker
from annexure.reports.word.package import packaged
from annexure.reports.word.paragraphs import paragraph_xml, paragraphs_of
from annexure.rulebook.model import Rulebook


def rulebook_document(rulebook: Rulebook) -> bytes:
    tracker = Tracker()
    return packaged(rulebook.title, [paragraph_xml(each, each, tracker) for each in paragraphs_of(rulebook)])
