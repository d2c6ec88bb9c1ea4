"""Dates, times of day and durations, from the ways in which workbooks store them. All are rounded to the second."""

from __future__ import annotations

import re
from datetime import date, datetime, time, timedelta

from annexure.inputs.cells.cell import Broken

Moment = date | datetime | time | timedelta

_DAY = timedelta(days=1)
_DURATION = re.compile(
    r"(?P<sign>-)?P(?:(?P<days>\d+)D)?(?:T(?:(?P<hours>\d+)H)?(?:(?P<minutes>\d+)M)?(?:(?P<seconds>[\d.]+)S)?)?"
)
_NO_SUCH_DATE = Broken(
    "this cell is marked as a date or a time, but does not hold one", "type it again, or give it a plain number format"
)


def _rounded(span: timedelta) -> timedelta:
    return timedelta(seconds=round(span.total_seconds()))


def _after(midnight: datetime, span: timedelta) -> date | datetime:
    moment = midnight + _rounded(span)
    return moment.date() if moment.time() == time() else moment


def _time_or_duration(span: timedelta) -> time | timedelta:
    span = _rounded(span)
    return (datetime.min + span).time() if timedelta() <= span < _DAY else span


def from_serial(days: float, from_1904: bool, is_duration: bool) -> Moment | Broken:
    try:
        span = timedelta(days=days)
        if is_duration:
            return _rounded(span)
        if 0 <= days < 1:
            return _time_or_duration(span)
        if from_1904:
            return _after(datetime(1904, 1, 1), span)
        # Excel counts a 29 February 1900, which never was.
        return _after(datetime(1899, 12, 31 if 0 < days < 60 else 30), span)
    except (OverflowError, ValueError):
        return _NO_SUCH_DATE


def from_iso(text: str) -> Moment | Broken:
    """From ISO 8601. A time zone is dropped, since a spreadsheet shows the time as it is written."""
    try:
        if match := _DURATION.fullmatch(text):
            span = timedelta(**{unit: float(match[unit] or 0) for unit in ("days", "hours", "minutes", "seconds")})
            return _time_or_duration(-span if match["sign"] else span)
        is_time = re.match(r"T?\d\d:", text)
        moment = datetime.fromisoformat(f"2000-01-01T{text.removeprefix('T')}" if is_time else text)
        midnight = datetime.combine(moment.date(), time())
        span = moment.replace(tzinfo=None) - midnight
        return _time_or_duration(span) if is_time else _after(midnight, span)
    except (OverflowError, ValueError):
        return _NO_SUCH_DATE
