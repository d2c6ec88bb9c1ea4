"""Importing this fills the caches of the parser, the templates and Pydantic. Workers are forked afterwards."""

import gc
from contextlib import suppress

from annexure import files
from annexure.errors import AnnexureError
from annexure.workbench.folder import Folder
from annexure.workbench.jobs import JOBS, shipped
from annexure.workbench.messages import Question, Version


def _rehearse() -> None:
    case = shipped().cases[0]
    text = (files.LIBRARY / f"{case.about}.rule").read_text(encoding="utf-8")
    question = Question(rules=Version(name=str(case.about), text=text), case=case.name)
    for job in ("draft", "typeset"):
        list(JOBS[job](Folder(files.LIBRARY), question))


with suppress(AnnexureError):
    _rehearse()
gc.freeze()
gc.set_threshold(200_000, 20, 50)
