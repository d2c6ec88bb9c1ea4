"""The language's functions worked out without Annexure: in fractions where possible, and otherwise to 80 digits.

Each raises one of `NO_VALUE` where the language gives no value.
"""

import calendar
import datetime
import math
import statistics
from fractions import Fraction as F

import mpmath

NO_VALUE = (ZeroDivisionError, ValueError, LookupError)

# A context of our own, since SymPy shares mpmath's.
mp = mpmath.mp.clone()
mp.dps = 80


def is_rational(x):
    return isinstance(x, int | F)


def real(x):
    return mp.mpf(x.numerator) / x.denominator if is_rational(x) else x


def given(condition):
    if not condition:
        raise ValueError("outside the domain")


def whole(x):
    given(x == int(x))
    return int(x)


def exp(x):
    return F(1) if x == 0 else mp.exp(real(x))


def ln(x):
    given(x > 0)
    return F(0) if x == 1 else mp.log(real(x))


def power(x, y):
    """A negative number has only whole powers, and 0^0 is 1."""
    if is_rational(y) and y.denominator == 1:
        return (F(x) if is_rational(x) else x) ** int(y)
    if x == 0:
        given(y > 0)
        return F(0)
    given(x > 0)
    if is_rational(x) and is_rational(y) and y.denominator <= 1000:
        root = F(*(int(mp.nint(mp.root(part, y.denominator))) for part in (x.numerator, x.denominator)))
        if root**y.denominator == x:
            return root**y.numerator
    return real(x) ** real(y)


def sqrt(x):
    return power(x, F(1, 2))


def mean(items):
    return statistics.mean(map(F, items))


def stdev(items):
    return sqrt(statistics.variance(map(F, items)))


def median(items):
    return statistics.median(map(F, items))


def percentile(items, share):
    given(items and 0 <= share <= 1)
    return interpolate(dict(enumerate(sorted(items))), share * (len(items) - 1))


def item(items, position):
    return dict(enumerate(items, 1))[position]


def interpolate(series, at):
    low, high = max(key for key in series if key <= at), min(key for key in series if key >= at)
    return series[low] + (series[high] - series[low]) * F(at - low) / (high - low or 1)


def round_down(x, step):
    given(step > 0)
    return math.floor(x / step) * step


def round_up(x, step):
    return -round_down(-x, step)


def nearest(x, step):
    return round_down(abs(x) + F(step) / 2, step) * (1 if x > 0 else -1)


def day(start, later=0):
    return datetime.date.fromisoformat(start) + datetime.timedelta(whole(later))


def add_months(start, count):
    year, month = divmod(start.year * 12 + start.month - 1 + whole(count), 12)
    return datetime.date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))


def yearfrac(*ends):
    """The four rules of US 30/360, in the order in which Excel tries them."""
    start, end = sorted(ends)
    ends_february = [(each + datetime.timedelta(1)).timetuple()[1:3] == (3, 1) for each in (start, end)]
    first, last = start.day, end.day
    if first >= 30 and last == 31:
        first = last = 30
    elif first == 31:
        first = 30
    elif all(ends_february):
        first = last = 30
    elif ends_february[0]:
        first = 30
    return F(360 * (end.year - start.year) + 30 * (end.month - start.month) + last - first, 360)


def business_days(start, end):
    """In New South Wales, between 4 January and 24 March 2016, when the only holiday is Australia Day."""
    days = (start + datetime.timedelta(n) for n in range((end - start).days + 1))
    return [each for each in days if each.isoweekday() <= 5 and each != day("2016-01-26")]


def _degrees(count):
    given(whole(count) >= 1)
    return real(count)


def normal_cdf(x):
    return mp.ncdf(real(x))


def chi_squared_cdf(x, degrees):
    given(x >= 0)
    return mp.gammainc(_degrees(degrees) / 2, 0, real(x) / 2, regularized=True)


def t_cdf(x, degrees):
    n = _degrees(degrees)
    tail = mp.betainc(n / 2, mp.mpf(1) / 2, 0, n / (n + real(x) ** 2), regularized=True) / 2
    return tail if x < 0 else 1 - tail


def normal_quantile(p):
    given(0 < p < 1)
    return mp.sqrt(2) * mp.erfinv(real(2 * p - 1))


def _quantile(cdf, family, p, degrees):
    """SciPy gives only the start."""
    from scipy import stats

    given(0 < p < 1 and _degrees(degrees))
    start = mp.mpf(float(getattr(stats, family).ppf(float(p), int(degrees))))
    return mp.findroot(lambda x: cdf(x, degrees) - real(p), (start, start * (1 + 1e-9)))


def chi_squared_quantile(p, degrees):
    return _quantile(chi_squared_cdf, "chi2", p, degrees)


def t_quantile(p, degrees):
    return F(0) if p == F(1, 2) and _degrees(degrees) else _quantile(t_cdf, "t", p, degrees)
