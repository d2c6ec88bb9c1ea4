"""Opens a data file of any format. The content decides the format, since names often lie."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from annexure.errors import AnnexureError, Fault, Place, Problem
from annexure.inputs.formats.delimited import read_delimited
from annexure.inputs.formats.grid import Grid, open_zip


class Book:
    """`sheets` says of each sheet whether it is visible. A text file has one, with no name."""

    def __init__(self, content: bytes, name: str) -> None:
        self.name = name
        self._grids: dict[str, Grid] = {}
        self._reader: Any = None
        with self._guarded():
            if content.startswith(b"PK\x03\x04") and "content.xml" in open_zip(content).namelist():
                from annexure.inputs.formats.ods import OdsBook

                self._reader = OdsBook(content, name)
            elif content.startswith(b"PK\x03\x04"):
                from annexure.inputs.formats.xlsx import XlsxBook

                self._reader = XlsxBook(content, name)
            elif content.startswith(b"\xd0\xcf\x11\xe0"):
                from annexure.inputs.formats.xls import XlsBook

                self._reader = XlsBook(content, name)
            elif re.match(rb"\W{0,8}(%PDF|<!doctype|<html|<\?xml|<table)", content, re.I):
                raise Fault("this is a web page or a document, not a spreadsheet", "save its table as .xlsx or .csv")
            else:
                self._grids[""] = read_delimited(content, name)
        self.sheets: dict[str, bool] = self._reader.sheets if self._reader else {"": True}

    def grid(self, sheet: str) -> Grid:
        if sheet not in self._grids:
            with self._guarded():
                self._grids[sheet] = self._reader.grid(sheet)
        return self._grids[sheet]

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except AnnexureError:
            raise
        except Fault as fault:
            raise AnnexureError(fault.at(Place(self.name))) from None
        except Exception as error:
            # The libraries raise all manner of things for a damaged file.
            message = f"{self.name} cannot be read as a workbook; it may be damaged or have a password"
            raise AnnexureError(Problem(message, Place(self.name), "open it, and save it again as .xlsx")) from error
