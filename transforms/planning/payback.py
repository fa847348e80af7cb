"""What these parts cost today, what starting the plan takes, and when that is paid back."""

from collections.abc import Sequence

import numpy as np

from transforms.planning.outlook import MONTHS, Outlook
from transforms.planning.parts import Segment
from transforms.warehouse.results import Row

NO_PAYBACK = dict.fromkeys(("start_outlay", "payback_months"))
_LONGEST_MONTHS = 60


def payback(segments: Sequence[Segment], outlook: Outlook, visit_cost: float) -> Row:
    """The columns of mart.summary, from the bills of each month with and without the lists.

    Parts and visits are paid for at once, and the failures that they avoid would have come later.
    """
    planned = [at for at, one in enumerate(segments) if one.priced and one.in_use.replace_at]
    if not planned or outlook.left_alone is None:
        return NO_PAYBACK
    year, later = outlook.first_year, outlook.second_year
    planned_cost, failure_cost = np.array([segments[at].case.costs for at in planned]).T

    def monthly(counts: np.ndarray) -> np.ndarray:
        return np.asarray(counts[:, planned].mean(axis=0))

    habits = [segments[at].habit for at in planned]
    today = [one.avoided for one in habits] @ failure_cost
    today -= [one.planned for one in habits] @ planned_cost
    first, second = (
        failure_cost @ spared
        - planned_cost @ monthly(one.planned)
        - visit_cost * monthly(one.visits).sum(axis=0)
        - today / MONTHS
        for one, spared in (
            (year, monthly(outlook.left_alone.failures) - monthly(year.failures)),
            (later, monthly(later.avoided)),
        )
    )
    balance = np.append(first, np.full(_LONGEST_MONTHS - MONTHS, second.mean())).cumsum()
    deepest = int(balance[: 2 * MONTHS].argmin())
    repaid = np.flatnonzero(balance[deepest:] >= 0)
    return {
        "start_outlay": float(max(-balance[deepest], 0)),
        "payback_months": deepest + int(repaid[0]) + 1 if len(repaid) else None,
    }
