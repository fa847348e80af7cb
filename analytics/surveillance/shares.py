"""Whether a kind of line, such as one job type, has fallen far below its usual share of a file."""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from scipy.special import bdtr

# About ten shares are tested in each file, so a sound file raises an alarm one time in a thousand.
_LEVEL = 1e-4
# Seasons and bad batches have moved the odds of a job type up to threefold on our simulators.
_ODDS_FACTOR = 5
# A share or a daily count has fallen only if it is under this fraction of its usual value.
_KEPT = 0.75


class Share(NamedTuple):
    """`hits` of `total` lines, on so many independent `orders`, in so many `days`."""

    hits: float
    total: float
    orders: float
    days: float


def has_fallen(now: Share, months: Sequence[Share], kept: float = _KEPT) -> bool:
    """Whether the share is far under that of every earlier month, and the daily count is down too.

    The lowest month allows for seasons. The count, which must be under the share `kept` of its
    usual, allows for other things having grown, as with a bad batch, a campaign or a new dealer.
    Months too small to tell a share are pooled.
    """
    months = [month for month in months if month.total]
    if not months or not now.total:
        return False
    telling = [month for month in months if month.orders >= 10]
    if 2 * len(telling) < len(months):
        telling = [Share(*map(sum, zip(*months, strict=True)))]
    # Half a line either way keeps a share of all, or of none, from being certain.
    usual = min((month.hits + 0.5) / (month.total + 1) for month in telling)
    share = now.hits / now.total
    daily = median(month.hits / month.days for month in telling)
    return bool(
        share < _KEPT * usual
        and _ODDS_FACTOR * share * (1 - usual) < usual * (1 - share)
        and now.hits / now.days < kept * daily
        and bdtr(int(share * now.orders), int(now.orders), usual) < _LEVEL
    )
