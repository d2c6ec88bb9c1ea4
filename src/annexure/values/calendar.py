"""Months, quarters and the calendar functions."""

from __future__ import annotations

import calendar
import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

from annexure.errors import Fault

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_MOST_BUSINESS_DAYS = 25_000


@dataclass(frozen=True, order=True)
class Month:
    """A calendar month. A quarter goes by its last month."""

    year: int
    month: int

    def __post_init__(self) -> None:
        make_date(self.year, self.month, 1)

    @property
    def number(self) -> int:
        return self.year * 12 + self.month - 1

    @staticmethod
    def from_number(number: int) -> Month:
        return Month(number // 12, number % 12 + 1)

    def __str__(self) -> str:
        return f"{self.year:04}-{self.month:02}"


def make_date(year: int, month: int, day: int) -> datetime.date:
    try:
        return datetime.date(year, month, day)
    except (ValueError, OverflowError):
        written = f" as {year}-{month:02}-{day:02}" if max(map(abs, (year, month, day))) < 10**9 else ""
        raise Fault(f"there is no such date{written}", "check the year, month and day") from None


def add_days(day: datetime.date, count: int) -> datetime.date:
    try:
        return day + datetime.timedelta(count)
    except OverflowError:
        raise Fault("this date falls outside the years 1 to 9999", "check the number of days") from None


def add_months(start: datetime.date | Month, count: int) -> datetime.date | Month:
    """As Excel's EDATE: a day that the new month lacks becomes its last."""
    month = Month.from_number(Month(start.year, start.month).number + count)
    if isinstance(start, Month):
        return month
    return datetime.date(month.year, month.month, min(start.day, calendar.monthrange(month.year, month.month)[1]))


def days_360(first: datetime.date, second: datetime.date) -> int:
    """The days between two dates on Excel's default basis, US 30/360. Their order does not matter."""
    start, end = sorted((first, second))
    start_day, end_day = start.day, end.day
    if start_day >= 30:
        start_day, end_day = 30, min(end_day, 30)
    elif _ends_february(start):
        start_day, end_day = 30, 30 if _ends_february(end) else end_day
    return (end.year - start.year) * 360 + (end.month - start.month) * 30 + end_day - start_day


def _ends_february(day: datetime.date) -> bool:
    return day.month == 2 and day.day == calendar.monthrange(day.year, 2)[1]


@cache
def public_holidays(region: str) -> Any:
    import holidays

    country, _, state = region.partition("-")
    try:
        if len(country) == 2 and country.isupper():
            return holidays.country_holidays(country, subdiv=state or None)
    except NotImplementedError:
        pass
    raise Fault(f'there is no holiday calendar called "{region}"', 'use a code such as "AU-NSW", "AU-WA" or "NZ"')


def business_days(end: datetime.date, count: int, region: str) -> list[datetime.date]:
    """The last `count` weekdays up to and including `end` that are no public holiday, earliest first."""
    if not 0 <= count <= _MOST_BUSINESS_DAYS:
        raise Fault(f"the number of business days must be from 0 to {_MOST_BUSINESS_DAYS:,}", "check the count")
    days: list[datetime.date] = []
    day = end
    while len(days) < count:
        if is_business_day(day, region):
            days.append(day)
        day = add_days(day, -1)
    return days[::-1]


def holidays_skipped(
    days: Sequence[datetime.date], first: datetime.date, second: object, region: str
) -> list[datetime.date]:
    """The weekdays missing from a list of business days, asked for by its end and a count, or by two dates."""
    start, end = (
        (first, second) if isinstance(second, datetime.date) else (days[0] if days else datetime.date.max, first)
    )
    between = map(datetime.date.fromordinal, range(start.toordinal(), end.toordinal() + 1))
    return [day for day in between if day.weekday() < 5 and day in public_holidays(region)]


def is_business_day(day: datetime.date, region: str) -> bool:
    closed = public_holidays(region)
    if not closed.start_year <= day.year <= closed.end_year:
        raise Fault(f'the holidays of "{region}" are not known for {day.year}', "give the days as an input")
    return day.weekday() < 5 and day not in closed
